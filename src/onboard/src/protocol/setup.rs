//! What stays fixed during a flight. It is sent in parts while the vehicle rests.

use sidestep_control::single::{Craft, Tuning, Vector};

use super::wire::{BitCodec, CRC};

const PARTS: usize = 7;
const PART_LENGTH: usize = 5;

/// Every number of a `Craft` and a `Tuning` of either precision, in the order in which they travel.
macro_rules! figures {
    ($craft:expr, $tuning:expr) => {{
        let (craft, tuning) = (&mut $craft, &mut $tuning);
        let [jx, jy, jz] = &mut craft.inertia.data.0[0];
        [
            &mut craft.mass,
            jx,
            jy,
            jz,
            &mut craft.drag,
            &mut craft.motor_lag,
            &mut craft.thrust_min,
            &mut craft.thrust_max,
            &mut craft.full_thrust,
            &mut craft.authority,
            &mut craft.rate_loop.proportional,
            &mut craft.rate_loop.integral,
            &mut craft.rate_loop.derivative,
            &mut craft.speed_max,
            &mut craft.sink_max,
            &mut tuning.convergence,
            &mut tuning.position,
            &mut tuning.velocity,
            &mut tuning.attitude,
            &mut tuning.rate,
            &mut tuning.yaw,
            &mut tuning.barrier,
        ]
    }};
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Setup {
    pub craft: Craft,
    pub tuning: Tuning,
    /// The safety distance, in m.
    pub distance: f32,
    /// The most that the position is wrong, in m.
    pub error: f32,
    /// How wrong a height over the ground may be, in m. Twice the position's jumps are added.
    pub height_doubt: f32,
    /// Over this variance of its velocity the firmware's filter has lost its source, in m²/s².
    pub variance: f32,
    /// The corners of the box to stay in, in m. Each stretch sets the floor.
    pub bounds: [Vector; 2],
}

/// Some numbers of a [`Setup`].
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SetupPart {
    index: u8,
    /// The checksum of the whole.
    digest: u16,
    numbers: [f32; PART_LENGTH],
}

impl Setup {
    /// A setup with `craft` and `tuning` converted to single precision, and every other field zero.
    pub fn new(mut craft: sidestep_control::Craft, mut tuning: sidestep_control::Tuning) -> Self {
        let mut setup = Self::default();
        let doubles = figures!(craft, tuning);
        for (single, double) in figures!(setup.craft, setup.tuning).into_iter().zip(doubles) {
            *single = *double as f32;
        }
        setup
    }

    fn numbers(&mut self) -> impl Iterator<Item = &mut f32> {
        let own = [&mut self.distance, &mut self.error, &mut self.height_doubt, &mut self.variance];
        let bounds = self.bounds.iter_mut().flat_map(|corner| &mut corner.data.0[0]);
        figures!(self.craft, self.tuning).into_iter().chain(own).chain(bounds)
    }

    /// The part to send in the `turn`th packet. The parts repeat in a cycle.
    pub fn part(mut self, turn: usize) -> SetupPart {
        let mut parts = [[0.0; PART_LENGTH]; PARTS];
        parts.as_flattened_mut().iter_mut().zip(self.numbers()).for_each(|(to, from)| *to = *from);
        let index = turn % PARTS;
        SetupPart { index: index as u8, digest: digest(&parts), numbers: parts[index] }
    }
}

impl SetupPart {
    pub(super) fn fields(&mut self, wire: &mut BitCodec) {
        wire.small(&mut self.index, 3);
        wire.word(&mut self.digest);
        self.numbers.iter_mut().for_each(|number| wire.float(number));
    }
}

fn digest(parts: &[[f32; PART_LENGTH]; PARTS]) -> u16 {
    let mut digest = CRC.digest();
    parts.as_flattened().iter().for_each(|number| digest.update(&number.to_le_bytes()));
    digest.finalize()
}

/// Collects the parts of a [`Setup`] as they arrive.
#[derive(Default)]
pub struct Assembly {
    parts: [[f32; PART_LENGTH]; PARTS],
}

impl Assembly {
    /// Takes in a part, and gives the setup once all of it is there.
    pub fn add(&mut self, part: &SetupPart) -> Option<Setup> {
        *self.parts.get_mut(usize::from(part.index))? = part.numbers;
        let (mut setup, numbers) = (Setup::default(), self.parts.as_flattened());
        setup.numbers().zip(numbers).for_each(|(to, from)| *to = *from);
        let is_sound = numbers.iter().all(|number| number.is_finite()) && setup.craft.mass > 0.0;
        (is_sound && digest(&self.parts) == part.digest).then_some(setup)
    }
}

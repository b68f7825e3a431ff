//! What is sent to a vehicle that runs the law itself: the next stretch of the route, the free space
//! round it, what moves, and the way to the floor. `docs/onboard.md` has the rules.

mod cells;
mod escape;
mod free_cell;
mod movers;
mod repeats;

use std::f64::consts::{PI, TAU};

use arrayvec::ArrayVec;
use sidestep_control::{Belief, Jet, Vector, single};
use sidestep_onboard::protocol::{Content, Frame, Packet, Setup, Stretch};

use self::cells::Cells;
use self::escape::Escapes;
use self::movers::Movers;
use crate::planner::Space;
use crate::{Command, Settings, State};

/// The most packets that answer one state.
const MOST_FRAMES: usize = 4;
/// The least time between two commands in flight, in s.
const COMMAND_GAP: f64 = 0.019;
/// How many other packets may be sent in a second.
const NEWS_RATE: f64 = 100.0;

/// The packets that answer one state, in the order in which they are to be sent.
pub type Frames = ArrayVec<Frame, MOST_FRAMES>;

/// What one step has to tell the vehicle.
pub(crate) struct Outlook<'a> {
    pub state: &'a State,
    /// Of the vehicle that the real one is to follow.
    pub belief: &'a Belief,
    /// Its snap, in m/s⁴.
    pub snap: Vector,
    /// Where its nose is to point, in rad.
    pub heading: Jet<2>,
    /// The sum of the position's jumps, in m.
    pub steps: f64,
    /// At the time of `state`.
    pub space: Space<'a>,
    /// The safety distance, in m.
    pub distance: f64,
    /// The height at which the vehicle would stand, in m.
    pub ground: f64,
    pub is_touching_down: bool,
}

pub(crate) struct Uplink {
    pub frames: Frames,
    setup: Setup,
    /// How often the vehicle has been told to rest.
    rests: usize,
    cells: Cells,
    movers: Movers,
    escapes: Escapes,
    /// When the last stretch was sent, in s on the vehicle's clock.
    commanded: f64,
    /// How many other packets may be sent, and when that was so.
    allowance: (f64, f64),
}

fn single(vector: &Vector) -> single::Vector {
    vector.cast()
}

impl Uplink {
    pub fn new(settings: &Settings) -> Self {
        let setup = Setup {
            distance: settings.distance as f32,
            error: settings.positioning.error as f32,
            height_doubt: settings.positioning.height_doubt() as f32,
            variance: settings.positioning.variance as f32,
            bounds: settings.bounds().each_ref().map(single),
            ..Setup::new(settings.airframe.craft(), settings.gains.tuning())
        };
        Self::with(setup, 0)
    }

    fn with(setup: Setup, rests: usize) -> Self {
        Self {
            frames: Frames::new(),
            setup,
            rests,
            cells: Cells::default(),
            movers: Movers::default(),
            escapes: Escapes::default(),
            commanded: f64::MIN,
            allowance: (0.0, f64::MIN),
        }
    }

    /// Whether something that moves is within reach, and the vehicle cannot be told of it.
    pub fn is_overfull(&self) -> bool {
        self.movers.is_overfull
    }

    fn send(&mut self, time: f64, content: Content) {
        let _ = self.frames.try_push(Packet { stamp: Packet::stamp_of(time), content }.encode());
    }

    /// Has the vehicle stand by, which makes it forget its surroundings. `time` is that of the state.
    pub fn rest(&mut self, time: f64) {
        if self.commanded > f64::MIN {
            *self = Self::with(self.setup, self.rests);
        }
        self.rests = self.rests.wrapping_add(1);
        self.send(time, Content::Rest(self.setup.part(self.rests)));
    }

    /// Has the vehicle follow the thrust and the rates of `command`.
    pub fn steer(&mut self, time: f64, command: &Command) {
        self.send(time, Content::Steer(command.thrust as f32, single(&command.body_rates)));
    }

    /// Has the vehicle fly on.
    pub fn lead(&mut self, outlook: &Outlook) {
        let time = outlook.state.time;
        self.cells.update(outlook);
        self.movers.update(outlook);
        self.escapes.update(outlook);

        let most = (MOST_FRAMES - 1) as f64;
        let mut allowance = (self.allowance.0 + (time - self.allowance.1) * NEWS_RATE).min(most);
        while allowance >= 1.0
            && let Some(content) = self.most_overdue(time, outlook.steps)
        {
            allowance -= 1.0;
            self.send(time, content);
        }
        self.allowance = (allowance, time);
        // Last, since it is not flown without the movers that it names.
        if time - self.commanded >= COMMAND_GAP {
            self.commanded = time;
            self.send(time, Content::Stretch(stretch(outlook, self.movers.slots())));
        }
    }

    fn most_overdue(&mut self, time: f64, steps: f64) -> Option<Content> {
        let due = [self.cells.due(), self.movers.due(), self.escapes.due()];
        let first = due.into_iter().fold(f64::INFINITY, f64::min);
        match first {
            _ if first > time => None,
            _ if first == due[0] => self.cells.take(time).map(Content::Cell),
            _ if first == due[1] => self.movers.take(time).map(Content::Mover),
            _ => Some(Content::Escape(self.escapes.take(time), steps as f32)),
        }
    }
}

fn stretch(
    Outlook { belief, snap, heading, space, ground, is_touching_down, .. }: &Outlook,
    movers: u8,
) -> Stretch {
    let step = f64::from(Stretch::LEAD_STEP);
    let lead = (belief.lead / step).round().clamp(0.0, 127.0) * step;
    let [position, velocity, acceleration, jerk] = belief.position.derivatives();
    let (motion, shift) = ([position, velocity, acceleration, jerk, *snap], lead - belief.lead);
    let at_lead =
        |order: usize| motion[order] + motion.get(order + 1).unwrap_or(&Vector::zeros()) * shift;
    Stretch {
        lead: lead as f32,
        derivatives: std::array::from_fn(|order| single(&at_lead(order))),
        yaw: [(heading.value() + PI).rem_euclid(TAU) - PI, heading.0[1]].map(|term| term as f32),
        is_touchdown: *is_touching_down,
        floor: if *is_touching_down { *ground } else { space.world.bounds[0].z } as f32,
        movers,
    }
}

//! A scenario flown in process: pilots, links and vehicles on one simulated clock.

mod bridge;
mod crowd;
mod flyer;
mod observation;
mod planning;
mod sight;
mod world;

use sidestep_pilot::{Twist, team_time};
use sidestep_record::{Score, Scorer};
use sidestep_scenario::Scenario;

use self::flyer::Flyer;
pub use self::observation::Observation;
use self::world::SharedWorld;
use crate::gazebo::{Engine, Gazebo, GazeboError, Installation, Launch};
use crate::{Conditions, LawWitness, TICK};

/// Ticks between two observations of a vehicle: 100 Hz.
const OBSERVATION_PERIOD: u32 = 10;

/// All of a scenario's flights, as an iterator that ends with the last of them. The same
/// arguments give the same observations, step times apart.
pub struct Run<'a> {
    scenario: &'a Scenario,
    world: SharedWorld<'a>,
    flyers: Vec<Flyer>,
    /// The vehicles that start their timed paths together.
    team: Vec<usize>,
    /// The vehicle to observe next, at the present time.
    next: usize,
}

impl<'a> Run<'a> {
    /// The seed picks the noise, the lost packets and the vehicle's hidden mismatch.
    pub fn new(scenario: &'a Scenario, conditions: &Conditions, seed: u64) -> Self {
        const SEEDS_APART: u64 = 0xd1b5_4a32_d192_ed03;
        let world = SharedWorld::new(scenario);
        let flyers = (0..scenario.flights.len()).map(|vehicle| {
            let seed = seed.wrapping_add(SEEDS_APART.wrapping_mul(vehicle as u64));
            Flyer::new(scenario, &world, vehicle, conditions, seed)
        });
        let mut flyers: Vec<_> = flyers.collect();
        flyers.iter_mut().for_each(|flyer| flyer.judge(&world));
        Self { scenario, world, flyers, team: scenario.team(), next: 0 }
    }

    /// Flies a scenario of one vehicle with Gazebo as its physics, in step with its pilot and as
    /// fast as they can go. Gazebo's files go into `folder`.
    #[doc(hidden)]
    pub fn in_gazebo(
        scenario: &'a Scenario,
        seed: u64,
        installation: &Installation,
        folder: &std::path::Path,
    ) -> Result<impl Iterator<Item = Observation> + use<'a>, GazeboError> {
        /// Long enough for any motor to spin up, in ticks.
        const SETTLING: u64 = 1000;
        assert_eq!(scenario.flights.len(), 1, "only the nodes fly several vehicles in Gazebo");
        let launch = Launch { folder, seed, has_cameras: false, has_window: false };
        let gazebo = Gazebo::start(installation, scenario, &launch)?;
        let mut run = Self::new(scenario, &(&scenario.simulation).into(), seed);
        run.flyers[0].remote.fly_in(Engine::connect(folder, 0, || false)?, SETTLING);
        Ok(std::iter::from_fn(move || {
            run.world
                .path_start
                .inspect(|start| gazebo.start_path(start.time + SETTLING as f64 * TICK));
            run.next()
        }))
    }

    /// Shows `witness` all that goes into the law on the first vehicle, and all that comes out.
    #[doc(hidden)]
    pub fn witness_law(&mut self, witness: LawWitness) {
        self.flyers[0].remote.witness_law(witness);
    }

    /// Sends a velocity command to a vehicle whose path is commanded. One that is never sent any
    /// lands after a short hover, unless its scenario has a duration.
    #[doc(hidden)]
    pub fn command_velocity(&mut self, vehicle: usize, twist: Twist) {
        self.flyers[vehicle].command_velocity(twist);
    }

    /// Flies to the end, and scores each vehicle as its record would.
    pub fn scores(self) -> Vec<Score> {
        let flights = self.scenario.flights.iter();
        let mut scorers: Vec<_> =
            flights.map(|flight| Scorer::new(self.scenario, flight)).collect();
        for Observation { vehicle, sample, event, .. } in self {
            scorers[vehicle].push(&sample);
            event.inspect(|event| scorers[vehicle].event(event));
        }
        scorers.iter().map(Scorer::finish).collect()
    }

    fn tick(&mut self) {
        let time = team_time(self.team.iter().map(|&vehicle| self.flyers[vehicle].as_teammate()));
        self.team.iter().for_each(|&vehicle| self.flyers[vehicle].set_team_time(time));
        self.flyers.iter_mut().for_each(|flyer| flyer.step(&mut self.world));
        self.world.tick += 1;
        self.flyers.iter_mut().for_each(|flyer| flyer.judge(&self.world));
    }
}

impl Iterator for Run<'_> {
    type Item = Observation;

    fn next(&mut self) -> Option<Observation> {
        while !self.flyers.iter().all(Flyer::is_over) {
            if self.next == self.flyers.len() {
                (0..OBSERVATION_PERIOD).for_each(|_| self.tick());
                self.next = 0;
            }
            let flyer = &mut self.flyers[self.next];
            self.next += 1;
            if !flyer.is_over() {
                return Some(flyer.observe(&self.world));
            }
        }
        None
    }
}

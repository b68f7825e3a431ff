//! A host so busy that states and commands get through only in bursts.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use sidestep_pilot::{Phase, Pilot, Plan, Request, Surroundings};
use sidestep_sim::{Conditions, Remote};

use super::{MODES, shipped};

/// One direction of the link. It is open and shut by turns, and only the newest message gets out.
struct Gate<T> {
    random: Pcg64,
    /// The longest time that it is shut, in s.
    stall: f64,
    open: bool,
    until: f64,
    waiting: Option<T>,
}

impl<T> Gate<T> {
    fn new(stall: f64, seed: u64) -> Self {
        Self { random: Pcg64::seed_from_u64(seed), stall, open: true, until: 8.0, waiting: None }
    }

    fn pass(&mut self, time: f64, message: Option<T>) -> Option<T> {
        if time >= self.until {
            self.open = !self.open;
            self.until =
                time + self.random.random_range(0.0..if self.open { 0.1 } else { self.stall });
        }
        self.waiting = message.or(self.waiting.take());
        self.waiting.take_if(|_| self.open)
    }
}

/// Flies the paper's obstacle course. Gives the least clearance (m) and the touchdown speed (m/s).
fn fly_starved(mode: &str, stall: f64, seed: u64) -> (f64, f64) {
    let scenario = shipped("lemniscate_obstacle", &[mode, "duration=25"]);
    let (flight, bodies) = (&scenario.flights[0], scenario.known_bodies());
    let mut remote = Remote::new(&flight.settings, flight.start, &Conditions::default(), seed);
    let mut pilot = Pilot::new(flight.settings.clone());
    pilot.set_plan(Plan::new(flight.course.clone(), &flight.settings));
    pilot.request(Request::Start).unwrap();
    let (mut down, mut up) = (Gate::new(stall, 2 * seed), Gate::new(stall, 2 * seed + 1));
    let (mut least, mut touchdown) = (f64::INFINITY, 0.0_f64);
    while pilot.status().phase != Phase::Done || remote.truth().position.z > 0.0 {
        let (time, before) = (remote.time(), *remote.truth());
        assert!(time < 60.0, "{:?}", pilot.status());
        let state = down.pass(time, remote.receive());
        let command =
            state.map(|state| pilot.step(&state, &Surroundings { bodies: &bodies, blind: false }));
        if let Some(command) = up.pass(time, command) {
            remote.send(&command);
        }
        remote.step();
        least = least.min(bodies[0].after(0.0).distance(&before.position));
        if remote.truth().position.z == 0.0 {
            touchdown = touchdown.max(before.velocity.norm());
        }
    }
    (least, touchdown)
}

#[test]
fn stalls_of_the_host_neither_break_the_distance_nor_crash_the_vehicle() {
    for stall in [0.05, 0.1, 0.15, 0.2] {
        for (mode, seed) in MODES.into_iter().cycle().zip(0..6) {
            let (least, touchdown) = fly_starved(mode, stall, seed);
            assert!(
                least >= 0.1 && touchdown < 1.0,
                "{stall} s, {seed}: {least} m, {touchdown} m/s"
            );
        }
    }
}

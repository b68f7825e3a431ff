//! What all the vehicles of a run share.

use std::borrow::Cow;

use sidestep_geometry::Placed;
use sidestep_pilot::{Intent, Pad, RoutePlanner, State};
use sidestep_scenario::{Obstacle, Scenario, VEHICLE_RADIUS, clearance, gathered_obstacles};

use super::crowd::Crowd;
use crate::TICK;

/// The instant from which obstacles move: when the first vehicle begins to follow its path.
#[derive(Clone, Copy)]
pub(super) struct PathStart {
    pub vehicle: usize,
    /// In s.
    pub time: f64,
}

pub(super) struct SharedWorld<'a> {
    pub tick: u64,
    pub path_start: Option<PathStart>,
    /// The scenario's obstacles, with the fixed ones gathered into an index if they are many.
    pub obstacles: Cow<'a, [Obstacle]>,
    pub crowd: Crowd,
    /// The newest state that each vehicle's link has delivered. Pilots know of each other by these.
    pub reports: Vec<Option<State>>,
    /// The newest intent that each vehicle's pilot has sent.
    pub intents: Vec<Option<Intent>>,
    /// The route planner. The simulated planning threads all use this one, to save memory.
    pub planner: RoutePlanner,
}

impl<'a> SharedWorld<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        Self {
            tick: 0,
            path_start: None,
            obstacles: gathered_obstacles(&scenario.obstacles),
            crowd: Crowd::new(scenario.flights.iter().map(|flight| flight.start).collect()),
            reports: vec![None; scenario.flights.len()],
            intents: vec![None; scenario.flights.len()],
            planner: RoutePlanner::new(),
        }
    }

    /// In s.
    pub fn time(&self) -> f64 {
        self.tick as f64 * TICK
    }

    /// The time since the first vehicle began to follow its path, in s. Zero until then.
    pub fn path_time(&self) -> f64 {
        self.path_start.map_or(0.0, |start| self.time() - start.time)
    }

    /// The obstacles that are there now, where they truly are.
    pub fn placed(&self) -> impl Iterator<Item = Placed<'_>> {
        let time = self.path_time();
        let there = self.obstacles.iter().filter(move |obstacle| obstacle.is_there(time));
        there.map(move |obstacle| obstacle.body.after(time))
    }

    /// From a vehicle's centre to the nearest true surface, other vehicles included, in m. The pad
    /// that is `exempt` does not count.
    pub fn clearance(&self, vehicle: usize, exempt: Option<&Pad>) -> f64 {
        let (here, to_others) =
            (self.crowd.position(vehicle), self.crowd.nearest(vehicle) - VEHICLE_RADIUS);
        to_others.min(clearance(&self.obstacles, self.path_time(), &here, exempt))
    }
}

//! Whether each vehicle's goals can be reached. This needs a search, so it is not part of loading.

use std::time::{Duration, Instant};

use sidestep_control::Vector;
use sidestep_geometry::{Body, gathered};
use sidestep_pilot::{Pad, Plan, Reach, RoutePlanner, STANDING_HEIGHT, Settings};

use crate::warnings::goal_points;
use crate::{Flight, Scenario};

/// How far above the safety distance from the floor or a pad a route starts or ends, in m. The
/// rest is take-off or landing.
const HEADROOM: f64 = 0.2;

/// A setpoint, or the end of an open path that stands still.
#[derive(Clone, Debug, PartialEq)]
pub struct Goal {
    /// The index of its vehicle in the scenario's flights.
    pub vehicle: usize,
    /// In m.
    pub point: Vector,
    /// What the search found.
    pub way: Way,
}

/// How a goal is reached from the last one that can be, or else from the start.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Way {
    /// By a route of this length, in m.
    Route(f64),
    /// Not at all.
    Blocked,
    /// The search ran out of time before it knew.
    TimedOut,
}

impl Scenario {
    /// Searches for a route to each goal of the `vehicles`, among the obstacles that are known,
    /// stand still and are there from the start. No search begins after `patience`.
    #[doc(hidden)]
    pub fn goals(
        &self,
        vehicles: impl IntoIterator<Item = usize>,
        patience: Duration,
    ) -> Vec<Goal> {
        let known = self.obstacles.iter().filter(|it| !it.sensed && it.is_there(0.0));
        let fixed = known.map(|it| &it.body).filter(|body| body.velocity == Vector::zeros());
        let fixed = gathered(&fixed.cloned().collect::<Vec<Body>>());
        let (began, mut planner, mut goals) = (Instant::now(), None, Vec::new());
        for vehicle in vehicles {
            let Flight { settings, start, course, .. } = &self.flights[vehicle];
            let is_standing = start.z - Pad::ground(&settings.pads, start) < STANDING_HEIGHT;
            let mut from = if is_standing { above_ground(settings, start) } else { *start };
            let points = goal_points(course);
            for (count, &point) in (1..).zip(&points) {
                let is_landing = count == points.len() && Plan::lands_at(settings, &point);
                let to = if is_landing { above_ground(settings, &point) } else { point };
                let planner = planner.get_or_insert_with(RoutePlanner::new);
                let reach = (began.elapsed() < patience)
                    .then(|| planner.reach(settings, &fixed, from, to, course.speed));
                let way = match reach {
                    Some(Reach::Way { points }) => {
                        from = to;
                        Way::Route(points.windows(2).map(|leg| (leg[1] - leg[0]).norm()).sum())
                    }
                    Some(Reach::NoWay) => Way::Blocked,
                    Some(Reach::TimedOut) | None => Way::TimedOut,
                };
                goals.push(Goal { vehicle, point, way });
            }
        }
        goals
    }
}

/// Where the vehicle flies freely over the floor or the pad under `place`, in m.
fn above_ground(settings: &Settings, place: &Vector) -> Vector {
    place.xy().push(Pad::ground(&settings.pads, place) + settings.distance + HEADROOM)
}

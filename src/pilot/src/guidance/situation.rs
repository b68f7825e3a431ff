//! What guidance knows at one step.

use sidestep_control::{Dynamics, Envelope, FADE_TIME, Vector, VectorJet, stopping_point};

use super::tuning::{NEAR, PATH_REACH, STAY, STAY_ALLOWANCE, UNSEEN_BACK_OFF_SHARE};
use crate::planner::{Goal, Query, Space};
use crate::track::Track;
use crate::{Limits, Settings, Twist};

/// The vehicle, its surroundings and its settings, as guidance and the mission see them at one
/// step.
pub(crate) struct Situation<'a> {
    pub settings: &'a Settings,
    pub limits: &'a Limits,
    pub track: Option<&'a Track>,
    /// The speed to fly at, in m/s.
    pub speed: f64,
    pub position: VectorJet<4>,
    /// The distance from `position` to the real vehicle, in m. It is zero unless the law runs
    /// onboard, where guidance flies a simulated vehicle ahead of the real one.
    pub lag: f64,
    /// In rad.
    pub yaw: f64,
    /// Whether the nose carries a sensor, and turns the way that the vehicle goes.
    pub looks: bool,
    pub space: Space<'a>,
    /// The filter's limits, while the vehicle flies setpoints on a link that is fit for a dash.
    pub dash_envelope: Option<&'a Envelope>,
    pub dynamics: &'a Dynamics,
    /// See [`crate::Pilot::set_team_time`].
    pub team_time: Option<f64>,
    /// What a vehicle that flies velocity commands is asked for.
    pub command: Twist,
    /// Since the last step, in s.
    pub elapsed: f64,
}

impl Situation<'_> {
    pub fn time(&self) -> f64 {
        self.space.world.time
    }

    pub fn path_time(&self) -> f64 {
        self.space.world.path_time.unwrap_or(0.0)
    }

    /// Where the vehicle would come to rest, in m.
    pub fn stopping_point(&self) -> Vector {
        stopping_point(self.position)
    }

    /// How near to a place of the path the vehicle must come to have flown it, in m.
    pub(super) fn reach(&self) -> f64 {
        PATH_REACH + self.settings.positioning.error
    }

    /// The free point at which the vehicle passes the path's `point`, in m. The search goes beyond
    /// [`Self::reach`], since the margin may have grown since the point was chosen.
    pub fn beside(&self, point: &Vector) -> Vector {
        self.space.beside(point, 2.0 * self.reach() + self.space.margin).unwrap_or(*point)
    }

    /// The planner's query for a route from `start` (m). If `start` is the stopping point and lies
    /// in or beyond an obstacle, the route starts nearer to the vehicle.
    pub(super) fn query(&self, start: Vector, goal: Goal) -> Query {
        let place = |point: Vector| (point, self.space.slack(&point, 1.0));
        let here = place(self.position.value());
        let is_good = |at: &Vector| {
            let at = place(*at);
            at.1 >= here.1.min(0.0) && self.space.is_open(here, at)
        };
        let shorter = [1.0, 0.75, 0.5, 0.25].map(|share| here.0.lerp(&start, share));
        let shorter = || shorter.into_iter().find(is_good).unwrap_or(here.0);
        // An obstacle that is seen only from the side may go on out of sight. So the route's start
        // is moved away from it by as much as the vehicle is too near.
        let backed_off = |start: Vector| match self.space.unseen {
            Some(unseen) => {
                start
                    + (self.space.pushed(&here.0, UNSEEN_BACK_OFF_SHARE * unseen, unseen / 2.0).0
                        - here.0)
                        .xy()
                        .push(0.0)
            }
            None => start,
        };
        let start = match (start - self.stopping_point()).norm() < NEAR {
            true => Some(backed_off(shorter())).filter(is_good).unwrap_or_else(shorter),
            false => start,
        };
        Query {
            start,
            goal,
            speed: self.speed,
            time: self.time(),
            delay: FADE_TIME,
            stay: STAY + STAY_ALLOWANCE,
        }
    }
}

//! The way down: to a clear spot, straight down on it, and knowing when the vehicle stands.

use sidestep_control::{Feedback, Touchdown, Vector};

use super::PadSpot;
use super::tuning::{FAILED_SEARCH_COST, MOST_ATTEMPTS, OVER_SPOT, PAD_TIME};
use crate::Pad;
use crate::guidance::{Leg, LegStatus, Navigator, Situation};
use crate::supervisor::table::{DESCENT_GRACE, SEARCH_TIME, SLOWEST_DESCENT};

/// How the flight in the air goes on.
pub(crate) enum Next {
    Fly(Leg),
    /// The position cannot show the way down: descend without it.
    Descend,
    /// The vehicle is down.
    Stop,
}

/// What the vehicle lands on.
#[derive(Clone, Copy, Default)]
enum Surface {
    #[default]
    Undecided,
    Pad(PadSpot),
    Floor,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Landing {
    surface: Surface,
    /// The spot over which the vehicle goes straight down, in m, once it has got there.
    pub spot: Option<Vector>,
    /// Whether there is no clear spot, so that the vehicle settles on whatever is under it.
    pub forced: bool,
    attempts: u8,
    touchdown: Touchdown,
    /// Since the landing began, in s.
    time: f64,
    /// The value of `time` by which the descent over the spot must be over, in s.
    deadline: f64,
}

impl Landing {
    /// Chooses the surface at the first call: the `planned` pad, or else the pad below, or else the
    /// floor.
    pub fn choose_pad(&mut self, planned: Option<PadSpot>, now: &Situation) {
        if matches!(self.surface, Surface::Undecided) {
            let pad_spot = planned.or_else(|| PadSpot::below(now.settings, &now.stopping_point()));
            self.surface = pad_spot.map_or(Surface::Floor, Surface::Pad);
        }
    }

    pub fn is_for_floor(&self) -> bool {
        matches!(self.surface, Surface::Floor)
    }

    /// The pad that the vehicle is going straight down onto.
    pub fn pad(&self) -> Option<&Pad> {
        match &self.surface {
            Surface::Pad(pad_spot) if self.spot.is_some() => Some(&pad_spot.pad),
            _ => None,
        }
    }

    /// One step of the landing. `ground` is the height at which the vehicle stands on the floor, in
    /// m.
    pub fn step(
        &mut self,
        ground: f64,
        feedback: Feedback,
        now: &Situation,
        navigator: &mut Navigator,
    ) -> Next {
        let [position, velocity, ..] = now.position.derivatives();
        self.touchdown.observe(velocity.z, feedback, now.elapsed, self.spot.is_some());
        let doubt = now.settings.positioning.height_doubt();
        let height = position.z - ground - self.pad().map_or(0.0, Pad::top);
        let (stands, is_still) =
            (self.touchdown.stands(height, self.forced), self.touchdown.is_still());
        let is_down = (self.spot.is_some() && Touchdown::is_at_ground(height, doubt))
            || self.touchdown.is_borne(height, doubt, self.forced);
        // A vehicle that runs the law stops its own motors, and sooner than it could be told to.
        if is_down && !now.settings.is_onboard {
            return Next::Stop;
        }
        self.time += now.elapsed;
        // High up, it may stand on a table, or be held by an updraft or a wrong position.
        if stands || (self.spot.is_some() && self.time > self.deadline) {
            return Next::Descend;
        }
        if let Surface::Pad(pad_spot) = self.surface {
            if let Some(leg) = self.onto(&pad_spot, height, now, navigator).filter(|_| !is_still) {
                return Next::Fly(leg);
            }
            *self = Self { surface: Surface::Floor, ..Self::default() };
            navigator.begin_leg();
        }
        match (self.spot, navigator.leg_status()) {
            (None, LegStatus::Arrived) => self.spot = Some(navigator.goal()),
            (None, _) if self.time > SEARCH_TIME => self.retry(MOST_ATTEMPTS, position, navigator),
            // Traffic may leave a spot after all.
            (None, LegStatus::Blocked) if now.space.traffic_speed().is_some() => {
                self.retry(1, position, navigator)
            }
            (None, LegStatus::Blocked) => self.retry(FAILED_SEARCH_COST, position, navigator),
            (Some(_), _) if is_still => self.retry(1, position, navigator),
            (Some(spot), _) => return Next::Fly(Leg::Down { spot, speed: Touchdown::SINK }),
            (None, _) => {}
        }
        self.deadline = self.time + DESCENT_GRACE + height.max(0.0) / SLOWEST_DESCENT;
        let down = |spot| Leg::Down { spot, speed: Touchdown::SINK };
        Next::Fly(self.spot.map_or(Leg::Landing { ground }, down))
    }

    /// The next leg of a landing on a pad, from `height` (m), or `None` if that is given up.
    fn onto(
        &mut self,
        pad_spot: &PadSpot,
        height: f64,
        now: &Situation,
        navigator: &Navigator,
    ) -> Option<Leg> {
        let (position, approach) = (now.position.value(), pad_spot.approach(now.settings));
        if self.spot.is_none() {
            // Below the approach, as after a take-off that is given up, the way down is the shorter.
            let is_low = position.z < approach.z && (position - approach).xy().norm() < OVER_SPOT;
            if !((is_low || navigator.leg_status() == LegStatus::Arrived) && pad_spot.is_clear(now))
            {
                let is_hopeful =
                    navigator.leg_status() != LegStatus::Blocked && self.time < PAD_TIME;
                return is_hopeful.then_some(Leg::Point(approach));
            }
            self.spot = Some(approach);
            self.deadline = self.time + DESCENT_GRACE + height.max(0.0) / SLOWEST_DESCENT;
        }
        (pad_spot.pad.inset(&position) >= 0.0)
            .then_some(Leg::Down { spot: approach, speed: Touchdown::SINK })
    }

    /// Looks for another spot at a `cost` in attempts, or settles where it is if none are left.
    fn retry(&mut self, cost: u8, position: Vector, navigator: &mut Navigator) {
        self.attempts = self.attempts.saturating_add(cost);
        self.forced = self.attempts >= MOST_ATTEMPTS;
        self.spot = self.forced.then_some(position);
        self.touchdown.restart();
        navigator.begin_leg();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{HOVER, Scene};

    /// One step at a `height` (m) over the origin.
    fn step(landing: &mut Landing, height: f64) -> Next {
        let mut scene = Scene::new();
        scene.position.z = height;
        landing.step(0.0, Feedback::default(), &scene.tick(None), &mut Navigator::new())
    }

    fn over_spot() -> Landing {
        Landing { spot: Some(HOVER), deadline: 10.0, ..Landing::default() }
    }

    #[test]
    fn the_motors_stop_only_at_the_ground() {
        assert!(matches!(step(&mut Landing::default(), 1.0), Next::Fly(Leg::Landing { .. })));
        assert!(matches!(step(&mut over_spot(), 0.3), Next::Fly(Leg::Down { .. })));
        assert!(matches!(step(&mut over_spot(), -0.01), Next::Stop));
    }

    #[test]
    fn a_descent_that_overruns_goes_on_without_the_position() {
        assert!(matches!(step(&mut Landing { time: 10.0, ..over_spot() }, 1.0), Next::Descend));
    }

    #[test]
    fn the_search_for_a_spot_does_not_last_for_ever() {
        let mut landing = Landing { time: SEARCH_TIME, ..Landing::default() };
        assert!(matches!(step(&mut landing, 1.0), Next::Fly(Leg::Down { .. })) && landing.forced);
    }

    #[test]
    fn a_pad_that_is_not_reached_in_time_is_given_up_for_the_floor() {
        let pad = Pad { center: [2.0, 0.0, 0.2], size: [0.4; 3], yaw: 0.0 };
        let surface = Surface::Pad(PadSpot { pad, spot: Vector::new(2.0, 0.0, 0.4) });
        let mut landing = Landing { surface, ..Landing::default() };
        assert!(matches!(step(&mut landing, 1.0), Next::Fly(Leg::Point(goal)) if goal.x == 2.0));
        landing.time = PAD_TIME;
        assert!(matches!(step(&mut landing, 1.0), Next::Fly(Leg::Landing { .. })));
        assert!(landing.is_for_floor());
    }
}

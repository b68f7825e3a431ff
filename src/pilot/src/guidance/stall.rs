//! Detects that the vehicle is stuck, or makes no progress on its leg.

use sidestep_control::Vector;

use super::tuning::{
    DETOUR_FACTOR, HEADWAY_TIME, LEAST_DETOUR, LONGEST_STANDSTILL, LONGEST_WITHOUT_GAIN,
    STALL_RADIUS, STALL_RADIUS_TIME, STUCK_TIME,
};
use super::{LegStatus, Situation};

#[derive(Default)]
pub(super) struct Stall {
    /// Where the vehicle last came to a stand, in m.
    standing_at: Vector,
    /// For how long it has stood there while it should be moving, in s.
    standing_time: f64,
    /// The most headway so far, in m.
    best: Option<f64>,
    /// Since `best` last grew, in s.
    time_without_gain: f64,
    /// The limit on `time_without_gain`, in s.
    patience: f64,
    /// For how much longer [`Self::has_waited`] stays true, in s.
    wait: f64,
}

impl Stall {
    /// Takes in one step. `headway` is any measure of progress along the leg, and `route` is the
    /// length of the last route. Both are in m.
    pub fn observe(&mut self, now: &Situation, leg_status: LegStatus, headway: f64, route: f64) {
        let (position, radius) =
            (now.position.value(), (STALL_RADIUS_TIME * now.speed).min(STALL_RADIUS));
        let gained = leg_status == LegStatus::Arrived
            || self.best.is_none_or(|best| headway > best + radius);
        if gained {
            (self.best, self.time_without_gain) = (Some(headway), 0.0);
        }
        if gained
            || leg_status != LegStatus::Underway
            || (position - self.standing_at).norm() > radius
        {
            (self.standing_at, self.standing_time) = (position, 0.0);
        }
        self.wait = match leg_status {
            LegStatus::Waiting => STUCK_TIME,
            LegStatus::Arrived => 0.0,
            LegStatus::Underway | LegStatus::Blocked => self.wait - now.elapsed,
        };
        self.standing_time += now.elapsed;
        self.time_without_gain += now.elapsed;
        self.patience = self
            .patience
            .max(LONGEST_WITHOUT_GAIN + LEAST_DETOUR.max(DETOUR_FACTOR * route) / now.speed);
    }

    /// Notes that traffic occupies the goal, so that approaching it counts as waiting.
    pub fn note_wait(&mut self) {
        self.wait = STUCK_TIME;
    }

    pub fn makes_headway(&self) -> bool {
        self.time_without_gain < HEADWAY_TIME
    }

    pub fn has_waited(&self) -> bool {
        self.wait > 0.0
    }

    pub fn is_stuck(&self) -> bool {
        self.standing_time > STUCK_TIME
    }

    pub fn is_hopeless(&self) -> bool {
        self.standing_time > LONGEST_STANDSTILL || self.time_without_gain > self.patience
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{SPEED, STEP, Scene, steps};

    /// After `duration` (s) of moving at `speed` while the leg gains at `gain`, both in m/s.
    fn after(duration: f64, leg_status: LegStatus, speed: f64, gain: f64) -> Stall {
        let (mut scene, mut stall) = (Scene::new(), Stall::default());
        for _ in steps(duration) {
            scene.position.x += speed * STEP;
            let now = scene.tick(None);
            stall.observe(&now, leg_status, gain * now.time(), 0.0);
        }
        stall
    }

    #[test]
    fn a_vehicle_that_stands_is_stuck_before_it_gives_up() {
        let verdicts = [STUCK_TIME - 0.1, STUCK_TIME + 0.1, LONGEST_STANDSTILL + 0.1]
            .map(|duration| after(duration, LegStatus::Underway, 0.0, 0.0))
            .map(|stall| (stall.is_stuck(), stall.is_hopeless()));
        assert_eq!(verdicts, [(false, false), (true, false), (true, true)]);
    }

    #[test]
    fn waiting_for_traffic_is_not_being_stuck() {
        let stall = after(LONGEST_STANDSTILL + 1.0, LegStatus::Waiting, 0.0, 0.0);
        assert!(stall.has_waited() && !stall.is_stuck() && !stall.is_hopeless());
    }

    #[test]
    fn moving_without_progress_does_not_go_on_for_ever() {
        let limit = LONGEST_WITHOUT_GAIN + LEAST_DETOUR / SPEED;
        assert!(!after(limit - 1.0, LegStatus::Underway, SPEED, 0.0).is_hopeless());
        assert!(after(limit + 1.0, LegStatus::Underway, SPEED, 0.0).is_hopeless());
        assert!(!after(limit + 1.0, LegStatus::Underway, SPEED, 0.1).is_hopeless());
    }
}

//! The imagined vehicle that the pilot flies when the law runs onboard. It is ahead of the real one
//! by the link's delay, and its motion is the route that the real one is sent.

use sidestep_control::{Attitude, Belief, Craft, Decision, Dynamics, Input, Motion, Vector, yaw};
use sidestep_onboard::protocol::Stretch;

use super::tuning::{
    AMPLE_THRUST, CLOCK_SLEW, EXTRA_MARGIN, LEAST_AGILITY, LONGEST_FORERUNNER_STEP,
    MOST_POSITION_OFFSET, MOST_VELOCITY_OFFSET,
};
use crate::link_quality::LinkQuality;
use crate::{Settings, State};

/// How many past states are remembered: 0.512 s at 500 Hz, which is more than the longest delay.
const TRAIL: usize = 256;

/// A past state of the forerunner.
#[derive(Clone, Copy, Default)]
struct TrailPoint {
    /// In s on the vehicle's clock, in m and in m/s.
    time: f64,
    position: Vector,
    velocity: Vector,
}

pub(crate) struct Forerunner {
    craft: Craft,
    dynamics: Dynamics,
    motion: Motion,
    input: Input,
    /// That of `input`, in m/s⁴.
    snap: Vector,
    /// The time of `motion`, in s on the vehicle's clock.
    time: f64,
    /// The time that [`Self::advance`] integrates up to, in s on that clock.
    target: f64,
    /// A ring, and how many places have been put into it.
    trail: [TrailPoint; TRAIL],
    count: usize,
}

impl Forerunner {
    pub fn new(settings: &Settings) -> Self {
        let craft = settings.airframe.craft();
        let mut dynamics = craft.dynamics();
        dynamics.drag = craft.drag;
        Self {
            craft,
            dynamics,
            motion: Motion::default(),
            input: Input::default(),
            snap: Vector::zeros(),
            time: 0.0,
            target: 0.0,
            trail: [TrailPoint::default(); TRAIL],
            count: 0,
        }
    }

    /// Starts level at `position` (m), with this `velocity` (m/s) and the heading of `state`.
    pub fn start(&mut self, position: Vector, velocity: Vector, state: &State, link: &LinkQuality) {
        let attitude = Attitude::from_scaled_axis(Vector::z() * state.attitude.euler_angles().2);
        let thrust = self.craft.weight();
        self.motion = Motion { position, velocity, attitude, thrust, ..Motion::default() };
        (self.input, self.snap, self.count) = (Input::default(), Vector::zeros(), 0);
        (self.time, self.target) = (state.time + link.delay, state.time + link.delay);
    }

    /// Sets the time to integrate up to: one delay after `state`. Gives `false` if the forerunner
    /// had to start afresh, because the real vehicle has run out of route and braked.
    pub fn keep_ahead(&mut self, state: &State, link: &LinkQuality) -> bool {
        if link.elapsed > f64::from(Stretch::DURATION) {
            self.start(state.position + state.velocity * link.delay, state.velocity, state, link);
            return false;
        }
        let (due, most) = (self.target + link.elapsed, CLOCK_SLEW * link.elapsed);
        self.target = due + (state.time + link.delay - due).clamp(-most, most);
        true
    }

    /// Shifts the forerunner towards the real vehicle, if at the time of `state` they differed by
    /// more than [`MOST_POSITION_OFFSET`] or [`MOST_VELOCITY_OFFSET`].
    pub fn stay_near(&mut self, state: &State) {
        let newest_first = (self.count.saturating_sub(TRAIL)..self.count).rev();
        let mut places = newest_first.map(|index| &self.trail[index % TRAIL]);
        let Some(then) = places.find(|place| place.time <= state.time) else { return };
        let beyond = |offset: Vector, most: f64| offset - offset.cap_magnitude(most);
        let expected = then.position + then.velocity * (state.time - then.time);
        let shift = beyond(state.position - expected, MOST_POSITION_OFFSET);
        let push = beyond(state.velocity - then.velocity, MOST_VELOCITY_OFFSET);
        if shift == Vector::zeros() && push == Vector::zeros() {
            return;
        }
        // The trail moves too, so that what is on its way to the vehicle is not corrected twice.
        let correct = |time: f64, position: &mut Vector, velocity: &mut Vector| {
            *position += shift + push * (time - state.time);
            *velocity += push;
        };
        correct(self.time, &mut self.motion.position, &mut self.motion.velocity);
        for TrailPoint { time, position, velocity } in &mut self.trail {
            correct(*time, position, velocity);
        }
    }

    /// Takes the next step that is due, and gives its length in s.
    pub fn advance(&mut self) -> Option<f64> {
        let left = self.target - self.time;
        if left < 1e-6 {
            return None;
        }
        let step = left / (left / LONGEST_FORERUNNER_STEP).ceil();
        self.motion = self.dynamics.advance(&self.motion, &self.input, step);
        self.time += step;
        let Motion { position, velocity, .. } = self.motion;
        self.trail[self.count % TRAIL] = TrailPoint { time: self.time, position, velocity };
        self.count += 1;
        Some(step)
    }

    /// The state that the law is to act on, for a real vehicle at `state` with this `margin` (m)
    /// and this ratio of true to nominal thrust.
    pub fn belief(&self, state: &State, margin: f64, thrust_gain: f64) -> Belief {
        let craft = Craft { thrust_max: self.craft.thrust_max * thrust_gain, ..self.craft };
        Belief {
            motion: self.motion,
            position: self.dynamics.position_jet(&self.motion),
            yaw: yaw(&self.motion),
            dynamics: self.dynamics,
            lead: self.time - state.time,
            envelope: Some(craft.envelope(craft.mass)),
            margin: margin + EXTRA_MARGIN,
            agility: ((craft.thrust_max / craft.weight() - 1.0) / AMPLE_THRUST)
                .clamp(LEAST_AGILITY, 1.0),
            thrust_gain,
        }
    }

    /// Holds the input of `decision` from now on.
    pub fn obey(&mut self, decision: &Decision) {
        (self.input, self.snap) = (decision.input, decision.snap);
    }

    /// In m/s⁴.
    pub fn snap(&self) -> Vector {
        self.snap
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The forerunner's belief after 0.2 s of hovering at the origin, while the real vehicle
    /// reports `position` with a state every `period` (s). And whether it never started afresh.
    fn beside(position: Vector, period: f64) -> (Belief, bool) {
        let (mut forerunner, mut link) =
            (Forerunner::new(&Settings::default()), LinkQuality::new());
        let (mut state, mut went_on) = (State { position, ..State::default() }, true);
        link.observe(&state);
        forerunner.start(Vector::zeros(), Vector::zeros(), &state, &link);
        while state.time < 0.2 {
            state.time += period;
            link.observe(&state);
            went_on &= forerunner.keep_ahead(&state, &link);
            forerunner.stay_near(&state);
            while forerunner.advance().is_some() {}
        }
        (forerunner.belief(&state, 0.0, 1.0), went_on)
    }

    #[test]
    fn one_offset_of_the_real_vehicle_is_not_corrected_twice() {
        let (belief, went_on) = beside(Vector::x() * 0.2, 0.01);
        assert!(went_on && (belief.lead - LinkQuality::new().delay).abs() < 1e-9);
        assert!((belief.motion.position.x - (0.2 - MOST_POSITION_OFFSET)).abs() < 1e-9);
    }

    #[test]
    fn it_does_not_fly_on_from_where_a_vehicle_that_ran_out_of_route_is_not() {
        let (belief, went_on) = beside(Vector::x(), 0.4);
        assert!(!went_on && belief.motion.position == Vector::x());
    }
}

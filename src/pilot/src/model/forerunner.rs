//! The imagined vehicle that the pilot flies when the law runs onboard. It is ahead of the real one
//! by the link's delay, and its motion is the route that the real one is sent.

use sidestep_control::{Attitude, Belief, Craft, Decision, Dynamics, Input, Motion, Vector, yaw};
use sidestep_onboard::protocol::Stretch;

use crate::link_quality::LinkQuality;
use crate::{Settings, State};

/// The longest step that it is flown in, in s. After a lost state it takes several.
const LONGEST_STEP: f64 = 0.0125;
/// It speeds up or slows down by this share to follow a change of the delay.
const SLEW: f64 = 0.2;
/// It is kept this near to the real vehicle, in m and in m/s.
const LEASH: [f64; 2] = [0.08, 0.35];
/// What it keeps beyond the real vehicle's margin, so that the filter onboard seldom acts. In m.
const ALLOWANCE: f64 = 0.012;
/// It knows no gust or trim, so it flies more gently for a real vehicle that has less than this
/// share of its weight to spare in thrust.
const AMPLE_THRUST: f64 = 0.18;
/// Enough places for the longest delay at 500 Hz.
const TRAIL: usize = 256;

/// Where it was.
#[derive(Clone, Copy, Default)]
struct Place {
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
    /// Of `motion`, and what it is to be flown up to, in s on the vehicle's clock.
    time: f64,
    target: f64,
    /// A ring, and how many places have been put into it.
    trail: [Place; TRAIL],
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
            trail: [Place::default(); TRAIL],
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

    /// Sets how far it is to be flown for `state`. Gives `false` if it had to start afresh, as the
    /// real vehicle has run out of route and braked.
    pub fn keep_ahead(&mut self, state: &State, link: &LinkQuality) -> bool {
        if link.elapsed > f64::from(Stretch::DURATION) {
            self.start(state.position + state.velocity * link.delay, state.velocity, state, link);
            return false;
        }
        let (due, most) = (self.target + link.elapsed, SLEW * link.elapsed);
        self.target = due + (state.time + link.delay - due).clamp(-most, most);
        true
    }

    /// Pulls it towards the real vehicle, where that was farther from it at `state` than the leash.
    pub fn stay_near(&mut self, state: &State) {
        let newest_first = (self.count.saturating_sub(TRAIL)..self.count).rev();
        let mut places = newest_first.map(|index| &self.trail[index % TRAIL]);
        let Some(then) = places.find(|place| place.time <= state.time) else { return };
        let beyond = |offset: Vector, most: f64| offset - offset.cap_magnitude(most);
        let expected = then.position + then.velocity * (state.time - then.time);
        let shift = beyond(state.position - expected, LEASH[0]);
        let push = beyond(state.velocity - then.velocity, LEASH[1]);
        if shift == Vector::zeros() && push == Vector::zeros() {
            return;
        }
        // The trail moves too, so that what is on its way to the vehicle is not corrected twice.
        let correct = |time: f64, position: &mut Vector, velocity: &mut Vector| {
            *position += shift + push * (time - state.time);
            *velocity += push;
        };
        correct(self.time, &mut self.motion.position, &mut self.motion.velocity);
        for Place { time, position, velocity } in &mut self.trail {
            correct(*time, position, velocity);
        }
    }

    /// Takes the next step that is due, and gives its length in s.
    pub fn advance(&mut self) -> Option<f64> {
        let left = self.target - self.time;
        if left < 1e-6 {
            return None;
        }
        let step = left / (left / LONGEST_STEP).ceil();
        self.motion = self.dynamics.advance(&self.motion, &self.input, step);
        self.time += step;
        let Motion { position, velocity, .. } = self.motion;
        self.trail[self.count % TRAIL] = Place { time: self.time, position, velocity };
        self.count += 1;
        Some(step)
    }

    /// For a real vehicle at `state`, with this `margin` (m) and true thrust over nominal thrust.
    pub fn belief(&self, state: &State, margin: f64, thrust_gain: f64) -> Belief {
        let craft = Craft { thrust_max: self.craft.thrust_max * thrust_gain, ..self.craft };
        Belief {
            motion: self.motion,
            position: self.dynamics.position_jet(&self.motion),
            yaw: yaw(&self.motion),
            dynamics: self.dynamics,
            lead: self.time - state.time,
            envelope: Some(craft.envelope(craft.mass)),
            margin: margin + ALLOWANCE,
            agility: ((craft.thrust_max / craft.weight() - 1.0) / AMPLE_THRUST).clamp(0.5, 1.0),
            thrust_gain,
        }
    }

    pub fn obey(&mut self, decision: &Decision) {
        (self.input, self.snap) = (decision.input, decision.snap);
    }

    /// In m/s⁴.
    pub fn snap(&self) -> Vector {
        self.snap
    }
}

//! Checks the position source against the commanded thrust and the gyro, and brings the vehicle
//! down without it when it fails. `docs/positioning.md` describes the checks.
//!
//! A wrong position or pose corrupts the firmware's whole estimate, its attitude and velocity
//! included. Only the gyro stays true. So the monitor keeps two reckonings on thrust and gyro:
//!
//! - The *tracker* is pulled slowly towards the reported state. What is left between them is the
//!   evidence of a fault.
//! - The *reserve* is a copy of the tracker from before any trouble began, which has run free since.
//!   The descent starts from it.

mod checks;
mod reckoning;
mod slip;
mod stillness;
mod thrust;
mod upset;

use std::sync::Arc;

use sidestep_control::{
    Attitude, Demand, Descent, Drift, GRAVITY, LiftOff, Vector, body_up, rotation_by,
};

use self::checks::Checks;
use self::reckoning::Reckoning;
use self::thrust::Thrust;
use crate::{Airframe, Command, Pad, Positioning, Reason, Settings, State};

/// A vehicle with markers stands on the floor at up to this height, in m.
pub const STANDING_HEIGHT: f64 = 0.09;
/// After a longer gap between states nothing can be reckoned across it, in s.
const LONGEST_GAP: f64 = 0.25;
/// Nor across one this long, in s, in which the bridge may have levelled the vehicle. That is only
/// passed over while nothing hints at a fault.
const LONG_GAP: f64 = 0.12;
/// The gyro is sampled too seldom for a longer gap (s), or for a faster turn (rad/s).
const GYRO_GAP: f64 = 0.025;
const GYRO_RATE: f64 = 8.0;
/// The time constant of the onboard rate loop, roughly, in s.
const RATE_LAG: f64 = 0.05;
/// A tilt by more than this between two states, in rad, was a blow that the gyro's samples missed.
/// A filter turns to a wrong pose more slowly.
const BLOW: f64 = 0.15;
/// How often the reserve is renewed, in s. It is then between one and two such times old.
const RESERVE_PERIOD: f64 = 0.4;
/// A reserve is renewed after this long, in s, even if the flight is never calm.
const OLDEST_RESERVE: f64 = 2.5;
/// How wrong the thrust gain may be at lift-off, as a share of it, and how fast that shrinks, in s.
const FIRST_GAIN_DOUBT: f64 = 0.15;
const GAIN_DOUBT_TIME: f64 = 0.6;

/// What the monitor makes of a state.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Trust {
    Whole,
    /// The position has jumped or swerved. Fly on the model and the gyro until it is known why.
    Suspended,
    /// It has jumped by this, in m, and is to be flown on from there.
    Stepped(Vector),
    /// A position that was lost is back, and agrees with the reckoning.
    Regained,
    /// For good, unless it was only lost.
    Failed(Reason),
}

#[derive(Clone, Copy)]
enum Mode {
    /// With the thrust rising, or none.
    Standing(Option<LiftOff>),
    Flying,
    /// The position is no longer used.
    Failed(Reason),
}

/// A reckoning that runs free.
#[derive(Clone, Copy)]
struct Reserve {
    reckoning: Reckoning,
    /// How long the vehicle had flown when it was copied, in s.
    born: f64,
    /// How wrong its thrust gain may be, as a share of it.
    gain_doubt: f64,
}

impl Reserve {
    fn new(reckoning: Reckoning, born: f64) -> Self {
        Self { reckoning, born, gain_doubt: FIRST_GAIN_DOUBT * (-born / GAIN_DOUBT_TIME).exp() }
    }
}

#[derive(Clone)]
pub(crate) struct Monitor {
    airframe: Airframe,
    positioning: Positioning,
    mode: Mode,
    last: Option<State>,
    thrust: Thrust,
    checks: Checks,
    /// The one in force, and its successor.
    reserves: [Reserve; 2],
    descent: Option<Descent>,
    /// The thrust of the descent's last command, in N. The vehicle may not echo it.
    descent_thrust: Option<f64>,
    /// For how long a position that was lost has agreed with the reckoning, in s.
    agreed: f64,
    /// Whether the flight began in the air, so that there is no lift-off to check.
    was_handed_over: bool,
    /// Since lift-off, in s.
    flown: f64,
    /// The height over the floor or the pad at which the vehicle last stood, in m.
    stood: f64,
    pub pads: Arc<[Pad]>,
    /// The thrust that a vehicle which runs the law itself says that its motors give, in N.
    pub reported_thrust: Option<f64>,
}

impl Monitor {
    pub fn new(airframe: &Airframe, positioning: &Positioning) -> Self {
        let zero = Vector::zeros();
        let reckoning = Reckoning {
            attitude: Attitude::identity(),
            position: zero,
            velocity: zero,
            push: zero,
            gain: 1.0,
            drag: airframe.drag / airframe.mass,
        };
        Self {
            airframe: *airframe,
            positioning: *positioning,
            mode: Mode::Standing(None),
            last: None,
            thrust: Thrust::new(airframe),
            checks: Checks::new(reckoning, positioning),
            reserves: [Reserve::new(reckoning, 0.0); 2],
            descent: None,
            descent_thrust: None,
            agreed: 0.0,
            was_handed_over: false,
            flown: 0.0,
            stood: STANDING_HEIGHT,
            pads: Arc::default(),
            reported_thrust: None,
        }
    }

    pub fn of(settings: &Settings) -> Self {
        Self { pads: settings.pads.clone(), ..Self::new(&settings.airframe, &settings.positioning) }
    }

    /// The height of `state` over the floor, or over the pad below it, in m.
    pub fn height(&self, state: &State) -> f64 {
        state.position.z - Pad::ground(&self.pads, &state.position)
    }

    /// Begins in the air, on a nominal `thrust` (N) that about hovers.
    pub fn take_over(&mut self, state: &State, thrust: f64) {
        let up = state.attitude * Vector::z();
        self.rest();
        self.was_handed_over = true;
        self.thrust.settle(thrust);
        self.last = Some(*state);
        self.lift(state, self.airframe.weight() / (thrust * up.z));
    }

    /// Has the vehicle stand, with its motors off.
    pub fn rest(&mut self) {
        if !matches!(self.mode, Mode::Standing(None)) {
            *self = Self::new(&self.airframe, &self.positioning);
        }
    }

    /// Notes a command on its way to the vehicle.
    pub fn note(&mut self, command: &Command) {
        self.thrust.note(command);
    }

    /// Why the position is not to be used, if it is not.
    pub fn fault(&self) -> Option<Reason> {
        match self.mode {
            Mode::Failed(reason) => Some(reason),
            Mode::Standing(_) | Mode::Flying => None,
        }
    }

    /// What is wrong with the estimate of a vehicle that stands. It may pass.
    pub fn unrest(&self) -> Option<Reason> {
        self.checks.unrest()
    }

    /// The sum of the position's steps, in m. It may be that much more wrong than is stated.
    pub fn steps(&self) -> f64 {
        self.checks.steps.norm()
    }

    /// The rate of descent to add to the field, in m/s. It tests a position that is dead still.
    pub fn probe(&self) -> f64 {
        self.checks.probe()
    }

    /// The best knowledge of the attitude.
    pub fn attitude(&self) -> Attitude {
        match self.last {
            _ if self.fault().is_some() => self.reserves[0].reckoning.attitude,
            Some(state) if !self.checks.is_suspended() => state.attitude,
            _ => self.checks.steady().attitude,
        }
    }

    /// The cosine of its tilt.
    pub fn uprightness(&self) -> f64 {
        body_up(&self.attitude()).z
    }

    /// The nominal thrust that hovers, in N, once the vehicle has lifted.
    pub fn hover_thrust(&self) -> f64 {
        self.airframe.weight() / self.checks.steady().gain
    }

    /// The nominal thrust that the motors give, in N.
    pub fn thrust(&self) -> f64 {
        self.thrust.now
    }

    /// Stops using the position, for a fault that was seen elsewhere.
    pub fn fail(&mut self, reason: Reason) {
        if self.fault().is_none() {
            self.mode = Mode::Failed(reason);
        }
    }

    /// `state` must have a finite attitude and rates.
    pub fn observe(&mut self, state: &State) -> Trust {
        let before =
            self.last.replace(*state).filter(|last| last.time < state.time).unwrap_or(*state);
        let step = state.time - before.time;
        let asked = self.reported_thrust.or(self.descent_thrust).or(self.thrust.echoed(state));
        let usual = if matches!(self.mode, Mode::Standing(_)) { 0.0 } else { self.hover_thrust() };
        let thrust = match self.reported_thrust {
            Some(reported) => self.thrust.follow(reported),
            None => self.thrust.advance(asked.unwrap_or(usual), step),
        };
        let thrust = asked.map(|_| thrust / self.airframe.mass);
        let turn = self.turn(&before, state);
        if !self.was_handed_over
            && self.checks.climbs_unseen(&before, state)
            && self.thrust.now > self.airframe.weight() / 2.0
        {
            self.lift(state, self.airframe.weight() / self.thrust.now);
            self.fail(Reason::PositionMismatch);
        }
        match self.mode {
            Mode::Standing(lift_off) => self.stand(lift_off, state, &turn, step, asked),
            Mode::Flying if state.position_lost => {
                self.reckon(&turn, thrust, step);
                self.fail(Reason::PositionLost);
            }
            Mode::Flying if step > LONGEST_GAP => self.resume(state),
            Mode::Flying
                if step > LONG_GAP && (self.checks.is_calm() || self.has_manoeuvred(step)) =>
            {
                self.resume(state)
            }
            Mode::Flying if step > 0.0 => return self.fly(state, &turn, thrust, step),
            Mode::Flying => {}
            Mode::Failed(reason) => {
                self.reckon(&turn, thrust, step.min(LONGEST_GAP));
                if reason == Reason::PositionLost && self.is_back(state, step) {
                    (self.mode, self.descent, self.descent_thrust) = (Mode::Flying, None, None);
                    self.resume(state);
                    return Trust::Regained;
                }
            }
        }
        self.fault().map_or(Trust::Whole, Trust::Failed)
    }

    /// Whether a position that was lost has agreed with the reckoning for long enough.
    fn is_back(&mut self, state: &State, step: f64) -> bool {
        const TIME: f64 = 0.2; // s
        const DISTANCE: f64 = 0.5; // m
        const ANGLE: f64 = 0.15; // rad
        let reckoning = &self.reserves[0].reckoning;
        let agrees = (state.position - reckoning.position).norm() < DISTANCE
            && state.attitude.angle_to(&reckoning.attitude) < ANGLE;
        self.agreed = if agrees && !state.position_lost { self.agreed + step } else { 0.0 };
        self.agreed > TIME && !self.descent.is_some_and(|descent| descent.is_fading())
    }

    /// Whether a vehicle that runs the law itself may have turned any way in a gap of `step` (s).
    fn has_manoeuvred(&self, step: f64) -> bool {
        let is_believed = self.fault().is_none() && !self.checks.is_suspended();
        self.reported_thrust.is_some() && step > RATE_LAG && is_believed
    }

    /// How the body has turned between two states: by the gyro, wherever that tells.
    fn turn(&self, before: &State, state: &State) -> Attitude {
        // No new command is sent during a gap, so the rates soon settle at those that end it.
        let step = state.time - before.time;
        let early = (step / 2.0).min(RATE_LAG);
        let turn = before.body_rates * early + state.body_rates * (step.min(LONGEST_GAP) - early);
        let by_gyro = rotation_by(turn);
        let down = |attitude: Attitude| body_up(&attitude.inverse());
        let is_blow =
            (down(before.attitude * by_gyro) - down(state.attitude)).norm_squared() > BLOW * BLOW;
        let is_untold =
            step > GYRO_GAP || turn.norm_squared() > (GYRO_RATE * step).powi(2) || is_blow;
        let is_trusted = || self.fault().is_none() && self.checks.is_in_place(state, step);
        if self.has_manoeuvred(step) || (is_untold && is_trusted()) {
            before.attitude.inverse() * state.attitude
        } else {
            by_gyro
        }
    }

    fn stand(
        &mut self,
        lift_off: Option<LiftOff>,
        state: &State,
        turn: &Attitude,
        step: f64,
        asked: Option<f64>,
    ) {
        if state.position_lost {
            return;
        }
        self.checks.stand(state, turn, step);
        self.reserves[0].reckoning.place(state);
        if asked.is_none_or(|asked| asked == 0.0) {
            return;
        }
        let mut lift_off = lift_off.unwrap_or_else(|| {
            self.stood = self.height(state);
            LiftOff::new(&state.measured(), self.positioning.error)
        });
        match lift_off.gain(&state.measured(), self.thrust.now / self.airframe.weight()) {
            Some(gain) => self.lift(state, gain),
            None => self.mode = Mode::Standing(Some(lift_off)),
        }
    }

    /// The vehicle has left the floor, with about this thrust `gain`.
    pub fn lift(&mut self, state: &State, gain: f64) {
        if matches!(self.mode, Mode::Standing(_)) {
            self.mode = Mode::Flying;
            self.checks.lift(state, gain);
            self.reserves = [Reserve::new(self.checks.steady(), 0.0); 2];
        }
    }

    /// Starts afresh at `state`, keeping what was learnt of the vehicle and the air.
    fn resume(&mut self, state: &State) {
        self.checks.restart(state);
        self.reserves = [Reserve::new(self.checks.steady(), self.flown); 2];
    }

    /// Moves the reserves on, and gives the acceleration of the one in force.
    fn reckon(&mut self, turn: &Attitude, thrust: Option<f64>, step: f64) -> Vector {
        self.reserves[1].reckoning.advance(turn, thrust, step);
        self.reserves[0].reckoning.advance(turn, thrust, step)
    }

    fn fly(&mut self, state: &State, turn: &Attitude, thrust: Option<f64>, step: f64) -> Trust {
        self.flown += step;
        let mut driven = self.reckon(turn, thrust, step);
        let is_low = self.height(state) < self.stood + self.checks.floor_doubt();
        if !is_low {
            // The gain's usual error is half of its doubt.
            let doubt = GRAVITY * self.reserves[0].gain_doubt / 2.0;
            driven.z -= driven.z.clamp(-doubt, doubt);
        }
        let trust = self.checks.fly(state, turn, thrust, step, &driven, is_low);
        let age = self.flown - self.reserves[1].born;
        let is_due = || match thrust {
            // Without the thrust, only the reported height can be known.
            None => age > 0.0,
            Some(_) => age > OLDEST_RESERVE || (age > RESERVE_PERIOD && self.checks.is_calm()),
        };
        match trust {
            Trust::Failed(reason) => self.fail(reason),
            Trust::Suspended => {}
            _ if is_due() => {
                self.reserves = [self.reserves[1], Reserve::new(self.checks.steady(), self.flown)];
            }
            _ => {}
        }
        trust
    }

    /// The next command of a descent that uses no position, `step` (s) after the last, or `None`
    /// once the motors are to stop. `hears` is whether states still arrive.
    pub fn descend(&mut self, step: f64, hears: bool) -> Option<Command> {
        let Reserve { reckoning, gain_doubt, .. } = &self.reserves[0];
        let descent = self.descent.get_or_insert_with(|| {
            let floor = self.stood.min(STANDING_HEIGHT) - self.checks.steps.z.abs();
            let hover = self.airframe.weight() / (reckoning.gain * (1.0 + gain_doubt));
            Descent::new(reckoning.position.z - floor, reckoning.velocity.z, hover)
        });
        let Reckoning { attitude, velocity, push, drag, .. } = *reckoning;
        let demand = descent.step(hears.then_some(&Drift { attitude, velocity, push }), drag, step);
        self.descent_thrust = demand.map(|demand| demand.thrust);
        demand.map(|Demand { thrust, rates, .. }| Command {
            thrust,
            body_rates: rates,
            ..Command::default()
        })
    }
}

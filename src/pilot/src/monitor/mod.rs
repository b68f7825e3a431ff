//! Checks the position source against the commanded thrust and the gyro, and brings the vehicle
//! down without it when it fails. `docs/positioning.md` describes the checks.
//!
//! A wrong position or pose corrupts the firmware's whole estimate, its attitude and velocity
//! included. Only the gyro stays true. So the monitor keeps two reckonings on thrust and gyro:
//!
//! - The *tracker* is pulled slowly towards the reported state. What is left between them is the
//!   evidence of a fault.
//! - The *backup* is a copy of the tracker from before any trouble began, which has run free since.
//!   The descent starts from it.

mod backup;
mod checks;
mod climb;
mod discontinuity;
mod gaps;
mod reckoning;
mod stillness;
mod thrust;
mod trust;
mod tuning;

use std::sync::Arc;

use sidestep_control::{Attitude, Demand, Descent, Drift, GRAVITY, LiftOff, Vector, body_up};

use self::backup::{Backup, Backups};
use self::checks::Checks;
use self::reckoning::Reckoning;
use self::thrust::ThrustModel;
pub(crate) use self::trust::Trust;
pub use self::tuning::STANDING_HEIGHT;
use self::tuning::{BACKUP_PERIOD, LONGEST_BACKUP_PERIOD, LONGEST_GAP};
use crate::{Airframe, Command, Pad, Positioning, Reason, Settings, State};

#[derive(Clone, Copy)]
enum MonitorState {
    /// On the floor. It watches for the lift-off once the motors run.
    Standing(Option<LiftOff>),
    Flying,
    /// The position is no longer used.
    Failed(Reason),
}

#[derive(Clone)]
pub(crate) struct Monitor {
    airframe: Airframe,
    positioning: Positioning,
    state: MonitorState,
    last: Option<State>,
    thrust: ThrustModel,
    checks: Checks,
    backups: Backups,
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
            disturbance: zero,
            gain: 1.0,
            drag: airframe.drag / airframe.mass,
        };
        Self {
            airframe: *airframe,
            positioning: *positioning,
            state: MonitorState::Standing(None),
            last: None,
            thrust: ThrustModel::new(airframe),
            checks: Checks::new(reckoning, positioning),
            backups: Backups::new(reckoning, 0.0),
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

    /// Starts to monitor a vehicle that is handed over in the air, and hovers on about a nominal
    /// `thrust` (N).
    pub fn take_over(&mut self, state: &State, thrust: f64) {
        let up = state.attitude * Vector::z();
        self.rest();
        self.was_handed_over = true;
        self.thrust.settle(thrust);
        self.last = Some(*state);
        self.lift(state, self.airframe.weight() / (thrust * up.z));
    }

    /// Resets the monitor for a vehicle that stands with its motors off. The settings stay.
    pub fn rest(&mut self) {
        if !matches!(self.state, MonitorState::Standing(None)) {
            *self =
                Self { pads: self.pads.clone(), ..Self::new(&self.airframe, &self.positioning) };
        }
    }

    /// Notes a command on its way to the vehicle.
    pub fn note(&mut self, command: &Command) {
        self.thrust.note(command);
    }

    /// Why the position is not to be used, if it is not.
    pub fn fault(&self) -> Option<Reason> {
        match self.state {
            MonitorState::Failed(reason) => Some(reason),
            MonitorState::Standing(_) | MonitorState::Flying => None,
        }
    }

    /// Why the estimate of a standing vehicle is not fit for take-off. This may clear by itself.
    pub fn unrest(&self) -> Option<Reason> {
        self.checks.unrest()
    }

    /// The length of the sum of the position's steps, in m. The position may be that much more
    /// wrong than is stated.
    pub fn steps(&self) -> f64 {
        self.checks.steps.norm()
    }

    /// The rate of descent to add to the field, in m/s. It tests a position that is dead still.
    pub fn probe(&self) -> f64 {
        self.checks.probe()
    }

    /// The reported attitude while that is trusted, and otherwise the reckoned one.
    pub fn attitude(&self) -> Attitude {
        match self.last {
            _ if self.fault().is_some() => self.backups.current.reckoning.attitude,
            Some(state) if !self.checks.is_suspended() => state.attitude,
            _ => self.checks.steady().attitude,
        }
    }

    /// The cosine of the tilt of [`Self::attitude`].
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
            self.state = MonitorState::Failed(reason);
        }
    }

    /// Checks the next `state`, which must have a finite attitude and rates.
    pub fn observe(&mut self, state: &State) -> Trust {
        let before =
            self.last.replace(*state).filter(|last| last.time < state.time).unwrap_or(*state);
        let step = state.time - before.time;
        let asked = self.reported_thrust.or(self.descent_thrust).or(self.thrust.echoed(state));
        let usual =
            if matches!(self.state, MonitorState::Standing(_)) { 0.0 } else { self.hover_thrust() };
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
        match self.state {
            MonitorState::Standing(lift_off) => self.stand(lift_off, state, &turn, step, asked),
            MonitorState::Flying if state.position_lost => {
                self.backups.advance(&turn, thrust, step);
                self.fail(Reason::PositionLost);
            }
            MonitorState::Flying if self.is_gap_too_long(step) => self.resume(state),
            MonitorState::Flying if step > 0.0 => return self.fly(state, &turn, thrust, step),
            MonitorState::Flying => {}
            MonitorState::Failed(reason) => {
                self.backups.advance(&turn, thrust, step.min(LONGEST_GAP));
                if reason == Reason::PositionLost && self.is_back(state, step) {
                    (self.state, self.descent, self.descent_thrust) =
                        (MonitorState::Flying, None, None);
                    self.resume(state);
                    return Trust::Regained;
                }
            }
        }
        self.fault().map_or(Trust::Whole, Trust::Failed)
    }

    /// Follows a vehicle on the floor, whose motors are `asked` for a thrust (N), until it lifts.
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
        self.backups.current.reckoning.place(state);
        if asked.is_none_or(|asked| asked == 0.0) {
            return;
        }
        let mut lift_off = lift_off.unwrap_or_else(|| {
            self.stood = self.height(state);
            LiftOff::new(&state.measured(), self.positioning.error)
        });
        match lift_off.gain(&state.measured(), self.thrust.now / self.airframe.weight()) {
            Some(gain) => self.lift(state, gain),
            None => self.state = MonitorState::Standing(Some(lift_off)),
        }
    }

    /// Notes that the vehicle has left the floor, with about this thrust `gain`.
    pub fn lift(&mut self, state: &State, gain: f64) {
        if matches!(self.state, MonitorState::Standing(_)) {
            self.state = MonitorState::Flying;
            self.checks.lift(state, gain);
            self.backups = Backups::new(self.checks.steady(), 0.0);
        }
    }

    /// Starts afresh at `state`, keeping what was learnt of the vehicle and the air.
    fn resume(&mut self, state: &State) {
        self.checks.restart(state);
        self.backups = Backups::new(self.checks.steady(), self.flown);
    }

    /// Checks a state in the air, and renews the backup when that is due.
    fn fly(&mut self, state: &State, turn: &Attitude, thrust: Option<f64>, step: f64) -> Trust {
        self.flown += step;
        let mut driven = self.backups.advance(turn, thrust, step);
        let is_low = self.height(state) < self.stood + self.checks.floor_doubt();
        if !is_low {
            // Leave out what the thrust gain's usual error explains: half of its greatest.
            let doubt = GRAVITY * self.backups.current.gain_doubt / 2.0;
            driven.z -= driven.z.clamp(-doubt, doubt);
        }
        let trust = self.checks.fly(state, turn, thrust, step, &driven, is_low);
        let age = self.flown - self.backups.next.copied;
        let is_due = || match thrust {
            // Without the thrust, only the reported height can be known.
            None => age > 0.0,
            Some(_) => {
                age > LONGEST_BACKUP_PERIOD || (age > BACKUP_PERIOD && self.checks.is_calm())
            }
        };
        match trust {
            Trust::Failed(reason) => self.fail(reason),
            Trust::Suspended => {}
            _ if is_due() => {
                self.backups.renew(self.checks.steady(), self.flown);
            }
            _ => {}
        }
        trust
    }

    /// The next command of a descent that uses no position, `step` (s) after the last, or `None`
    /// once the motors are to stop. `hears` is whether states still arrive.
    pub fn descend(&mut self, step: f64, hears: bool) -> Option<Command> {
        let Backup { reckoning, gain_doubt, .. } = &self.backups.current;
        let descent = self.descent.get_or_insert_with(|| {
            let floor = self.stood.min(STANDING_HEIGHT) - self.checks.steps.z.abs();
            let hover = self.airframe.weight() / (reckoning.gain * (1.0 + gain_doubt));
            Descent::new(reckoning.position.z - floor, reckoning.velocity.z, hover)
        });
        let Reckoning { attitude, velocity, disturbance: push, drag, .. } = *reckoning;
        let demand = descent.step(hears.then_some(&Drift { attitude, velocity, push }), drag, step);
        self.descent_thrust = demand.map(|demand| demand.thrust);
        demand.map(|Demand { thrust, rates, .. }| Command {
            thrust,
            body_rates: rates,
            ..Command::default()
        })
    }
}

#[cfg(test)]
mod tests;

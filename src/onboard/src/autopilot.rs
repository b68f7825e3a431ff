//! The vehicle's state machine: what it does with each packet, and when none comes.

use sidestep_control::single::{Demand, Lift, Measured, Touchdown, Vector, body_up};

use crate::flight::{AllowedSpace, LoopCommand, OnboardFlight, Problem};
use crate::knowledge::{Knowledge, is_in_order};
use crate::protocol::{
    Assembly, AutopilotState, Content, Packet, Report, Setup, SetupPart, Stretch,
};
use crate::reference::SmoothReference;
use crate::retreat::Retreat;
use crate::senses::Reading;

/// For how long after its last stretch the vehicle waits for another before it lands, in s.
pub const HOLD_TIME: f32 = 2.5;
/// A packet that answers an older state is dropped, in ms.
const OLDEST_PACKET: u16 = 600;
/// On the floor the motors stop after this long without a stretch, in s.
const GROUND_SILENCE: f32 = 0.45;
/// The cosine of the tilt that stops the motors: 75°.
const UPRIGHT_TO_STOP: f32 = 0.259;
/// A longer time between two steps counts as this, in s.
const LONGEST_STEP: f32 = 0.02;

/// Everything that runs on the vehicle. Call [`Self::receive`] with each packet, and [`Self::step`]
/// every [`crate::PERIOD`].
#[derive(Default)]
pub struct Autopilot {
    state: AutopilotState,
    assembly: Assembly,
    /// Set from when all its parts have arrived until the flight ends.
    setup: Option<Setup>,
    knowledge: Knowledge,
    reference: SmoothReference,
    flight: Option<OnboardFlight>,
    retreat: Option<Retreat>,
    touchdown: Touchdown,
    /// The last stretch that was accepted, and for how much longer it is valid, in s.
    stretch: Stretch,
    stretch_left: f32,
    /// The time since the last command was accepted, in s.
    silence: f32,
    /// The stamp of the last command, in ms.
    stamp: Option<u32>,
    echo: Option<u16>,
    measured: Measured,
    is_obeyed: bool,
    is_blind: bool,
    /// The nominal thrust, in N, of a vehicle that is handed over in the air.
    hand_over: Option<f32>,
}

impl Autopilot {
    /// Starts the flight from a hover on a nominal `thrust` (N), without spooling up, when the
    /// first stretch comes. Only the simulator uses this.
    pub fn start_in_air(&mut self, thrust: f32) {
        self.hand_over = Some(thrust);
    }

    /// The status that is sent to the controller with each state.
    pub fn report(&self) -> Report {
        let flight = self.flight.as_ref();
        Report {
            stage: self.state,
            echo: self.echo,
            thrust: flight.map_or(0.0, OnboardFlight::thrust_share),
            margin: flight.map_or(0.0, |flight| flight.margin),
            is_filtered: flight.is_some_and(|flight| flight.feedback.filtered),
        }
    }

    /// Handles a packet that arrived at `now`, in ms on the clock that stamps the states. Returns
    /// whether the firmware should hand the motors over to the law.
    pub fn receive(&mut self, bytes: &[u8], now: u32) -> bool {
        let Some(Packet { stamp, content }) = Packet::decode(bytes) else { return false };
        let age = (now as u16).wrapping_sub(stamp);
        if age > OLDEST_PACKET {
            return false;
        }
        let (stamp, late) = (now.wrapping_sub(age.into()), f32::from(age) * 1e-3);
        let (position, keep) = (self.measured.position, self.keep());
        let is_heeded = match content {
            Content::Cell(update) => {
                self.knowledge.add_cell(&update, stamp, &position, keep);
                false
            }
            Content::Mover(mover) => {
                self.knowledge.add_mover(mover, stamp, late);
                false
            }
            _ if self.state.ignores_commands() => false,
            Content::Escape(escape, steps) => {
                self.flight.iter_mut().for_each(|flight| flight.senses.observer.widen(steps));
                self.knowledge.add_escape(escape, stamp);
                false
            }
            // A repeated command must not keep the vehicle going.
            _ if self.stamp == Some(stamp) || !is_in_order(&mut self.stamp, stamp) => false,
            Content::Rest(part) => self.rest(&part, stamp),
            Content::Stretch(stretch) => self.follow(&stretch, stamp, late),
            Content::Steer(thrust, rates) => self.steer(thrust, rates),
        };
        if is_heeded {
            self.silence = 0.0;
            self.echo = self.is_obeyed.then_some(stamp as u16);
        }
        is_heeded && self.state == AutopilotState::Off && matches!(content, Content::Rest(_))
    }

    /// The distance to keep from obstacles: the safety distance plus the margin, in m.
    fn keep(&self) -> f32 {
        self.setup.map_or(0.0, |setup| setup.distance) + self.report().margin
    }

    fn rest(&mut self, part: &SetupPart, stamp: u32) -> bool {
        // A controller that has been started again must not drop the vehicle.
        if self.state == AutopilotState::Holding {
            return false;
        }
        self.stop();
        self.knowledge.forget(stamp);
        self.setup = self.assembly.add(part);
        self.setup.is_some()
    }

    fn follow(&mut self, stretch: &Stretch, stamp: u32, late: f32) -> bool {
        let late = late - stretch.lead;
        let knows_movers = self.knowledge.keep_movers(stretch.movers, stamp);
        let Some(setup) = self.setup.filter(|_| late.abs() < Stretch::DURATION) else {
            return false;
        };
        let Measured { position, velocity, .. } = self.measured;
        if self.state == AutopilotState::Off {
            let is_placed = self.knowledge.fixed(false).depth(&position, 1e-3) > 0.0;
            if !(knows_movers && is_placed && self.knowledge.escape.is_some() && self.is_obeyed) {
                return true;
            }
        } else if !knows_movers {
            return false;
        }
        self.reference.follow(stretch, late);
        (self.stretch, self.stretch_left) = (*stretch, Stretch::DURATION - late);
        self.retreat = None;
        let flight = self.flight.get_or_insert_with(|| OnboardFlight::new(&setup, &self.measured));
        self.state = match (self.state, self.hand_over.take()) {
            (AutopilotState::Off | AutopilotState::Spooling, None) => AutopilotState::Spooling,
            (AutopilotState::Off, Some(thrust)) => {
                flight.take_over(&self.measured, thrust);
                self.reference.start_from(position, velocity);
                AutopilotState::Following
            }
            (AutopilotState::Steered, _) => {
                flight.resume(&self.measured);
                self.reference.start_from(position, velocity);
                AutopilotState::Following
            }
            _ => AutopilotState::Following,
        };
        true
    }

    fn steer(&mut self, thrust: f32, rates: Vector) -> bool {
        let is_flying = matches!(
            self.state,
            AutopilotState::Following | AutopilotState::Holding | AutopilotState::Steered
        );
        let Some(flight) = self.flight.as_mut().filter(|_| is_flying) else { return false };
        self.state = AutopilotState::Steered;
        flight.senses.disbelieve();
        let thrust = thrust.min(flight.senses.observer.craft.thrust_max);
        flight.demand = Demand { thrust, rates, ..Demand::default() };
        true
    }

    /// Turns the motors off. It takes another setup to start them.
    fn stop(&mut self) {
        (self.state, self.setup, self.touchdown) =
            (AutopilotState::Off, None, Touchdown::default());
        (self.flight, self.retreat) = (None, None);
    }

    /// One step. Gives the rate loop's next command.
    pub fn step(&mut self, reading: &Reading) -> LoopCommand {
        self.step_witnessed(reading, |_| {})
    }

    /// Like [`Self::step`], but first passes the law's inputs to `witness`. For tests and
    /// benchmarks.
    pub fn step_witnessed(
        &mut self,
        reading: &Reading,
        mut witness: impl FnMut(&Problem),
    ) -> LoopCommand {
        #[allow(clippy::manual_clamp, reason = "`clamp` would let a NaN through")]
        let elapsed = reading.elapsed.max(1e-4).min(LONGEST_STEP);
        let measured = reading.measured();
        // Without an estimate the gyro may still be good.
        let body_rates =
            Vector::from(reading.rates).map(|it| if it.is_finite() { it } else { 0.0 });
        self.measured = measured.unwrap_or(Measured { body_rates, ..self.measured });
        self.is_obeyed =
            reading.is_obeyed && (measured.is_some() || self.state > AutopilotState::Spooling);
        self.is_blind = self.setup.is_some_and(|setup| reading.variance > setup.variance);
        self.silence += elapsed;
        self.stretch_left -= elapsed;
        self.knowledge.advance(elapsed);
        self.reference.advance(elapsed);
        if !self.is_obeyed && self.state != AutopilotState::Off {
            self.stop();
        }
        if measured.is_none()
            && !matches!(self.state, AutopilotState::Off | AutopilotState::Sinking)
        {
            self.sink(0.0);
        }
        let demand = match self.state {
            AutopilotState::Off => None,
            AutopilotState::Spooling => self.spool(elapsed),
            _ => self.fly(reading.age, elapsed, &mut witness),
        };
        let command = demand.zip(self.flight.as_mut()).map(|(it, flight)| flight.command(&it));
        let command = command.filter(LoopCommand::is_finite);
        if command.is_none() && self.state != AutopilotState::Off {
            self.stop();
        }
        command.unwrap_or_default()
    }

    /// One step on the floor, while the thrust rises. Returns `None` to stop the motors, as `fly`
    /// and `sink` do.
    fn spool(&mut self, elapsed: f32) -> Option<Demand> {
        let flight = self.flight.as_mut()?;
        match flight.spool(&self.measured, elapsed) {
            Lift::Lifted(_) => {
                self.reference.start_from(self.measured.position, self.measured.velocity);
                self.state = AutopilotState::Following;
            }
            Lift::Standing(_) if self.silence < GROUND_SILENCE => {}
            Lift::Standing(_) | Lift::Stuck => return None,
        }
        Some(flight.demand)
    }

    fn fly(
        &mut self,
        age: f32,
        elapsed: f32,
        witness: &mut impl FnMut(&Problem),
    ) -> Option<Demand> {
        let flight = self.flight.as_mut()?;
        let is_unsupervised = self.state.is_unsupervised();
        flight.senses.observe(&self.measured, age, &flight.demand, elapsed, is_unsupervised);
        if body_up(&flight.senses.attitude).z < UPRIGHT_TO_STOP {
            return None;
        }
        match self.state {
            AutopilotState::Sinking => return flight.descend(elapsed),
            AutopilotState::Steered if self.silence < Stretch::DURATION => {
                return Some(flight.demand);
            }
            // The position is not trusted, as after the controller's steering has stopped.
            _ if flight.senses.disbelieves() => return self.sink(elapsed),
            _ => {}
        }
        let (observer, feedback) = (&flight.senses.observer, flight.feedback);
        let (position, climb) = (observer.position(), observer.mean().velocity.z);
        let steps = observer.steps();
        if self.guide(&position, elapsed).is_none() {
            return self.sink(elapsed);
        }

        let told = self.stretch.is_touchdown.then_some(self.stretch.floor);
        let ground = self.retreat.map_or(told, |retreat| retreat.ground());
        self.touchdown.observe(climb, feedback, elapsed, ground.is_some());
        let setup = self.setup.as_ref()?;
        if let Some(ground) = ground {
            let (height, doubt) = (position.z - ground, setup.height_doubt + 2.0 * steps);
            if Touchdown::is_at_ground(height, doubt)
                || self.touchdown.is_borne(height, doubt, false)
            {
                return None;
            }
            // It stands on something that it was not told of.
            if self.state == AutopilotState::Landing && self.touchdown.stands(height, false) {
                return self.sink(elapsed);
            }
        }

        let limits = AllowedSpace {
            knowledge: &self.knowledge,
            may_use_escape: self.state.may_use_escape(),
            floor: if ground.is_some() { f32::NEG_INFINITY } else { self.stretch.floor },
        };
        let demand = self.flight.as_mut()?.fly(setup, &self.reference, &limits, elapsed, witness);
        demand.or_else(|| self.sink(elapsed))
    }

    /// Enters [`AutopilotState::Sinking`], and returns the first demand of that descent.
    fn sink(&mut self, elapsed: f32) -> Option<Demand> {
        self.state = AutopilotState::Sinking;
        let flight = self.flight.as_mut()?;
        // Descend to the floor's height, since the vehicle may have drifted off a pad.
        flight.begin_descent(0.0);
        flight.descend(elapsed)
    }

    /// Once the last stretch has run out, moves the reference to hold and then to land, for a
    /// vehicle at `position` (m). Returns `None` if the position is lost as well, or there is no
    /// way down.
    fn guide(&mut self, position: &Vector, elapsed: f32) -> Option<()> {
        if self.state == AutopilotState::Following {
            if self.stretch_left > 0.0 {
                return Some(());
            }
            self.state = AutopilotState::Holding;
            self.reference.cruise(Vector::zeros());
        }
        (!self.is_blind).then_some(())?;
        self.reference.stay_near(position);
        let stop = self.reference.stopping_point();
        if self.stretch.is_touchdown {
            self.retreat.get_or_insert(Retreat::down(stop, self.stretch.floor));
        }
        if self.state == AutopilotState::Holding && self.silence > HOLD_TIME {
            self.state = AutopilotState::Landing;
            self.retreat = Some(self.retreat.or_else(|| Retreat::along(self.knowledge.escape?))?);
        }
        if let Some(retreat) = &mut self.retreat {
            self.reference.cruise(retreat.step(position, &stop, elapsed)?);
        }
        Some(())
    }
}

//! The vehicle's state machine: what it does with each packet, and when none comes.

use sidestep_control::single::{Demand, Lift, Measured, Touchdown, Vector, body_up};

use crate::flight::{Flight, Limits, Problem};
use crate::knowledge::{Knowledge, is_in_order};
use crate::protocol::{Assembly, Content, Packet, Report, Setup, SetupPart, Stage, Stretch};
use crate::reference::Reference;
use crate::retreat::Retreat;
use crate::senses::Reading;

/// For how long after its last stretch the vehicle waits for another before it lands, in s.
pub const HOLD_TIME: f32 = 2.5;
/// The longest that the rate loop descends by itself, in s.
pub const SINKING_TIME: f32 = 15.0;
/// A packet that answers an older state is dropped, in ms.
const OLDEST_PACKET: u16 = 600;
/// On the floor the motors stop after this long without a stretch, in s.
const GROUND_SILENCE: f32 = 0.45;
/// The cosine of the tilt that stops the motors: 75°.
const UPRIGHT_TO_STOP: f32 = 0.259;
/// How wrong a height may be that is reckoned without a position, in m.
const BLIND_DOUBT: f32 = 0.5;
/// A longer time between two steps counts as this, in s.
const LONGEST_STEP: f32 = 0.02;

/// For the rate loop. `SidestepCommand` in `sidestep_loop.h`.
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Command {
    /// In N. Zero turns the motors off.
    pub thrust: f32,
    /// In N m, in the body frame.
    pub torque: [f32; 3],
    /// In rad/s, in the body frame.
    pub rates: [f32; 3],
}

/// All that runs onboard. It is given each packet, and a step every [`crate::PERIOD`].
#[derive(Default)]
pub struct Autopilot {
    stage: Stage,
    assembly: Assembly,
    /// From a whole setup until the flight that it is for ends.
    setup: Option<Setup>,
    knowledge: Knowledge,
    reference: Reference,
    flight: Option<Flight>,
    retreat: Option<Retreat>,
    touchdown: Touchdown,
    /// The last stretch that was heeded, and for how much longer it leads, in s.
    stretch: Stretch,
    stretch_left: f32,
    /// Since the last command was heeded, in s.
    silence: f32,
    /// The stamp of the last command, in ms.
    stamp: Option<u32>,
    echo: Option<u16>,
    /// A command that is to be given once.
    pending: Option<Command>,
    /// The thrust of the last command, in N.
    thrust: f32,
    measured: Measured,
    is_obeyed: bool,
    is_blind: bool,
    /// The nominal thrust, in N, of a vehicle that is handed over in the air.
    hand_over: Option<f32>,
}

impl Autopilot {
    /// Has the first stretch take over a vehicle that hovers on a nominal `thrust` (N), as only a
    /// simulated one can.
    pub fn start_in_air(&mut self, thrust: f32) {
        self.hand_over = Some(thrust);
    }

    /// How things stand.
    pub fn report(&self) -> Report {
        let flight = self.flight.as_ref();
        Report {
            stage: self.stage,
            echo: self.echo,
            thrust: self.setup.map_or(0.0, |setup| self.thrust / setup.craft.full_thrust),
            margin: flight.map_or(0.0, |flight| flight.margin),
            is_filtered: flight.is_some_and(|flight| flight.feedback.filtered),
        }
    }

    /// Takes in whatever has come at `now`, in ms on the clock that stamps the states. Says whether
    /// the law asks for the motors.
    pub fn receive(&mut self, bytes: &[u8], now: u32) -> bool {
        let Some(Packet { stamp, content }) = Packet::decode(bytes) else { return false };
        let age = (now as u16).wrapping_sub(stamp);
        if age > OLDEST_PACKET {
            return false;
        }
        let (stamp, late) = (now.wrapping_sub(age.into()), f32::from(age) * 1e-3);
        let (position, keep) = (self.measured.position, self.keep());
        let is_alone = matches!(self.stage, Stage::Landing | Stage::Sinking);
        let is_heeded = match content {
            Content::Cell(update) => {
                self.knowledge.add_cell(&update, stamp, &position, keep);
                false
            }
            Content::Mover(mover) => {
                self.knowledge.add_mover(mover, stamp, late);
                false
            }
            _ if is_alone => false,
            Content::Escape(escape) => {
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
        is_heeded && self.stage == Stage::Off && matches!(content, Content::Rest(_))
    }

    /// The safety distance and the margin, in m.
    fn keep(&self) -> f32 {
        self.setup.map_or(0.0, |setup| setup.distance) + self.report().margin
    }

    fn rest(&mut self, part: &SetupPart, stamp: u32) -> bool {
        // A controller that has been started again must not drop the vehicle.
        if self.stage == Stage::Holding {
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
        if self.stage == Stage::Off {
            let is_placed = self.knowledge.fixed(false).depth(&position, 1e-3) > 0.0;
            if !(knows_movers && is_placed && self.knowledge.escape.is_some() && self.is_obeyed) {
                return true;
            }
        } else if !knows_movers {
            return false;
        }
        self.reference.follow(stretch, late);
        (self.stretch, self.stretch_left) = (*stretch, Stretch::DURATION - late);
        let flight = self.flight.get_or_insert_with(|| Flight::new(&setup, &self.measured));
        self.stage = match (self.stage, self.hand_over.take()) {
            (Stage::Off | Stage::Spooling, None) => Stage::Spooling,
            (Stage::Off, Some(thrust)) => {
                flight.take_over(&self.measured, thrust);
                self.reference.start_from(position, velocity);
                Stage::Following
            }
            (Stage::Steered, _) => {
                flight.resume(&self.measured);
                self.reference.start_from(position, velocity);
                Stage::Following
            }
            _ => Stage::Following,
        };
        true
    }

    fn steer(&mut self, thrust: f32, rates: Vector) -> bool {
        let is_flying = matches!(self.stage, Stage::Following | Stage::Holding | Stage::Steered);
        if is_flying {
            self.stage = Stage::Steered;
            self.pending = Some(Command { thrust, torque: [0.0; 3], rates: rates.into() });
        }
        is_flying
    }

    /// Turns the motors off. It takes another setup to start them.
    fn stop(&mut self) {
        (self.stage, self.setup, self.pending) = (Stage::Off, None, None);
        (self.flight, self.retreat, self.touchdown) = (None, None, Touchdown::default());
    }

    /// Leaves the descent to the rate loop, which begins it when no more commands come.
    fn give_up(&mut self) -> Option<Command> {
        let observer = &self.flight.as_ref()?.senses.observer;
        let (weight, gain) = (observer.craft.weight(), observer.mean().gain);
        self.stage = Stage::Sinking;
        Some(Command { thrust: weight / if gain > 0.0 { gain } else { 1.0 }, ..Command::default() })
    }

    /// One step. Gives the rate loop's next command, if it has one.
    pub fn step(&mut self, reading: &Reading) -> Option<Command> {
        self.step_witnessed(reading, |_| {})
    }

    /// [`Self::step`], showing `witness` what the law is asked.
    pub fn step_witnessed(
        &mut self,
        reading: &Reading,
        mut witness: impl FnMut(&Problem),
    ) -> Option<Command> {
        let elapsed = reading.elapsed.max(1e-4).min(LONGEST_STEP);
        (self.measured, self.is_obeyed) = (reading.measured(), reading.is_obeyed);
        self.is_blind = self.setup.is_some_and(|setup| reading.variance > setup.variance);
        self.silence += elapsed;
        self.stretch_left -= elapsed;
        self.knowledge.advance(elapsed);
        self.reference.advance(elapsed);
        if !self.is_obeyed && self.stage != Stage::Off {
            self.stop();
        }
        let command = match self.stage {
            Stage::Off => None,
            Stage::Spooling => self.spool(elapsed),
            Stage::Following | Stage::Holding | Stage::Landing => {
                self.fly(reading.age, elapsed, &mut witness)
            }
            Stage::Steered if self.silence < Stretch::DURATION => self.pending.take(),
            Stage::Steered | Stage::Sinking => {
                self.stage = Stage::Sinking;
                if reading.is_stopped {
                    self.stop();
                }
                None
            }
        };
        let command = if self.stage == Stage::Off { Some(Command::default()) } else { command };
        self.thrust = command.map_or(self.thrust, |command| command.thrust);
        command
    }

    fn spool(&mut self, elapsed: f32) -> Option<Command> {
        match self.flight.as_mut()?.spool(&self.measured, elapsed) {
            Lift::Lifted(_) => {
                self.reference.start_from(self.measured.position, self.measured.velocity);
                self.stage = Stage::Following;
            }
            Lift::Standing(_) if self.silence < GROUND_SILENCE => {}
            Lift::Standing(_) | Lift::Stuck => self.stop(),
        }
        Some(command_for(self.setup.as_ref()?, &self.flight.as_ref()?.demand))
    }

    fn fly(
        &mut self,
        age: f32,
        elapsed: f32,
        witness: &mut impl FnMut(&Problem),
    ) -> Option<Command> {
        let flight = self.flight.as_mut()?;
        flight.senses.observe(&self.measured, age, &flight.demand, elapsed);
        let (position, climb) =
            (flight.senses.observer.position(), flight.senses.observer.mean().velocity.z);
        if body_up(&flight.senses.attitude).z < UPRIGHT_TO_STOP {
            self.stop();
            return None;
        }
        let feedback = flight.feedback;
        if self.guide(&position, elapsed).is_none() {
            return self.give_up();
        }

        let told = (self.stretch.is_touchdown).then_some(self.stretch.floor);
        let ground = self.retreat.map_or(told, |retreat| retreat.ground());
        self.touchdown.observe(climb, feedback, elapsed, ground.is_some());
        if let Some(ground) = ground {
            let doubt = if self.is_blind { BLIND_DOUBT } else { self.setup?.height_doubt };
            let height = position.z - ground;
            if Touchdown::is_at_ground(height, doubt)
                || self.touchdown.is_borne(height, doubt, false)
            {
                self.stop();
                return None;
            }
            // It stands on something that it was not told of.
            if self.stage == Stage::Landing && self.touchdown.stands(height, false) {
                return self.give_up();
            }
        }

        let limits = Limits {
            knowledge: &self.knowledge,
            is_alone: self.stage != Stage::Following,
            floor: if ground.is_some() { f32::NEG_INFINITY } else { self.stretch.floor },
        };
        let setup = self.setup.as_ref()?;
        match self.flight.as_mut()?.fly(setup, &self.reference, &limits, elapsed, witness) {
            Some(demand) => Some(command_for(setup, &demand)),
            None => self.give_up(),
        }
    }

    /// Moves the reference on where no stretch does, for a vehicle at `position` (m). Gives `None`
    /// if there is no way down.
    fn guide(&mut self, position: &Vector, elapsed: f32) -> Option<()> {
        if self.stage == Stage::Following {
            if self.stretch_left > 0.0 {
                return Some(());
            }
            self.stage = Stage::Holding;
            self.reference.cruise(Vector::zeros());
        }
        self.reference.stay_near(position);
        let (stop, escape) = (self.reference.stopping_point(), self.knowledge.escape?);
        let is_sinking = self.retreat.is_some_and(|retreat| retreat.ground().is_some());
        if self.stage == Stage::Holding && self.stretch.is_touchdown {
            self.retreat = Some(Retreat::down(stop, self.stretch.floor, self.is_blind));
        } else if self.is_blind && !is_sinking {
            // A position that is only reckoned will not find the refuge.
            self.retreat = Some(Retreat::down(stop, escape.ground, true));
        } else if self.stage == Stage::Holding && self.silence > HOLD_TIME {
            self.retreat = Some(Retreat::along(escape)?);
        }
        if let Some(retreat) = &mut self.retreat {
            self.stage = Stage::Landing;
            self.reference.cruise(retreat.step(position, &stop, elapsed)?);
        }
        Some(())
    }
}

fn command_for(setup: &Setup, demand: &Demand) -> Command {
    let (turning, inertia) = (demand.feed_forward, setup.craft.inertia);
    let torque = [turning.x * inertia.x, turning.y * inertia.y, 0.0];
    Command { thrust: demand.thrust, torque, rates: demand.rates.into() }
}

//! The firmware's stabiliser: a setpoint and an estimate go in, motor commands come out.

pub(crate) mod law;
pub(crate) mod mixer;
pub(crate) mod setpoint;
pub(crate) mod stock;
pub(crate) mod supervisor;
mod torque;

use sidestep_control::Vector;
use sidestep_onboard::LoopCommand;
use sidestep_pilot::Airframe;

use self::law::LawTask;
use self::mixer::{FULL_SCALE, Mixer, MotorCurve};
use self::setpoint::{AngleMode, Setpoint, Vertical};
use self::stock::Stock;
use self::supervisor::{FirmwareSupervisor, Signs, SupervisorState};
use self::torque::TorqueLoop;
use crate::body::TrueState;

pub(crate) struct Onboard {
    pub mixer: Mixer,
    pub stock: Stock,
    pub torque: TorqueLoop,
    /// The onboard law's task, if the firmware was built with it.
    pub law: Option<Box<LawTask>>,
    /// Whether Sidestep's controller is the selected one. It leaves to the stock cascade any
    /// setpoint without its marker.
    pub torque_selected: bool,
    pub supervisor: FirmwareSupervisor,
    /// The motors' commands, out of 65535.
    pub commands: [f64; 4],
    setpoint: Setpoint,
    setpoint_tick: u64,
    /// Whether the setpoint is one for Sidestep's controller.
    following_torque: bool,
    /// Whether the law has asked for the motors, and no other setpoint has come since.
    following_law: bool,
    /// Whether the law has asked for the motors since this was last cleared.
    pub has_claimed: bool,
    thrust_locked: bool,
}

impl Onboard {
    /// The torque loop has the parameters of the airframe that the pilot is `told`.
    pub fn new(mixer: Mixer, told: &Airframe) -> Self {
        Self {
            mixer,
            stock: Stock::new(&mixer.airframe),
            torque: TorqueLoop::new(told),
            law: None,
            torque_selected: false,
            supervisor: FirmwareSupervisor::new(
                !mixer.airframe.brushless || mixer.curve == MotorCurve::RotorSpeed,
            ),
            commands: [0.0; 4],
            setpoint: Setpoint::default(),
            setpoint_tick: 0,
            following_torque: false,
            following_law: false,
            has_claimed: false,
            thrust_locked: true,
        }
    }

    /// Starts with the motors running at a `share` of their full thrust, and with empty integrals.
    pub fn start_in_air(&mut self, share: f64, state: &TrueState) {
        self.stock.start_in_air(share * FULL_SCALE, state);
        self.supervisor.start_armed();
        self.commands = [self.mixer.command(share * self.mixer.airframe.motor_thrust_max); 4];
        self.thrust_locked = false;
    }

    /// The setpoint of a legacy packet. Its thrust counts only once a packet has had none.
    pub fn unlock_manual(
        &mut self,
        values: Vector,
        turns: [AngleMode; 3],
        thrust: u16,
    ) -> Setpoint {
        self.thrust_locked &= thrust != 0;
        Setpoint::manual(values, turns, if self.thrust_locked { 0 } else { thrust })
    }

    fn torque_command(&self, setpoint: &Setpoint) -> Option<LoopCommand> {
        torque::decode(setpoint).filter(|_| self.torque_selected)
    }

    pub fn would_lift(&self, setpoint: &Setpoint) -> bool {
        match self.torque_command(setpoint) {
            Some(command) => command.thrust > 0.0,
            None => setpoint.vertical != Vertical::Thrust || setpoint.thrust > 0.0,
        }
    }

    pub fn accept(&mut self, tick: u64, setpoint: Setpoint) {
        let command = self.torque_command(&setpoint);
        (self.following_torque, self.following_law) = (command.is_some(), false);
        self.torque.accept(&command.unwrap_or_default());
        (self.setpoint, self.setpoint_tick) = (setpoint, tick);
    }

    /// The setpoint as the supervisor lets the controller see it.
    pub fn setpoint(&self) -> Setpoint {
        match self.supervisor.state {
            SupervisorState::LevellingOut => self.setpoint.levelled(),
            _ if self.supervisor.can_fly() => self.setpoint,
            _ => Setpoint::default(),
        }
    }

    pub fn is_above_idle(&self) -> bool {
        self.commands.iter().any(|&command| command > self.mixer.idle())
    }

    /// One tick of the law, for an estimate whose velocity has this `variance` (m²/s²). Says whether
    /// the law has the motors run.
    pub fn step_law(&mut self, tick: u64, estimate: &TrueState, variance: f64) -> bool {
        let Some(law) = &mut self.law else { return false };
        let is_obeyed = self.following_law && self.torque_selected && self.supervisor.can_fly();
        let command = law.take_command().filter(|_| is_obeyed);
        command.inspect(|command| self.torque.accept(command));
        if law.tick(tick, estimate, variance, is_obeyed) {
            (self.setpoint, self.setpoint_tick) = (Setpoint::default(), tick);
            (self.following_torque, self.following_law, self.has_claimed) = (true, true, true);
        }
        command.is_some_and(|command| command.thrust > 0.0)
    }

    /// One tick. `specific_force` is in m/s², in the body frame.
    pub fn step(&mut self, tick: u64, estimate: &TrueState, specific_force: &Vector) {
        let can_fly = self.supervisor.can_fly();
        if self.following_torque && !(self.torque_selected && can_fly) {
            // The last command must not spin the motors up when flight is allowed again.
            self.accept(tick, Setpoint::default());
        }
        if self.following_torque {
            // Sidestep's controller has its own timeout, and keeps the firmware's watchdog fed.
            self.setpoint_tick = tick;
            self.stock.suspend();
            let wrench = self.torque.step(estimate);
            self.commands = self.mixer.limit(self.mixer.share_out(&wrench));
        } else if tick.is_multiple_of(2) {
            let commands = self.stock.update(&self.setpoint(), estimate);
            self.commands = if can_fly { self.mixer.limit(commands) } else { [0.0; 4] };
        }

        if FirmwareSupervisor::is_due(tick) {
            let signs = Signs {
                specific_force: *specific_force,
                setpoint_tick: self.setpoint_tick,
                above_idle: self.is_above_idle(),
            };
            self.supervisor.update(tick, &signs);
        }
    }
}

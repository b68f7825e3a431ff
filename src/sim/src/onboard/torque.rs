//! The loop in `firmware/sidestep_loop.c`. The structs mirror its header.

use sidestep_control::Vector;
use sidestep_onboard::LoopCommand;
use sidestep_pilot::Airframe;

use super::setpoint::Setpoint;
use crate::TICK;
use crate::body::{TrueState, Wrench};

#[repr(C)]
#[derive(Clone, Copy)]
pub(crate) struct LoopParameters {
    pub kp: f32,
    pub ki: f32,
    pub kd: f32,
    pub inertia: [f32; 3],
    pub mass: f32,
}

#[repr(C)]
struct LoopMeasurement {
    rates: [f32; 3],
    attitude: [f32; 4],
    velocity: [f32; 3],
    height: f32,
}

#[repr(C)]
#[derive(Default)]
struct LoopOutput {
    thrust: f32,
    torque: [f32; 3],
}

#[repr(C)]
#[derive(Default)]
struct Loop {
    command: LoopCommand,
    silence: f32,
    integral: [f32; 3],
    last_rates: [f32; 3],
    acceleration: [f32; 3],
    hover_thrust: f32,
    still_for: f32,
    mode: u32,
}

// SAFETY: the signatures and layouts are those of the header. The functions touch nothing but
// their arguments, keep no pointer, and take any value in any field.
unsafe extern "C" {
    safe fn sidestepDecode(
        position: &[f32; 3],
        velocity: &[f32; 3],
        acceleration: &[f32; 3],
        command: &mut LoopCommand,
    ) -> bool;
    safe fn sidestepAccept(state: &mut Loop, parameters: &LoopParameters, command: &LoopCommand);
    safe fn sidestepStep(
        state: &mut Loop,
        parameters: &LoopParameters,
        measured: &LoopMeasurement,
        period: f32,
        output: &mut LoopOutput,
    );
}

pub(super) fn single(vector: &Vector) -> [f32; 3] {
    [vector.x as f32, vector.y as f32, vector.z as f32]
}

/// The command inside `setpoint`, if it has Sidestep's marker.
pub(super) fn decode(setpoint: &Setpoint) -> Option<LoopCommand> {
    let [position, velocity, acceleration] =
        [&setpoint.position, &setpoint.velocity, &setpoint.acceleration].map(single);
    let mut command = LoopCommand::default();
    sidestepDecode(&position, &velocity, &acceleration, &mut command).then_some(command)
}

pub(crate) struct TorqueLoop {
    pub parameters: LoopParameters,
    state: Loop,
}

impl TorqueLoop {
    pub fn new(airframe: &Airframe) -> Self {
        let gains = airframe.rate_gains();
        let parameters = LoopParameters {
            kp: gains.proportional as f32,
            ki: gains.integral as f32,
            kd: gains.derivative as f32,
            inertia: single(&airframe.inertia),
            mass: airframe.mass as f32,
        };
        Self { parameters, state: Loop::default() }
    }

    pub fn accept(&mut self, command: &LoopCommand) {
        sidestepAccept(&mut self.state, &self.parameters, command);
    }

    /// Off, following or descending, as the header numbers them.
    pub fn mode(&self) -> u32 {
        self.state.mode
    }

    pub fn step(&mut self, estimate: &TrueState) -> Wrench {
        let measured = LoopMeasurement {
            rates: single(&estimate.body_rates),
            attitude: estimate.attitude.coords.map(|part| part as f32).into(),
            velocity: single(&estimate.velocity),
            height: estimate.position.z as f32,
        };
        let mut output = LoopOutput::default();
        sidestepStep(&mut self.state, &self.parameters, &measured, TICK as f32, &mut output);
        Wrench { thrust: output.thrust.into(), torque: output.torque.map(f64::from).into() }
    }
}

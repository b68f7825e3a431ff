//! States and commands.

use r2r::std_msgs::msg::Header;
use sidestep_onboard::protocol::Report;
use sidestep_pilot::{Command, Frames, Reference, State};

use super::{Xyz, attitude, point, quaternion, vector3};
use crate::msg;

fn all_finite<'a>(mut numbers: impl Iterator<Item = &'a f64>) -> bool {
    numbers.all(|number| number.is_finite())
}

/// `None` if a number that must be finite is not.
pub fn state(message: &msg::State) -> Option<State> {
    let optional = |number: f64| number.is_finite().then_some(number);
    let state = State {
        time: optional(message.time)?,
        position: message.position.vector(),
        velocity: message.velocity.vector(),
        attitude: attitude(&message.attitude)?,
        body_rates: message.body_rates.vector(),
        answered: optional(message.answered),
        hover_thrust: optional(message.hover_thrust).filter(|&thrust| thrust > 0.0),
        battery: optional(message.battery).filter(|&voltage| voltage > 0.0),
        position_lost: message.position_lost,
    };
    all_finite([&state.position, &state.velocity, &state.body_rates].into_iter().flatten())
        .then_some(state)
}

/// The report in a state message, which only a vehicle that runs the law onboard sends.
pub fn report(message: &msg::State) -> Option<Report> {
    message.onboard_report.first().copied().map(Report::decode)
}

/// The inverse of [`state`] and [`report`].
pub fn state_message(header: Header, state: &State, report: Option<Report>) -> msg::State {
    msg::State {
        header,
        time: state.time,
        position: point(&state.position),
        velocity: vector3(&state.velocity),
        attitude: quaternion(&state.attitude),
        body_rates: vector3(&state.body_rates),
        answered: state.answered.unwrap_or(f64::NAN),
        hover_thrust: state.hover_thrust.unwrap_or(f64::NAN),
        battery: state.battery.unwrap_or(f64::NAN),
        position_lost: state.position_lost,
        onboard_report: report.map(Report::encode).into_iter().collect(),
    }
}

/// `None` if any number is not finite: anyone can publish a command.
pub fn command(message: &msg::Command) -> Option<Command> {
    let reference = Reference {
        position: message.reference_position.vector(),
        velocity: message.reference_velocity.vector(),
        acceleration: message.reference_acceleration.vector(),
        yaw: message.reference_yaw,
    };
    let (torque, body_rates) = (message.torque.vector(), message.body_rates.vector());
    let (answers, thrust) = (message.answers, message.thrust);
    let Reference { position, velocity, acceleration, yaw } = &reference;
    let vectors = [&torque, &body_rates, position, velocity, acceleration];
    all_finite(vectors.into_iter().flatten().chain([&answers, &thrust, yaw])).then_some(Command {
        answers,
        arm: message.arm,
        thrust,
        torque,
        body_rates,
        reference,
    })
}

/// The complete packets in a command message, up to the number that may answer one state.
pub fn frames(message: &msg::Command) -> Frames {
    let mut frames = Frames::new();
    frames.extend(message.onboard_packets.as_chunks().0.iter().copied().take(frames.capacity()));
    frames
}

/// The inverse of [`command`] and [`frames`].
pub fn command_message(header: Header, command: &Command, frames: &Frames) -> msg::Command {
    msg::Command {
        header,
        answers: command.answers,
        arm: command.arm,
        thrust: command.thrust,
        torque: vector3(&command.torque),
        body_rates: vector3(&command.body_rates),
        reference_position: point(&command.reference.position),
        reference_velocity: vector3(&command.reference.velocity),
        reference_acceleration: vector3(&command.reference.acceleration),
        reference_yaw: command.reference.yaw,
        onboard_packets: frames.as_flattened().to_vec(),
    }
}

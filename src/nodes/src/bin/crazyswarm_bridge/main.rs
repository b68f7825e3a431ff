//! Joins the controller to a robot of a running Crazyswarm2 server, which keeps the radio and the
//! motion capture.

mod backend;
mod crazyflies;
mod log_topics;
mod logs;
mod relay;
mod server;
mod session;
mod setup_error;
mod transforms;

use std::path::Path;
use std::process::ExitCode;

use sidestep_nodes::{Failure, Node};
use sidestep_pilot::Actuation;

use crate::backend::Backend;
use crate::crazyflies::Robot;
use crate::session::Session;
use crate::setup_error::SetupError;

fn main() -> ExitCode {
    sidestep_nodes::run("crazyswarm_bridge", relay)
}

fn relay(node: &mut Node) -> Result<(), Failure> {
    let backend: String =
        node.parameter("backend", "cpp".into(), "The server's backend: cpp, cflib or sim.")?;
    let backend: Backend = backend.parse().map_err(Failure::refused)?;
    let file: String = node
        .required_parameter("crazyflies_yaml_file", "The file that the server was started with.")?;
    let robot = node.parameter(
        "robot",
        String::new(),
        "The robot's name in that file. By default the only enabled one, or the vehicle's name.",
    )?;
    let (scenario, vehicle) = node.scenario()?;
    let flight = &scenario.flights[vehicle];
    if flight.command == Actuation::Torque {
        return Err(SetupError::Torque.into());
    }
    let robot = Robot::read(Path::new(&file), &robot, &flight.name, backend)?;
    if let Some(warning) = robot.check(&flight.settings, &node.world_frame()?)? {
        tracing::warn!("{warning}");
    }
    if let Some(warning) = robot.check_scan(&scenario.sources) {
        tracing::warn!("{warning}");
    }
    let mut session = Session::new(node, &robot, flight)?;
    drop(scenario);
    if session.connect(node)? { session.run(node) } else { Ok(()) }
}

//! Runs Gazebo for a flight, and publishes its clock and its depth cameras. It exits when the
//! virtual Crazyflies have left Gazebo.

mod camera;
mod time;

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::mpsc::RecvTimeoutError;
use std::time::{Duration, Instant};

use r2r::rosgraph_msgs::msg::Clock;
use sidestep_nodes::{Failure, Inbox, Interrupt, Node, convert, msg, qos};
use sidestep_pilot::Phase;
use sidestep_sim::{Gazebo, GazeboError, GazeboReport, Installation, Launch};

use crate::camera::Cameras;
use crate::time::stamp;

/// While Gazebo stalls its time is repeated this often, which tells the nodes that it is still there.
const REPEAT_AFTER: Duration = Duration::from_millis(100);
/// After a second Ctrl-C, a Gazebo that has stood for this long is ended.
const HUNG: Duration = Duration::from_secs(2);

fn main() -> ExitCode {
    sidestep_nodes::run("gazebo_bridge", simulate)
}

fn simulate(node: &mut Node) -> Result<(), Failure> {
    let scenario = node.whole_scenario()?;
    let folder: String =
        node.required_parameter("folder", "Where Gazebo's files go, and the vehicles find it.")?;
    let has_window = node.parameter("gui", false, "Whether to open Gazebo's window.")?;
    let clock = node.publisher("/clock", qos::RELIABLE.keep_last(1))?;
    let cameras = Cameras::new(node, &scenario)?;
    let statuses = scenario.flights.iter().map(|flight| format!("{}/status", flight.name));
    let mut statuses: Vec<Inbox<msg::Status>> =
        statuses.map(|topic| node.subscribe(&topic, qos::NEWEST)).collect::<Result<_, _>>()?;

    let folder = std::path::absolute(PathBuf::from(folder)).map_err(Failure::refused)?;
    let launch = Launch { folder: &folder, seed: 0, has_cameras: true, has_window };
    let installation = Installation::prepare().map_err(failure)?;
    let gazebo = Gazebo::start(&installation, &scenario, &launch).map_err(failure)?;
    tracing::info!("flying in {installation}");

    let (mut now, mut moved) = (None, Instant::now());
    loop {
        match gazebo.report(REPEAT_AFTER) {
            Ok(GazeboReport::Time(time)) => (now, moved) = (Some(time), Instant::now()),
            Ok(GazeboReport::Cloud(cloud)) => cameras.publish(cloud),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return gazebo.finish().map_err(failure),
        }
        if let Some(time) = now {
            // The next one follows.
            let _ = clock.publish(&Clock { clock: stamp(time) });
        }
        node.spin(Duration::ZERO);
        // The obstacles move from when the first vehicle begins to follow its path.
        if let Some(began) = statuses.iter_mut().find_map(path_start) {
            gazebo.start_path(began);
            statuses.clear();
        }
        match node.interrupts().level() {
            Interrupt::Land if now.is_none() => return Ok(()),
            // The vehicles are left to fall, but no Gazebo that hangs is waited for.
            Interrupt::Stop if moved.elapsed() > HUNG => return Ok(()),
            _ => {}
        }
    }
}

/// When a vehicle began to follow its path, in s on Gazebo's clock.
fn path_start(statuses: &mut Inbox<msg::Status>) -> Option<f64> {
    let status = statuses.take_latest().filter(|status| status.phase == Phase::Follow.name())?;
    Some(convert::seconds(&status.header.stamp) - status.path_time)
}

fn failure(error: GazeboError) -> Failure {
    if error.is_refusal() { Failure::refused(error) } else { Failure::fault(error) }
}

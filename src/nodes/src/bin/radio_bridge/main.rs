//! Joins the controller to a Crazyflie over `radio://`, `usb://` or `udp://`.

mod motion_capture;
mod session;

use std::process::ExitCode;
use std::time::Duration;

use sidestep_link::{Bridge, Devices, LinkError, Options, Uri};
use sidestep_nodes::{Failure, Interrupt, Node};

use crate::session::Session;

/// How long the bridge stays, after its own flight, for vehicles that fly on the Crazyradio that it
/// has claimed. Then one of their bridges takes the claim over.
const HOSTING_TIME: Duration = Duration::from_secs(30);
/// The same after a second Ctrl-C, when the other bridges are only stopping their motors.
const STOPPING_TIME: Duration = Duration::from_secs(1);

fn main() -> ExitCode {
    sidestep_nodes::run("radio_bridge", relay)
}

fn relay(node: &mut Node) -> Result<(), Failure> {
    let uri: String = node.required_parameter("uri", "The vehicle: radio://, usb:// or udp://.")?;
    let uri: Uri = uri.parse().map_err(failure)?;
    let (scenario, vehicle) = node.scenario()?;
    let flight = &scenario.flights[vehicle];
    let mut options = Options::new(flight.settings.airframe, flight.command, scenario.state_rate);
    options.pads = flight.settings.pads.to_vec().leak();
    options.positioning = flight.settings.positioning;
    let session = Session::new(node, flight)?;
    drop(scenario);

    let mut interrupts = node.interrupts();
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    let runtime = runtime.map_err(Failure::fault)?;
    node.spin_during(|| {
        runtime.block_on(async {
            let cancelled = interrupts.reached(Interrupt::Land);
            let Some(mut bridge) = Bridge::connect_unless(&uri, options, cancelled).await? else {
                return Ok(());
            };
            session.run(&mut bridge, &uri.to_string()).await;
            let closed = bridge.close().await;
            let devices = Devices::system();
            tokio::select! {
                () = devices.outlast_guests(HOSTING_TIME) => {}
                () = interrupts.reached(Interrupt::Stop) => devices.outlast_guests(STOPPING_TIME).await,
            }
            closed
        })
    })
    .map_err(failure)
}

fn failure(error: LinkError) -> Failure {
    if error.is_refusal() { Failure::refused(error) } else { Failure::fault(error) }
}

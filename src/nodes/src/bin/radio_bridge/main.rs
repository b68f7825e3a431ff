//! Joins the controller to a Crazyflie over `radio://`, `usb://` or `udp://`.

mod motion_capture;
mod session;

use std::process::ExitCode;

use sidestep_link::{Bridge, LinkError, Options, Uri};
use sidestep_nodes::{Failure, Interrupt, Node};

use crate::session::Session;

fn main() -> ExitCode {
    sidestep_nodes::run("radio_bridge", relay)
}

fn relay(node: &mut Node) -> Result<(), Failure> {
    let uri: String = node.required_parameter("uri", "The vehicle: radio://, usb:// or udp://.")?;
    let uri: Uri = uri.parse().map_err(failure)?;
    let (scenario, vehicle) = node.scenario()?;
    let flight = &scenario.flights[vehicle];
    let mut options = Options::new(flight.settings.airframe, flight.command, scenario.state_rate);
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
            bridge.close().await
        })
    })
    .map_err(failure)
}

fn failure(error: LinkError) -> Failure {
    if error.is_refusal() { Failure::refused(error) } else { Failure::fault(error) }
}

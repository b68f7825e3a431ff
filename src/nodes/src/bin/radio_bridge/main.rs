//! Joins the controller to a Crazyflie over `radio://`, `usb://` or `udp://`.

mod motion_capture;
mod session;

use std::process::ExitCode;
use std::time::Duration;

use sidestep_link::{Bridge, Devices, LinkError, Options, Timebase, Uri};
use sidestep_nodes::{Failure, Interrupt, Interrupts, Node};

use crate::session::Session;

/// The longest that the bridge keeps running after its own flight, to serve other vehicles on the
/// Crazyradio that it has opened. After that, one of their bridges takes the radio over.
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
    let mut options = Options::from_settings(&flight.settings, flight.command, scenario.state_rate);
    options.lockstep = Some(node.clock().timebase()).filter(|_| node.clock().is_lockstep());
    if options.lockstep.is_some() && !uri.to_string().starts_with("udp://") {
        return Err(Failure::refused(
            "`lockstep` is for a simulator: a real vehicle does not wait",
        ));
    }
    let session = Session::new(node, flight)?;
    drop(scenario);

    let mut interrupts = node.interrupts();
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
    let runtime = runtime.map_err(Failure::fault)?;
    node.spin_during(|| {
        runtime.block_on(async {
            let Some(mut bridge) = connect(&uri, options, &mut interrupts).await? else {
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

/// Connects to the vehicle, or returns `None` if a signal comes first. A vehicle in lockstep
/// answers only while its simulator runs, so a failed attempt is then repeated.
async fn connect(
    uri: &Uri,
    options: Options,
    interrupts: &mut Interrupts,
) -> Result<Option<Bridge>, LinkError> {
    const ATTEMPTS: usize = 5;
    let mut attempts = 1..;
    loop {
        if let Some(timebase) = options.lockstep {
            tokio::select! {
                () = running(timebase) => {}
                () = interrupts.reached(Interrupt::Land) => return Ok(None),
            }
        }
        match Bridge::connect_unless(uri, options, interrupts.reached(Interrupt::Land)).await {
            Err(LinkError::NobodyThere(_) | LinkError::Silent(_) | LinkError::Library(_))
                if options.lockstep.is_some() && attempts.next() < Some(ATTEMPTS) => {}
            result => return result,
        }
    }
}

/// Waits until a simulator's clock has moved on.
async fn running(timebase: &Timebase) {
    const WHILE: Duration = Duration::from_millis(200);
    let began = timebase.now();
    while timebase.since(began) < WHILE {
        tokio::time::sleep(WHILE / 10).await;
    }
}

fn failure(error: LinkError) -> Failure {
    if error.is_refusal() { Failure::refused(error) } else { Failure::fault(error) }
}

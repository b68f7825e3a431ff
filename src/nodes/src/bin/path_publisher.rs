//! Publishes a scenario's path, and keeps it there for a controller that starts later.

use std::process::ExitCode;

use sidestep_nodes::{convert, qos};

fn main() -> ExitCode {
    sidestep_nodes::run("path_publisher", |node| {
        let (scenario, vehicle) = node.scenario()?;
        let header = node.clock().header(&node.world_frame()?);
        let flight = &scenario.flights[vehicle];
        let path = convert::path_message(header, &flight.spec, flight.course.speed);
        drop(scenario);
        node.publisher("path", qos::LATCHED)?.publish(&path)?;
        node.spin_until_interrupted();
        Ok(())
    })
}

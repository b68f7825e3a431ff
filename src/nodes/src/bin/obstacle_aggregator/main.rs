//! Publishes the obstacles that the controller is to keep its distance from.

use std::process::ExitCode;
use std::time::{Duration, Instant};

use sidestep_nodes::{convert, msg, qos};

/// Between two messages on `live_obstacles`. The controller takes silence for blindness.
const HEARTBEAT: Duration = Duration::from_millis(50);

fn main() -> ExitCode {
    sidestep_nodes::run("obstacle_aggregator", |node| {
        let (scenario, _) = node.scenario()?;
        let (frame, clock) = (node.world_frame()?, node.clock());
        let set = |obstacles| msg::Obstacles {
            header: clock.header(&frame),
            obstacles,
            blind: String::new(),
        };
        let known = scenario.known_bodies().iter().map(convert::obstacle_message).collect();
        node.publisher("obstacles", qos::LATCHED)?.publish(&set(known))?;

        let live = node.publisher("live_obstacles", qos::NEWEST)?;
        let mut landing = node.landing()?;
        let mut due = Instant::now();
        while !landing.may_exit() {
            node.spin(due.saturating_duration_since(Instant::now()));
            if Instant::now() >= due {
                live.publish(&set(Vec::new()))?;
                due = Instant::now() + HEARTBEAT;
            }
        }
        Ok(())
    })
}

//! The `status` topic.

use std::time::{Duration, Instant};

use r2r::Publisher;
use sidestep_nodes::{Clock, Failure, Node, convert, msg, qos};
use sidestep_pilot::{Outcome, Reason, State, Status};

use crate::paths::Paths;

const PERIOD: Duration = Duration::from_millis(50);

pub struct StatusTopic {
    publisher: Publisher<msg::Status>,
    clock: Clock,
    frame: String,
    last: Option<(Status, Instant)>,
}

impl StatusTopic {
    pub fn new(node: &mut Node) -> Result<Self, Failure> {
        let publisher = node.publisher("status", qos::LATCHED)?;
        Ok(Self { publisher, clock: node.clock(), frame: node.world_frame()?, last: None })
    }

    /// A status is due once in each period, and at once when the phase or its reason changes.
    pub fn is_due(&self, status: &Status) -> bool {
        self.last.is_none_or(|(last, sent)| {
            sent.elapsed() >= PERIOD || (last.phase, last.reason) != (status.phase, status.reason)
        })
    }

    /// Publishes the status, and returns the message that was sent.
    pub fn publish(
        &mut self,
        status: &Status,
        description: &str,
        state: &State,
        paths: &Paths,
    ) -> msg::Status {
        self.last = Some((*status, Instant::now()));
        let message = msg::Status {
            header: self.clock.header_at(&self.frame, state.time),
            phase: status.phase.name().to_owned(),
            reason: status.reason.map_or("", Reason::name).to_owned(),
            outcome: status.outcome.map_or("", Outcome::name).to_owned(),
            description: description.to_owned(),
            path_time: status.path_time,
            progress: status.progress,
            position: convert::point(&state.position),
            target: convert::point(&status.target),
            field: convert::vector3(&status.field),
            clearance: status.clearance.unwrap_or(f64::INFINITY),
            margin: status.margin,
            filter_active: status.filter_active,
            detouring: status.detouring,
            recovering: status.recovering,
            delay: status.delay,
            loss: status.loss,
            thrust_gain: status.thrust_gain,
            paths_accepted: paths.accepted,
            paths_refused: paths.refused,
            path_refusal: paths.refusal.clone(),
            command_changed: status.command_changed,
        };
        // A status that is lost is followed by another, and the flight must go on.
        let _ = self.publisher.publish(&message);
        message
    }
}

//! The stream of states from the bridge.

use std::time::{Duration, Instant};

use r2r::std_msgs::msg::Header;
use sidestep_link::Timebase;
use sidestep_nodes::{Failure, Inbox, Node, convert, msg, qos};
use sidestep_onboard::protocol::Report;
use sidestep_pilot::State;

/// The longest wait for a message, so that signals and timeouts are seen without any.
const TICK: Duration = Duration::from_millis(20);
/// A state that took this much longer to arrive than the last one did is part of a backlog.
const BACKLOG: Duration = Duration::from_millis(30);

pub struct States {
    inbox: Inbox<msg::State>,
    timebase: &'static Timebase,
    last: Option<Arrival>,
}

struct Arrival {
    state: State,
    /// In s on the ROS clock.
    stamp: f64,
    /// On the timebase.
    at: Duration,
}

impl States {
    pub fn new(node: &mut Node) -> Result<Self, Failure> {
        let timebase = node.clock().timebase();
        Ok(Self { inbox: node.subscribe("state", qos::NEWEST)?, timebase, last: None })
    }

    /// Spins the node, and gives the newest state if one came. One that is not finite, or no later
    /// than the last, counts as lost.
    pub fn wait(&mut self, node: &mut Node) -> Option<(Header, State, Option<Report>)> {
        node.spin(TICK);
        let mut message = self.inbox.take_latest()?;
        // After a stall of the whole process, DDS delivers what it has missed one by one.
        let mut deadline = None;
        while self.is_backlog(&message) {
            let deadline = *deadline.get_or_insert_with(|| Instant::now() + TICK);
            let Some(left) = deadline.checked_duration_since(Instant::now()) else { break };
            node.spin(left);
            message = self.inbox.take_latest().unwrap_or(message);
        }
        let state = convert::state(&message)?;
        if self.last().is_some_and(|last| state.time <= last.time) {
            return None;
        }
        let stamp = convert::seconds(&message.header.stamp);
        self.last = Some(Arrival { state, stamp, at: self.timebase.now() });
        let report = convert::report(&message);
        Some((message.header, state, report))
    }

    fn is_backlog(&self, message: &msg::State) -> bool {
        self.last.as_ref().is_some_and(|last| {
            let sent_after = convert::seconds(&message.header.stamp) - last.stamp;
            self.timebase.since(last.at).as_secs_f64() > sent_after.max(0.0) + BACKLOG.as_secs_f64()
        })
    }

    pub fn last(&self) -> Option<&State> {
        self.last.as_ref().map(|last| &last.state)
    }

    /// Since the last state. `None` before the first.
    pub fn silence(&self) -> Option<Duration> {
        self.last.as_ref().map(|last| self.timebase.since(last.at))
    }
}

//! The stream of states from the bridge.

use std::time::{Duration, Instant};

use r2r::std_msgs::msg::Header;
use sidestep_link::Timebase;
use sidestep_nodes::{Failure, Inbox, Node, convert, msg, qos};
use sidestep_onboard::protocol::Report;
use sidestep_pilot::State;

/// The longest wait for a message, so that signals and timeouts are noticed when none arrives.
const TICK: Duration = Duration::from_millis(20);
/// A state that took this much longer to arrive than the last one did is part of a backlog.
const BACKLOG: Duration = Duration::from_millis(30);

pub struct States {
    inbox: Inbox<msg::State>,
    timebase: &'static Timebase,
    last: Option<ReceivedState>,
}

struct ReceivedState {
    state: State,
    /// The message's stamp, in s on the ROS clock.
    stamp: f64,
    /// When the message arrived, on the timebase.
    at: Duration,
}

impl States {
    pub fn new(node: &mut Node) -> Result<Self, Failure> {
        let timebase = node.clock().timebase();
        Ok(Self { inbox: node.subscribe("state", qos::NEWEST)?, timebase, last: None })
    }

    /// Spins the node, and returns the newest state if one arrived. A state that is not finite, or
    /// is no later than the previous one, counts as lost.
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
        self.last = Some(ReceivedState { state, stamp, at: self.timebase.now() });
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

    /// The time since the last state arrived. `None` before the first.
    pub fn silence(&self) -> Option<Duration> {
        self.last.as_ref().map(|last| self.timebase.since(last.at))
    }
}

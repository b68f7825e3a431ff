//! The vehicle's state from the `sim` server, which publishes nothing but `/tf`.

use r2r::tf2_msgs::msg::TFMessage;
use sidestep_nodes::convert::{self, Xyz};
use sidestep_nodes::{Failure, Inbox, Node, qos};
use sidestep_pilot::State;

/// The time between two states, in s. The server sends a pose every 0.5 ms of its own time.
const STATE_PERIOD: f64 = 0.00999;

pub struct Transforms {
    inbox: Inbox<TFMessage>,
    robot: String,
    last: Option<State>,
}

impl Transforms {
    pub fn new(node: &mut Node, robot: &str) -> Result<Self, Failure> {
        // Others publish here too, and must not push the robot's pose out of the queue.
        let inbox = node.subscribe("/tf", qos::NEWEST.keep_last(20))?;
        Ok(Self { inbox, robot: robot.to_owned(), last: None })
    }

    /// A state, if one is due. Its rates are the means since the one before.
    pub fn state(&mut self) -> Option<State> {
        let transforms = std::iter::from_fn(|| self.inbox.take()).flat_map(|tf| tf.transforms);
        let newest =
            transforms.filter(|transform| transform.child_frame_id == self.robot).last()?;
        let mut state = State {
            time: convert::seconds(&newest.header.stamp),
            position: newest.transform.translation.vector(),
            attitude: convert::attitude(&newest.transform.rotation)?,
            ..State::default()
        };
        let last = self.last.get_or_insert(state);
        let elapsed = state.time - last.time;
        if elapsed < STATE_PERIOD {
            return None;
        }
        state.velocity = (state.position - last.position) / elapsed;
        state.body_rates = (last.attitude.inverse() * state.attitude).scaled_axis() / elapsed;
        *last = state;
        Some(state)
    }
}

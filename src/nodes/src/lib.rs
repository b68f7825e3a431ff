//! What Sidestep's ROS 2 nodes share. The nodes themselves are in `bin/`, and are thin: messages
//! to plain types, one call, plain types to messages. This library has no stable interface.
#![doc(hidden)]

mod bridge_topics;
mod clock;
pub mod convert;
mod failure;
mod gamepad;
mod inbox;
mod interrupts;
mod landing;
mod logging;
mod node;
mod parameters;
mod process;
pub mod qos;
mod scenario;
mod transport;

pub use bridge_topics::BridgeTopics;
pub use clock::Clock;
pub use failure::Failure;
pub use inbox::Inbox;
pub use interrupts::{Interrupt, Interrupts};
pub use landing::Landing;
pub use node::Node;
pub use parameters::ParameterType;
pub use process::run;
/// The messages in `msg/`.
pub use r2r::sidestep::msg;

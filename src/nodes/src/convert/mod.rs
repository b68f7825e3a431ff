//! Between messages and plain types.

mod primitives;
mod signals;

pub use primitives::{Xyz, attitude, point, pose, quaternion, seconds, vector3};
pub use signals::{command, command_message, state, state_message};

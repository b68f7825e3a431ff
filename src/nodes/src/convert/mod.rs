//! Between messages and plain types.

mod intents;
mod obstacle_error;
mod obstacles;
mod paths;
mod primitives;
mod signals;
mod solids;

pub use intents::{intent, intent_message};
pub use obstacle_error::ObstacleError;
pub use obstacles::{obstacle, obstacle_message};
pub use paths::{PathMessageError, path, path_message};
pub use primitives::{
    ForeignFrame, Xyz, attitude, check_frame, point, pose, quaternion, seconds, seconds_or, stamp,
    transform, vector3,
};
pub use signals::{command, command_message, frames, report, state, state_message};
pub use solids::solids;

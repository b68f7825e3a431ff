//! Between messages and plain types.

mod obstacles;
mod paths;
mod primitives;
mod signals;
mod solids;

pub use obstacles::{ObstacleError, obstacle, obstacle_message};
pub use paths::{PathMessageError, path, path_message};
pub use primitives::{
    ForeignFrame, Xyz, attitude, check_frame, point, pose, quaternion, seconds, seconds_or,
    transform, vector3,
};
pub use signals::{command, command_message, state, state_message};
pub use solids::solids;

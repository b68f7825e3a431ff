//! What makes the vehicle blind.

use crate::grid::MAP_CUBES_MAX;
use crate::{DecodeError, FrameError};

/// Why a source cannot be relied on.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Fault {
    /// It has sent nothing within its timeout.
    #[error("it is silent")]
    Silent,
    /// Its stamps are this far (s) behind the clock; negative if they are ahead.
    #[error("its stamps are {0:.2} s behind this node's clock: check its latency and use_sim_time")]
    Stamp(f64),
    /// Its messages cannot be read.
    #[error(transparent)]
    Unreadable(#[from] DecodeError),
    /// Its messages cannot be placed in the world.
    #[error(transparent)]
    Unplaced(#[from] FrameError),
    /// The vehicle's own points cannot be told from obstacles.
    #[error("the vehicle's position at the message's stamp is unknown")]
    NoVehicle,
    /// Its memory is full.
    #[error("its memory is full: raise `voxel`, or lower `range` or `memory`")]
    Full,
    /// Its first latched cloud has not yet stood alone for long enough to be a map.
    #[error("its latched cloud is taken for a map in a moment, unless more follow")]
    Undecided,
    /// It is silent, and its latched cloud is an image or in a frame that moves.
    #[error(
        "it is silent, and its latched cloud looks like a sensor's last; if that is a map, set \
         `map: true`"
    )]
    NotAMap,
    /// It is silent after a stream of latched clouds.
    #[error("it is silent after a stream of latched clouds; if those are maps, set `map: true`")]
    StreamEnded,
    /// Its map has too many cubes.
    #[error("its map fills more than {MAP_CUBES_MAX} cubes: raise `voxel`")]
    MapTooLarge,
}

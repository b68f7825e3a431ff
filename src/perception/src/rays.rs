//! What every range sensor's message becomes.

/// The most points that one message may hold.
pub(crate) const POINTS_MAX: u64 = 20_000_000;

/// The ends of rays from a sensor's origin, in m, in its frame. All are finite.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rays {
    /// Rays that end on something.
    pub hits: Vec<[f32; 3]>,
    /// Rays that the sensor reports as clear up to their end.
    pub misses: Vec<[f32; 3]>,
    /// Rays that meet something before their end, nearer than the sensor can measure.
    pub too_close: Vec<[f32; 3]>,
    /// How many of a cloud's points say nothing, such as those that are NaN.
    pub void: usize,
}

/// Why a message cannot be read.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// A coordinate has no field.
    #[error("the cloud has no field `{0}`")]
    MissingField(&'static str),
    /// A coordinate's type is not one of `sensor_msgs/PointField`.
    #[error("the cloud's field `{0}` has the unknown datatype {1}")]
    UnknownType(&'static str, u8),
    /// A coordinate does not fit into a point.
    #[error("the cloud's field `{0}` ends beyond its point_step of {1} bytes")]
    FieldOutsidePoint(&'static str, u32),
    /// There are fewer bytes than the points need.
    #[error("the cloud states {points} points of {step} bytes, but holds only {bytes} bytes")]
    CutShort {
        /// Width times height.
        points: u64,
        /// The point step.
        step: u32,
        /// The length of the data.
        bytes: usize,
    },
    /// There are more points than one message may hold.
    #[error("the cloud has {0} points; the limit is {POINTS_MAX}")]
    TooManyPoints(u64),
    /// Every point of a cloud is −∞, which is nearer than the sensor can measure.
    #[error("all of its points are too near to measure: something covers the sensor")]
    Covered,
    /// A scan's angles, or a pose, hold NaN or infinity.
    #[error("the message's {0} is not finite")]
    NotFinite(&'static str),
    /// Every reading of a scan is 0, NaN or out of its range.
    #[error("its scans have no valid reading; a Multi-ranger deck that is not fitted reads 0")]
    NoReading,
    /// A Multi-ranger measures nothing, which it also does when it is dazzled.
    #[error(
        "the Multi-ranger measures nothing in any direction; if nothing is within its range, set \
         `open_space: true`"
    )]
    NothingInRange,
}

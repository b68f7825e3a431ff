//! Why an obstacle message is refused.

/// What is wrong with an obstacle message.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum ObstacleError {
    /// `shape` is none of the constants.
    #[error("its shape is {0}, and the shapes go from SPHERE (0) to CYLINDERS (6)")]
    Shape(u8),
    /// A length is negative or not finite.
    #[error("it has a length of {0} m")]
    Length(f64),
    /// The position or the velocity is not finite.
    #[error("its position or its velocity is not finite")]
    Motion,
    /// `points` does not hold whole points.
    #[error("its `points` has {0} numbers, which is no multiple of three")]
    Points(usize),
    /// `points` does not hold whole solids.
    #[error("its `points` has {count} numbers, and each of its solids takes {each}")]
    Solids {
        /// In all.
        count: usize,
        /// For one solid.
        each: usize,
    },
    /// One of a solid's numbers is not finite, or absurdly large.
    #[error("one of its solids has the number {0:e}")]
    Number(f32),
    /// A solid's quaternion is not of unit length.
    #[error("one of its solids has a rotation that is no unit quaternion")]
    Rotation,
}

/// Accepts `value` as a length if it is finite and not negative.
pub(super) fn length(value: f64) -> Result<f64, ObstacleError> {
    match value {
        0.0..f64::INFINITY => Ok(value),
        _ => Err(ObstacleError::Length(value)),
    }
}

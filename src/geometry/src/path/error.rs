//! Why a path is refused.

use super::{ExpressionError, POINTS_MAX, REACH_MAX, TIME_MAX};

/// Why a path is refused. Indices count from zero, and messages from one.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[allow(missing_docs, reason = "each message describes its variant")]
#[non_exhaustive]
pub enum PathError {
    #[error("in the expression for {axis}, at character {}: {}", error.column, error.fault)]
    Expression { axis: char, error: ExpressionError },
    #[error("the range of s must be finite and rise, but it runs from {from} to {to}")]
    Range { from: f64, to: f64 },
    #[error("the speed must be positive and finite, but it is {0}")]
    Speed(f64),
    #[error("the time at each setpoint must be finite and not negative, but it is {0}")]
    Hold(f64),
    #[error("the path needs {needed} or more different points, but it has {found}")]
    TooFewPoints { needed: usize, found: usize },
    #[error("the path has {0} points or pieces, and the limit is {POINTS_MAX}")]
    TooManyPoints(usize),
    #[error("point {} is not finite, or is more than {REACH_MAX} m from the origin", index + 1)]
    Point { index: usize },
    #[error("piece {} needs a positive duration and finite coefficients", index + 1)]
    Piece { index: usize },
    #[error("the path or one of its derivatives is not finite at s = {s:.4}, t = {t:.2}")]
    NotFinite { s: f64, t: f64 },
    #[error("the path is more than {REACH_MAX} m from the origin at s = {s:.4}, t = {t:.2}")]
    OutOfReach { s: f64, t: f64 },
    #[error("the path jumps or has a corner at s = {s:.4}")]
    NotSmooth { s: f64 },
    #[error("the path is too long or winds too often to be followed")]
    TooIntricate,
    #[error("the path has no length: it stays at one point as s changes")]
    NoLength,
    #[error(
        "the path moves sideways at {drift:.2} m/s at t = {t:.1} s, so a vehicle at {speed} m/s \
         cannot advance along it"
    )]
    MovesTooFast { drift: f64, t: f64, speed: f64 },
    #[error("point {} needs a time that is not negative, and later than the one before", index + 1)]
    Time { index: usize },
    #[error(
        "a timed path must last longer than 0 s and at most {TIME_MAX} s, but this lasts {0} s"
    )]
    Duration(f64),
}

//! Paths.

use r2r::std_msgs::msg::Header;
use sidestep_control::Vector;
use sidestep_geometry::{PathSpec, Piece};

use super::{Xyz, point};
use crate::msg;

const WAYPOINTS: u8 = msg::Path::WAYPOINTS as u8;
const PARAMETRIC: u8 = msg::Path::PARAMETRIC as u8;
const POLYNOMIAL: u8 = msg::Path::POLYNOMIAL as u8;
const SETPOINTS: u8 = msg::Path::SETPOINTS as u8;

/// A path message's `type` is none of its constants.
#[derive(Debug, thiserror::Error)]
#[error("its type is {0}, not WAYPOINTS (0), PARAMETRIC (1), POLYNOMIAL (2) or SETPOINTS (3)")]
pub struct PathMessageError(u8);

/// The path that a message describes. `Course::new` checks its numbers.
pub fn path(message: &msg::Path) -> Result<PathSpec, PathMessageError> {
    let points = || message.points.iter().map(Xyz::vector).collect();
    let piece = |piece: &msg::PolynomialPiece| Piece {
        duration: piece.duration,
        coefficients: std::array::from_fn(|k| Vector::new(piece.x[k], piece.y[k], piece.z[k])),
    };
    Ok(match message.type_ {
        WAYPOINTS => PathSpec::Waypoints { points: points(), closed: message.closed },
        SETPOINTS => PathSpec::Setpoints { points: points(), hold: message.hold },
        PARAMETRIC => PathSpec::Parametric {
            x: message.x.clone(),
            y: message.y.clone(),
            z: message.z.clone(),
            s: [message.s_start, message.s_end],
        },
        POLYNOMIAL => PathSpec::Polynomial {
            pieces: message.pieces.iter().map(piece).collect(),
            position: message.position.vector(),
        },
        other => return Err(PathMessageError(other)),
    })
}

/// The inverse of [`path`]. `speed` is in m/s.
pub fn path_message(header: Header, spec: &PathSpec, speed: f64) -> msg::Path {
    let base = msg::Path { header, speed, ..Default::default() };
    let as_points = |points: Vec<Vector>| points.iter().map(point).collect();
    let piece = |piece: &Piece| {
        let [x, y, z] = [0, 1, 2].map(|axis| piece.coefficients.map(|term| term[axis]).to_vec());
        msg::PolynomialPiece { duration: piece.duration, x, y, z }
    };
    match spec.clone() {
        PathSpec::Waypoints { points, closed } => {
            msg::Path { type_: WAYPOINTS, points: as_points(points), closed, ..base }
        }
        PathSpec::Setpoints { points, hold } => {
            msg::Path { type_: SETPOINTS, points: as_points(points), hold, ..base }
        }
        PathSpec::Parametric { x, y, z, s: [s_start, s_end] } => {
            msg::Path { type_: PARAMETRIC, x, y, z, s_start, s_end, ..base }
        }
        PathSpec::Polynomial { pieces, position } => {
            let pieces = pieces.iter().map(piece).collect();
            msg::Path { type_: POLYNOMIAL, pieces, position: point(&position), ..base }
        }
    }
}

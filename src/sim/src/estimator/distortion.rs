//! What faults do to a position source's measurements.

use std::f64::consts::FRAC_PI_2;

use nalgebra::Quaternion;
use sidestep_control::{Attitude, Vector};

use super::PositionMeasurement;

#[derive(Clone, Copy, Default)]
pub(crate) struct Distortion {
    pub lost: bool,
    pub frozen: bool,
    pub y_up: bool,
    pub mirrored: bool,
    /// Added to the position, in m.
    pub offset: Vector,
    /// Added to the heading, in rad.
    pub heading: f64,
    /// What a frozen source repeats.
    last: Option<PositionMeasurement>,
}

/// From a frame with z up to one with y up.
fn to_y_up() -> Attitude {
    Attitude::from_scaled_axis(Vector::x() * -FRAC_PI_2)
}

impl Distortion {
    /// What the vehicle gets in place of `measurement`.
    pub fn apply(&mut self, measurement: PositionMeasurement) -> Option<PositionMeasurement> {
        let distorted = match measurement {
            PositionMeasurement::External { position, attitude } => PositionMeasurement::External {
                position: self.position(position),
                attitude: attitude.map(|attitude| self.attitude(attitude)),
            },
            PositionMeasurement::Lighthouse { position } => {
                PositionMeasurement::Lighthouse { position: self.position(position) }
            }
            PositionMeasurement::Flow { velocity, height } => PositionMeasurement::Flow {
                velocity: self.axes(velocity),
                height: self.position(Vector::z() * height).z,
            },
        };
        self.last = self.last.filter(|_| self.frozen).or(Some(distorted));
        self.last.filter(|_| !self.lost)
    }

    fn axes(&self, mut vector: Vector) -> Vector {
        if self.mirrored {
            vector.y = -vector.y;
        }
        if self.y_up { to_y_up() * vector } else { vector }
    }

    pub fn position(&self, position: Vector) -> Vector {
        self.axes(position) + self.offset
    }

    /// The attitude that the faulty source reports. A rigid body is defined along the axes of its
    /// motion capture system, so it is level at a heading of 0 whichever axis is up.
    pub fn attitude(&self, attitude: Attitude) -> Attitude {
        // A turn's axis is a pseudovector: a mirror turns it round.
        let axis = self.axes(attitude.imag()) * if self.mirrored { -1.0 } else { 1.0 };
        let attitude = Attitude::new_unchecked(Quaternion::from_parts(attitude.w, axis));
        if self.heading == 0.0 { attitude } else { heading_turn(self.heading) * attitude }
    }
}

/// A turn about the vertical by `angle`, in rad.
pub(super) fn heading_turn(angle: f64) -> Attitude {
    Attitude::from_scaled_axis(Vector::z() * angle)
}

//! Rotations as the control step uses them, without the general case's cost.

use nalgebra::Quaternion;

use super::series::polynomial;
use super::{Attitude, IS_SINGLE, Real, Vector};

/// Below this square of half an angle, in rad², the series here are exact to rounding.
const SMALL: Real = 2.5e-3;

/// The body's x, y and z axes, in the world frame.
#[inline(always)]
pub fn body_axes(attitude: &Attitude) -> [Vector; 3] {
    let [i, j, k, w] = attitude.coords.data.0[0];
    let (x, y, z) = (i + i, j + j, k + k);
    [
        Vector::new(1.0 - (j * y + k * z), i * y + w * z, i * z - w * y),
        Vector::new(i * y - w * z, 1.0 - (i * x + k * z), j * z + w * x),
        Vector::new(i * z + w * y, j * z - w * x, 1.0 - (i * x + j * y)),
    ]
}

/// The body's z axis, along which it thrusts, in the world frame.
#[inline(always)]
pub fn body_up(attitude: &Attitude) -> Vector {
    body_axes(attitude)[2]
}

/// The rotation about `angle` by its length, in rad.
#[inline]
pub fn rotation_by(angle: Vector) -> Attitude {
    const COSINE: [Real; 5] = [1.0, -1.0 / 2.0, 1.0 / 24.0, -1.0 / 720.0, 1.0 / 40_320.0];
    const SINE_OVER_ANGLE: [Real; 5] =
        [1.0, -1.0 / 6.0, 1.0 / 120.0, -1.0 / 5040.0, 1.0 / 362_880.0];
    let by_series = |half: Vector| {
        let square = half.norm_squared();
        let vector = half * polynomial(SINE_OVER_ANGLE, square);
        Attitude::new_unchecked(Quaternion::from_parts(polynomial(COSINE, square), vector))
    };
    let half = angle * 0.5;
    if half.norm_squared() < SMALL {
        by_series(half)
    } else if IS_SINGLE {
        // `libm`'s sine takes doubles, which the vehicle has no hardware for. In single precision
        // the series is exact for an eighth of any turn up to a whole one.
        (0..3).fold(by_series(half / 8.0), |turn, _| turn * turn)
    } else {
        Attitude::from_scaled_axis(angle)
    }
}

/// The axis of `rotation` times its angle, in rad: the inverse of [`rotation_by`].
#[inline]
pub fn angle_of(rotation: &Attitude) -> Vector {
    const ATAN_OVER_ARGUMENT: [Real; 7] =
        [1.0, -1.0 / 3.0, 1.0 / 5.0, -1.0 / 7.0, 1.0 / 9.0, -1.0 / 11.0, 1.0 / 13.0];
    let tangent = rotation.imag() * (1.0 / rotation.w);
    let square = tangent.norm_squared();
    if square < SMALL {
        tangent * (2.0 * polynomial(ATAN_OVER_ARGUMENT, square))
    } else {
        rotation.scaled_axis()
    }
}

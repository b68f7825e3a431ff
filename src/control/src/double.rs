//! The law in `f64`, for the host.

use core::f64::consts;

use libm::sqrt;

#[path = "maths/mod.rs"]
pub(crate) mod maths;

type Real = f64;

//! The same source in `f32`, for the Crazyflie's processor.

use core::f32::consts;

#[path = "maths/mod.rs"]
mod maths;

pub use self::maths::*;

type Real = f32;

/// The square root. On Arm `libm` would take it in software.
#[inline(always)]
pub fn sqrt(x: f32) -> f32 {
    #[cfg(all(target_arch = "arm", target_abi = "eabihf"))]
    {
        let root;
        // SAFETY: this ABI has the instruction, and it touches nothing but its two registers.
        unsafe {
            core::arch::asm!("vsqrt.f32 {}, {}", lateout(sreg) root, in(sreg) x, options(pure, nomem, nostack));
        }
        root
    }
    #[cfg(not(all(target_arch = "arm", target_abi = "eabihf")))]
    libm::sqrtf(x)
}

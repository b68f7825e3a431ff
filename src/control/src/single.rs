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
        let mut bits = x.to_bits();
        // SAFETY: this ABI has the instruction, and it touches nothing but its two registers.
        unsafe {
            core::arch::asm!(
                "vmov s15, {0}",
                "vsqrt.f32 s15, s15",
                "vmov {0}, s15",
                inout(reg) bits,
                out("s15") _,
                options(pure, nomem, nostack, preserves_flags),
            );
        }
        f32::from_bits(bits)
    }
    #[cfg(not(all(target_arch = "arm", target_abi = "eabihf")))]
    libm::sqrtf(x)
}

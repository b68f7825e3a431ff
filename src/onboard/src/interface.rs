//! The C interface of `firmware/sidestep_law.h`, over one autopilot in static memory.

use core::mem::MaybeUninit;

use crate::protocol::VERSION;
use crate::{Autopilot, LoopCommand, Reading};

static mut AUTOPILOT: MaybeUninit<Autopilot> = MaybeUninit::uninit();

/// # Safety
///
/// `sidestepLawInit` has been called, and no other call is under way.
unsafe fn autopilot() -> &'static mut Autopilot {
    // SAFETY: the caller's promise.
    unsafe { &mut *(&raw mut AUTOPILOT).cast() }
}

#[unsafe(export_name = "sidestepLawVersion")]
static LAW_VERSION: u8 = VERSION;

/// # Safety
///
/// No other call is under way.
#[unsafe(no_mangle)]
unsafe extern "C" fn sidestepLawInit() {
    // SAFETY: the caller's promise.
    unsafe { (&raw mut AUTOPILOT).cast::<Autopilot>().write(Autopilot::default()) };
}

/// # Safety
///
/// As for [`autopilot`], and `bytes` points to `length` bytes.
#[unsafe(no_mangle)]
unsafe extern "C" fn sidestepLawReceive(bytes: *const u8, length: usize, now: u32) -> bool {
    // SAFETY: the caller's promise.
    unsafe { autopilot().receive(core::slice::from_raw_parts(bytes, length), now) }
}

/// # Safety
///
/// As for [`autopilot`].
#[unsafe(no_mangle)]
unsafe extern "C" fn sidestepLawStep(reading: &Reading, command: &mut LoopCommand) {
    // SAFETY: the caller's promise.
    *command = unsafe { autopilot() }.step(reading);
}

/// # Safety
///
/// As for [`autopilot`].
#[unsafe(no_mangle)]
unsafe extern "C" fn sidestepLawReport() -> u32 {
    // SAFETY: the caller's promise.
    unsafe { autopilot() }.report().encode()
}

/// Nothing defines this, so an image in which any path leads to a panic does not link.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    unsafe extern "C" {
        safe fn sidestep_law_can_panic() -> !;
    }
    sidestep_law_can_panic()
}

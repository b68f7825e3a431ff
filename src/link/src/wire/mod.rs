//! CRTP packets to and from a vehicle, over a medium that may be slow, lossy or noisy.
//!
//! `crazyflie-lib` assumes none of that: it queues without bound, never repeats a request, and
//! indexes replies unchecked. So it talks through [`Adapter`], and everything passes the [`Wire`].

mod adapter;
mod cable;
mod console;
mod open;
mod outbox;
mod radio;
mod replies;
mod shared;
mod udp;
mod usb;

use std::{
    sync::{Mutex, MutexGuard, PoisonError},
    time::Duration,
};

pub(crate) use adapter::Adapter;
pub(crate) use crazyflie_lib::crazyflie_link::Packet;
pub use radio::Devices;
pub(crate) use replies::TocEntry;
pub(crate) use shared::{Newest, Wire};
use tokio::time::timeout;
pub use usb::{Dongle, RadioAddress, Usb};

use crate::LinkError;

pub(crate) mod port {
    pub const CONSOLE: u8 = 0;
    pub const PARAMETER: u8 = 2;
    pub const COMMANDER: u8 = 3;
    pub const MEMORY: u8 = 4;
    pub const LOG: u8 = 5;
    pub const LOCALIZATION: u8 = 6;
    pub const GENERIC_COMMANDER: u8 = 7;
    pub const PLATFORM: u8 = 13;
    pub const LINK: u8 = 15;
}

/// The channel of the platform port that the firmware leaves to applications.
pub(crate) const APP_CHANNEL: u8 = 2;

/// How long a vehicle may take over one reply, repeats included.
const PATIENCE: Duration = Duration::from_secs(3);
/// Between two attempts to open a USB device.
const REOPEN_AFTER: Duration = Duration::from_millis(20);

/// Awaits the vehicle for at most [`PATIENCE`]. `doing` completes the message of
/// [`LinkError::Silent`].
pub(crate) async fn within_patience<T>(
    doing: &'static str,
    future: impl Future<Output = T>,
) -> Result<T, LinkError> {
    timeout(PATIENCE, future).await.map_err(|_| LinkError::Silent(doing))
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

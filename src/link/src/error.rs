//! Why a vehicle could not be reached or set up.

use sidestep_pilot::Actuation;

use crate::Unfit;

/// Why a vehicle could not be reached or set up. The motors are off after each of these.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "each message says what its variant means")]
#[non_exhaustive]
pub enum LinkError {
    #[error(
        "`{uri}` is not a link: {cause}. Write radio://0/80/2M/E7E7E7E7E7, usb://0 or \
         udp://127.0.0.1:19850"
    )]
    BadUri { uri: String, cause: &'static str },
    #[error("a state rate of {0} Hz is outside 100 to 500 Hz")]
    BadStateRate(f64),
    #[error("a Crazyflie's firmware takes `rates` or `torque` commands, not {0:?}")]
    BadActuation(Actuation),
    #[error("cannot open the UDP socket: {0}")]
    Socket(#[from] std::io::Error),
    #[error("this system has no USB: in a container or WSL, pass /dev/bus/usb through")]
    NoUsb,
    #[error("cannot open the USB device ({0}): is it plugged in, and do the udev rules allow it?")]
    Device(#[from] crazyflie_lib::crazyflie_link::Error),
    #[error("no Crazyflie answers at {0}: is it on, and is that its address?")]
    NobodyThere(String),
    #[error("the vehicle stopped answering while the bridge was {0}")]
    Silent(&'static str),
    #[error("the firmware speaks protocol {0}, and Sidestep needs 12 or 13 (release 2026.04 on)")]
    Protocol(u8),
    #[error("the firmware has no `{0}`, which Sidestep needs")]
    Missing(&'static str),
    #[error("the firmware refused to log (error {0})")]
    LogRefused(u8),
    #[error("`{name}` was set to {wanted} but reads back as {found}")]
    ReadBack { name: &'static str, wanted: f64, found: f64 },
    #[error(
        "`command: torque` needs Sidestep's onboard controller, and this firmware lacks it. Flash \
         it as firmware/README.md describes, or fly stock firmware with `command: rates`"
    )]
    NoTorqueController,
    #[error(
        "the onboard controller is version {0} and this bridge needs version 1: flash firmware/"
    )]
    TorqueVersion(f64),
    #[error("preflight check failed: {0}")]
    Preflight(#[from] Unfit),
    #[error("crazyflie-lib: {0}")]
    Library(#[from] crazyflie_lib::Error),
    #[error(
        "{0} is claimed by another program, such as cfclient, Crazyswarm2's server or another \
         user's bridge: close that first"
    )]
    Claimed(String),
    #[error(
        "another bridge has this channel and address on the Crazyradio: each vehicle needs its own"
    )]
    VehicleTaken,
    #[error(
        "the Crazyradio is too slow: with {vehicles} on it, this vehicle gets {carried:.0} packets \
         a second, and needs {needed:.0} for its states, commands and poses. Move vehicles to a \
         second Crazyradio on another channel, as in radio://1/90/2M/E7E7E7E7E7"
    )]
    #[non_exhaustive]
    RadioTooSlow { vehicles: u8, carried: f64, needed: f64 },
    #[error("no Crazyflie is at usb://{name}: {}", on_cables(found))]
    #[non_exhaustive]
    NoSuchCable { name: String, found: Vec<String> },
    #[error(
        "`command: onboard` needs Sidestep's law in the firmware, and this firmware lacks it. Build \
         the law with scripts/onboard and flash it as firmware/README.md describes, or fly stock \
         firmware with `command: rates`"
    )]
    NoOnboardLaw,
    #[error(
        "the law in the firmware speaks version {found} and this bridge version {needed}: build it \
         again with scripts/onboard, and flash it as firmware/README.md describes"
    )]
    #[non_exhaustive]
    LawVersion { found: f64, needed: u8 },
}

fn on_cables(serials: &[String]) -> String {
    let entry = |(index, serial)| format!("usb://{index} (usb://{serial})");
    let entries: Vec<_> = serials.iter().enumerate().map(entry).collect();
    if entries.is_empty() {
        "none is on a USB cable and switched on".to_owned()
    } else {
        format!("the USB cables lead to {}", entries.join(", "))
    }
}

impl LinkError {
    /// Whether the user's input or set-up was refused, as opposed to the link failing.
    pub fn is_refusal(&self) -> bool {
        !matches!(self, Self::Silent(_) | Self::LogRefused(_) | Self::Library(_))
    }
}

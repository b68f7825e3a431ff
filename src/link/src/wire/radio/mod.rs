//! CRTP over a Crazyradio that several vehicles may share.
//!
//! The claim on a dongle is exclusive, and each vehicle's bridge is a process of its own. So the
//! first to claim it is its [`Host`], and those in other processes are its guests. When the dongle
//! fails or the host ends, all look for it again, and the quickest is the new host.

#[cfg(unix)]
mod guest;
mod host;
mod safelink;
mod seat;
mod share;

use std::{
    collections::HashMap,
    sync::{Arc, LazyLock, Weak},
    time::Duration,
};

use tokio::{
    sync::Mutex,
    time::{Instant, sleep, timeout},
};

pub(crate) use self::share::{Share, ShareMeter};
use self::{host::Host, safelink::Safelink, seat::Seat};
use super::{
    REOPEN_AFTER, Wire,
    usb::{RadioAddress, SystemUsb, Usb, is_claimed},
};
use crate::LinkError;

/// The USB devices, with the dongles that this process has claimed.
#[derive(Clone)]
pub struct Devices {
    pub(super) usb: Arc<dyn Usb>,
    /// What the names of the hosts' sockets begin with.
    name: String,
    /// By the dongle's index.
    hosts: Arc<Mutex<HashMap<usize, Weak<Host>>>>,
}

impl Devices {
    /// The machine's real USB devices.
    pub fn system() -> &'static Self {
        static SYSTEM: LazyLock<Devices> =
            LazyLock::new(|| Devices::new(Arc::new(SystemUsb), "sidestep-crazyradio"));
        &SYSTEM
    }

    /// Devices on `usb`. Those with the same `name` share their dongles, across processes too.
    pub fn new(usb: Arc<dyn Usb>, name: &str) -> Self {
        Self { usb, name: name.to_owned(), hosts: Arc::default() }
    }

    /// Waits until no vehicle flies on a dongle that this process has claimed, but at most for
    /// `patience`. Without this, the end of the process is a short outage for them.
    pub async fn outlast_guests(&self, patience: Duration) {
        let hosts: Vec<_> = self.hosts.lock().await.values().filter_map(Weak::upgrade).collect();
        let landings = async {
            for host in hosts {
                host.all_at_rest().await;
            }
        };
        let _ = timeout(patience, landings).await;
    }

    async fn take_seat(&self, index: usize, to: RadioAddress) -> Result<Box<dyn Seat>, LinkError> {
        let mut hosts = self.hosts.lock().await;
        if let Some(host) = hosts.get(&index).and_then(Weak::upgrade).filter(|host| host.is_up()) {
            return Ok(Box::new(host.seat(to)?));
        }
        let socket = format!("\0{}-{index}", self.name);
        #[cfg(unix)]
        if let Some(seat) = guest::knock(&socket, to).await {
            return Ok(Box::new(seat?));
        }
        let host = match self.usb.claim_radio(index).await {
            Ok(dongle) => Host::new(dongle),
            Err(error) if is_claimed(&error) => {
                return Err(LinkError::Claimed(format!("Crazyradio {index}")));
            }
            Err(error) => return Err(error),
        };
        #[cfg(unix)]
        host.keep_while_up(crate::task::OwnedTask::spawn(guest::admit(
            socket,
            Arc::downgrade(&host),
        )));
        hosts.insert(index, Arc::downgrade(&host));
        Ok(Box::new(host.seat(to)?))
    }
}

/// The link to one vehicle.
pub(super) struct RadioLink {
    devices: Devices,
    index: usize,
    to: RadioAddress,
    seat: Box<dyn Seat>,
}

impl RadioLink {
    pub async fn open(
        devices: &Devices,
        index: usize,
        to: RadioAddress,
    ) -> Result<Self, LinkError> {
        /// A bridge that has just claimed the dongle, or is just leaving, needs a moment.
        const PATIENCE: Duration = Duration::from_secs(2);
        let began = Instant::now();
        loop {
            match devices.take_seat(index, to).await {
                Ok(seat) => return Ok(Self { devices: devices.clone(), index, to, seat }),
                Err(LinkError::Claimed(_) | LinkError::VehicleTaken)
                    if began.elapsed() < PATIENCE =>
                {
                    sleep(REOPEN_AFTER).await;
                }
                Err(error) => return Err(error),
            }
        }
    }

    pub async fn carry(self, wire: Arc<Wire>) {
        let Self { devices, index, to, mut seat } = self;
        let mut safelink = Safelink::default();
        loop {
            let Err(error) = safelink.run(seat, &wire).await;
            tracing::warn!("Crazyradio {index} is being opened again: {error}");
            seat = loop {
                match devices.take_seat(index, to).await {
                    Ok(seat) => break seat,
                    Err(_) => sleep(REOPEN_AFTER).await,
                }
            };
            tracing::info!("Crazyradio {index} is back");
        }
    }
}

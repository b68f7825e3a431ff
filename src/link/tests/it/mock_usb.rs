//! A Crazyradio and USB cables in front of virtual Crazyflies.
//!
//! Like the real dongle, this one has one claimant at a time, makes one exchange at a time, and
//! gives the errors that libusb gives.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use async_trait::async_trait;
use crazyflie_lib::crazyflie_link::{
    Connection, ConnectionStatus, ConnectionTrait, Error, Packet, RadioLinkStatistics, crazyradio,
};
use sidestep_link::{Devices, Dongle, LinkError, RadioAddress, Usb};
use sidestep_scenario::Scenario;
use sidestep_sim::Protocol;
use tokio::net::UdpSocket;
use tokio::time::{Instant, sleep_until};

use crate::bench::{Bench, Link};

/// Exchanges a second: one for each frame of full-speed USB. No real dongle was measured.
pub const PACKET_RATE: f64 = 1000.0;

#[derive(Default)]
pub struct Hardware {
    /// Exchanges a second.
    pub packet_rate: f64,
    pub is_unplugged: bool,
    pub is_claimed: bool,
    /// How often the dongle has been claimed.
    pub claims: u32,
    in_range: HashMap<RadioAddress, Arc<Mutex<Link>>>,
    /// Each with its serial number, and the UDP address that stands in for its cable.
    on_cables: Vec<(String, String)>,
}

#[derive(Clone)]
pub struct MockUsb {
    hardware: Arc<Mutex<Hardware>>,
    name: String,
}

impl MockUsb {
    pub fn new(packet_rate: f64) -> Self {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        let number = COUNT.fetch_add(1, Ordering::Relaxed);
        Self {
            hardware: Arc::new(Mutex::new(Hardware { packet_rate, ..Hardware::default() })),
            name: format!("sidestep-test-{}-{number}", std::process::id()),
        }
    }

    pub fn hardware(&self) -> MutexGuard<'_, Hardware> {
        self.hardware.lock().unwrap()
    }

    /// These devices as one more process has them. It shares nothing with the others but a socket.
    pub fn process(&self) -> Devices {
        Devices::new(Arc::new(self.clone()), &self.name)
    }

    /// One more vehicle in the dongle's range, with a process of its own to reach it from.
    pub async fn by_radio(&self, scenario: &Scenario) -> Bench {
        let number = self.hardware().in_range.len() as u8;
        let mut bench = Bench::seeded(Protocol::Current, scenario, number.into()).await;
        let address = RadioAddress { channel: 80, address: [0xE7, 0xE7, 0xE7, 0xE7, number] };
        self.hardware().in_range.insert(address, bench.shared_link());
        bench.uri = format!("radio://0/80/2M/E7E7E7E7{number:02X}").parse().unwrap();
        bench.devices = self.process();
        bench
    }

    /// One more vehicle on a cable.
    pub async fn by_cable(&self, scenario: &Scenario, serial: &str) -> Bench {
        let mut bench = Bench::new(Protocol::Current, scenario).await;
        let address = bench.uri.to_string().replace("udp://", "");
        self.hardware().on_cables.push((serial.to_owned(), address));
        bench.uri = format!("usb://{serial}").parse().unwrap();
        bench.devices = self.process();
        bench
    }
}

fn dongle_error(error: rusb::Error) -> Error {
    crazyradio::Error::UsbError(error).into()
}

#[async_trait]
impl Usb for MockUsb {
    async fn claim_radio(&self, index: usize) -> Result<Box<dyn Dongle>, LinkError> {
        let mut hardware = self.hardware();
        if index > 0 || hardware.is_unplugged {
            return Err(Error::from(crazyradio::Error::NotFound).into());
        }
        if std::mem::replace(&mut hardware.is_claimed, true) {
            return Err(dongle_error(rusb::Error::Busy).into());
        }
        hardware.claims += 1;
        Ok(Box::new(Claim { usb: self.clone(), free_at: Instant::now() }))
    }

    async fn cables(&self) -> Result<Vec<String>, LinkError> {
        Ok(self.hardware().on_cables.iter().map(|(serial, _)| serial.clone()).collect())
    }

    async fn open_cable(&self, serial: &str) -> Result<Connection, LinkError> {
        let found = self.hardware().on_cables.iter().find(|cable| cable.0 == serial).cloned();
        let (_, address) =
            found.filter(|_| !self.hardware().is_unplugged).ok_or(Error::InvalidUri)?;
        let socket = UdpSocket::bind("127.0.0.1:0").await?;
        socket.connect(address).await?;
        Ok(Connection::new(Box::new(Cable { usb: self.clone(), socket })))
    }
}

struct Claim {
    usb: MockUsb,
    free_at: Instant,
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.usb.hardware().is_claimed = false;
    }
}

#[async_trait]
impl Dongle for Claim {
    async fn exchange(
        &mut self,
        to: RadioAddress,
        frame: Vec<u8>,
    ) -> Result<Option<Vec<u8>>, Error> {
        /// Tokio rounds a sleep up by as much.
        const ROUNDING: Duration = Duration::from_micros(999);
        let duration = Duration::from_secs_f64(1.0 / self.usb.hardware().packet_rate);
        self.free_at = self.free_at.max(Instant::now() - ROUNDING) + duration;
        sleep_until(self.free_at).await;
        let hardware = self.usb.hardware();
        if hardware.is_unplugged {
            return Err(dongle_error(rusb::Error::NoDevice));
        }
        Ok(hardware
            .in_range
            .get(&to)
            .and_then(|link| link.lock().unwrap().vehicle.exchange(&frame)))
    }
}

struct Cable {
    usb: MockUsb,
    socket: UdpSocket,
}

#[async_trait]
impl ConnectionTrait for Cable {
    async fn send_packet(&self, packet: Packet) -> Result<(), Error> {
        self.socket.send(&Vec::from(packet)).await.unwrap();
        Ok(())
    }

    async fn recv_packet(&self) -> Result<Packet, Error> {
        let mut buffer = [0; 64];
        let length = self.socket.recv(&mut buffer).await.unwrap();
        if self.usb.hardware().is_unplugged {
            return Err(rusb::Error::NoDevice.into());
        }
        Ok(buffer[..length].to_vec().into())
    }

    async fn status(&self) -> ConnectionStatus {
        ConnectionStatus::Connected
    }

    async fn wait_close(&self) -> String {
        std::future::pending().await
    }

    async fn wait_disconnect(&self) {
        std::future::pending().await
    }

    async fn close(&self) {}

    async fn link_statistics(&self) -> Option<RadioLinkStatistics> {
        None
    }
}

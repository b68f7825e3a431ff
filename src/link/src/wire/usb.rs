//! The USB devices that lead to a vehicle, behind traits that a test can take the place of.

use async_trait::async_trait;
use crazyflie_lib::crazyflie_link::{
    Connection, Error, LinkContext, SharedCrazyradio,
    crazyradio::{self, Channel},
};

use crate::LinkError;

/// Where a vehicle listens.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RadioAddress {
    /// 0 to 125.
    pub channel: u8,
    /// In the order in which a URI writes it.
    pub address: [u8; 5],
}

/// A Crazyradio. It stays claimed until this is dropped.
#[async_trait]
pub trait Dongle: Send {
    /// Transmits once. Gives the acknowledgement's payload, if an acknowledgement came.
    async fn exchange(
        &mut self,
        to: RadioAddress,
        frame: Vec<u8>,
    ) -> Result<Option<Vec<u8>>, Error>;
}

/// A machine's USB.
#[async_trait]
pub trait Usb: Send + Sync {
    /// The claim is exclusive, within a process too.
    async fn claim_radio(&self, index: usize) -> Result<Box<dyn Dongle>, LinkError>;

    /// The serial numbers of the vehicles on cables, in the order in which `cflib` counts them.
    async fn cables(&self) -> Result<Vec<String>, LinkError>;

    /// Connects to one of [`Self::cables`].
    async fn open_cable(&self, serial: &str) -> Result<Connection, LinkError>;
}

/// Whether opening a device failed because it is claimed already.
pub(super) fn is_claimed(error: &LinkError) -> bool {
    matches!(
        error,
        LinkError::Device(
            Error::USBSubsystemError(rusb::Error::Busy)
                | Error::CrazyradioError(crazyradio::Error::UsbError(rusb::Error::Busy))
        )
    )
}

pub(super) struct SystemUsb;

/// Where there is no USB at all, as in many containers, the libraries would panic.
fn check_for_usb() -> Result<(), LinkError> {
    rusb::Context::new().map(drop).map_err(|_| LinkError::NoUsb)
}

#[async_trait]
impl Usb for SystemUsb {
    async fn claim_radio(&self, index: usize) -> Result<Box<dyn Dongle>, LinkError> {
        check_for_usb()?;
        Ok(Box::new(LinkContext::new().get_radio(index).await?))
    }

    async fn cables(&self) -> Result<Vec<String>, LinkError> {
        check_for_usb()?;
        let serials = tokio::task::spawn_blocking(serial_numbers).await;
        Ok(serials.unwrap_or(Err(rusb::Error::Other)).map_err(Error::from)?)
    }

    async fn open_cable(&self, serial: &str) -> Result<Connection, LinkError> {
        Ok(LinkContext::new().open_link(&format!("usb://{serial}")).await?)
    }
}

fn serial_numbers() -> rusb::Result<Vec<String>> {
    const VENDOR_AND_PRODUCT: (u16, u16) = (0x0483, 0x5740);
    let mut serials = Vec::new();
    for device in rusb::devices()?.iter() {
        let descriptor = device.device_descriptor()?;
        if (descriptor.vendor_id(), descriptor.product_id()) == VENDOR_AND_PRODUCT {
            serials.push(device.open()?.read_serial_number_string_ascii(&descriptor)?);
        }
    }
    Ok(serials)
}

#[async_trait]
impl Dongle for SharedCrazyradio {
    async fn exchange(
        &mut self,
        to: RadioAddress,
        frame: Vec<u8>,
    ) -> Result<Option<Vec<u8>>, Error> {
        // A clone has its own channel for the answer. So the answer to an exchange that was
        // cancelled does not go to the next vehicle.
        let (mut radio, channel) = (self.clone(), Channel::from_number(to.channel)?);
        let (ack, payload) = radio.send_packet_async(channel, to.address, frame).await?;
        Ok(ack.received.then_some(payload))
    }
}

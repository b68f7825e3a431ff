//! Opens the medium that a URI names, and starts the task that carries a wire's packets over it.

use std::sync::Arc;

use super::{Devices, RadioAddress, Wire, cable::Cable, radio::RadioLink, udp};
use crate::{LinkError, Uri, task::OwnedTask, uri::Medium};

impl Wire {
    /// Opens the medium. Also returns the task that moves the packets: dropping it closes the
    /// medium.
    pub async fn open(devices: &Devices, uri: &Uri) -> Result<(Arc<Self>, OwnedTask), LinkError> {
        let is_radio = matches!(uri.medium, Medium::Radio { .. });
        let wire = Arc::new(Self::new(is_radio));
        let carrier = match &uri.medium {
            Medium::Udp { host, port } => {
                OwnedTask::spawn(udp::carry(udp::open(host, *port).await?, wire.clone()))
            }
            &Medium::Radio { dongle, channel, address } => {
                let radio =
                    RadioLink::open(devices, dongle, RadioAddress { channel, address }).await?;
                OwnedTask::spawn(radio.carry(wire.clone()))
            }
            Medium::Usb { name } => {
                OwnedTask::spawn(Cable::open(devices.usb.clone(), name).await?.carry(wire.clone()))
            }
        };
        Ok((wire, carrier))
    }
}

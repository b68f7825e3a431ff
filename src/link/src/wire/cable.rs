//! CRTP over a USB cable, through `crazyflie-link`.

use std::{sync::Arc, time::Duration};

use crazyflie_lib::crazyflie_link::{Connection, Error};
use tokio::time::{Instant, sleep};

use super::{
    REOPEN_AFTER, Wire,
    outbox::PacketKind,
    usb::{Usb, is_claimed},
};
use crate::LinkError;

pub(super) struct Cable {
    usb: Arc<dyn Usb>,
    serial: String,
    connection: Connection,
}

impl Cable {
    /// `name` is a serial number, or a place among the vehicles on cables, counted from 0.
    pub async fn open(usb: Arc<dyn Usb>, name: &str) -> Result<Self, LinkError> {
        let found = usb.cables().await?;
        let by_serial = found.iter().find(|serial| serial.eq_ignore_ascii_case(name));
        let Some(serial) = by_serial.or_else(|| found.get(name.parse::<usize>().ok()?)).cloned()
        else {
            return Err(LinkError::NoSuchCable { name: name.to_owned(), found });
        };
        match usb.open_cable(&serial).await {
            Ok(connection) => Ok(Self { usb, serial, connection }),
            Err(error) if is_claimed(&error) => Err(LinkError::Claimed(format!("usb://{name}"))),
            Err(error) => Err(error),
        }
    }

    /// After an error it opens the same vehicle again, wherever that has moved to in the list.
    pub async fn carry(self, wire: Arc<Wire>) {
        let Self { usb, serial, mut connection } = self;
        loop {
            let error = carry_until_error(connection, &wire).await;
            tracing::error!("the USB link failed, and is being opened again: {error}");
            connection = loop {
                sleep(REOPEN_AFTER).await;
                if let Ok(connection) = usb.open_cable(&serial).await {
                    break connection;
                }
            };
            tracing::info!("the USB link is back");
        }
    }
}

/// The connection queues without bound, so streams are withheld while the cable is silent.
async fn carry_until_error(connection: Connection, wire: &Wire) -> Error {
    const STALLED_AFTER: Duration = Duration::from_millis(50);
    let mut heard = Instant::now();
    loop {
        let result = tokio::select! {
            packet = wire.outbox.next() => match PacketKind::of(&packet) {
                PacketKind::Setpoint | PacketKind::Pose if heard.elapsed() > STALLED_AFTER => {
                    Ok(())
                }
                _ => connection.send_packet(packet).await,
            },
            packet = connection.recv_packet() => packet.map(|packet| {
                heard = Instant::now();
                wire.deliver(&Vec::from(packet));
            }),
        };
        if let Err(error) = result {
            return error;
        }
    }
}

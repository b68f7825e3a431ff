//! CRTP over a USB cable, through `crazyflie-link`.

use std::{sync::Arc, time::Duration};

use crazyflie_lib::crazyflie_link::{Connection, Error, LinkContext};
use tokio::time::Instant;

use super::{Wire, outbox::Kind};
use crate::Uri;

pub(super) async fn open(uri: &Uri) -> Result<Connection, Error> {
    LinkContext::new().open_link(&uri.to_string()).await
}

/// The connection queues without bound, so streams are withheld while the cable is silent.
pub(super) async fn carry(connection: Connection, wire: Arc<Wire>) {
    const STALLED_AFTER: Duration = Duration::from_millis(50);
    let mut heard = Instant::now();
    let error = loop {
        let result = tokio::select! {
            packet = wire.outbox.next() => match Kind::of(&packet) {
                Kind::Setpoint | Kind::Pose if heard.elapsed() > STALLED_AFTER => Ok(()),
                _ => connection.send_packet(packet).await,
            },
            packet = connection.recv_packet() => packet.map(|packet| {
                heard = Instant::now();
                wire.deliver(&Vec::from(packet));
            }),
        };
        if let Err(error) = result {
            break error;
        }
    };
    tracing::error!("the USB link failed: {error}");
}

//! Shows a [`Wire`] to `crazyflie-lib` as the flawless, up-to-date link that it expects.

use std::sync::Arc;

use crazyflie_lib::{
    Crazyflie, NoTocCache,
    crazyflie_link::{Connection, ConnectionStatus, ConnectionTrait, Error, RadioLinkStatistics},
};
use tokio::sync::{Mutex, Notify, mpsc};

use super::{Packet, Wire, port};
use crate::LinkError;

pub(crate) struct Adapter {
    wire: Arc<Wire>,
    replies: mpsc::UnboundedSender<Packet>,
    /// Holds no more than one reply for each request.
    inbox: Mutex<mpsc::UnboundedReceiver<Packet>>,
    unanswered: Arc<Notify>,
}

impl Adapter {
    /// Lets the library fetch the firmware's tables. The caller has checked the protocol version.
    pub async fn connect(wire: &Arc<Wire>) -> Result<Crazyflie, LinkError> {
        let (replies, inbox) = mpsc::unbounded_channel();
        let unanswered = Arc::new(Notify::new());
        let inbox = Mutex::new(inbox);
        let adapter = Self { wire: wire.clone(), replies, inbox, unanswered: unanswered.clone() };
        let connection = Connection::new(Box::new(adapter));
        tokio::select! {
            crazyflie = Crazyflie::connect_from_link(connection, NoTocCache) => Ok(crazyflie?),
            () = unanswered.notified() => Err(LinkError::Silent("reading its tables")),
        }
    }
}

#[async_trait::async_trait]
impl ConnectionTrait for Adapter {
    async fn send_packet(&self, packet: Packet) -> Result<(), Error> {
        const ACCEPTED_PROTOCOL: u8 = 12;
        let (port, channel, replies) =
            (packet.get_port(), packet.get_channel(), self.replies.clone());
        let reply = move |payload| _ = replies.send(Packet::new(port, channel, payload));
        match (port, channel, &packet.get_data()[..]) {
            (port::PLATFORM, 1, [0]) => reply(vec![0, ACCEPTED_PROTOCOL]),
            // No memory is used, so none is listed.
            (port::MEMORY, 0, [1]) => reply(vec![1, 0]),
            (port::PARAMETER | port::LOG, ..) => {
                let (wire, unanswered) = (self.wire.clone(), self.unanswered.clone());
                tokio::spawn(async move {
                    wire.request(packet).await.map_or_else(|| unanswered.notify_one(), reply);
                });
            }
            _ => self.wire.outbox.push(packet),
        }
        Ok(())
    }

    async fn recv_packet(&self) -> Result<Packet, Error> {
        self.inbox.lock().await.recv().await.ok_or(Error::Timeout)
    }

    // The wire outlives any silence, so to the library the link never closes.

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

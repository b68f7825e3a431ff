//! CRTP packets to and from a vehicle, over a medium that may be slow, lossy or noisy.
//!
//! `crazyflie-lib` assumes none of that: it queues without bound, never repeats a request, and
//! indexes replies unchecked. So it talks through [`Adapter`], and everything passes the [`Wire`].

mod adapter;
mod outbox;
mod radio;
mod replies;
mod udp;
mod usb;

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

pub(crate) use adapter::Adapter;
pub(crate) use crazyflie_lib::crazyflie_link::Packet;
use outbox::Outbox;
pub(crate) use replies::Entry;
use replies::Replies;
use tokio::{
    sync::watch,
    task::JoinHandle,
    time::{sleep, timeout},
};

use crate::{LinkError, Uri, uri::Medium};

pub(crate) mod port {
    pub const CONSOLE: u8 = 0;
    pub const PARAMETER: u8 = 2;
    pub const COMMANDER: u8 = 3;
    pub const MEMORY: u8 = 4;
    pub const LOG: u8 = 5;
    pub const LOCALIZATION: u8 = 6;
    pub const GENERIC_COMMANDER: u8 = 7;
    pub const PLATFORM: u8 = 13;
}

/// How long a vehicle may take over one reply, repeats included.
const PATIENCE: Duration = Duration::from_secs(3);
const REPEAT_AFTER: Duration = Duration::from_millis(40);

/// Awaits something that only the vehicle can bring about. `doing` completes the error's sentence.
pub(crate) async fn within_patience<T>(
    doing: &'static str,
    future: impl Future<Output = T>,
) -> Result<T, LinkError> {
    timeout(PATIENCE, future).await.map_err(|_| LinkError::Silent(doing))
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What the two directions of a link share.
#[derive(Default)]
pub(crate) struct Wire {
    pub outbox: Outbox,
    replies: Mutex<Replies>,
    /// By log block.
    blocks: Mutex<HashMap<u8, Listener>>,
}

struct Listener {
    /// Of the block's packets.
    length: usize,
    newest: watch::Sender<Newest>,
}

/// A log block's last packet.
#[derive(Default)]
pub(crate) struct Newest {
    pub payload: Vec<u8>,
    /// How many have come, those that were overtaken unread included.
    pub count: u64,
}

/// The task that moves a wire's packets. Dropping it closes the medium.
pub(crate) struct Carrier(JoinHandle<()>);

impl Drop for Carrier {
    fn drop(&mut self) {
        self.0.abort();
    }
}

impl Wire {
    pub async fn open(uri: &Uri) -> Result<(Arc<Self>, Carrier), LinkError> {
        let wire = Arc::new(Self::default());
        if !uri.is_simulated() {
            // Where there is no USB at all, as in many containers, the libraries would panic.
            rusb::Context::new().map_err(|_| LinkError::NoUsb)?;
        }
        let task = match &uri.medium {
            Medium::Udp { host, port } => {
                tokio::spawn(udp::carry(udp::open(host, *port).await?, wire.clone()))
            }
            Medium::Radio { dongle, channel, address } => {
                let dongle = radio::Dongle::open(*dongle, *channel, *address).await?;
                tokio::spawn(radio::carry(dongle, wire.clone()))
            }
            Medium::Usb => tokio::spawn(usb::carry(usb::open(uri).await?, wire.clone())),
        };
        Ok((wire, Carrier(task)))
    }

    /// Repeats a request until a well-formed reply comes, and gives that reply's payload.
    pub async fn request(&self, request: Packet) -> Option<Vec<u8>> {
        let reply = lock(&self.replies).expect(request.clone());
        let repeat = async {
            loop {
                self.outbox.push(request.clone());
                sleep(REPEAT_AFTER).await;
            }
        };
        tokio::select! {
            biased;
            reply = timeout(PATIENCE, reply) => reply.ok()?.ok(),
            never = repeat => never,
        }
    }

    /// A log variable or a parameter, once `crazyflie-lib` has fetched that port's table.
    pub fn entry(&self, port: u8, name: &str) -> Option<Entry> {
        lock(&self.replies).entry(port, name)
    }

    /// The newest packet of a log block, of those that have exactly this length.
    pub fn listen(&self, block: u8, length: usize) -> watch::Receiver<Newest> {
        let (newest, receiver) = watch::channel(Newest::default());
        lock(&self.blocks).insert(block, Listener { length, newest });
        receiver
    }

    /// Takes in what the medium received, whatever it is.
    fn deliver(&self, frame: &[u8]) {
        const LOG_DATA_CHANNEL: u8 = 2;
        let [header, payload @ ..] = frame else { return };
        match (header >> 4, header & 3, payload) {
            (port::LOG, LOG_DATA_CHANNEL, [block, ..]) => {
                if let Some(Listener { length, newest }) = lock(&self.blocks).get(block)
                    && payload.len() == *length
                {
                    newest.send_modify(|newest| {
                        *newest = Newest { payload: payload.to_vec(), count: newest.count + 1 };
                    });
                }
            }
            (port::CONSOLE, 0, text) => {
                tracing::debug!("firmware: {}", text.trim_ascii().escape_ascii());
            }
            (port, channel, _) => lock(&self.replies).receive(port, channel, payload),
        }
    }
}

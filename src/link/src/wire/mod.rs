//! CRTP packets to and from a vehicle, over a medium that may be slow, lossy or noisy.
//!
//! `crazyflie-lib` assumes none of that: it queues without bound, never repeats a request, and
//! indexes replies unchecked. So it talks through [`Adapter`], and everything passes the [`Wire`].

mod adapter;
mod cable;
mod console;
mod outbox;
mod radio;
mod replies;
mod udp;
mod usb;

use std::{
    collections::HashMap,
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
    },
    time::Duration,
};

pub(crate) use adapter::Adapter;
use cable::Cable;
use console::Console;
pub(crate) use crazyflie_lib::crazyflie_link::Packet;
use outbox::Outbox;
pub use radio::Devices;
use radio::{Radio, Share, ShareMeter};
pub(crate) use replies::Entry;
use replies::Replies;
use tokio::{
    sync::watch,
    time::{Instant, sleep, timeout},
};
pub use usb::{Dongle, RadioAddress, Usb};

use crate::{LinkError, Uri, task::Task, uri::Medium};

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
const REPEAT_AFTER: Duration = Duration::from_millis(40);
/// Between two attempts to open a USB device.
const REOPEN_AFTER: Duration = Duration::from_millis(20);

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
    /// Only on a radio do packets queue for long in the vehicle.
    pub is_radio: bool,
    /// Whether the process that has claimed the radio should stay for this vehicle.
    is_flying: AtomicBool,
    meter: Mutex<ShareMeter>,
    /// How often the vehicle has told the radio that it has nothing to send.
    idle_turns: AtomicU64,
    console: Mutex<Console>,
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
pub(crate) struct Newest {
    pub payload: Vec<u8>,
    /// How many have come, those that were overtaken unread included.
    pub count: u64,
    pub arrival: Instant,
    /// How often the vehicle had had nothing to send to the radio by then.
    pub idle_turns: u64,
}

impl Wire {
    /// Also gives the task that moves the packets. Dropping that closes the medium.
    pub async fn open(devices: &Devices, uri: &Uri) -> Result<(Arc<Self>, Task), LinkError> {
        let is_radio = matches!(uri.medium, Medium::Radio { .. });
        let wire = Arc::new(Self { is_radio, ..Self::default() });
        let carrier = match &uri.medium {
            Medium::Udp { host, port } => {
                Task::spawn(udp::carry(udp::open(host, *port).await?, wire.clone()))
            }
            &Medium::Radio { dongle, channel, address } => {
                let radio = Radio::open(devices, dongle, RadioAddress { channel, address }).await?;
                Task::spawn(radio.carry(wire.clone()))
            }
            Medium::Usb { name } => {
                Task::spawn(Cable::open(devices.usb.clone(), name).await?.carry(wire.clone()))
            }
        };
        Ok((wire, carrier))
    }

    /// What the vehicle gets of its Crazyradio, once that has been measured.
    pub fn share(&self) -> Option<Share> {
        self.meter().share()
    }

    fn meter(&self) -> MutexGuard<'_, ShareMeter> {
        lock(&self.meter)
    }

    pub fn set_flying(&self, is_flying: bool) {
        self.is_flying.store(is_flying, Relaxed);
    }

    fn is_flying(&self) -> bool {
        self.is_flying.load(Relaxed)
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
        let (newest, receiver) = watch::channel(Newest {
            payload: Vec::new(),
            count: 0,
            arrival: Instant::now(),
            idle_turns: 0,
        });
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
                        *newest = Newest {
                            payload: payload.to_vec(),
                            count: newest.count + 1,
                            arrival: Instant::now(),
                            idle_turns: self.idle_turns.load(Relaxed),
                        };
                    });
                }
            }
            (port::CONSOLE, 0, text) => lock(&self.console).receive(text),
            (port::LINK, 3, _) => _ = self.idle_turns.fetch_add(1, Relaxed),
            (port, channel, _) => lock(&self.replies).receive(port, channel, payload),
        }
    }
}

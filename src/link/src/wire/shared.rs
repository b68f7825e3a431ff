//! [`Wire`], where the bridge and the task that carries its packets meet.

use std::{
    collections::HashMap,
    sync::{
        Mutex, MutexGuard,
        atomic::{AtomicBool, AtomicU64, Ordering::Relaxed},
    },
    time::Duration,
};

use tokio::{
    sync::watch,
    time::{Instant, sleep, timeout},
};

use super::{
    PATIENCE, Packet,
    console::Console,
    lock,
    outbox::Outbox,
    port,
    radio::{Share, ShareMeter},
    replies::{Replies, TocEntry},
};

const REPEAT_AFTER: Duration = Duration::from_millis(40);

/// One vehicle's link, whatever the medium: the packets that wait to be sent, and the receivers of
/// those that arrive.
#[derive(Default)]
pub(crate) struct Wire {
    pub outbox: Outbox,
    /// Only on a radio do packets queue for long in the vehicle.
    pub is_radio: bool,
    /// Whether the vehicle is flying. The process that has claimed the radio delays its exit while
    /// it is.
    is_flying: AtomicBool,
    meter: Mutex<ShareMeter>,
    /// How often the vehicle has told the radio that it has nothing to send.
    idle_turns: AtomicU64,
    console: Mutex<Console>,
    replies: Mutex<Replies>,
    /// The receiver of each log block, by the block's number.
    blocks: Mutex<HashMap<u8, Listener>>,
}

struct Listener {
    /// The length of the block's packets, in bytes.
    length: usize,
    newest: watch::Sender<Newest>,
}

/// A log block's last packet.
pub(crate) struct Newest {
    pub payload: Vec<u8>,
    /// How many have come, those that were overtaken unread included.
    pub count: u64,
    pub arrival: Instant,
    /// The value of [`Wire::idle_turns`] when the packet arrived.
    pub idle_turns: u64,
}

impl Wire {
    pub(super) fn new(is_radio: bool) -> Self {
        Self { is_radio, ..Self::default() }
    }

    /// What the vehicle gets of its Crazyradio, once that has been measured.
    pub fn share(&self) -> Option<Share> {
        self.meter().share()
    }

    pub(super) fn meter(&self) -> MutexGuard<'_, ShareMeter> {
        lock(&self.meter)
    }

    pub fn set_flying(&self, is_flying: bool) {
        self.is_flying.store(is_flying, Relaxed);
    }

    pub(super) fn is_flying(&self) -> bool {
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
    pub fn entry(&self, port: u8, name: &str) -> Option<TocEntry> {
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

    /// Passes a received frame to its log block, to the console, or to the request that awaits it.
    pub(super) fn deliver(&self, frame: &[u8]) {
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

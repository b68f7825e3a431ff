//! One block of log variables.
//!
//! `crazyflie-lib`'s own blocks stop at 100 Hz, queue without bound, panic on a short packet and
//! add each variable with a request that cannot safely be repeated.

use std::sync::Arc;

use tokio::{sync::watch, time::Instant};

use crate::{
    LinkError,
    wire::{Newest, Packet, TocEntry, Wire, port},
};

const CONTROL_CHANNEL: u8 = 1;
const RESET: u8 = 5;
const CREATE: u8 = 6;
const APPEND: u8 = 7;
const START_IN_MILLISECONDS: u8 = 8;
const VARIABLES_PER_REQUEST: usize = 9;
/// The bytes that a log packet begins with: the block's number and the time stamp.
const HEAD: usize = 4;

/// Asks the firmware to delete every block. It is sent once and not waited for.
pub(crate) fn delete_all(wire: &Wire) {
    wire.outbox.push(Packet::new(port::LOG, CONTROL_CHANNEL, vec![RESET]));
}

/// The definition of a block, from which it can be created and started in the firmware. Both
/// requests can safely be repeated.
#[derive(Clone)]
pub(crate) struct Recipe {
    pub wire: Arc<Wire>,
    /// In ms.
    pub period: u16,
    id: u8,
    entries: Vec<TocEntry>,
}

impl Recipe {
    pub async fn create(&self) -> Result<(), LinkError> {
        // What the firmware says to a repeat of a request whose first reply was lost.
        const EXISTS: u8 = 17;
        const FULL: u8 = 7;
        let steps = [(CREATE, EXISTS), (APPEND, FULL)];
        for (entries, (command, repeated)) in self.entries.chunks(VARIABLES_PER_REQUEST).zip(steps)
        {
            let list = entries.iter().flat_map(|entry| {
                let [low, high] = entry.id.to_le_bytes();
                [entry.type_code, low, high]
            });
            match self.control(command, &list.collect::<Vec<_>>()).await {
                Err(LinkError::LogRefused(code)) if code == repeated => {}
                other => other?,
            }
        }
        Ok(())
    }

    /// Starts the block, or changes its period if it is running.
    pub async fn start(&self) -> Result<(), LinkError> {
        self.control(START_IN_MILLISECONDS, &self.period.to_le_bytes()).await
    }

    async fn control(&self, command: u8, arguments: &[u8]) -> Result<(), LinkError> {
        let request = [&[command, self.id], arguments].concat();
        let reply = self.wire.request(Packet::new(port::LOG, CONTROL_CHANNEL, request)).await;
        match reply.ok_or(LinkError::Silent("setting up its logs"))?[..] {
            [_, _, code] if code != 0 => Err(LinkError::LogRefused(code)),
            _ => Ok(()),
        }
    }
}

/// One packet of a block.
pub(crate) struct LogSample {
    /// In ms on the vehicle's clock.
    pub stamp: u32,
    pub values: Vec<f64>,
    pub arrival: Instant,
    /// Whether the vehicle has told the radio that it had nothing to send, since the last sample.
    pub was_awaited: bool,
}

pub(crate) struct LogBlock {
    pub recipe: Recipe,
    packets: watch::Receiver<Newest>,
    idle_turns: u64,
}

impl LogBlock {
    /// Creates and starts a block. One with more than nine variables takes a second request, and
    /// must fill its packet, so that the firmware refuses a repeat of that request.
    pub async fn start(
        wire: &Arc<Wire>,
        id: u8,
        names: &[&'static str],
        period_ms: u16,
    ) -> Result<Self, LinkError> {
        let entry =
            |name: &&'static str| wire.entry(port::LOG, name).ok_or(LinkError::Missing(name));
        let entries = names.iter().map(entry).collect::<Result<Vec<_>, _>>()?;
        let length = HEAD + entries.iter().map(|entry| size(entry.type_code)).sum::<usize>();
        let packets = wire.listen(id, length);
        let recipe = Recipe { wire: wire.clone(), period: period_ms, id, entries };
        recipe.create().await?;
        recipe.start().await?;
        Ok(Self { recipe, packets, idle_turns: 0 })
    }

    /// How many packets have come, read or not.
    pub fn count(&self) -> u64 {
        self.packets.borrow().count
    }

    /// The newest packet not yet seen. Cancel-safe.
    pub async fn next(&mut self) -> LogSample {
        if self.packets.changed().await.is_err() {
            std::future::pending::<()>().await;
        }
        let Newest { payload: ref packet, arrival, idle_turns, .. } =
            *self.packets.borrow_and_update();
        let mut offset = HEAD;
        let values = self.recipe.entries.iter().map(|&TocEntry { type_code, .. }| {
            let bits = little_endian(&packet[offset..][..size(type_code)]);
            offset += size(type_code);
            match type_code {
                4 => f64::from(bits as i8),
                5 => f64::from(bits as i16),
                6 => f64::from(bits as i32),
                7 => f64::from(f32::from_bits(bits)),
                _ => f64::from(bits),
            }
        });
        let was_awaited = std::mem::replace(&mut self.idle_turns, idle_turns) != idle_turns;
        LogSample {
            stamp: little_endian(&packet[1..HEAD]),
            values: values.collect(),
            arrival,
            was_awaited,
        }
    }
}

/// Types 1 to 3 are unsigned integers, 4 to 6 signed ones, and 7 is a float.
fn size(type_code: u8) -> usize {
    match type_code {
        1 | 4 => 1,
        2 | 5 => 2,
        _ => 4,
    }
}

fn little_endian(bytes: &[u8]) -> u32 {
    bytes.iter().rev().fold(0, |value, byte| value << 8 | u32::from(*byte))
}

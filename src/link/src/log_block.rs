//! One block of log variables.
//!
//! `crazyflie-lib`'s own blocks stop at 100 Hz, queue without bound, panic on a short packet and
//! add each variable with a request that cannot safely be repeated.

use std::sync::Arc;

use tokio::sync::watch;

use crate::{
    LinkError,
    wire::{Newest, Packet, Wire, port},
};

const CONTROL_CHANNEL: u8 = 1;
const STOP: u8 = 4;
const CREATE: u8 = 6;
const APPEND: u8 = 7;
const START_IN_MILLISECONDS: u8 = 8;
const VARIABLES_PER_REQUEST: usize = 9;
/// The block's number and the time stamp.
const HEAD: usize = 4;

pub(crate) struct LogBlock {
    wire: Arc<Wire>,
    id: u8,
    types: Vec<u8>,
    packets: watch::Receiver<Newest>,
}

impl LogBlock {
    /// A block of more than nine variables must be full, so that a repeated append is refused.
    pub async fn create(
        wire: &Arc<Wire>,
        id: u8,
        names: &[&'static str],
    ) -> Result<Self, LinkError> {
        // What the firmware says to a repeat of a request whose first reply was lost.
        const EXISTS: u8 = 17;
        const FULL: u8 = 7;
        let entry =
            |name: &&'static str| wire.entry(port::LOG, name).ok_or(LinkError::Missing(name));
        let entries = names.iter().map(entry).collect::<Result<Vec<_>, _>>()?;
        let types: Vec<u8> = entries.iter().map(|entry| entry.type_code).collect();
        let length = HEAD + types.iter().copied().map(size).sum::<usize>();
        let block = Self { wire: wire.clone(), id, types, packets: wire.listen(id, length) };
        let steps = [(CREATE, EXISTS), (APPEND, FULL)];
        for (entries, (command, repeated)) in entries.chunks(VARIABLES_PER_REQUEST).zip(steps) {
            let list = entries.iter().flat_map(|entry| {
                let [low, high] = entry.id.to_le_bytes();
                [entry.type_code, low, high]
            });
            match block.control(command, &list.collect::<Vec<_>>()).await {
                Err(LinkError::LogRefused(code)) if code == repeated => {}
                other => other?,
            }
        }
        Ok(block)
    }

    pub async fn start(&self, period_ms: u16) -> Result<(), LinkError> {
        self.control(STOP, &[]).await?;
        self.control(START_IN_MILLISECONDS, &period_ms.to_le_bytes()).await
    }

    async fn control(&self, command: u8, arguments: &[u8]) -> Result<(), LinkError> {
        let request = [&[command, self.id], arguments].concat();
        let reply = self.wire.request(Packet::new(port::LOG, CONTROL_CHANNEL, request)).await;
        match reply.ok_or(LinkError::Silent("setting up its logs"))?[..] {
            [_, _, code] if code != 0 => Err(LinkError::LogRefused(code)),
            _ => Ok(()),
        }
    }

    /// How many packets have come, read or not.
    pub fn count(&self) -> u64 {
        self.packets.borrow().count
    }

    /// The stamp, in ms, and the values of the newest packet not yet seen. Cancel-safe.
    pub async fn next(&mut self) -> (u32, Vec<f64>) {
        if self.packets.changed().await.is_err() {
            std::future::pending::<()>().await;
        }
        let packet = &self.packets.borrow_and_update().payload;
        let mut offset = HEAD;
        let values = self.types.iter().map(|&type_code| {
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
        (little_endian(&packet[1..HEAD]), values.collect())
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

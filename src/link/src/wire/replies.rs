//! Matches replies to requests. Whatever is cut short, repeated or unasked for is dropped here.

use std::collections::HashMap;

use tokio::sync::oneshot;

use super::{Packet, port};

const TABLE_CHANNEL: u8 = 0;
const TABLE_ITEM: u8 = 2;
const TABLE_SIZE: u8 = 3;

/// A row of the firmware's table of log variables or of parameters.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TocEntry {
    pub id: u16,
    pub type_code: u8,
}

#[derive(Default)]
pub(super) struct Replies {
    waiting: Vec<(Packet, oneshot::Sender<Vec<u8>>)>,
    /// By port and name. `crazyflie-lib` keeps the ids to itself, so they are noted in passing.
    tables: HashMap<(u8, String), TocEntry>,
}

impl Replies {
    pub fn expect(&mut self, request: Packet) -> oneshot::Receiver<Vec<u8>> {
        let (sender, receiver) = oneshot::channel();
        self.waiting.retain(|(_, sender)| !sender.is_closed());
        self.waiting.push((request, sender));
        receiver
    }

    pub fn entry(&self, port: u8, name: &str) -> Option<TocEntry> {
        self.tables.get(&(port, name.to_owned())).copied()
    }

    pub fn receive(&mut self, port: u8, channel: u8, reply: &[u8]) {
        let Some(index) = self.waiting.iter().position(|(request, sender)| {
            (request.get_port(), request.get_channel()) == (port, channel)
                && !sender.is_closed()
                && self.answers(request, reply)
        }) else {
            return;
        };
        if channel == TABLE_CHANNEL
            && let Some((name, entry)) = table_item(reply)
        {
            self.tables.insert((port, name), entry);
        }
        let _ = self.waiting.swap_remove(index).1.send(reply.to_vec());
    }

    fn answers(&self, request: &Packet, reply: &[u8]) -> bool {
        const LOG_RESET: u8 = 5;
        let asked = &request.get_data()[..];
        let repeats_request = reply.starts_with(asked);
        match (request.get_port(), request.get_channel(), asked) {
            (_, TABLE_CHANNEL, [TABLE_SIZE]) => repeats_request && reply.len() >= 7,
            (_, TABLE_CHANNEL, [TABLE_ITEM, ..]) => repeats_request && table_item(reply).is_some(),
            (port::LOG, 1, [LOG_RESET]) => matches!(reply, [LOG_RESET, _, 0]),
            (port::LOG, 1, [command, block, ..]) => {
                reply.len() == 3 && reply.starts_with(&[*command, *block])
            }
            (port::PARAMETER, 1, &[low, high]) => {
                let size = self.parameter_size(u16::from_le_bytes([low, high]));
                reply.starts_with(&[low, high, 0]) && Some(reply.len() - 3) == size
            }
            (port::PARAMETER, 2, _) => reply == asked,
            _ => repeats_request && reply.len() > asked.len(),
        }
    }

    fn parameter_size(&self, id: u16) -> Option<usize> {
        let mut rows = self.tables.iter();
        let (_, entry) = rows.find(|(key, entry)| key.0 == port::PARAMETER && entry.id == id)?;
        Some(1 << (entry.type_code & 3))
    }
}

fn table_item(reply: &[u8]) -> Option<(String, TocEntry)> {
    let &[TABLE_ITEM, low, high, type_code, ref names @ .., 0] = reply else { return None };
    let (group, name) = str::from_utf8(names).ok()?.split_once('\0')?;
    Some((format!("{group}.{name}"), TocEntry { id: u16::from_le_bytes([low, high]), type_code }))
}

//! The log port: blocks of variables, sent at a period that the client picks.

use std::collections::BTreeMap;

use super::packet::{CrtpPacket, errno, port};
use super::toc::{self, ValueType};
use super::variables::{LogSnapshot, LogVariable};

const TABLE_CHANNEL: u8 = 0;
const CONTROL_CHANNEL: u8 = 1;
const DATA_CHANNEL: u8 = 2;

const BLOCKS_MAX: usize = 16;
const VARIABLES_MAX: usize = 128;
const BLOCK_SIZE_MAX: usize = 26;

#[derive(Default)]
struct LogBlock {
    /// Each with the type that the client asked for.
    variables: Vec<LogVariable>,
    /// In ticks. Zero sends the block once.
    period: u64,
    due: Option<u64>,
}

pub(super) struct Log {
    table: Vec<LogVariable>,
    blocks: BTreeMap<u8, LogBlock>,
}

impl Log {
    pub fn new(table: Vec<LogVariable>) -> Self {
        Self { table, blocks: BTreeMap::new() }
    }

    pub fn serve(&mut self, tick: u64, channel: u8, request: &[u8]) -> Option<Vec<u8>> {
        match (channel, request) {
            (TABLE_CHANNEL, _) => {
                let entries = self.table.iter().map(|(name, kind, _)| (*kind as u8, *name));
                toc::answer(request, &entries.collect::<Vec<_>>())
            }
            (CONTROL_CHANNEL, &[command, ref rest @ ..]) => {
                let result = self.control(tick, command, rest);
                Some(vec![command, rest.first().copied().unwrap_or(0), result.err().unwrap_or(0)])
            }
            _ => None,
        }
    }

    fn control(&mut self, tick: u64, command: u8, arguments: &[u8]) -> Result<(), u8> {
        const DELETE: u8 = 2;
        const START: u8 = 3;
        const STOP: u8 = 4;
        const RESET: u8 = 5;
        const CREATE: u8 = 6;
        const APPEND: u8 = 7;
        const START_IN_MILLISECONDS: u8 = 8;
        match (command, arguments) {
            (RESET, _) => self.reset(),
            (CREATE, [id, ..]) if self.blocks.contains_key(id) => return Err(errno::EXISTS),
            (CREATE, _) if self.blocks.len() == BLOCKS_MAX => return Err(errno::NO_MEMORY),
            (CREATE, &[id, ref list @ ..]) => {
                self.blocks.insert(id, LogBlock::default());
                self.append(id, list)?;
            }
            (APPEND, &[id, ref list @ ..]) => self.append(id, list)?,
            (DELETE, [id, ..]) => _ = self.blocks.remove(id).ok_or(errno::NOT_FOUND)?,
            (STOP, &[id, ..]) => self.block(id)?.due = None,
            (START, &[id, tens, ..]) => self.start(id, tick, u64::from(tens) * 10)?,
            (START_IN_MILLISECONDS, &[id, low, high, ..]) => {
                self.start(id, tick, u16::from_le_bytes([low, high]).into())?;
            }
            _ => return Err(errno::UNKNOWN_COMMAND),
        }
        Ok(())
    }

    pub fn reset(&mut self) {
        self.blocks.clear();
    }

    fn block(&mut self, id: u8) -> Result<&mut LogBlock, u8> {
        self.blocks.get_mut(&id).ok_or(errno::NOT_FOUND)
    }

    fn start(&mut self, id: u8, tick: u64, period: u64) -> Result<(), u8> {
        let block = self.block(id)?;
        (block.period, block.due) = (period, Some(tick + period));
        Ok(())
    }

    fn append(&mut self, id: u8, list: &[u8]) -> Result<(), u8> {
        for &[types, low, high] in list.as_chunks().0 {
            let kind = ValueType::from_log_code(types & 0x0f).ok_or(errno::INVALID)?;
            let index = usize::from(u16::from_le_bytes([low, high]));
            let (name, _, read) = *self.table.get(index).ok_or(errno::NOT_FOUND)?;
            let in_use: usize = self.blocks.values().map(|block| block.variables.len()).sum();
            let variables = &mut self.block(id)?.variables;
            let size: usize = variables.iter().map(|(_, kind, _)| kind.size()).sum();
            if size + kind.size() > BLOCK_SIZE_MAX {
                return Err(errno::TOO_BIG);
            }
            if in_use == VARIABLES_MAX {
                return Err(errno::NO_MEMORY);
            }
            variables.push((name, kind, read));
        }
        Ok(())
    }

    pub fn is_due(&self, tick: u64) -> bool {
        self.blocks.values().any(|block| block.due == Some(tick))
    }

    /// The data of the blocks that are due.
    pub fn packets(&self, tick: u64, reading: &LogSnapshot<'_>) -> Vec<CrtpPacket> {
        let due = self.blocks.iter().filter(|(_, block)| block.due == Some(tick));
        let packet = |(id, block): (&u8, &LogBlock)| {
            let mut payload = [&[*id], &tick.to_le_bytes()[..3]].concat();
            payload.extend(
                block.variables.iter().flat_map(|(_, kind, read)| kind.encode(read(reading))),
            );
            CrtpPacket { port: port::LOG, channel: DATA_CHANNEL, payload }
        };
        due.map(packet).collect()
    }

    /// Gives each block that was due its next turn.
    pub fn reschedule(&mut self, tick: u64) {
        for block in self.blocks.values_mut().filter(|block| block.due == Some(tick)) {
            block.due = (block.period > 0).then_some(tick + block.period);
        }
    }
}

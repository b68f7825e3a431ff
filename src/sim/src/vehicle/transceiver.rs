//! The vehicle's end of a Crazyradio link. It can send only in the acknowledgement of a packet that
//! it receives, and repeats that acknowledgement until the client's sequence bit changes. So
//! packets queue up while the client does not poll.

use std::collections::VecDeque;

use crate::TICK;
use crate::channel::Losses;
use crate::random::{Random, Stream};

/// How many packets the main processor keeps for the radio. Further ones are dropped.
const QUEUE_LENGTH: usize = 200;
/// The same for the radio's own processor.
const READY_LENGTH: usize = 7;
/// After this many ticks without a packet, the firmware takes its client for gone.
const CLIENT_LIFE: u64 = 1000;

/// The header of a packet that holds nothing.
const EMPTY: u8 = 0xF3;
const SAFELINK: u8 = 0x05;
/// One-bit sequence numbers in the header, for each direction.
const UP_BIT: u8 = 0x08;
const DOWN_BIT: u8 = 0x04;

/// What became of one transmission from the dongle.
#[derive(Default)]
pub(super) struct Reception {
    /// Whether the firmware gets the packet, which it does not if that is a repeat.
    pub is_new: bool,
    pub acknowledgement: Option<Vec<u8>>,
}

pub(super) struct Transceiver {
    queue: VecDeque<Vec<u8>>,
    ready: VecDeque<Vec<u8>>,
    /// The sequence bits of the last packet, once the client has asked for them to be heeded.
    sequence: Option<u8>,
    /// Without sequence numbers, this bit alternates by itself in the empty acknowledgements.
    own_bit: u8,
    last_acknowledgement: Vec<u8>,
    heard_tick: u64,
    transmission_tick: u64,
    up_losses: (Losses, Random),
    down_losses: (Losses, Random),
}

impl Transceiver {
    /// `loss` is the share of transmissions that the air takes, each way.
    pub fn new(loss: f64, seed: u64) -> Self {
        Self {
            queue: VecDeque::new(),
            ready: VecDeque::new(),
            sequence: None,
            own_bit: 0,
            last_acknowledgement: vec![EMPTY],
            heard_tick: 0,
            transmission_tick: 0,
            up_losses: (Losses::new(loss), Random::new(seed, Stream::Uplink)),
            down_losses: (Losses::new(loss), Random::new(seed, Stream::Downlink)),
        }
    }

    pub fn enqueue(&mut self, datagram: Vec<u8>) {
        if self.queue.len() < QUEUE_LENGTH {
            self.queue.push_back(datagram);
        }
    }

    pub fn has_lost_client(&self, tick: u64) -> bool {
        tick - self.heard_tick >= CLIENT_LIFE
    }

    pub fn flush(&mut self) {
        self.queue.clear();
    }

    pub fn receive(&mut self, tick: u64, frame: &[u8]) -> Reception {
        let interval = (tick - std::mem::replace(&mut self.transmission_tick, tick)) as f64 * TICK;
        let [is_unheard, is_unanswered] = [&mut self.up_losses, &mut self.down_losses]
            .map(|(losses, random)| losses.takes(interval, random));
        let mut reception = match *frame {
            _ if is_unheard => Reception::default(),
            [] => Reception::default(),
            [header, SAFELINK, wanted] if header & EMPTY == EMPTY => {
                self.sequence = (wanted != 0).then_some(UP_BIT | DOWN_BIT);
                Reception { is_new: false, acknowledgement: Some(frame.to_vec()) }
            }
            [header, ..] => self.answer(tick, header),
        };
        reception.acknowledgement.take_if(|_| is_unanswered);
        reception
    }

    fn answer(&mut self, tick: u64, header: u8) -> Reception {
        let changed = self.sequence.as_mut().map(|last| std::mem::replace(last, header) ^ header);
        let has_moved_on = |bit: u8| changed.is_none_or(|changed| changed & bit != 0);
        if has_moved_on(DOWN_BIT) {
            self.own_bit ^= DOWN_BIT;
            let empty = EMPTY | if self.sequence.is_none() { self.own_bit } else { 0 };
            self.last_acknowledgement = self.ready.pop_front().unwrap_or(vec![empty]);
            if self.sequence.is_some() {
                self.last_acknowledgement[0] |= header & DOWN_BIT;
            }
        }
        let is_new = has_moved_on(UP_BIT);
        if is_new {
            // The main processor hands over one packet for each that it gets.
            self.heard_tick = tick;
            let next = self.queue.pop_front().filter(|_| self.ready.len() < READY_LENGTH);
            self.ready.extend(next);
        }
        Reception { is_new, acknowledgement: Some(self.last_acknowledgement.clone()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packets_wait_their_turn_up_to_200_and_are_repeated_until_the_client_moves_on() {
        let mut radio = Transceiver::new(0.0, 0);
        radio.receive(0, &[0xFF, SAFELINK, 1]);
        (0..=255).for_each(|number| radio.enqueue(vec![0x52, number]));
        let mut numbers = Vec::new();
        for bits in [0, UP_BIT | DOWN_BIT].repeat(150) {
            let [first, repeat] = [(); 2].map(|()| radio.receive(0, &[EMPTY | bits]));
            assert!(first.is_new && !repeat.is_new);
            assert_eq!(first.acknowledgement, repeat.acknowledgement);
            numbers.extend(first.acknowledgement.unwrap().get(1).copied());
        }
        assert_eq!(numbers, (0..200).collect::<Vec<u8>>());
    }
}

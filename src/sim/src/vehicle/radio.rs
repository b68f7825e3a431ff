//! Both directions of the link to a client: packets are late or lost, as on a radio.

use crate::Conditions;
use crate::channel::Channel;
use crate::crtp::packet::Packet;
use crate::random::{Random, Stream};

/// CrazySim's greeting, from a client or from a firmware. It is echoed.
pub(super) const ATTACH: u8 = 0xF3;
const DETACH: u8 = 0xF4;

pub(super) struct Radio {
    pub uplink_cut: bool,
    pub downlink_cut: bool,
    /// Whether a client is deaf and mute until it greets, as with CrazySim in 2024.
    pub needs_greeting: bool,
    greeted: bool,
    uplink: Channel<Packet>,
    downlink: Channel<Vec<u8>>,
}

impl Radio {
    pub fn new(needs_greeting: bool, conditions: &Conditions, seed: u64) -> Self {
        let Conditions { delay, loss, .. } = *conditions;
        Self {
            uplink_cut: false,
            downlink_cut: false,
            needs_greeting,
            greeted: false,
            uplink: Channel::new(delay, loss, Random::new(seed, Stream::Uplink)),
            downlink: Channel::new(delay, loss, Random::new(seed, Stream::Downlink)),
        }
    }

    fn is_attached(&self) -> bool {
        self.greeted || !self.needs_greeting
    }

    pub fn send_up(&mut self, tick: u64, datagram: &[u8]) {
        match (datagram, Packet::parse(datagram)) {
            _ if self.uplink_cut => {}
            ([ATTACH], _) => {
                self.greeted = true;
                self.downlink.send(tick, vec![ATTACH]);
            }
            ([DETACH], _) => self.greeted = false,
            (_, Some(packet)) if self.is_attached() => self.uplink.send(tick, packet),
            _ => {}
        }
    }

    pub fn send_down(&mut self, tick: u64, packet: &Packet) {
        if self.is_attached() && !self.downlink_cut {
            self.downlink.send(tick, packet.datagram());
        }
    }

    pub fn arrived_up(&mut self, tick: u64) -> Option<Packet> {
        self.uplink.receive(tick)
    }

    pub fn arrived_down(&mut self, tick: u64) -> Option<Vec<u8>> {
        self.downlink.receive(tick)
    }
}

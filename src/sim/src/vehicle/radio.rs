//! Both directions of the link to a client. Datagrams are late or lost. A Crazyradio's packets are
//! late, and repeated where they are lost.

use super::transceiver::Transceiver;
use crate::Conditions;
use crate::channel::Channel;
use crate::crtp::packet::CrtpPacket;
use crate::random::{Random, Stream};

/// CrazySim's greeting, from a client or from a firmware. It is echoed.
pub(super) const ATTACH: u8 = 0xF3;
const DETACH: u8 = 0xF4;

pub(super) struct ClientLink {
    pub uplink_cut: bool,
    pub downlink_cut: bool,
    /// Whether nothing passes to or from a client until it has sent [`ATTACH`], as with CrazySim in
    /// 2024.
    pub needs_greeting: bool,
    greeted: bool,
    uplink: Channel<CrtpPacket>,
    downlink: Channel<Vec<u8>>,
    /// The radio's model, which is made when a Crazyradio's first packet comes.
    transceiver: Option<Transceiver>,
    conditions: Conditions,
    seed: u64,
}

impl ClientLink {
    pub fn new(needs_greeting: bool, conditions: &Conditions, seed: u64) -> Self {
        let Conditions { delay, loss, .. } = *conditions;
        Self {
            uplink_cut: false,
            downlink_cut: false,
            needs_greeting,
            greeted: false,
            uplink: Channel::new(delay, loss, Random::new(seed, Stream::Uplink)),
            downlink: Channel::new(delay, loss, Random::new(seed, Stream::Downlink)),
            transceiver: None,
            conditions: *conditions,
            seed,
        }
    }

    /// One transmission from a Crazyradio. Gives the acknowledgement, if that gets back.
    pub fn exchange(&mut self, tick: u64, frame: &[u8]) -> Option<Vec<u8>> {
        let (Conditions { delay, loss, .. }, seed) = (self.conditions, self.seed);
        let transceiver = self.transceiver.get_or_insert_with(|| {
            // From now on the transceiver loses packets, so that they are repeated. The channels
            // only delay them.
            self.uplink = Channel::new(delay, 0.0, Random::new(seed, Stream::Uplink));
            self.downlink = Channel::new(delay, 0.0, Random::new(seed, Stream::Downlink));
            self.needs_greeting = false;
            Transceiver::new(loss, seed)
        });
        if self.uplink_cut {
            return None;
        }
        let reception = transceiver.receive(tick, frame);
        if let Some(packet) = CrtpPacket::parse(frame).filter(|_| reception.is_new) {
            self.uplink.send(tick, packet);
        }
        reception.acknowledgement.filter(|_| !self.downlink_cut)
    }

    /// Moves what the firmware has sent into the queue for the Crazyradio, if there is one.
    pub fn fill_queue(&mut self, tick: u64) {
        if let Some(transceiver) = &mut self.transceiver {
            while let Some(datagram) = self.downlink.receive(tick) {
                transceiver.enqueue(datagram);
            }
        }
    }

    /// Empties the queue if the Crazyradio has been silent for too long, and says whether it has.
    pub fn give_up_on_silence(&mut self, tick: u64) -> bool {
        let silent = self.transceiver.as_mut().filter(|radio| radio.has_lost_client(tick));
        silent.map(Transceiver::flush).is_some()
    }

    fn is_attached(&self) -> bool {
        self.greeted || !self.needs_greeting
    }

    pub fn send_up(&mut self, tick: u64, datagram: &[u8]) {
        match (datagram, CrtpPacket::parse(datagram)) {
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

    pub fn send_down(&mut self, tick: u64, packet: &CrtpPacket) {
        if self.transceiver.is_some() || self.is_attached() && !self.downlink_cut {
            self.downlink.send(tick, packet.datagram());
        }
    }

    pub fn arrived_up(&mut self, tick: u64) -> Option<CrtpPacket> {
        self.uplink.receive(tick)
    }

    pub fn arrived_down(&mut self, tick: u64) -> Option<Vec<u8>> {
        if self.transceiver.is_some() { None } else { self.downlink.receive(tick) }
    }
}

//! What waits to be sent: at most one setpoint, one pose, the last few packets for the law, and one
//! copy of anything else.

use std::{collections::VecDeque, sync::Mutex};

use tokio::sync::Notify;

use super::{APP_CHANNEL, Packet, lock, port};

/// Older packets for the law are dropped, as if lost.
const LAW_PACKETS_MAX: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum PacketKind {
    EmergencyStop,
    Setpoint,
    Pose,
    Law,
    Other,
}

impl PacketKind {
    pub fn of(packet: &Packet) -> Self {
        const SUPERVISOR: u8 = 9;
        match (packet.get_port(), packet.get_channel(), &packet.get_data()[..]) {
            (SUPERVISOR | port::LOCALIZATION, 1, [3]) => Self::EmergencyStop,
            (port::COMMANDER | port::GENERIC_COMMANDER, 0, _) => Self::Setpoint,
            (port::LOCALIZATION, ..) => Self::Pose,
            (port::PLATFORM, APP_CHANNEL, _) => Self::Law,
            _ => Self::Other,
        }
    }
}

fn supersedes(new: &Packet, old: &Packet) -> bool {
    match PacketKind::of(new) {
        kind @ (PacketKind::Setpoint | PacketKind::Pose) => kind == PacketKind::of(old),
        _ => new.get_header() == old.get_header() && new.get_data() == old.get_data(),
    }
}

#[derive(Default)]
pub(crate) struct Outbox {
    queue: Mutex<VecDeque<Packet>>,
    filled: Notify,
}

impl Outbox {
    /// A packet takes the place of the one that it supersedes, so no stream starves another.
    pub fn push(&self, packet: Packet) {
        let mut queue = lock(&self.queue);
        match queue.iter_mut().find(|old| supersedes(&packet, old)) {
            Some(old) => *old = packet,
            None => queue.push_back(packet),
        }
        let is_for_law = |packet: &Packet| PacketKind::of(packet) == PacketKind::Law;
        while queue.iter().filter(|it| is_for_law(it)).count() > LAW_PACKETS_MAX {
            queue.iter().position(is_for_law).and_then(|oldest| queue.remove(oldest));
        }
        self.filled.notify_one();
    }

    /// Takes back a packet that did not get through, unless a newer one has come since.
    pub(super) fn put_back(&self, packet: Packet) {
        let mut queue = lock(&self.queue);
        if !queue.iter().any(|new| supersedes(new, &packet)) {
            queue.push_front(packet);
        }
    }

    /// An emergency stop, or else whatever has waited longest.
    pub(super) fn pop(&self) -> Option<Packet> {
        let mut queue = lock(&self.queue);
        let stop =
            queue.iter().position(|packet| PacketKind::of(packet) == PacketKind::EmergencyStop);
        queue.remove(stop.unwrap_or(0))
    }

    /// Cancel-safe.
    pub(super) async fn next(&self) -> Packet {
        loop {
            if let Some(packet) = self.pop() {
                return packet;
            }
            self.filled.notified().await;
        }
    }
}

//! The packets to and from one vehicle, with the sequence numbers that make repeats harmless.
//!
//! `crazyflie-link`'s radio connection sends every packet in order until it is acknowledged, so
//! behind a weak signal it flies old commands and delays an emergency stop. This one drives the
//! same dongle, but picks each transmission from the outbox when the last one is over.

use std::{convert::Infallible, io};

use super::seat::Seat;
use crate::wire::Wire;

/// An empty packet. It is sent when there is no other, since the vehicle can send only in an
/// acknowledgement.
const POLL: u8 = 0xFF;
/// Turns on the vehicle's one-bit sequence numbers, and sets both to zero.
const ENABLE_SAFELINK: [u8; 3] = [0xFF, 0x05, 0x01];
const UP_BIT: u8 = 0x08;
const DOWN_BIT: u8 = 0x04;
/// After this many unacknowledged transmissions the sequence bit is toggled anyway. So a vehicle
/// whose acknowledgements are lost still accepts the frames that land it.
const TRIES_PER_NUMBER: u32 = 4;

/// The sequence numbers. They are kept when the dongle is opened again, because the vehicle keeps
/// its own.
#[derive(Default)]
pub(super) struct Safelink {
    is_enabled: bool,
    sequence: u8,
    unanswered: u32,
}

impl Safelink {
    /// Exchanges the packets of `wire` until the seat fails.
    pub async fn run(&mut self, mut seat: Box<dyn Seat>, wire: &Wire) -> io::Result<Infallible> {
        while !self.is_enabled {
            let turn = seat.exchange(ENABLE_SAFELINK.into(), false).await?;
            self.is_enabled = turn.acknowledgement.is_some_and(|ack| ack == ENABLE_SAFELINK);
        }
        loop {
            let packet = wire.outbox.pop();
            let mut frame = packet.clone().map_or(vec![POLL], Vec::from);
            frame[0] = frame[0] & !(UP_BIT | DOWN_BIT) | self.sequence;
            let turn = seat.exchange(frame, wire.is_flying()).await;
            match turn.as_ref().ok().and_then(|turn| turn.acknowledgement.as_ref()) {
                Some(ack) => self.take(ack, wire),
                // If only the acknowledgement was lost, the vehicle takes the next frame for a
                // repeat and drops it. That is one more lost packet: all that matters is sent again.
                None => {
                    packet.into_iter().for_each(|packet| wire.outbox.put_back(packet));
                    self.unanswered = (self.unanswered + 1) % TRIES_PER_NUMBER;
                    if self.unanswered == 0 {
                        self.sequence ^= UP_BIT;
                    }
                }
            }
            wire.meter().count_turn(turn?.vehicles);
        }
    }

    fn take(&mut self, ack: &[u8], wire: &Wire) {
        (self.sequence, self.unanswered) = (self.sequence ^ UP_BIT, 0);
        if ack.first().is_some_and(|header| header & DOWN_BIT == self.sequence & DOWN_BIT) {
            self.sequence ^= DOWN_BIT;
            wire.deliver(ack);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use tokio::sync::mpsc;

    use super::*;
    use crate::wire::{Packet, port, radio::seat::Turn};

    /// A radio whose every exchange the test sees and answers.
    struct Scripted(mpsc::Sender<Vec<u8>>, mpsc::Receiver<Option<Vec<u8>>>);

    #[async_trait::async_trait]
    impl Seat for Scripted {
        async fn exchange(&mut self, frame: Vec<u8>, _: bool) -> io::Result<Turn> {
            self.0.send(frame).await.map_err(io::Error::other)?;
            let acknowledgement = self.1.recv().await.ok_or(io::ErrorKind::BrokenPipe)?;
            Ok(Turn { acknowledgement, vehicles: 1 })
        }
    }

    struct Air(mpsc::Receiver<Vec<u8>>, mpsc::Sender<Option<Vec<u8>>>);

    impl Air {
        /// Leaves the first poll waiting for its answer.
        async fn start(wire: &Arc<Wire>) -> Self {
            let (frames, acks) = (mpsc::channel(1), mpsc::channel(1));
            let (seat, wire) = (Box::new(Scripted(frames.0, acks.1)), wire.clone());
            tokio::spawn(async move { Safelink::default().run(seat, &wire).await });
            let mut air = Self(frames.1, acks.0);
            assert_eq!(air.0.recv().await.unwrap(), ENABLE_SAFELINK);
            assert_eq!(air.answer(Some(&ENABLE_SAFELINK)).await, [0xF3]);
            air
        }

        /// Answers the waiting exchange, and gives the next frame.
        async fn answer(&mut self, ack: Option<&[u8]>) -> Vec<u8> {
            self.1.send(ack.map(Vec::from)).await.unwrap();
            self.0.recv().await.unwrap()
        }
    }

    fn setpoint(number: u32) -> Packet {
        Packet::new(port::COMMANDER, 0, number.to_le_bytes().into())
    }

    #[tokio::test]
    async fn stale_commands_do_not_queue_behind_a_weak_signal() {
        let wire = Arc::default();
        let mut air = Air::start(&wire).await;
        (0..=100_000).for_each(|number| wire.outbox.push(setpoint(number)));
        assert_eq!(air.answer(None).await[1..], 100_000u32.to_le_bytes());
        assert_eq!(air.answer(None).await[1..], 100_000u32.to_le_bytes());
        wire.outbox.push(setpoint(7));
        assert_eq!(air.answer(None).await, [0x30, 7, 0, 0, 0]);
        assert_eq!(air.answer(Some(&[])).await, [0xF3 | UP_BIT]);
    }

    #[tokio::test]
    async fn an_emergency_stop_overtakes_even_a_packet_under_way() {
        let wire = Arc::default();
        let mut air = Air::start(&wire).await;
        wire.outbox.push(Packet::new(port::PARAMETER, 1, vec![1, 0]));
        wire.outbox.push(setpoint(1));
        assert_eq!(air.answer(None).await, [0x21, 1, 0]);
        wire.outbox.push(Packet::new(port::LOCALIZATION, 1, vec![3]));
        assert_eq!(air.answer(None).await, [0x61, 3]);
    }

    #[tokio::test]
    async fn a_vehicle_that_is_not_heard_still_gets_new_frames() {
        let wire = Arc::default();
        let mut air = Air::start(&wire).await;
        let mut flips = 0;
        for _ in 0..3 * TRIES_PER_NUMBER {
            let is_set = air.answer(None).await[0] & UP_BIT != 0;
            flips += u32::from(is_set != (flips % 2 == 1));
        }
        assert_eq!(flips, 3);
    }

    #[tokio::test]
    async fn a_repeated_acknowledgement_is_not_a_new_state() {
        let wire = Arc::<Wire>::default();
        let newest = wire.listen(0, 2);
        let mut air = Air::start(&wire).await;
        for (header, value, expected) in [(0x52, 1, 1), (0x52, 2, 1), (0x52 | DOWN_BIT, 3, 3)] {
            air.answer(Some(&[header, 0, value])).await;
            assert_eq!(newest.borrow().payload, [0, expected]);
        }
    }
}

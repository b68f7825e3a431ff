//! One direction of a link: packets come late, in order, or not at all.

use std::collections::VecDeque;
use std::f64::consts::FRAC_1_SQRT_2;

use crate::TICK;
use crate::random::Random;

/// One sigma of the loop delay, in s.
const LOOP_JITTER: f64 = 0.002;

pub(crate) struct Channel<Packet> {
    /// There and back, in s. This direction takes half of it.
    pub loop_delay: f64,
    /// The share of packets that are lost.
    pub loss: f64,
    random: Random,
    /// With the tick at which each is due.
    on_the_way: VecDeque<(u64, Packet)>,
}

impl<Packet> Channel<Packet> {
    pub fn new(loop_delay: f64, loss: f64, random: Random) -> Self {
        Self { loop_delay, loss, random, on_the_way: VecDeque::new() }
    }

    pub fn send(&mut self, tick: u64, packet: Packet) {
        if self.random.chance(self.loss) {
            return;
        }
        let mean = self.loop_delay / 2.0;
        // Cut on both sides, so that a short delay keeps its mean.
        let jitter = self.random.normal(LOOP_JITTER * FRAC_1_SQRT_2).min(mean).max(-mean);
        self.on_the_way.push_back((tick + ((mean + jitter) / TICK).round() as u64, packet));
    }

    pub fn receive(&mut self, tick: u64) -> Option<Packet> {
        self.on_the_way.pop_front_if(|(due, _)| *due <= tick).map(|(_, packet)| packet)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Stream;

    #[test]
    fn a_round_trip_is_no_kinder_than_its_settings() {
        let mut down = Channel::new(0.02, 0.3, Random::new(0, Stream::Downlink));
        let mut up = Channel::new(0.02, 0.3, Random::new(0, Stream::Uplink));
        let mut delays = Vec::new();
        for tick in 0..100_000 {
            if tick % 10 == 0 {
                down.send(tick, tick);
            }
            while let Some(sent) = down.receive(tick) {
                up.send(tick, sent);
            }
            while let Some(sent) = up.receive(tick) {
                delays.push((tick - sent) as f64);
            }
        }
        let count = delays.len() as f64;
        let mean = delays.iter().sum::<f64>() / count;
        let sigma = (delays.iter().map(|delay| (delay - mean).powi(2)).sum::<f64>() / count).sqrt();
        assert!((count / 10_000.0 - 0.49).abs() < 0.02, "{count}");
        assert!((mean - 20.0).abs() < 0.1 && (sigma - 2.0).abs() < 0.1, "{mean} {sigma}");
    }
}

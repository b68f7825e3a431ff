//! One direction of a link: packets come late, in order, or not at all.

use std::collections::VecDeque;
use std::f64::consts::FRAC_1_SQRT_2;

use crate::TICK;
use crate::random::Random;

/// One sigma of the loop delay, in s.
const LOOP_JITTER: f64 = 0.002;

/// For how long the link stays as good or as bad as it was, in s. With 46 % lost at 100 Hz, this
/// gives the longest gap that a real vehicle showed in half a minute.
const BURST_TIME: f64 = 0.0144;
/// The longest burst of losses, in s, which is that real gap. A longer one is an outage, and is
/// simulated as a fault.
const LONGEST_GAP: f64 = 0.21;

/// Decides which packets are lost. They go in bursts.
pub(crate) struct Losses {
    share: f64,
    /// For how long packets have been lost, in s.
    gap: Option<f64>,
}

impl Losses {
    /// `share` of the packets are lost.
    pub fn new(share: f64) -> Self {
        Self { share, gap: None }
    }

    /// Whether a packet is lost that follows the last one by `interval`, in s.
    pub fn takes(&mut self, interval: f64, random: &mut Random) -> bool {
        if self.share == 0.0 {
            return false;
        }
        let stays = random.chance((-interval / BURST_TIME).exp());
        let lost = if stays { self.gap.is_some() } else { random.chance(self.share) };
        let gap = self.gap.map_or(0.0, |gap| gap + interval);
        // A link that loses most of its packets has outages.
        let is_over = gap + 2.0 * interval > LONGEST_GAP && self.gap.is_some() && self.share <= 0.5;
        self.gap = (lost && !is_over).then_some(gap);
        self.gap.is_some()
    }
}

pub(crate) struct Channel<Packet> {
    /// There and back, in s. This direction takes half of it.
    loop_delay: f64,
    losses: Losses,
    last_sent: Option<u64>,
    random: Random,
    /// With the tick at which each is due.
    on_the_way: VecDeque<(u64, Packet)>,
}

impl<Packet> Channel<Packet> {
    pub fn new(loop_delay: f64, loss: f64, random: Random) -> Self {
        let (losses, on_the_way) = (Losses::new(loss), VecDeque::new());
        Self { loop_delay, losses, last_sent: None, random, on_the_way }
    }

    pub fn send(&mut self, tick: u64, packet: Packet) {
        let ticks = self.last_sent.replace(tick).map_or(f64::INFINITY, |last| (tick - last) as f64);
        if self.losses.takes(ticks * TICK, &mut self.random) {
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
    fn packets_are_lost_in_bursts_as_long_as_the_real_ones() {
        let (mut losses, mut random) = (Losses::new(0.46), Random::new(0, Stream::Uplink));
        let lost: Vec<_> = (0..30_000).map(|_| losses.takes(0.01, &mut random)).collect();
        let bursts = lost.chunk_by(|a, b| a == b).filter(|run| run[0]).map(<[bool]>::len);
        assert!((bursts.clone().sum::<usize>() as f64 / 30_000.0 - 0.46).abs() < 0.02);
        assert!((19..=20).contains(&bursts.max().unwrap()));
    }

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

//! The commands that have been sent, and when each is in force.

use nalgebra::Vector2;
use sidestep_control::{Actuators, Demand, steps_over};

/// Enough for the longest delay at 500 Hz.
const CAPACITY: usize = 128;
/// The longest step that the actuators' model is moved by, in s.
const LONGEST_STEP: f64 = 0.005;
/// Enough of those for a second, which is longer than any gap or delay that is replayed.
const MOST_STEPS: u32 = 200;

#[derive(Clone, Copy, Default)]
struct Sent {
    /// The time of the state that it answers.
    time: f64,
    demand: Demand,
    lost: bool,
}

pub(super) struct History {
    ring: [Sent; CAPACITY],
    /// How many have ever been pushed. Never zero.
    count: usize,
}

impl History {
    /// A history in which `demand` has always been in force.
    pub fn new(demand: Demand) -> Self {
        Self { ring: [Sent { time: f64::MIN, demand, lost: false }; CAPACITY], count: 1 }
    }

    pub fn push(&mut self, time: f64, demand: Demand) {
        self.ring[self.count % CAPACITY] = Sent { time, demand, lost: false };
        self.count += 1;
    }

    pub fn newest(&self) -> &Demand {
        &self.at(self.count - 1).demand
    }

    /// Notes that commands newer than `answered` had not arrived, though those up to `due` should
    /// have.
    pub fn confirm(&mut self, answered: f64, due: f64) {
        /// An echo may be rounded, in s.
        const ROUNDING: f64 = 5e-4;
        for index in self.kept().rev() {
            let sent = &mut self.ring[index % CAPACITY];
            sent.lost = answered + ROUNDING < sent.time && sent.time < due;
            if sent.time <= answered + ROUNDING {
                break;
            }
        }
    }

    /// Cuts the time `from` .. `to` (s) into short steps, each with the demand then in force.
    #[inline(always)]
    pub fn replay(&self, [from, to]: [f64; 2], delay: f64, mut step: impl FnMut(&Demand, f64)) {
        let arrived = |&index: &usize| !self.at(index).lost && self.at(index).time + delay <= from;
        let first = self.kept().rev().find(arrived).unwrap_or(self.kept().start);
        let (mut time, mut demand) = (from, &self.at(first).demand);
        let mut later =
            (first + 1..self.count).map(|index| self.at(index)).filter(|sent| !sent.lost);
        loop {
            let next = later.next().filter(|sent| sent.time + delay < to);
            let span = next.map_or(to, |sent| sent.time + delay) - time;
            if span > 1e-6 {
                let steps = steps_over(span - 1e-3 * LONGEST_STEP, LONGEST_STEP, MOST_STEPS);
                let length = span / f64::from(steps);
                for _ in 0..steps {
                    step(demand, length);
                }
                time += span;
            }
            let Some(sent) = next else { return };
            demand = &sent.demand;
        }
    }

    /// The roll and pitch, in rad, that `actuators` add from `time` until the next command arrives
    /// `delay` later (s), if they turn by `bias` (rad/s) more than they are asked to.
    pub fn turn_ahead(
        &self,
        mut actuators: Actuators,
        bias: &Vector2<f64>,
        time: f64,
        delay: f64,
    ) -> Vector2<f64> {
        let mut turned = Vector2::zeros();
        self.replay([time, time + delay], delay, |demand, step| {
            actuators.advance(demand, 1.0, step);
            turned += (actuators.rates.xy() + bias) * step;
        });
        turned
    }

    fn kept(&self) -> std::ops::Range<usize> {
        self.count.saturating_sub(CAPACITY)..self.count
    }

    fn at(&self, index: usize) -> &Sent {
        &self.ring[index % CAPACITY]
    }
}

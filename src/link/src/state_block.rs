//! The log block of the vehicle's state. Together with the echo of the last command, it fills one
//! packet.

use std::{f64::consts::FRAC_1_SQRT_2, time::Duration};

use nalgebra::{Quaternion, Vector4};
use sidestep_control::{Attitude, Vector};
use sidestep_pilot::State;
use tokio::time::Instant;

use crate::{
    Clock, LinkError,
    backlog::Backlog,
    log_block::{LogBlock, LogSample, Recipe},
    options::BASE_RATE,
    vehicle::Vehicle,
    wire::within_patience,
};

/// The log variables that [`Motion::decode`] reads, in its order.
pub const MOTION_VARIABLES: [&str; 9] = [
    "stateEstimateZ.x",
    "stateEstimateZ.y",
    "stateEstimateZ.z",
    "stateEstimateZ.vx",
    "stateEstimateZ.vy",
    "stateEstimateZ.vz",
    "stateEstimateZ.rateRoll",
    "stateEstimateZ.ratePitch",
    "stateEstimateZ.rateYaw",
];

/// A state without its attitude, which does not survive every transport in compressed form.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Motion {
    /// In m, in the world frame.
    pub position: Vector,
    /// In m/s, in the world frame.
    pub velocity: Vector,
    /// In rad/s, in the forward-left-up body frame.
    pub body_rates: Vector,
}

impl Motion {
    /// From the values of [`MOTION_VARIABLES`], as logged.
    pub fn decode(values: [f64; 9]) -> Self {
        let [x, y, z, vx, vy, vz, roll, nose_up, yaw] = values.map(|milli| milli / 1000.0);
        Self {
            position: Vector::new(x, y, z),
            velocity: Vector::new(vx, vy, vz),
            body_rates: Vector::new(roll, -nose_up, yaw),
        }
    }
}

/// The running log block of the state.
pub(crate) struct StateBlock {
    block: LogBlock,
    clock: Clock,
    backlog: Backlog,
    /// How many packets had come at the last reading, and how many of those were fresh.
    seen: u64,
    fresh: u64,
    /// The arrivals of the first and the last of the stale states since the last fresh one.
    stale: Option<[Instant; 2]>,
}

impl StateBlock {
    /// A state that has waited longer than this in the vehicle, in s, is stale and is dropped.
    const LONGEST_WAIT: f64 = 0.04;

    /// Starts at `rate` in Hz, and falls back to the base rate if the link cannot carry that. `echo`
    /// is the log variable that tells which command is obeyed.
    pub async fn start(
        vehicle: &Vehicle,
        rate: f64,
        echo: &'static str,
    ) -> Result<Self, LinkError> {
        const TRIAL: f64 = 0.5; // s
        const LEAST_SHARE: f64 = 0.7;
        const WAITING: &str = "waiting for its state";
        let names = [&MOTION_VARIABLES[..], &["stateEstimateZ.quat", echo]].concat();
        let block = LogBlock::start(&vehicle.wire, 0, &names, period(rate)).await?;
        let (clock, backlog) = Default::default();
        let mut this = Self { block, clock, backlog, seen: 0, fresh: 0, stale: None };
        let first = within_patience(WAITING, this.next_of_any_age()).await?.0.time;
        if rate > BASE_RATE {
            let before = this.count();
            while within_patience(WAITING, this.next_of_any_age()).await?.0.time < first + TRIAL {}
            if ((this.count() - before) as f64) < LEAST_SHARE * TRIAL * this.rate() {
                this.fall_back();
                this.recipe().start().await?;
            }
        }
        Ok(this)
    }

    /// Puts the base rate into the recipe, which must then be started again.
    pub fn fall_back(&mut self) {
        let (rate, base) = (self.rate(), BASE_RATE);
        tracing::warn!("the link cannot carry {rate:.0} states a second: using {base}");
        self.block.recipe.period = period(base);
    }

    pub fn recipe(&self) -> &Recipe {
        &self.block.recipe
    }

    /// How many fresh states have come, those that were overtaken unread included.
    pub fn count(&self) -> u64 {
        self.fresh
    }

    /// In Hz.
    pub fn rate(&self) -> f64 {
        1000.0 / f64::from(self.recipe().period)
    }

    /// How long the last state had waited for the radio, in s.
    pub fn backlog(&self) -> Option<f64> {
        self.backlog.delay()
    }

    /// For how long only stale states have been arriving.
    pub fn stale_for(&self) -> Duration {
        self.stale.map_or(Duration::ZERO, |[first, last]| last - first)
    }

    /// The newest fresh state not yet seen, and its echo. Cancel-safe.
    pub async fn next(&mut self) -> (State, f64) {
        loop {
            let next = self.next_of_any_age().await;
            if self.stale.is_none() {
                return next;
            }
        }
    }

    async fn next_of_any_age(&mut self) -> (State, f64) {
        loop {
            let LogSample { stamp, values, arrival, was_awaited } = self.block.next().await;
            let Ok([motion @ .., quaternion, echo]) = <[f64; 11]>::try_from(values) else {
                continue;
            };
            let Some(time) = self.clock.advance(stamp) else { continue };
            let count = self.block.count();
            let new = count - std::mem::replace(&mut self.seen, count);
            if self.block.recipe.wire.is_radio
                && self.backlog.observe(time, arrival, was_awaited) > Self::LONGEST_WAIT
            {
                self.stale.get_or_insert([arrival; 2])[1] = arrival;
            } else {
                (self.stale, self.fresh) = (None, self.fresh + new);
            }
            let Motion { position, velocity, body_rates } = Motion::decode(motion);
            let attitude = decompress(quaternion as u32);
            let state =
                State { time, position, velocity, attitude, body_rates, ..State::default() };
            return (state, echo);
        }
    }
}

/// In ms, for a `rate` in Hz.
fn period(rate: f64) -> u16 {
    (1000.0 / rate).round() as u16
}

/// Two bits name the largest of x, y, z and w. The others follow, each a sign and nine bits.
fn decompress(packed: u32) -> Attitude {
    let largest = (packed >> 30) as usize;
    let mut parts = Vector4::zeros();
    for (index, shift) in (0..4).filter(|index| *index != largest).zip([20, 10, 0]) {
        let bits = packed >> shift;
        let size = FRAC_1_SQRT_2 * f64::from(bits & 511) / 511.0;
        parts[index] = if bits & 512 == 0 { size } else { -size };
    }
    parts[largest] = (1.0 - parts.norm_squared()).max(0.0).sqrt();
    Attitude::new_normalize(Quaternion::from_vector(parts))
}

//! The vehicle's state, which with the echo fills one log packet.

use std::f64::consts::FRAC_1_SQRT_2;

use nalgebra::{Quaternion, Vector4};
use sidestep_control::{Attitude, Vector};
use sidestep_pilot::State;

use crate::{Clock, LinkError, Tag, log_block::LogBlock, vehicle::Vehicle};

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
    /// In ms.
    period: u16,
}

impl StateBlock {
    pub const BASE_RATE: f64 = 100.0;

    /// Starts at `rate` in Hz, and falls back to the base rate if the link cannot carry that.
    pub async fn start(vehicle: &Vehicle, rate: f64) -> Result<Self, LinkError> {
        const TRIAL: f64 = 0.5; // s
        const LEAST_SHARE: f64 = 0.7;
        let names = [&MOTION_VARIABLES[..], &["stateEstimateZ.quat", Tag::VARIABLE]].concat();
        let block = LogBlock::create(&vehicle.wire, 0, &names).await?;
        let mut this = Self { block, clock: Clock::default(), period: 0 };
        this.run_at(rate).await?;
        let first = this.next_or_silent().await?.time;
        if rate > Self::BASE_RATE {
            let before = this.count();
            while this.next_or_silent().await?.time < first + TRIAL {}
            let received = (this.count() - before) as f64;
            if received < LEAST_SHARE * TRIAL * this.rate() {
                let (carried, base) = (received / TRIAL, Self::BASE_RATE);
                tracing::warn!(
                    "the link carries {carried} of {rate} states a second: using {base}"
                );
                this.run_at(base).await?;
            }
        }
        Ok(this)
    }

    async fn run_at(&mut self, rate: f64) -> Result<(), LinkError> {
        self.period = (1000.0 / rate).round() as u16;
        self.block.start(self.period).await
    }

    /// How many states have come, read or not.
    pub fn count(&self) -> u64 {
        self.block.count()
    }

    /// In Hz.
    pub fn rate(&self) -> f64 {
        1000.0 / f64::from(self.period)
    }

    /// The newest state not yet seen, and its echo. Cancel-safe.
    pub async fn next(&mut self) -> (State, f32) {
        loop {
            let (stamp, values) = self.block.next().await;
            let Ok([motion @ .., quaternion, echo]) = <[f64; 11]>::try_from(values) else {
                continue;
            };
            let Some(time) = self.clock.advance(stamp) else { continue };
            let Motion { position, velocity, body_rates } = Motion::decode(motion);
            let attitude = decompress(quaternion as u32);
            let state =
                State { time, position, velocity, attitude, body_rates, ..State::default() };
            return (state, echo as f32);
        }
    }

    /// [`Self::next`], for callers that cannot go on without a state.
    pub async fn next_or_silent(&mut self) -> Result<State, LinkError> {
        Ok(crate::wire::within_patience("waiting for its state", self.next()).await?.0)
    }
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

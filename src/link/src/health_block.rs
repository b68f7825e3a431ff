//! The log block that reports the vehicle's [`Health`], and the preflight check on it.

use crate::{
    Health, LinkError, Supervisor, Unfit,
    health::BATTERY,
    log_block::{LogBlock, Recipe},
    vehicle::Vehicle,
    wire::{port, within_patience},
};

const SUPERVISOR: &str = "supervisor.info";
const VARIANCES: [&str; 3] = ["kalman.varPX", "kalman.varPY", "kalman.varPZ"];

/// The running log block of [`Health`].
pub(crate) struct HealthBlock {
    block: LogBlock,
    names: Vec<&'static str>,
}

impl HealthBlock {
    async fn start(vehicle: &Vehicle) -> Result<Self, LinkError> {
        const PERIOD: u16 = 100; // ms
        let optional = [BATTERY].into_iter().chain(VARIANCES);
        let present = optional.filter(|name| vehicle.wire.entry(port::LOG, name).is_some());
        let names: Vec<_> = present.chain([SUPERVISOR]).collect();
        let block = LogBlock::start(&vehicle.wire, 1, &names, PERIOD).await?;
        Ok(Self { block, names })
    }

    pub fn recipe(&self) -> &Recipe {
        &self.block.recipe
    }

    /// How many reports have come, read or not.
    pub fn count(&self) -> u64 {
        self.block.count()
    }

    /// Cancel-safe.
    pub async fn next(&mut self) -> Health {
        let values = self.block.next().await.values;
        let mut health = Health::default();
        for (&name, value) in self.names.iter().zip(values) {
            match name {
                BATTERY => health.battery = Some(value),
                SUPERVISOR => health.supervisor = Supervisor(value as u16),
                _ if value.is_nan() => health.velocity_variance = f64::INFINITY,
                _ => health.velocity_variance = health.velocity_variance.max(value),
            }
        }
        health
    }

    /// The preflight check. It waits for what passes by itself: the gyro's calibration after boot,
    /// and "flying", which outlasts a landing by two seconds.
    pub async fn start_when_fit(vehicle: &Vehicle) -> Result<(Self, Health), LinkError> {
        let mut block = Self::start(vehicle).await?;
        let mut reports_left = 50;
        loop {
            let health = within_patience("checking its health", block.next()).await?;
            match health.supervisor.unfit() {
                None => return Ok((block, health)),
                Some(Unfit::Flying | Unfit::NotReady) if reports_left > 0 => reports_left -= 1,
                Some(unfit) => return Err(unfit.into()),
            }
        }
    }
}

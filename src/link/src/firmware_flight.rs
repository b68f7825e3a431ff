//! A flight on the firmware's own position controllers, to compare them with the pilot.

use std::time::Duration;

use sidestep_control::Vector;
use sidestep_pilot::State;

use crate::{
    Devices, Health, LinkError, Uri, health_block::HealthBlock, mode::CONTROLLER,
    options::BASE_RATE, radio_load::RadioLoad, state_block::StateBlock, vehicle::Vehicle,
    wire::within_patience,
};

/// A position controller of stock firmware. The values are those of `stabilizer.controller`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FirmwareController {
    /// The cascade of PID loops, which is the default.
    Pid = 1,
    /// Mellinger and Kumar's.
    Mellinger = 2,
    /// Incremental nonlinear dynamic inversion.
    Indi = 3,
    /// Brescianini, Hehn and D'Andrea's.
    Brescianini = 4,
}

impl From<FirmwareController> for f64 {
    fn from(controller: FirmwareController) -> Self {
        Self::from(controller as u8)
    }
}

/// Streams positions to a vehicle with the gains that it has. Unlike a [`crate::Bridge`] it has no
/// failsafe: the caller watches the states, and lands.
pub struct FirmwareFlight {
    vehicle: Vehicle,
    states: StateBlock,
    reports: HealthBlock,
    health: Health,
    controller: FirmwareController,
}

impl FirmwareFlight {
    /// Connects, checks that the vehicle may fly and selects the PID. Nothing spins yet.
    pub async fn connect(uri: &Uri) -> Result<Self, LinkError> {
        let mut vehicle = Vehicle::connect(Devices::system(), uri, RadioLoad::default()).await?;
        let (reports, health) = HealthBlock::start_when_fit(&vehicle).await?;
        let states = StateBlock::start(&vehicle, BASE_RATE, crate::Tag::VARIABLE).await?;
        let controller = FirmwareController::Pid;
        vehicle.estimate_position().await?;
        vehicle.set(CONTROLLER, controller.into()).await?;
        Ok(Self { vehicle, states, reports, health, controller })
    }

    /// Whether the firmware has this controller. Ask with the motors off.
    pub async fn has(&mut self, controller: FirmwareController) -> Result<bool, LinkError> {
        let found = match self.vehicle.set(CONTROLLER, controller.into()).await {
            Err(LinkError::ReadBack { .. }) => false,
            other => other.map(|()| true)?,
        };
        self.vehicle.set(CONTROLLER, self.controller.into()).await?;
        Ok(found)
    }

    /// Arms a vehicle that needs it, and waits until it can fly.
    pub async fn arm(&mut self) -> Result<(), LinkError> {
        within_patience("arming it", async {
            while !self.health.supervisor.can_fly() {
                if self.health.supervisor.needs_arming() {
                    self.vehicle.arm().await;
                }
                self.health = self.reports.next().await;
            }
        })
        .await
    }

    /// Hands the vehicle to another controller, in flight too.
    pub fn select(&mut self, controller: FirmwareController) {
        self.controller = controller;
        self.vehicle.send_parameter(CONTROLLER, controller.into());
    }

    /// The newest state not given before, or `None` if none comes within `patience`.
    pub async fn state(&mut self, patience: Duration) -> Option<State> {
        let next = async {
            loop {
                tokio::select! {
                    (state, _) = self.states.next() => return state,
                    health = self.reports.next() => {
                        self.health = health;
                        // Select the controller again with each report, since the write may have
                        // been lost.
                        self.select(self.controller);
                    }
                }
            }
        };
        let state = tokio::time::timeout(patience, next).await.ok()?;
        let (battery, position_lost) = (self.health.battery, self.health.position_lost());
        Some(State { battery, position_lost, ..state })
    }

    /// The vehicle's latest health report.
    pub fn health(&self) -> Health {
        self.health
    }

    /// Sends one setpoint: m and rad, in the world frame.
    pub async fn go_to(&self, position: Vector, yaw: f64) {
        self.vehicle.send_position(position, yaw).await;
    }

    /// Turns the motors off, restores the firmware's parameters and disconnects.
    pub async fn close(mut self) -> Result<(), LinkError> {
        // Only the PID is known to take zero thrust for "off".
        self.select(FirmwareController::Pid);
        self.vehicle.release().await
    }
}

//! What a flight asks of a Crazyradio, against what the vehicle gets of it.

use std::time::Duration;

use sidestep_pilot::PositionSource;

use crate::{
    LinkError, Options,
    state_block::StateBlock,
    wire::{Wire, within_patience},
};

/// Up: the hover thrust for the firmware's hold. In packets a second, as all here.
const HOVER_THRUSTS: f64 = 10.0;
/// Down: the health reports, and the echoes of the hover thrust.
const REPORTS: f64 = 20.0;
/// The firmware's estimator runs at this rate. Further poses only use turns that are spare.
const POSES: f64 = 100.0;
/// The downlink queues, so it needs room to catch up after an outage.
const CATCHING_UP: f64 = 1.5;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RadioLoad {
    poses: f64,
}

impl RadioLoad {
    pub fn new(options: &Options) -> Self {
        let source = options.positioning.source;
        let is_external = matches!(source, PositionSource::Mocap | PositionSource::MocapPosition);
        Self { poses: if is_external { POSES } else { 0.0 } }
    }

    /// Whether the link has turns enough for `state_rate`, in Hz, with a command for each state.
    /// One that is no radio has.
    pub fn check(self, wire: &Wire, state_rate: f64) -> Result<(), LinkError> {
        let (up, down) = (state_rate + self.poses + HOVER_THRUSTS, state_rate + REPORTS);
        let needed = up.max(CATCHING_UP * down);
        match wire.share() {
            Some(share) if share.rate < needed => Err(LinkError::RadioTooSlow {
                vehicles: share.vehicles,
                carried: share.rate,
                needed,
            }),
            _ => Ok(()),
        }
    }

    /// Waits until a radio has been measured, and checks it for the least state rate.
    pub async fn admit(self, wire: &Wire) -> Result<(), LinkError> {
        within_patience("measuring the radio", async {
            while wire.is_radio && wire.share().is_none() {
                tokio::time::sleep(Duration::from_millis(20)).await;
            }
        })
        .await?;
        self.check(wire, StateBlock::BASE_RATE)
    }
}

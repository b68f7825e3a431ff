//! What a flight asks of a Crazyradio, against what the vehicle gets of it.

use std::time::Duration;

use sidestep_pilot::PositionSource;
use tokio::time::{Instant, sleep};

use crate::{LinkError, Options, options::BASE_RATE, wire::Wire};

/// Up: the hover thrust for the firmware's hold. In packets a second, as all here.
const HOVER_THRUSTS: f64 = 10.0;
/// Up, in place of those and the commands, to a vehicle that runs the law.
const LAW_PACKETS: f64 = 150.0;
/// Down: the health reports, and the echoes of the hover thrust.
const REPORTS: f64 = 20.0;
/// The firmware's estimator runs at this rate. Further poses only use turns that are spare.
const POSES: f64 = 100.0;
/// The downlink queues, so it needs room to catch up after an outage.
const CATCHING_UP: f64 = 1.5;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RadioLoad {
    poses: f64,
    is_onboard: bool,
}

impl RadioLoad {
    pub fn new(options: &Options) -> Self {
        let source = options.positioning.source;
        let is_external = matches!(source, PositionSource::Mocap | PositionSource::MocapPosition);
        Self { poses: if is_external { POSES } else { 0.0 }, is_onboard: options.is_onboard }
    }

    /// Whether the link has turns enough for `state_rate`, in Hz, with a command for each state.
    /// One that is no radio has.
    pub fn check(self, wire: &Wire, state_rate: f64) -> Result<(), LinkError> {
        let commands = if self.is_onboard { LAW_PACKETS } else { state_rate + HOVER_THRUSTS };
        let (up, down) = (commands + self.poses, state_rate + REPORTS);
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

    /// Waits for a radio to show that it carries the least state rate.
    pub async fn admit(self, wire: &Wire) -> Result<(), LinkError> {
        /// While a launch is starting its nodes, the machine is too busy to show the dongle's rate.
        const PATIENCE: Duration = Duration::from_secs(4);
        let verdict = || match wire.share() {
            None if wire.is_radio => Err(LinkError::Silent("measuring the radio")),
            _ => self.check(wire, BASE_RATE),
        };
        let began = Instant::now();
        while verdict().is_err() && began.elapsed() < PATIENCE {
            sleep(Duration::from_millis(20)).await;
        }
        verdict()
    }
}

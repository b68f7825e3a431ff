//! Compares the packet rate that a flight needs with the rate that the vehicle gets of its
//! Crazyradio.

use std::time::Duration;

use sidestep_pilot::PositionSource;
use tokio::time::{Instant, sleep};

use crate::{LinkError, Options, options::BASE_RATE, wire::Wire};

/// Uplink: updates of the hover thrust for the firmware's hold. All rates here are in packets a
/// second.
const HOVER_THRUSTS: f64 = 10.0;
/// Uplink to a vehicle that runs the law, in place of commands and hover thrusts.
const LAW_PACKETS: f64 = 150.0;
/// Downlink: the health reports, and the replies to the hover thrusts.
const REPORTS: f64 = 20.0;
/// Uplink: external poses, at the rate of the firmware's estimator. Any more are sent only if the
/// radio has time to spare.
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

    /// Checks that the radio can carry `state_rate`, in Hz, with a command for each state. A link
    /// that is not a radio always passes.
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

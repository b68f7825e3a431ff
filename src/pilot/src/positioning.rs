//! Where the vehicle's position comes from, and how far it may be trusted.

use crate::Airframe;

// The defaults of `Positioning`, which a scenario may replace

/// In m. Real logs of motion capture show errors of 0.3 to 2 mm.
const MOCAP_ERROR: f64 = 0.005;
/// In m. Real logs of Lighthouse show 5 to 16 mm. No figure bounds a Flow deck's drift.
const DECK_ERROR: f64 = 0.05;
/// In m. Chosen in simulation.
const MOCAP_JUMP: f64 = 0.12;
/// In m. Real logs of Lighthouse show steps of up to 0.2 m.
const DECK_JUMP: f64 = 0.3;
/// In m²/s². These three come from the equations of the firmware's filter, and have not been tried
/// with a real source.
const MOCAP_VARIANCE: f64 = 0.002;
const LIGHTHOUSE_VARIANCE: f64 = 0.004;
const FLOW_VARIANCE: f64 = 0.01;
/// In rad. Chosen in simulation, and widened until four real flight logs passed.
const TILT_TOLERANCE: f64 = 0.25;
/// In rad. A heading that turns wrong by 0.4 rad comes to this, and the pilot cannot fly with much
/// more.
const HEADING_TOLERANCE: f64 = 0.16;

// What the firmware's filter is told of motion capture, as in Crazyswarm2's own configuration

/// The standard deviation of a position, in m.
const MOCAP_POSITION_DEVIATION: f64 = 1e-3;
/// The standard deviation of an attitude, in rad.
const MOCAP_ATTITUDE_DEVIATION: f64 = 0.05;

/// What measures the vehicle's position.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PositionSource {
    /// Motion capture of the full pose.
    #[default]
    Mocap,
    /// Motion capture of one marker, which gives no attitude.
    MocapPosition,
    /// Bitcraze's Lighthouse deck.
    Lighthouse,
    /// Bitcraze's Flow deck. It measures velocity and height, so the position drifts.
    Flow,
}

/// What a user states about the vehicle's position.
///
/// ```
/// use sidestep_pilot::{PositionSource, Positioning, Settings};
///
/// let mut settings = Settings::default();
/// settings.positioning = Positioning::new(PositionSource::Lighthouse);
/// settings.positioning.error = 0.03;
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Positioning {
    /// What measures it.
    pub source: PositionSource,
    /// The most that the reported position is wrong, in m. The pilot adds it to its margin.
    pub error: f64,
    /// Whether the bridge sets the parameters of the firmware's Kalman filter for the flight.
    pub tune_filter: bool,
    /// The longest jump of the position that is flown on from, in m, with the margin that much
    /// wider. Jumps add up. After a longer one the vehicle comes down.
    pub jump: f64,
    /// Over this variance of its velocity, in m²/s², the firmware's filter has lost its source.
    pub variance: f64,
    /// How far the reported tilt may differ from what the gyro implies over about 2 s, in rad.
    #[doc(hidden)]
    pub tilt_tolerance: f64,
    /// The same for the heading, in rad.
    #[doc(hidden)]
    pub heading_tolerance: f64,
    /// A factor on how far the position may differ from what thrust and tilt imply. It does not
    /// widen the margin, so a larger one lets a wrong position be flown on for longer.
    #[doc(hidden)]
    pub motion_tolerance: f64,
}

impl Default for Positioning {
    fn default() -> Self {
        Self::new(PositionSource::default())
    }
}

impl Positioning {
    /// `source`, with the error that it usually stays within.
    pub fn new(source: PositionSource) -> Self {
        let (error, jump, variance) = match source {
            PositionSource::Mocap | PositionSource::MocapPosition => {
                (MOCAP_ERROR, MOCAP_JUMP, MOCAP_VARIANCE)
            }
            PositionSource::Lighthouse => (DECK_ERROR, DECK_JUMP, LIGHTHOUSE_VARIANCE),
            PositionSource::Flow => (DECK_ERROR, DECK_JUMP, FLOW_VARIANCE),
        };
        Self {
            source,
            error,
            tune_filter: true,
            jump,
            variance,
            tilt_tolerance: TILT_TOLERANCE,
            heading_tolerance: HEADING_TOLERANCE,
            motion_tolerance: 1.0,
        }
    }

    /// How far `error` exceeds that of motion capture, which the pilot's limits already allow for.
    /// In m.
    pub(crate) fn excess(&self) -> f64 {
        (self.error - Self::default().error).max(0.0)
    }

    /// How wrong a height over the ground may be, in m. The ground was measured with the same error.
    pub(crate) fn height_doubt(&self) -> f64 {
        2.0 * self.excess()
    }

    /// Names and values for the firmware's Kalman filter. Older firmware lacks some of them.
    ///
    /// At its defaults the filter trusts an external attitude more than an external position, and
    /// knows no drag. It can then put drag down to nothing but an error of its velocity.
    #[doc(hidden)]
    pub fn filter_parameters(&self, airframe: &Airframe) -> Vec<(&'static str, f64)> {
        let drag = airframe.drag / airframe.mass;
        let mut parameters = vec![("kalman.dragB_x", drag), ("kalman.dragB_y", drag)];
        if matches!(self.source, PositionSource::Mocap | PositionSource::MocapPosition) {
            parameters.extend([
                ("locSrv.extPosStdDev", MOCAP_POSITION_DEVIATION),
                ("locSrv.extQuatStdDev", MOCAP_ATTITUDE_DEVIATION),
            ]);
        }
        parameters.retain(|_| self.tune_filter);
        parameters
    }
}

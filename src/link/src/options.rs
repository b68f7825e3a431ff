//! What a bridge is told before it connects.

use sidestep_pilot::{Actuation, Airframe, Positioning, Settings};

use crate::{LinkError, Timebase};

/// The lowest state rate, in Hz. A link that cannot carry a higher one falls back to it.
pub(crate) const BASE_RATE: f64 = 100.0;

/// How to set a vehicle up.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// The nominal vehicle.
    pub airframe: Airframe,
    /// [`Actuation::Rates`] or [`Actuation::Torque`].
    pub actuation: Actuation,
    /// States a second, 100 to 500. A link that cannot carry them gets 100, with a warning.
    pub state_rate: f64,
    /// Where its position comes from, which decides the parameters of its Kalman filter.
    pub positioning: Positioning,
    /// The pads that the vehicle may stand on besides the floor.
    #[doc(hidden)]
    pub pads: &'static [sidestep_pilot::Pad],
    /// The time of the simulator that the vehicle is in lockstep with. The watchdog goes by it.
    #[doc(hidden)]
    pub lockstep: Option<&'static Timebase>,
    /// Whether the vehicle runs the law itself. The actuation is then [`Actuation::Torque`].
    #[doc(hidden)]
    pub is_onboard: bool,
}

impl Options {
    /// Options with the default positioning. They are checked when the bridge connects.
    pub fn new(airframe: Airframe, actuation: Actuation, state_rate: f64) -> Self {
        let positioning = Positioning::default();
        Self {
            airframe,
            actuation,
            state_rate,
            positioning,
            pads: &[],
            lockstep: None,
            is_onboard: false,
        }
    }

    /// The options for a vehicle whose pilot has these `settings`.
    ///
    /// `actuation` is given apart, because a scenario with the ideal model has
    /// [`Actuation::Ideal`] in its settings, and no firmware takes that. Any pads are copied and
    /// never freed, so that the options stay `Copy`.
    #[doc(hidden)]
    pub fn from_settings(settings: &Settings, actuation: Actuation, state_rate: f64) -> Self {
        Self {
            positioning: settings.positioning,
            pads: settings.pads.to_vec().leak(),
            is_onboard: settings.is_onboard,
            ..Self::new(settings.airframe, actuation, state_rate)
        }
    }

    pub(crate) fn check(&self) -> Result<(), LinkError> {
        match self.actuation {
            _ if !(BASE_RATE..=500.0).contains(&self.state_rate) => {
                Err(LinkError::BadStateRate(self.state_rate))
            }
            Actuation::Rates | Actuation::Torque => Ok(()),
            other => Err(LinkError::BadActuation(other)),
        }
    }
}

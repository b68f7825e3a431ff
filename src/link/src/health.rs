//! What changes slowly: the battery, the firmware's supervisor and the estimator's confidence.

use std::fmt;

use sidestep_pilot::{PositionSource, Positioning};

pub(crate) const BATTERY: &str = "pm.vbat";

// The bits of `supervisor.info`. Bits 8 to 10 are for the high-level commander, which is not used.
const CAN_ARM: usize = 0;
const ARMED: usize = 1;
const ARMS_ITSELF: usize = 2;
const CAN_FLY: usize = 3;
const FLYING: usize = 4;
const TUMBLED: usize = 5;
const LOCKED: usize = 6;
const CRASHED: usize = 7;
const DECK_FAULT: usize = 11;

/// The bits of the firmware's `supervisor.info`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Supervisor(pub u16);

impl Supervisor {
    const FLAGS: [(usize, &str); 9] = [
        (CAN_ARM, "can arm"),
        (ARMED, "armed"),
        (ARMS_ITSELF, "arms itself"),
        (CAN_FLY, "can fly"),
        (FLYING, "flying"),
        (TUMBLED, "tumbled"),
        (LOCKED, "locked"),
        (CRASHED, "crashed"),
        (DECK_FAULT, "deck fault"),
    ];

    fn bit(self, index: usize) -> bool {
        self.0 >> index & 1 == 1
    }

    /// Whether the motors stay off until an arming request, as on a Brushless.
    pub fn needs_arming(self) -> bool {
        !self.bit(ARMED) && !self.bit(ARMS_ITSELF)
    }

    pub(crate) fn is_armed(self) -> bool {
        self.bit(ARMED)
    }

    pub(crate) fn is_tumbled(self) -> bool {
        self.bit(TUMBLED)
    }

    /// Whether setpoints are obeyed. An armed Brushless first checks its rotors.
    pub(crate) fn can_fly(self) -> bool {
        self.bit(CAN_FLY)
    }

    /// Whether the motors stay off until a reboot.
    pub fn is_locked(self) -> bool {
        self.bit(LOCKED)
    }

    /// What forbids a take-off, if anything does.
    pub fn unfit(self) -> Option<Unfit> {
        [
            (DECK_FAULT, Unfit::DeckFault),
            (LOCKED, Unfit::Locked),
            (TUMBLED, Unfit::Tumbled),
            (CRASHED, Unfit::Crashed),
            (FLYING, Unfit::Flying),
        ]
        .into_iter()
        .find_map(|(index, unfit)| self.bit(index).then_some(unfit))
        .or((!self.bit(CAN_ARM) && !self.bit(ARMED)).then_some(Unfit::NotReady))
    }
}

impl fmt::Display for Supervisor {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let set = Self::FLAGS.into_iter().filter(|(index, _)| self.bit(*index));
        let names: Vec<_> = set.map(|(_, name)| name).collect();
        formatter.write_str(&if names.is_empty() {
            "not ready".to_owned()
        } else {
            names.join(", ")
        })
    }
}

/// Why the firmware's supervisor would not let a flight start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "each message says what its variant means")]
#[non_exhaustive]
pub enum Unfit {
    #[error("the vehicle is locked, after an emergency stop or a lost link: restart it")]
    Locked,
    #[error("the vehicle is not upright")]
    Tumbled,
    #[error("the vehicle has crashed: check it and restart it")]
    Crashed,
    #[error("the vehicle is flying already: land it first")]
    Flying,
    #[error("the firmware is not ready: keep the vehicle still until its gyro is calibrated")]
    NotReady,
    #[error("a deck reports a fault of its hardware: check the decks and restart the vehicle")]
    DeckFault,
}

/// The vehicle's latest report on its battery, supervisor and estimator.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Health {
    /// In V. CrazySim's 2024 firmware has none.
    pub battery: Option<f64>,
    /// The firmware's supervisor.
    pub supervisor: Supervisor,
    /// The largest of the Kalman filter's velocity variances, in m²/s².
    pub velocity_variance: f64,
}

impl Health {
    /// Whether the estimator is coasting on its inertial sensors. The velocity's variance tells:
    /// that of the position also grows in a healthy flight on optical flow.
    pub fn position_lost(&self) -> bool {
        self.has_lost(&Positioning::new(PositionSource::Flow))
    }

    /// Like [`Self::position_lost`], with the variance limit of a known source. That method uses
    /// the Flow deck's limit, which is the widest.
    #[doc(hidden)]
    pub fn has_lost(&self, positioning: &Positioning) -> bool {
        self.velocity_variance.is_nan() || self.velocity_variance > positioning.variance
    }
}

//! Copies of the tracker from before any trouble began, which run on thrust and gyro alone.

use sidestep_control::{Attitude, Vector};

use super::reckoning::Reckoning;
use super::tuning::{FIRST_GAIN_DOUBT, GAIN_DOUBT_TIME};

#[derive(Clone, Copy)]
pub(super) struct Backup {
    pub reckoning: Reckoning,
    /// When it was copied, in s since lift-off.
    pub copied: f64,
    /// How wrong its thrust gain may be, as a share of it.
    pub gain_doubt: f64,
}

impl Backup {
    fn new(reckoning: Reckoning, copied: f64) -> Self {
        Self { reckoning, copied, gain_doubt: FIRST_GAIN_DOUBT * (-copied / GAIN_DOUBT_TIME).exp() }
    }
}

/// A fault takes time to show, so a copy is used only once a newer one has been made in calm flight.
#[derive(Clone, Copy)]
pub(super) struct Backups {
    /// The one that a descent would start from.
    pub current: Backup,
    pub next: Backup,
}

impl Backups {
    /// Copies `tracker` into both, `flown` (s) after lift-off.
    pub fn new(tracker: Reckoning, flown: f64) -> Self {
        let backup = Backup::new(tracker, flown);
        Self { current: backup, next: backup }
    }

    /// Drops the older copy, and makes a new one of `tracker`.
    pub fn renew(&mut self, tracker: Reckoning, flown: f64) {
        *self = Self { current: self.next, next: Backup::new(tracker, flown) };
    }

    /// [`Reckoning::advance`] for both. Gives the acceleration of the current one.
    pub fn advance(&mut self, turn: &Attitude, thrust: Option<f64>, step: f64) -> Vector {
        self.next.reckoning.advance(turn, thrust, step);
        self.current.reckoning.advance(turn, thrust, step)
    }
}

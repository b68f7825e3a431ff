//! What a bridge does between the pilot and the vehicle, with the bridges' own [`Watchdog`].

use sidestep_pilot::{Actuation, Command, Reason, Settings, Stage, State, Watchdog};

use crate::{Remote, SLOW_TICK, SLOW_TICKS};

pub(super) struct Bridge {
    /// The ideal model has no firmware to fall back on, and nothing that fails.
    watchdog: Option<Watchdog>,
}

impl Bridge {
    pub fn new(settings: &Settings) -> Self {
        let has_firmware = settings.actuation != Actuation::Ideal;
        let watchdog = Watchdog::new(&settings.airframe, &settings.positioning)
            .with_pads(settings.pads.clone());
        Self { watchdog: has_firmware.then_some(watchdog) }
    }

    pub fn state(&mut self, state: &State) {
        self.watchdog.iter_mut().for_each(|watchdog| watchdog.state(state));
    }

    pub fn command(&mut self, command: &Command, remote: &mut Remote) {
        if self.watchdog.as_mut().is_none_or(|watchdog| watchdog.admit(command)) {
            remote.send(command);
        }
    }

    /// Moves on to `tick`.
    pub fn step(&mut self, tick: u64, remote: &mut Remote) {
        if let Some(watchdog) = self.watchdog.as_mut().filter(|_| tick.is_multiple_of(SLOW_TICKS))
            && let Some(fallback) = watchdog.tick(SLOW_TICK)
        {
            remote.fall_back(fallback, watchdog.hover_thrust());
        }
    }

    /// Why the bridge ends the flight.
    pub fn fault(&self) -> Option<Reason> {
        self.watchdog.as_ref()?.fault()
    }

    /// Whether it has the motors off.
    pub fn is_at_rest(&self) -> bool {
        self.watchdog.as_ref().is_none_or(|watchdog| watchdog.stage() == Stage::MotorsOff)
    }
}

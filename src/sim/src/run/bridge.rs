//! What a bridge does between the pilot and the vehicle, with the bridges' own [`Watchdog`].

use sidestep_onboard::protocol::Frame;
use sidestep_pilot::{Actuation, Command, Reason, Settings, State, Watchdog, WatchdogState};

use crate::{Remote, SLOW_TICK, SLOW_TICKS};

pub(super) struct SimulatedBridge {
    /// `None` on the ideal model, which has no firmware to fall back on and nothing that fails.
    watchdog: Option<Watchdog>,
}

impl SimulatedBridge {
    pub fn new(settings: &Settings) -> Self {
        let has_firmware = settings.actuation != Actuation::Ideal;
        let watchdog = Watchdog::new(&settings.airframe, &settings.positioning)
            .with_pads(settings.pads.clone());
        Self { watchdog: has_firmware.then_some(watchdog) }
    }

    pub fn state(&mut self, state: &State, remote: &Remote) {
        if let Some(watchdog) = &mut self.watchdog {
            remote.onboard_report().inspect(|report| watchdog.hear(*report));
            watchdog.state(state);
        }
    }

    /// A vehicle that runs the law is sent the `frames` in place of the `command`.
    pub fn command(&mut self, command: &Command, frames: &[Frame], remote: &mut Remote) {
        if self.watchdog.as_mut().is_none_or(|watchdog| watchdog.admit(command)) {
            match remote.onboard_report() {
                Some(_) => remote.send_frames(frames),
                None => remote.send(command),
            }
        }
    }

    /// Runs the watchdog if it is due at `tick`, and sends the vehicle any fallback.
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

    /// Whether the watchdog keeps the motors off. True where there is no watchdog.
    pub fn is_at_rest(&self) -> bool {
        self.watchdog.as_ref().is_none_or(|watchdog| watchdog.stage() == WatchdogState::MotorsOff)
    }
}

//! The watchdog of a vehicle that runs the law itself. Such a vehicle holds and lands without help,
//! so the watchdog only mirrors its state, and must not turn the motors off while it may be in the
//! air.

use sidestep_onboard::protocol::{AutopilotState, Report, Stretch};
use sidestep_onboard::{HOLD_TIME, longest_landing};

use super::{Watchdog, WatchdogState};
use crate::Reason;
use crate::supervisor::tuning::{COMMAND_LIFE, UPRIGHT_TO_STOP};

impl Watchdog {
    /// Notes the report that comes with the next state.
    pub fn hear(&mut self, report: Report) {
        if !self.has_taken_over {
            self.onboard = Some(report);
            self.monitor.reported_thrust = Some(self.airframe.thrust_of(&report));
        }
    }

    /// Brings the watchdog's state into line with the one in the vehicle's last `report`.
    pub(super) fn follow_vehicle(&mut self, report: &Report) {
        if !self.unlocked {
            return;
        }
        let is_heard = self.since_state < f64::from(Stretch::DURATION);
        let (cause, height) = (self.onboard_cause(), self.monitor.height(&self.state) as f32);
        match (self.stage, is_heard.then_some(report.stage)) {
            (WatchdogState::MotorsOff, None | Some(AutopilotState::Off)) => {}
            (WatchdogState::Piloted, Some(AutopilotState::Off)) if cause != Reason::LateCommand => {
                self.enter(WatchdogState::MotorsOff);
            }
            (_, Some(AutopilotState::Off)) => self.stop(cause),
            (_, Some(AutopilotState::Holding | AutopilotState::Landing)) if self.is_misled() => {
                (self.onboard, self.monitor.reported_thrust) = (None, None);
                self.has_taken_over = true;
                self.land(self.cause());
            }
            (WatchdogState::Landing, Some(_)) if self.monitor.uprightness() < UPRIGHT_TO_STOP => {
                self.stop(Reason::ExcessTilt);
            }
            (WatchdogState::Landing, _) => {
                self.target.z = self.target.z.max(height.into());
                let longest = HOLD_TIME + longest_landing(self.target.z as f32);
                if self.in_stage > longest.into() {
                    self.stop(cause);
                }
            }
            (
                WatchdogState::MotorsOff | WatchdogState::Holding,
                Some(
                    AutopilotState::Spooling | AutopilotState::Following | AutopilotState::Steered,
                ),
            ) => {
                self.enter(WatchdogState::Piloted);
            }
            (
                WatchdogState::Piloted,
                Some(
                    AutopilotState::Spooling | AutopilotState::Following | AutopilotState::Steered,
                ),
            ) => {}
            (WatchdogState::MotorsOff, Some(_))
            | (WatchdogState::Piloted, None | Some(AutopilotState::Holding)) => {
                self.take_over(WatchdogState::Holding);
            }
            (WatchdogState::Holding, None) if self.since_state < HOLD_TIME.into() => {}
            (WatchdogState::Holding, Some(AutopilotState::Holding)) => {}
            (WatchdogState::Holding, None)
            | (_, Some(AutopilotState::Landing | AutopilotState::Sinking)) => self.land(cause),
        }
    }

    /// Whether the vehicle flies on a wrong position, with no controller to tell it so. A position
    /// that is merely lost does not count, since the vehicle notices that by itself.
    fn is_misled(&self) -> bool {
        self.since_command > COMMAND_LIFE
            && self.monitor.fault().is_some_and(|fault| fault != Reason::PositionLost)
    }

    fn onboard_cause(&self) -> Reason {
        match (self.hears_states(), self.since_command > COMMAND_LIFE) {
            (false, _) => Reason::LateState,
            (true, true) => Reason::LateCommand,
            (true, false) => Reason::UplinkLost,
        }
    }
}

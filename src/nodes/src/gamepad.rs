//! The gamepad's two buttons: one lands, and one stops the motors.

use std::thread;

use r2r::QosProfile;
use r2r::sensor_msgs::msg::Joy;

use crate::{Failure, Inbox, Interrupt};

/// "Back" and the red "B" of an Xbox pad, which Crazyswarm2's teleop uses in the same way.
pub(crate) const LAND_BUTTON: i64 = 6;
pub(crate) const STOP_BUTTON: i64 = 1;

/// Matches any publisher, and queues enough messages that a short press is not lost.
pub(crate) const EVERY_PRESS: QosProfile = QosProfile::sensor_data().keep_last(10);

#[derive(Debug, thiserror::Error)]
#[error("`land_button` and `stop_button` are both {0}: a landing would stop the motors")]
struct SameButton(usize);

pub(crate) struct Gamepad {
    messages: Inbox<Joy>,
    /// Indices in `Joy::buttons`.
    land: Option<usize>,
    stop: Option<usize>,
    has_been_heard: bool,
}

impl Gamepad {
    /// `land` and `stop` are the buttons' numbers, negative for none. Without any button there is
    /// no gamepad, and `subscribe` is not called.
    pub(crate) fn new(
        land: i64,
        stop: i64,
        subscribe: impl FnOnce() -> Result<Inbox<Joy>, Failure>,
    ) -> Result<Option<Self>, Failure> {
        let (land, stop) = (usize::try_from(land).ok(), usize::try_from(stop).ok());
        if let Some(button) = land.filter(|_| land == stop) {
            return Err(Failure::refused(SameButton(button)));
        }
        if land.or(stop).is_none() {
            return Ok(None);
        }
        Ok(Some(Self { messages: subscribe()?, land, stop, has_been_heard: false }))
    }

    /// The strongest request among the button presses since the last call.
    pub(crate) fn asked(&mut self) -> Interrupt {
        let mut asked = Interrupt::None;
        while let Some(Joy { buttons, .. }) = self.messages.take() {
            let is_down = |index: usize| buttons.get(index).is_some_and(|&value| value != 0);
            if self.stop.is_some_and(is_down) {
                asked = Interrupt::Stop;
            } else if self.land.is_some_and(is_down) {
                asked = asked.max(Interrupt::Land);
            }
            if !std::mem::replace(&mut self.has_been_heard, true) {
                self.announce(buttons.len());
            }
        }
        asked
    }

    fn announce(&self, buttons: usize) {
        let missing = self.land.max(self.stop).filter(|&highest| highest >= buttons);
        // A slow terminal must not delay a command.
        thread::spawn(move || match missing {
            None => tracing::info!("the gamepad is connected"),
            Some(button) => tracing::warn!(
                "the gamepad has no button {button}: set `land_button` and `stop_button`"
            ),
        });
    }
}

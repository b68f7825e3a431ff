//! Which command the vehicle is obeying, learnt from a tag that stock firmware logs back.
//!
//! `ctrltarget.yaw` is the commanded yaw rate, untouched. A rate setpoint carries the tag in the
//! lowest bits of that float, which changes the rate by less than 0.05 %.

const TAG_MASK: u32 = 0xFFF;

/// Names one command among the last 4095.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tag(pub(crate) u16);

impl Tag {
    /// The log variable that brings a tag back.
    pub const VARIABLE: &str = "ctrltarget.yaw";

    /// A yaw rate, in deg/s, with this tag in its lowest bits.
    pub(crate) fn hide_in(self, yaw_rate: f32) -> f32 {
        // Keeps the number normal: some processors flush smaller ones to zero.
        const LEAST_RATE: f32 = 1e-6;
        let rate = yaw_rate.abs().max(LEAST_RATE).copysign(yaw_rate);
        f32::from_bits(rate.to_bits() & !TAG_MASK | u32::from(self.0))
    }

    /// The tag of a [`crate::RateSetpoint`], from the logged [`Self::VARIABLE`].
    pub fn of_rate_setpoint(logged: f32) -> Self {
        Self((logged.to_bits() & TAG_MASK) as u16)
    }

    /// The tag of a torque setpoint, which is its whole yaw rate field in mrad/s.
    pub(crate) fn of_torque_setpoint(logged: f32) -> Self {
        Self((logged.to_radians() * 1000.0).round() as u16)
    }
}

/// Gives each command a tag, and remembers the time of the state that the command was computed
/// from.
#[derive(Clone, Debug)]
pub struct Echo {
    /// Those times, in s, indexed by tag. Tag 0 is never handed out: it is what an untagged
    /// setpoint logs.
    answers: Vec<Option<f64>>,
    newest: u16,
    heard: (Tag, Option<f64>),
}

impl Default for Echo {
    fn default() -> Self {
        Self { answers: vec![None; TAG_MASK as usize + 1], newest: 0, heard: (Tag(0), None) }
    }
}

impl Echo {
    /// A tag for the command that answers the state of time `answers`.
    pub fn tag(&mut self, answers: f64) -> Tag {
        self.newest = self.newest % TAG_MASK as u16 + 1;
        self.answers[usize::from(self.newest)] = Some(answers);
        Tag(self.newest)
    }

    /// `State::answered` for a state that came with `tag`.
    pub fn answered(&mut self, tag: Tag) -> Option<f64> {
        // With the uplink cut, one tag comes back for ever. It must not turn fresh when reused.
        if tag != self.heard.0 {
            self.heard = (tag, self.answers.get(usize::from(tag.0)).copied().flatten());
        }
        self.heard.1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tag_survives_the_firmware_and_leaves_the_rate_alone() {
        let mut echo = Echo::default();
        for (step, rate) in [0.0, -0.0, 1e-30, 0.3, -200.0].repeat(1000).into_iter().enumerate() {
            let sent = echo.tag(step as f64).hide_in(rate);
            assert!(sent.is_normal() && (sent - rate).abs() <= 5e-4 * rate.abs() + 2e-6);
            assert_eq!(echo.answered(Tag::of_rate_setpoint(-sent)), Some(step as f64));
        }
        assert_eq!(echo.answered(Tag::of_rate_setpoint(0.0)), None);
    }

    #[test]
    fn a_stuck_echo_stays_old_when_its_tag_is_reused() {
        let mut echo = Echo::default();
        let stuck = echo.tag(0.0);
        for step in 1..10_000 {
            assert_eq!(echo.answered(stuck), Some(0.0));
            echo.tag(f64::from(step));
        }
    }
}

//! Keeps the physics in step with the clock of a SITL firmware.
//!
//! That clock counts timer signals, and a busy host drops some. Physics in real time would then
//! move the vehicle faster than its estimator and its pilot believe.

/// How much longer a step takes, for each ms that the physics is ahead.
const GAIN: f64 = 0.01;
/// The range of a step's duration, as a multiple of its duration in real time.
const STRETCH_MIN: f64 = 0.9;
const STRETCH_MAX: f64 = 3.0;
/// A stamp that is this many ticks old is no longer used.
const STAMP_LIFE: u64 = 300;

#[derive(Default)]
pub(super) struct SitlPace {
    /// The tick of the last stamp, and that stamp in ms.
    last: Option<(u64, u32)>,
    /// How far the physics has run ahead of the firmware, in ms.
    lead: f64,
}

impl SitlPace {
    /// Takes the stamp of a log packet, in ms.
    pub fn observe(&mut self, tick: u64, stamp: u32) {
        let since = self.last.replace((tick, stamp)).map(|(last_tick, last_stamp)| {
            ((tick - last_tick) as f64, f64::from(stamp) - f64::from(last_stamp))
        });
        self.lead = match since {
            Some((ours, theirs)) if ours.max(theirs.abs()) < STAMP_LIFE as f64 => {
                self.lead + ours - theirs
            }
            _ => 0.0,
        };
    }

    /// How long the next step is to take, in ms of real time.
    pub fn stretch(&self, tick: u64) -> f64 {
        match self.last {
            Some((last_tick, _)) if tick - last_tick < STAMP_LIFE => {
                (1.0 + GAIN * self.lead).clamp(STRETCH_MIN, STRETCH_MAX)
            }
            _ => 1.0,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_physics_follows_a_firmware_that_loses_ticks_until_it_falls_silent() {
        for speed in [1.0, 0.9, 0.5] {
            let (mut pace, mut firmware, mut due) = (SitlPace::default(), 0.0, 0.0);
            for tick in 0..10_000 {
                firmware += speed * pace.stretch(tick);
                if firmware >= due {
                    pace.observe(tick, firmware as u32);
                    due += 10.0;
                }
            }
            assert!((speed * pace.stretch(10_000) - 1.0).abs() < 0.01);
            assert_eq!(pace.stretch(11_000), 1.0);
        }
    }
}

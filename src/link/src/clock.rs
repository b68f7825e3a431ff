//! The vehicle's clock, from the 24-bit millisecond stamps of its log packets.

const WRAP: u32 = 1 << 24;
/// A jump of the stamps by more than this, in ms, is accepted only if the next stamp confirms it.
const PLAUSIBLE_STEP: u32 = 1000;

/// Unwraps stamps, and drops repeated, overtaken and corrupt ones.
#[derive(Clone, Copy, Debug, Default)]
pub struct Clock {
    milliseconds: Option<u64>,
    doubted: Option<u32>,
}

impl Clock {
    /// The time of a packet in s, or `None` if the packet must be dropped.
    pub fn advance(&mut self, stamp_ms: u32) -> Option<f64> {
        let since = |earlier: u32| stamp_ms.wrapping_sub(earlier) % WRAP;
        let follows = |earlier| (1..=PLAUSIBLE_STEP).contains(&since(earlier));
        let now = match self.milliseconds {
            None => u64::from(stamp_ms % WRAP),
            Some(before) => {
                let step = since(before as u32);
                if step == 0 || step > WRAP - PLAUSIBLE_STEP {
                    return None;
                }
                if !follows(before as u32) && !self.doubted.is_some_and(follows) {
                    self.doubted = Some(stamp_ms);
                    return None;
                }
                before + u64::from(step)
            }
        };
        *self = Self { milliseconds: Some(now), doubted: None };
        Some(now as f64 / 1000.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn times<const N: usize>(stamps: [u32; N]) -> [Option<f64>; N] {
        let mut clock = Clock::default();
        stamps.map(|stamp| clock.advance(stamp))
    }

    #[test]
    fn time_does_not_go_back_when_the_stamp_wraps() {
        assert_eq!(times([WRAP - 6, 4]), [Some(16777.21), Some(16777.22)]);
    }

    #[test]
    fn one_bad_stamp_does_not_silence_the_good_ones() {
        let expected = [Some(0.1), None, None, None, None, Some(0.11)];
        assert_eq!(times([100, 100, 80, 90, 5_000_000, 110]), expected);
    }

    #[test]
    fn the_clock_resumes_after_a_long_gap() {
        assert_eq!(times([100, 9000, 9010]), [Some(0.1), None, Some(9.01)]);
    }
}

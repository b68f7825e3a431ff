//! Finds which command a vehicle that runs the law last obeyed, from the echo in its reports.

use sidestep_onboard::protocol::{Packet, Report};

/// Turns each report's echo into [`crate::State::answered`].
#[derive(Clone, Copy, Debug, Default)]
pub struct EchoClock {
    last: Option<LastEcho>,
}

#[derive(Clone, Copy, Debug)]
struct LastEcho {
    /// As it was reported: a time in ms, which wraps.
    echo: Option<u16>,
    /// The time that it stands for, in s.
    answered: Option<f64>,
}

impl EchoClock {
    /// For a `report` that came with the state of `time`, in s on the vehicle's clock.
    pub fn answered(&mut self, report: &Report, time: f64) -> Option<f64> {
        let answered = match self.last {
            // The echo wraps, so only one that has just changed tells its time.
            Some(LastEcho { echo, answered }) if echo == report.echo => answered,
            Some(_) => report.echo.map(|echo| {
                let age = Packet::stamp_of(time).wrapping_sub(echo) % Report::ECHO_WRAP;
                time - f64::from(age) / 1e3
            }),
            None => None,
        };
        self.last = Some(LastEcho { echo: report.echo, answered });
        answered
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A report that echoes the command for the state of `time` (s).
    fn echoing(time: f64) -> Report {
        Report { echo: Some(Packet::stamp_of(time) % Report::ECHO_WRAP), ..Report::decode(0) }
    }

    #[test]
    fn an_echo_left_over_from_an_earlier_flight_is_not_believed() {
        let mut clock = EchoClock::default();
        assert_eq!([5.0, 5.01].map(|time| clock.answered(&echoing(0.9), time)), [None, None]);
    }

    #[test]
    fn the_wrap_of_the_echo_or_of_the_stamp_does_not_shift_the_time() {
        let mut clock = EchoClock::default();
        clock.answered(&Report::decode(0), 0.0);
        for time in (10..7000).map(|step| f64::from(step) / 100.0) {
            let answered = clock.answered(&echoing(time - 0.03), time).unwrap();
            assert!((time - answered - 0.03).abs() < 1e-9, "at {time} s");
        }
    }

    #[test]
    fn an_echo_that_stands_does_not_seem_fresh_after_a_wrap() {
        let mut clock = EchoClock::default();
        clock.answered(&Report::decode(0), 1.0);
        let first = clock.answered(&echoing(1.0), 1.02);
        assert!(first.is_some());
        assert_eq!(clock.answered(&echoing(1.0), 2.05), first);
    }
}

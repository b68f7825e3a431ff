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

//! A summary in words, for the terminal and for the report.

use std::fmt;

use sidestep_geometry::CLOSED_SHARE_MAX;
use sidestep_pilot::Reason;
use sidestep_scenario::show;

use crate::{Distance, Ending, Score, StateSource, Stretch, Summary, VehicleScore};

/// A metric, ready to print.
pub struct Figure {
    pub label: &'static str,
    pub value: String,
    pub remark: String,
}

/// The verdict in one word.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Word {
    Passed,
    /// The user asked for the landing, and nothing went wrong.
    Landed,
    Failed,
}

impl Word {
    pub fn text(self) -> &'static str {
        match self {
            Self::Passed => "Passed",
            Self::Landed => "Landed",
            Self::Failed => "Failed",
        }
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Completed => formatter.write_str("the flight was completed"),
            Self::DistanceBroken => {
                formatter.write_str("the vehicle came too close to an obstacle")
            }
            Self::Aborted(reason) => write!(formatter, "the flight ended early: {reason}"),
            Self::Crash => formatter.write_str("the vehicle crashed"),
            Self::Incomplete => formatter.write_str("too little of the path was flown"),
            Self::CutShort => formatter.write_str("the record stops before the flight's end"),
        }
    }
}

impl Score {
    pub(crate) fn word(&self) -> Word {
        let is_unharmed = !self.crashed && self.distance != Distance::Broken;
        match self.outcome {
            _ if self.passed => Word::Passed,
            Ending::Aborted(Reason::Requested) if is_unharmed => Word::Landed,
            _ => Word::Failed,
        }
    }

    /// What ended the flight, and what else went wrong, as a clause.
    pub(crate) fn headline(&self, state: StateSource) -> String {
        let also = match (self.outcome, self.distance) {
            (Ending::Crash | Ending::DistanceBroken, _) => "",
            _ if self.crashed => "; the vehicle crashed",
            (_, Distance::Broken) => "; the safety distance was broken",
            (Ending::Incomplete, _) if self.path_closed > CLOSED_SHARE_MAX => {
                "; obstacles closed more than half of it"
            }
            (_, Distance::BackedOut) => {
                "; the vehicle started inside the safety distance, and came no closer"
            }
            (Ending::Completed, Distance::Kept) if self.min_clearance.is_some() => match state {
                StateSource::True => ", and the safety distance held",
                StateSource::Estimated => ", and the pilot believes that the safety distance held",
            },
            _ => "",
        };
        format!("{}{also}", self.outcome)
    }
}

impl Summary {
    /// The metrics that the flight has. With several vehicles, each is the worst one's.
    pub(crate) fn figures(&self) -> Vec<Figure> {
        let millimetres = |metres: f64| format!("{:.1} mm", metres * 1e3);
        let speed = |speed: f64| format!("{speed:.2} m/s");
        let step = self.step_time_us;
        // Rounded down, so that a broken distance never reads as equal to the limit.
        let clearance = |metres: f64| format!("{:.3} m", (metres * 1e3 + 1e-6).floor() / 1e3);
        let (clearance_label, doubt) = match (self.state, self.positioning_error) {
            (StateSource::True, _) => ("least clearance", String::new()),
            (_, Some(error)) => ("believed clearance", format!(", positioning error {error:.3} m")),
            (_, None) => ("believed clearance", ", positioning error not recorded".into()),
        };
        let closed = format!("{} closed by obstacles", percent(self.path_closed));
        let laps = format!("{:.2} laps", self.laps);
        let remarks = [(self.path_closed >= 0.01, closed), (self.laps > 1.005, laps)];
        let remarks: Vec<_> =
            remarks.into_iter().filter_map(|(holds, it)| holds.then_some(it)).collect();
        let has_path = self.vehicles.iter().any(|it| it.score.commands_changed.is_none());
        let figures = [
            (
                clearance_label,
                self.min_clearance.map(clearance),
                Some(format!("safety distance {:.3} m{doubt}", self.safety_distance)),
            ),
            ("path flown", has_path.then(|| percent(self.path_flown)), Some(remarks.join(", "))),
            ("commands changed", self.commands_changed.map(percent), Some("of the time".into())),
            (
                "path error, RMS",
                self.path_error_rms.map(millimetres),
                self.path_error_rms_after_10s.map(|rms| millimetres(rms) + " after the first 10 s"),
            ),
            ("mean speed", self.mean_speed.map(speed), None),
            (
                "flight time",
                Some(format!("{:.1} s", self.duration)),
                self.touchdown_speed.map(|touchdown| format!("touchdown at {}", speed(touchdown))),
            ),
            (
                "measured delay",
                self.delay.map(|delay| format!("{:.0} ms", delay * 1e3)),
                self.thrust_gain.map(|gain| format!("thrust {gain:.2} of nominal")),
            ),
            (
                "pilot step, median",
                step.p50.map(|p50| format!("{p50:.1} µs")),
                step.p99.map(|p99| format!("p99 {p99:.1} µs")),
            ),
        ];
        let figure = |(label, value, remark): (_, Option<_>, Option<_>)| {
            Some(Figure { label, value: value?, remark: remark.unwrap_or_default() })
        };
        figures.into_iter().filter_map(figure).collect()
    }

    /// Each stretch that was left out and each waypoint that was missed, as clauses.
    pub(crate) fn omissions(&self) -> Vec<String> {
        let several = self.vehicles.len() > 1;
        let clauses = self.vehicles.iter().flat_map(|VehicleScore { name, score }| {
            let stretches = score.left_out.iter().map(|&Stretch { from, to, length, .. }| {
                format!("{length:.2} m from {} to {}", show(&from.into()), show(&to.into()))
            });
            let waypoints = score.missed_waypoints.iter().map(|missed| {
                format!("waypoint {} at {}", missed.number, show(&missed.point.into()))
            });
            let who = if several { format!("vehicle {name} ") } else { String::new() };
            let lines = [listed("left out", stretches), listed("missed", waypoints)].concat();
            lines.into_iter().map(move |line| format!("{who}{line}"))
        });
        clauses.collect()
    }

    /// Which states the figures were computed from, as a clause.
    pub(crate) fn basis(&self) -> String {
        let state = match self.state {
            StateSource::True => "judged on the simulator's true state",
            StateSource::Estimated => {
                "judged on the vehicle's own estimate of its state: the clearance is only the pilot's belief"
            }
        };
        match self.vehicles.len() {
            1 => state.into(),
            count => format!("{state}; each figure is the worst of {count} vehicles"),
        }
    }
}

/// Rounded down, so that a path with a gap never reads as whole.
pub fn percent(share: f64) -> String {
    format!("{:.0} %", (share * 1e2 + 1e-6).floor())
}

/// A clause for each of `items`, up to what a terminal shows at once.
fn listed(verb: &str, items: impl ExactSizeIterator<Item = String>) -> Vec<String> {
    const SHOWN_MAX: usize = 20;
    let more = items.len().checked_sub(SHOWN_MAX).filter(|&more| more > 0);
    let more = more.map(|more| format!("{more} more, which summary.json lists"));
    items.take(SHOWN_MAX).chain(more).map(|item| format!("{verb} {item}")).collect()
}

impl fmt::Display for Summary {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let word = self.word().text().to_uppercase();
        writeln!(formatter, "{word}: {}", self.headline(self.state))?;
        if self.vehicles.len() > 1 {
            for vehicle in self.vehicles.iter().filter(|vehicle| !vehicle.score.passed) {
                writeln!(formatter, "  {}: {}", vehicle.name, vehicle.score.headline(self.state))?;
            }
        }
        for Figure { label, value, remark } in self.figures() {
            writeln!(formatter, "{}", format!("  {label:<20}{value:<11}{remark}").trim_end())?;
        }
        self.omissions().iter().try_for_each(|clause| writeln!(formatter, "  {clause}"))?;
        write!(formatter, "  {}\nReport: {}", self.basis(), self.report.display())
    }
}

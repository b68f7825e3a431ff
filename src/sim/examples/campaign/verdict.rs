//! How one flight went, and how all of them did.

use std::fmt;

use sidestep_geometry::PathSpec;
use sidestep_pilot::{Actuation, Phase, Reason};
use sidestep_record::{Distance, Ending, Event, Score, Scorer};
use sidestep_scenario::Scenario;
use sidestep_sim::{Observation, Run};

use crate::kind::Kind;
use crate::passable::is_passable;

/// Of the passable courses.
const COMPLETED_SHARE_MIN: f64 = 0.999;
const FLIGHTS_PER_FALSE_ALARM: usize = 1000;

pub struct Verdict {
    pub seed: u64,
    kind: Kind,
    /// What was flown, for the reader.
    label: String,
    pub score: Score,
    crash: Option<String>,
    /// The time (s) and the phase of the closest approach.
    closest: (f64, Phase),
    passable: bool,
    /// Whether a fault was injected while the vehicle was in the air.
    pub was_cut: bool,
    /// Whether it ended at rest on the floor.
    pub is_down: bool,
}

fn label(scenario: &Scenario) -> String {
    let flight = &scenario.flights[0];
    let path = match flight.spec {
        _ if flight.settings.commanded.is_some() => "commanded",
        PathSpec::Parametric { .. } => "parametric",
        PathSpec::Waypoints { .. } => "waypoints",
        PathSpec::Polynomial { .. } => "trajectory",
        PathSpec::Setpoints { .. } => "setpoints",
    };
    let moving = scenario.bodies().filter(|body| body.velocity.norm() > 0.0).count();
    format!(
        "{path} at {:.2} m/s, {} obstacles ({moving} moving), {}, {:.1} g, {:.0} ms, {:.0} % loss, \
         thrust {:.2}, {:?} within {} m{}",
        flight.course.speed,
        scenario.obstacles.len(),
        match flight.command {
            _ if flight.settings.is_onboard => "onboard",
            Actuation::Torque => "torque",
            _ => "rates",
        },
        flight.settings.airframe.mass * 1e3,
        scenario.simulation.delay * 1e3,
        scenario.simulation.loss * 1e2,
        scenario.simulation.thrust_scale / scenario.simulation.mass_scale,
        flight.settings.positioning.source,
        flight.settings.positioning.error,
        if scenario.simulation.drawn_errors.is_some() { ", drawn errors" } else { "" },
    )
}

impl Verdict {
    pub fn fly(scenario: &Scenario, kind: Kind, seed: u64) -> Self {
        Self::of(Run::new(scenario, &(&scenario.simulation).into(), seed), scenario, kind, seed)
    }

    pub fn of(
        run: impl Iterator<Item = Observation>,
        scenario: &Scenario,
        kind: Kind,
        seed: u64,
    ) -> Self {
        let flight = &scenario.flights[0];
        let mut scorer = Scorer::new(scenario, flight);
        let (mut crash, mut was_cut, mut is_down) = (None, false, false);
        let (mut least, mut closest) = (f64::INFINITY, (0.0, Phase::Idle));

        for Observation { sample, event, .. } in run {
            scorer.push(&sample);
            let height = sample.state.position.z - scenario.simulation.rest_height;
            was_cut |= matches!(event, Some(Event::Note { .. })) && height > 0.0;
            is_down = height < 1e-3 && sample.status.phase == Phase::Done;
            if let Some(Event::Crash { cause }) = event.inspect(|event| scorer.event(event)) {
                crash = Some(cause);
            }
            if let Some(clearance) = sample.clearance.filter(|clearance| *clearance < least) {
                (least, closest) = (clearance, (sample.state.time, sample.status.phase));
            }
        }
        Self {
            seed,
            kind,
            label: label(scenario),
            score: scorer.finish(),
            crash,
            closest,
            was_cut,
            is_down,
            passable: flight.settings.commanded.is_some() || is_passable(scenario),
        }
    }

    fn is_broken(&self) -> bool {
        self.score.distance != Distance::Kept
    }

    /// No course has a fault, so only the course itself may end it early.
    fn is_false_alarm(&self) -> bool {
        let by_design = [Reason::Blocked, Reason::StartTooClose, Reason::PathTooFast];
        matches!(self.score.outcome, Ending::Aborted(reason) if !by_design.contains(&reason))
    }

    pub fn is_good(&self) -> bool {
        !self.is_broken() && self.score.passed
    }

    /// The closest approach less the safety distance, in m.
    pub fn spare(&self) -> f64 {
        self.score.min_clearance.unwrap_or(f64::INFINITY) - self.score.safety_distance
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let word = match self {
            _ if self.score.crashed => "CRASH",
            _ if self.is_broken() => "BROKEN",
            _ if self.is_false_alarm() => "FAILSAFE",
            _ if self.score.passed => "completed",
            _ if self.passable => "UNCOMPLETED",
            _ => "impassable",
        };
        write!(
            formatter,
            "seed {:>5} {word:<11} {} after {:.0} s, {:.0} % flown, {:+.0} mm at {:.1} s ({}); {}, {}",
            self.seed,
            self.crash.as_deref().unwrap_or(self.score.outcome.name()),
            self.score.duration,
            (self.score.path_flown * 1e2).floor(),
            self.spare() * 1e3,
            self.closest.0,
            self.closest.1.name(),
            self.kind.name(),
            self.label,
        )
    }
}

pub struct Totals<'a>(pub &'a [Verdict]);

impl Totals<'_> {
    fn count(&self, test: impl Fn(&Verdict) -> bool) -> usize {
        self.0.iter().filter(|verdict| test(verdict)).count()
    }

    /// How many passable courses were completed, and how many there were.
    fn completion(&self) -> (usize, usize) {
        (self.count(|one| one.passable && one.score.passed), self.count(|one| one.passable))
    }

    /// A line for the courses of one kind.
    fn write_kind(&self, formatter: &mut fmt::Formatter<'_>, kind: Kind) -> fmt::Result {
        let count = |test: fn(&Verdict) -> bool| self.count(|one| one.kind == kind && test(one));
        writeln!(
            formatter,
            "{:<6} {:>7} {:>6} {:>7} {:>9} {:>8} {:>9}",
            kind.name(),
            count(|_| true),
            count(Verdict::is_broken),
            count(|one| one.score.crashed),
            count(Verdict::is_false_alarm),
            count(|one| one.passable),
            count(|one| one.passable && one.score.passed),
        )
    }

    pub fn keep_the_promise(&self) -> bool {
        let (completed, passable) = self.completion();
        self.count(|one| one.is_broken() || one.score.crashed) == 0
            && self.count(Verdict::is_false_alarm) <= self.0.len() / FLIGHTS_PER_FALSE_ALARM
            && completed as f64 >= COMPLETED_SHARE_MIN * passable as f64
    }
}

impl fmt::Display for Totals<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (completed, passable) = self.completion();
        let share = 1e2 * completed as f64 / passable.max(1) as f64;
        let hours = self.0.iter().map(|one| one.score.duration).sum::<f64>() / 3600.0;
        writeln!(formatter, "kind   flights broken crashes failsafes passable completed")?;
        Kind::ALL.into_iter().try_for_each(|kind| self.write_kind(formatter, kind))?;
        writeln!(formatter, "\nflights            {} ({hours:.1} h)", self.0.len())?;
        writeln!(formatter, "broken distances   {}", self.count(Verdict::is_broken))?;
        writeln!(formatter, "crashes            {}", self.count(|one| one.score.crashed))?;
        writeln!(formatter, "failsafes          {}", self.count(Verdict::is_false_alarm))?;
        write!(formatter, "completed          {completed} of {passable} passable ({share:.2} %)")?;
        let incomplete = self.count(|one| one.passable && one.score.outcome == Ending::Incomplete);
        write!(formatter, "\n  incomplete       {incomplete}")?;
        let passed = self.0.iter().filter(|one| one.passable && one.score.passed);
        let mut flown: Vec<_> = passed.map(|one| 1e2 * one.score.path_flown).collect();
        flown.sort_by(f64::total_cmp);
        if let Some(least) = flown.first() {
            let [low, median] = [20, 2].map(|parts| flown[flown.len() / parts]);
            let spread = format!("{median:.0} % median, {low:.0} % at the 5th percentile");
            write!(formatter, "\n  their path flown {spread}, {least:.0} % least")?;
        }
        if let Some(worst) = self.0.iter().min_by(|a, b| a.spare().total_cmp(&b.spare())) {
            let (spare, seed) = (worst.spare() * 1e3, worst.seed);
            write!(
                formatter,
                "\nclosest approach   {spare:+.1} mm beyond the distance (seed {seed})"
            )?;
        }
        let touchdowns = self.0.iter().filter_map(|one| one.score.touchdown_speed);
        write!(formatter, "\nhardest touchdown  {:.2} m/s", touchdowns.fold(0.0, f64::max))
    }
}

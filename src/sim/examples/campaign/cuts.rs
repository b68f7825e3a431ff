//! Flights whose link is cut at a random moment, in wind, among fixed obstacles.

use std::fmt;

use clap::ValueEnum;
use sidestep_control::Vector;
use sidestep_pilot::Phase;
use sidestep_record::Distance;
use sidestep_scenario::Scenario;
use sidestep_sim::Run;

use crate::draw::{Draw, list, rounded};
use crate::verdict::Verdict;

/// In m/s.
const WINDS: [f64; 2] = [0.5, 1.0];
const TOUCHDOWN_MAX: f64 = 1.0;
/// The cut comes no later than this after lift-off, in samples of 0.01 s.
const LATEST: usize = 4000;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Cut {
    /// The uplink or the downlink, by seed
    Link,
    /// The uplink, and with it the position, as when motion capture comes over the same radio
    LinkAndPosition,
}

fn draw(seed: u64) -> Draw {
    Draw::new(!seed)
}

/// The override that gives `seed` a level wind.
pub fn wind(seed: u64) -> String {
    let mut draw = draw(seed);
    let (sin, cos) = draw.between(0.0, std::f64::consts::TAU).sin_cos();
    let wind = Vector::new(cos, sin, 0.0) * draw.between(WINDS[0], WINDS[1]);
    format!("simulation.wind={}", list(&wind.map(rounded)))
}

impl Cut {
    /// The override that cuts the flight of `seed` at a moment when it is in the air. It flies the
    /// whole `scenario` first, to know when that is.
    pub fn fault(self, scenario: &Scenario, seed: u64) -> String {
        let run = Run::new(scenario, &(&scenario.simulation).into(), seed);
        let samples = run.map(|it| it.sample).take_while(|it| it.status.phase != Phase::Done);
        let floor = scenario.simulation.rest_height + 0.005;
        let airborne = samples.filter(|it| it.state.position.z > floor);
        let speeds: Vec<_> = airborne.map(|it| it.state.velocity.norm()).take(LATEST).collect();
        // A start in the air hangs still until it is flown, and at zero a fault is there from the start.
        let first = speeds.iter().position(|speed| *speed > 0.0).unwrap_or(0) + 1;
        let mut draw = draw(seed.rotate_left(32));
        let time = draw.between(first as f64 / 1e2, speeds.len().max(first) as f64 / 1e2);
        match (self, draw.one_of(["uplink-cut", "downlink-cut"])) {
            (Self::Link, fault) => format!("simulation.faults=[{time}:{fault}]"),
            (Self::LinkAndPosition, _) => {
                format!("simulation.faults=[{time}:uplink-cut, {time}:position-lost]")
            }
        }
    }
}

/// Whether a flight kept its distance and came down softly on the floor.
pub fn is_survived(verdict: &Verdict) -> bool {
    let score = &verdict.score;
    let is_soft = score.touchdown_speed.is_some_and(|speed| speed < TOUCHDOWN_MAX);
    score.distance == Distance::Kept && !score.crashed && is_soft && verdict.is_down
}

pub struct CutTotals<'a>(pub &'a [Verdict]);

impl fmt::Display for CutTotals<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = |test: fn(&Verdict) -> bool| self.0.iter().filter(|it| test(it)).count();
        let touchdowns = self.0.iter().filter_map(|it| it.score.touchdown_speed);
        let spare = self.0.iter().map(Verdict::spare).fold(f64::INFINITY, f64::min);
        writeln!(formatter, "flights            {}", self.0.len())?;
        writeln!(formatter, "cut in the air     {}", count(|it| it.was_cut))?;
        writeln!(
            formatter,
            "broken distances   {}",
            count(|it| it.score.distance != Distance::Kept)
        )?;
        writeln!(formatter, "crashes            {}", count(|it| it.score.crashed))?;
        writeln!(formatter, "on the floor       {}", count(|it| it.is_down))?;
        writeln!(formatter, "all as promised    {}", count(is_survived))?;
        writeln!(formatter, "closest approach   {:+.1} mm beyond the distance", spare * 1e3)?;
        write!(formatter, "hardest touchdown  {:.2} m/s", touchdowns.fold(0.0, f64::max))
    }
}

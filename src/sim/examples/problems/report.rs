//! How a problem was flown, measured on the true states, and the table of all of them.

use std::collections::BTreeMap;

use cpu_time::ThreadTime;
use sidestep_control::Vector;
use sidestep_geometry::CourseShape;
use sidestep_pilot::Phase;
use sidestep_record::{Distance, Score, Scorer};
use sidestep_scenario::{Flight, Scenario};
use sidestep_sim::{Observation, Run};

use crate::arrival::Arrival;
use crate::downwash::Encounter;
use crate::fallible::Fallible;
use crate::problem::Problem;

/// A vehicle is airborne when it is this much higher than one that stands on the floor, in m.
const AIRBORNE: f64 = 0.005;
const COLUMNS: [&str; 10] = [
    "Problem",
    "Seed",
    "Arrived",
    "Time, s",
    "At most",
    "Spare, mm",
    "Downwash",
    "Verdicts",
    "CPU, s",
    "Target",
];

struct Vehicle {
    name: String,
    arrival: Arrival,
    score: Score,
}

/// The closest encounter of a flight.
struct Closest {
    encounter: Encounter,
    /// In s.
    time: f64,
    phases: [Phase; 2],
}

pub struct Report {
    name: String,
    seed: u64,
    /// In s.
    time_max: Option<f64>,
    vehicles: Vec<Vehicle>,
    closest: Option<Closest>,
    /// The nearest two of the problem's own starts, and of its goals.
    given: [(&'static str, Option<Encounter>); 2],
    /// The processor time of the flight and of these measures, in s.
    cpu: f64,
}

fn goal(flight: &Flight) -> Option<Vector> {
    match &flight.course.shape {
        CourseShape::Setpoints { points, .. } if points.len() == 1 => Some(points[0]),
        _ => None,
    }
}

impl Report {
    pub fn fly(problem: &Problem, overrides: &[String]) -> Fallible<Self> {
        let scenario = Scenario::parse(&problem.yaml, &problem.file, overrides)?;
        let flights = &scenario.flights;
        let goals: Option<Vec<_>> = flights.iter().map(goal).collect();
        let goals = goals.ok_or(format!("{}: each path must be one setpoint", problem.name()))?;
        let mut arrivals =
            Vec::from_iter(goals.iter().map(|at| Arrival::new(*at, problem.tolerance)));
        let mut scorers = Vec::from_iter(flights.iter().map(|one| Scorer::new(&scenario, one)));
        let mut phases = vec![Phase::Idle; flights.len()];
        let (mut airborne, mut closest) = (Vec::new(), None::<Closest>);

        let began = ThreadTime::now();
        let mut run = Run::new(&scenario, &(&scenario.simulation).into(), problem.seed).peekable();
        while let Some(Observation { vehicle, sample, event, .. }) = run.next() {
            let (time, position) = (sample.state.time, sample.state.position);
            scorers[vehicle].push(&sample);
            event.inspect(|event| scorers[vehicle].event(event));
            phases[vehicle] = sample.status.phase;
            arrivals[vehicle].push(time, &position, phases[vehicle]);
            if position.z > scenario.simulation.rest_height + AIRBORNE {
                airborne.push((vehicle, position));
            }
            if run.peek().is_none_or(|next| next.sample.state.time > time) {
                let least = closest.as_ref().map_or(f64::INFINITY, |it| it.encounter.norm);
                if let Some(encounter) = Encounter::closest(&airborne).filter(|it| it.norm < least)
                {
                    let phases = encounter.pair.map(|vehicle| phases[vehicle]);
                    closest = Some(Closest { encounter, time, phases });
                }
                airborne.clear();
            }
        }

        let vehicles =
            flights.iter().zip(arrivals).zip(scorers).map(|((flight, arrival), scorer)| Vehicle {
                name: flight.name.clone(),
                arrival,
                score: scorer.finish(),
            });
        let starts = flights.iter().map(|flight| flight.start).collect();
        Ok(Self {
            name: problem.name().into_owned(),
            seed: problem.seed,
            time_max: problem.time_max,
            vehicles: vehicles.collect(),
            closest,
            given: [("starts", starts), ("goals", goals)].map(|(what, points)| {
                (what, Encounter::closest(&Vec::from_iter(points.into_iter().enumerate())))
            }),
            cpu: began.elapsed().as_secs_f64(),
        })
    }

    pub fn is_met(&self) -> bool {
        self.misses().is_empty()
    }

    /// A line for each vehicle that failed, and one for the downwash rule if it was broken.
    fn misses(&self) -> Vec<String> {
        let mut misses = Vec::from_iter(self.vehicles.iter().filter_map(|one| self.miss_of(one)));
        if let Some(Closest { encounter, time, phases }) = &self.closest
            && encounter.breaks_the_rule()
        {
            let (pair, [first, second]) = (self.pair(encounter), phases.map(Phase::name));
            misses.push(format!("{pair} at {time:.2} s ({first}, {second})"));
        }
        misses
    }

    fn miss_of(&self, Vehicle { name, arrival, score }: &Vehicle) -> Option<String> {
        let mut faults = Vec::new();
        match arrival.since {
            None => faults.push(format!("{:.2} m from its goal", arrival.distance)),
            Some(time) if self.time_max.is_some_and(|most| time > most) => {
                faults.push(format!("late, at {time:.2} s"));
            }
            Some(_) => {}
        }
        if !faults.is_empty() && arrival.first != arrival.since {
            faults.extend(arrival.first.map(|time| format!("first there at {time:.2} s")));
        }
        if !score.passed {
            faults.push(format!("{} after {:.0} s", score.outcome.name(), score.duration));
        }
        if score.distance != Distance::Kept {
            faults.push("distance not kept".to_owned());
        }
        (!faults.is_empty()).then(|| format!("{name}: {}", faults.join("; ")))
    }

    fn pair(&self, encounter: &Encounter) -> String {
        let [first, second] = encounter.pair.map(|vehicle| &self.vehicles[vehicle].name);
        format!("{first} and {second}: downwash {:.3}", floored(encounter.norm, 1e-3))
    }

    /// What was missed, and whether the problem itself breaks the downwash rule.
    fn remarks(&self) -> Vec<String> {
        let given = self.given.iter().filter_map(|(what, encounter)| {
            let encounter = encounter.filter(Encounter::breaks_the_rule)?;
            Some(format!("{} at their own {what}", self.pair(&encounter)))
        });
        given.chain(self.misses()).collect()
    }

    fn cells(&self) -> [String; COLUMNS.len()] {
        let times = Vec::from_iter(self.vehicles.iter().filter_map(|one| one.arrival.since));
        let last = times.iter().copied().reduce(f64::max);
        let scores = || self.vehicles.iter().map(|vehicle| &vehicle.score);
        let spares = scores().filter_map(|it| Some(it.min_clearance? - it.safety_distance));
        let mut outcomes = BTreeMap::new();
        scores().for_each(|score| *outcomes.entry(score.outcome.name()).or_insert(0) += 1);
        let verdicts = outcomes.iter().map(|(outcome, count)| format!("{count} {outcome}"));
        let number = |value: Option<f64>, decimals: usize| {
            value.map_or("-".to_owned(), |value| format!("{value:.decimals$}"))
        };
        [
            self.name.clone(),
            self.seed.to_string(),
            format!("{} of {}", times.len(), self.vehicles.len()),
            number(last.filter(|_| times.len() == self.vehicles.len()), 2),
            number(self.time_max, 1),
            number(spares.reduce(f64::min).map(|spare| floored(spare * 1e3, 1.0)), 0),
            number(self.closest.as_ref().map(|it| floored(it.encounter.norm, 0.01)), 2),
            Vec::from_iter(verdicts).join(", "),
            format!("{:.1}", self.cpu),
            if self.is_met() { "met" } else { "MISSED" }.to_owned(),
        ]
    }
}

/// Rounded down to a multiple of `step`, so that a broken limit never reads as kept.
fn floored(value: f64, step: f64) -> f64 {
    (value / step).floor() * step
}

/// In Markdown: a row for each report, their remarks, and how many met their target.
pub fn table(reports: &[Report]) -> String {
    let heading = [COLUMNS.map(str::to_owned), COLUMNS.map(|_| "---".to_owned())];
    let rows = Vec::from_iter(heading.into_iter().chain(reports.iter().map(Report::cells)));
    let mut text = String::new();
    for row in &rows {
        for (column, cell) in row.iter().enumerate() {
            let width = rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
            text += &format!("| {cell:width$} ");
        }
        text += "|\n";
    }
    for report in reports {
        let remarks = report.remarks();
        if !remarks.is_empty() {
            text += &format!("\n{}, seed {}:\n", report.name, report.seed);
            text.extend(remarks.iter().map(|remark| format!("- {remark}\n")));
        }
    }
    let met = reports.iter().filter(|report| report.is_met()).count();
    text + &format!("\n{met} of {} met their target", reports.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two vehicles that fly 1 m side by side, the second at `[y, z]` (m).
    fn pair([y, z]: [f64; 2], time_max: f64, overrides: &[String]) -> Report {
        let vehicle = |name, y, z| {
            let path = format!("{{type: setpoints, points: [[1, {y}, {z}]], speed: 0.5}}");
            format!("  - {{name: {name}, start: [0, {y}, {z}], path: {path}}}\n")
        };
        let yaml = format!("vehicles:\n{}{}", vehicle("a", 0.0, 1.0), vehicle("b", y, z));
        let problem = Problem::random("pair", 0, &yaml, 6.0);
        Report::fly(&Problem { time_max: Some(time_max), ..problem }, overrides).unwrap()
    }

    #[test]
    fn a_target_is_met_only_by_vehicles_that_arrive_in_time() {
        let report = pair([1.2, 1.0], 6.0, &[]);
        assert!(report.is_met(), "{:?}", report.remarks());
        assert!((4.5..5.01).contains(&report.closest.unwrap().encounter.norm));
        let late = pair([1.2, 1.0], 1.0, &[]).misses();
        assert!(late.len() == 2 && late[1].starts_with("b: late"), "{late:?}");
        let covered = ["obstacles=[{type: sphere, center: [1, 1.2, 1], radius: 0.2}]".to_owned()];
        let short = pair([1.2, 1.0], 6.0, &covered).misses();
        assert!(short.len() == 1 && short[0].contains("from its goal"), "{short:?}");
    }

    #[test]
    fn one_vehicle_above_another_is_a_miss_and_is_put_down_to_the_problem() {
        let report = pair([0.0, 1.5], 12.0, &[]);
        assert!(report.misses().last().unwrap().starts_with("a and b: downwash 0."));
        assert_eq!(report.remarks()[1], "a and b: downwash 0.833 at their own goals");
    }
}

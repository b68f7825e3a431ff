//! `sidestep check`.

use std::io::Write;
use std::time::Duration;

use serde_json::json;
use sidestep_geometry::CourseShape;
use sidestep_scenario::{Flight, Goal, Scenario, Way, show};

use crate::failure::Failure;
use crate::input::{ScenarioArguments, warn};

/// The version of the JSON that `--json` prints.
const JSON_VERSION: u32 = 1;
/// The time limit for the searches for routes. A search that has begun is finished.
const PATIENCE: Duration = Duration::from_secs(30);
/// The text names this many of a vehicle's goals, and counts the rest.
const GOALS_NAMED_MAX: usize = 20;

const EXAMPLES: &str = "\
Examples:
  sidestep check my.yaml
  sidestep check my.yaml --set path.speed=1.5 --json
  sidestep check my.yaml --resolved";

/// Look for mistakes in a scenario, and warn of what cannot work, without flying
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    scenario: ScenarioArguments,
    /// Print one JSON object, with the warnings in it
    #[arg(long)]
    json: bool,
    /// Print the scenario with every default filled in
    #[arg(long, conflicts_with = "json")]
    resolved: bool,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let input = &arguments.scenario;
    let text = if arguments.json {
        as_json(&Scenario::load(&input.file, &input.overrides).map_err(Failure::refused)?)
    } else if arguments.resolved {
        input.load()?.resolved_yaml()
    } else {
        let scenario = input.load()?;
        let goals = goals(&scenario);
        warn(&scenario.goal_warnings(&goals));
        format!("{} is valid\n{}", input.file.display(), describe(&scenario, &goals))
    };
    std::io::stdout().write_all(text.as_bytes()).map_err(Failure::fault)
}

fn goals(scenario: &Scenario) -> Vec<Goal> {
    scenario.goals(0..scenario.flights.len(), PATIENCE)
}

fn as_json(scenario: &Scenario) -> String {
    let (flights, settings) = (&scenario.flights, &scenario.flights[0].settings);
    let longest = flights.iter().map(Flight::horizon).fold(0.0, f64::max);
    let goals = goals(scenario);
    let warnings = [scenario.warnings(), scenario.goal_warnings(&goals)].concat();
    let goal = |Goal { vehicle, point, way }: &Goal| {
        let (reachable, length) = match *way {
            Way::Route(length) => (Some(true), Some(length)),
            Way::Blocked => (Some(false), None),
            Way::TimedOut => (None, None),
        };
        json!({
            "vehicle": flights[*vehicle].name,
            "point": point.as_slice(),
            "reachable": reachable,
            "route_length": length,
        })
    };
    let report = json!({
        "version": JSON_VERSION,
        "name": scenario.name(),
        "vehicles": Vec::from_iter(flights.iter().map(|flight| &flight.name)),
        "duration": settings.duration.map(|_| longest),
        "whole_path": settings.whole_path,
        "obstacles": scenario.obstacles.len(),
        "points_read": scenario.points_read(),
        "goals": Vec::from_iter(goals.iter().map(goal)),
        "warnings": Vec::from_iter(warnings.iter().map(ToString::to_string)),
    });
    format!("{report}\n")
}

fn describe(scenario: &Scenario, goals: &[Goal]) -> String {
    let mut lines = Vec::new();
    for (vehicle, flight) in scenario.flights.iter().enumerate() {
        lines.push(describe_flight(flight));
        let mut own = goals.iter().filter(|goal| goal.vehicle == vehicle);
        lines.extend(own.by_ref().take(GOALS_NAMED_MAX).map(describe_goal));
        let rest: Vec<_> = own.map(|goal| matches!(goal.way, Way::Route(_))).collect();
        if !rest.is_empty() {
            let reached = rest.iter().filter(|&&has_route| has_route).count();
            lines.push(format!("  and {} more goals, {reached} with a route", rest.len()));
        }
    }
    let mut obstacles = format!("obstacles: {}", scenario.obstacles.len());
    if scenario.points_read() > 0 {
        obstacles += &format!(", with {} points", scenario.points_read());
    }
    if !scenario.sources.is_empty() {
        obstacles += &format!("; live sources: {}", scenario.sources.len());
    }
    lines.push(format!("{obstacles}; safety distance {} m", scenario.flights[0].settings.distance));
    lines.iter().map(|line| format!("  {line}\n")).collect()
}

fn describe_goal(goal: &Goal) -> String {
    let way = match goal.way {
        Way::Route(length) => format!("a route of {length:.2} m"),
        Way::Blocked => "no way".into(),
        Way::TimedOut => "the search ran out of time".into(),
    };
    format!("  goal {}: {way}", show(&goal.point))
}

fn describe_flight(flight: &Flight) -> String {
    let course = match &flight.course.shape {
        _ if flight.settings.commanded.is_some() => "the commands on `cmd_vel`".to_owned(),
        CourseShape::Curve(path) => {
            let kind = if path.is_closed() { "a closed" } else { "an open" };
            let moving = if path.is_moving() { ", moving" } else { "" };
            let timed = if flight.is_timed() { ", timed" } else { "" };
            format!("{kind}{moving}{timed} path of {:.2} m", path.length())
        }
        CourseShape::Setpoints { points, hold } => {
            format!("{} setpoints of {hold} s each", points.len())
        }
    };
    let is_closed = matches!(&flight.course.shape, CourseShape::Curve(path) if path.is_closed());
    let duration = flight.settings.duration.map(|duration| match flight.settings.whole_path {
        true if is_closed => format!(" for at least {duration} s and one lap"),
        true => format!(" for at least {duration} s and to its end"),
        false => format!(" for {duration} s"),
    });
    let pace = match &flight.course.shape {
        CourseShape::Curve(path) if flight.is_timed() => format!("in {:.2} s", path.domain().1),
        _ if flight.settings.commanded.is_some() => format!("at up to {} m/s", flight.course.speed),
        _ => format!("at {} m/s", flight.course.speed),
    };
    format!("{}: {course}, {pace}{}", flight.name, duration.unwrap_or_default())
}

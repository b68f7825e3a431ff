//! Checks the model and the pilot against four real flights of the NanoBench dataset. `--nocapture`
//! prints the figures.

mod figures;
mod log;

use std::fmt::Write;
use std::path::PathBuf;

use sidestep_control::Vector;
use sidestep_pilot::{Command, Positioning, Reason, State, Watchdog};
use sidestep_scenario::Scenario;

use self::figures::Figure;
use self::log::LogRow;
use crate::Run;

const LOGS: [&str; 4] =
    ["B2_circle_fast_rep3", "B3_figure8_medium_rep2", "B7_oval_slow_rep3", "B9_trefoil_slow_rep1"];

/// Reads the logs. Returns none if the sample files are not available.
fn logs() -> Vec<Vec<LogRow>> {
    let Some(samples) = std::env::var_os("SIDESTEP_SAMPLES").map(PathBuf::from) else {
        eprintln!("skipped: SIDESTEP_SAMPLES does not name a folder of sample files");
        return Vec::new();
    };
    LOGS.map(|name| log::read(&samples.join(format!("flights/nanobench_{name}.csv")))).into()
}

/// The least, the mean and the most of figure `index`.
fn spread(flights: &[Vec<Figure>], index: usize) -> [f64; 3] {
    let values = || flights.iter().map(|figures| figures[index].1);
    let mean = values().sum::<f64>() / flights.len() as f64;
    [values().fold(f64::MAX, f64::min), mean, values().fold(f64::MIN, f64::max)]
}

#[test]
fn the_model_is_within_a_factor_of_two_of_the_real_flights() {
    let logs = logs();
    let real: Vec<_> = logs.iter().map(|log| figures::of(log)).collect();
    let seeds = (0..16).zip(logs.iter().cycle());
    let model: Vec<_> = seeds.map(|(seed, log)| figures::of(&log::imitate(log, seed))).collect();
    let mut astray = Vec::new();
    for (index, &(name, _)) in real.iter().take(1).flatten().enumerate() {
        let [real, model] = [&real, &model].map(|flights| spread(flights, index));
        println!("{name:42} real {real:7.3?}  simulated {model:7.3?}");
        // Most of the real figure is the radio's: those logs were stamped on the host.
        let is_comparable = !name.contains("position error");
        // The model's range also covers other vehicles' logs, so only a figure that is too low is
        // an error.
        let most = if name.contains("level acceleration") { f64::INFINITY } else { 2.0 };
        if is_comparable && !(0.5..=most).contains(&(model[1] / real[1])) {
            astray.push(name);
        }
    }
    assert!(astray.is_empty(), "{astray:?}");
}

#[test]
fn the_distance_holds_with_each_real_flights_errors_replayed() {
    let folder = tempfile::tempdir().unwrap();
    let course = concat!(env!("CARGO_MANIFEST_DIR"), "/../../config/lemniscate_obstacle.yaml");
    for (name, log) in LOGS.iter().zip(logs()) {
        let (mut table, mut largest) = ("t,x,y,z,vx,vy,vz,roll,pitch,yaw\n".to_owned(), 0.0_f64);
        for (index, errors) in
            log.iter().filter(|row| row.is_cruising()).map(LogRow::errors).enumerate()
        {
            let cells = errors.iter().flatten().map(|error| format!(",{error}"));
            writeln!(table, "{}{}", index as f64 / 100.0, cells.collect::<String>()).unwrap();
            largest = largest.max(errors[0].norm());
        }
        let file = folder.path().join("errors.csv");
        std::fs::write(&file, table).unwrap();
        let flights = (0..8).map(|seed| {
            let sets = [
                format!("simulation.estimate_errors={}", file.display()),
                format!("positioning.error={largest}"),
                format!("command={}", ["rates", "torque"][seed as usize % 2]),
            ];
            let scenario = Scenario::load(course.as_ref(), &sets).unwrap();
            let score =
                Run::new(&scenario, &(&scenario.simulation).into(), seed).scores().remove(0);
            assert!(score.passed && score.laps > 2.0, "{name}: {score:#?}");
            score.min_clearance.unwrap()
        });
        let closest = flights.fold(f64::MAX, f64::min);
        println!("{name}: stated error {largest:.3} m, closest approach {closest:.3} m");
    }
}

/// What the checks of the position make of `log`, with this `position` and its stated `error` in m.
fn distrust(log: &[LogRow], position: fn(&LogRow) -> Vector, error: f64) -> Option<(f64, Reason)> {
    let mut positioning = Positioning::default();
    positioning.error = error;
    let mut watchdog = Watchdog::new(&log::AIRFRAME, &positioning);
    assert!(watchdog.admit(&Command::default()));
    let mut answers = 0.0;
    log.iter().find_map(|row| {
        assert!(watchdog.admit(&Command { answers, thrust: row.asked, ..Command::default() }));
        let state = row.estimate.at(answers + 0.01);
        watchdog.state(&State { position: position(row), answered: Some(answers), ..state });
        answers = state.time;
        Some((state.time, watchdog.distrust()?))
    })
}

#[test]
fn no_real_flight_trips_the_checks_of_the_position() {
    for (name, log) in LOGS.iter().zip(logs()) {
        // The logged position jumps with the radio's delay, since it was stamped on the host.
        let largest = log.iter().map(|row| row.errors()[0].norm()).fold(0.0, f64::max);
        let logged = distrust(&log, |row| row.estimate.position, largest);
        let captured = distrust(&log, |row| row.truth.position, Positioning::default().error);
        assert_eq!([logged, captured], [None; 2], "{name}");
    }
}

//! A long record takes no more memory to judge than a short one, and its report misses nothing.

use std::fs;
use std::path::Path;

use sidestep_record::{
    Existing, Origin, Recorder, Sample, TruthLog, add_truth, write_bag, write_report,
};

use crate::flight::{SIMULATION, assert_near, recorder, samples, scenario};

/// Enough rows of one vehicle to fill a page, and four times as many.
const SHORT: usize = 4000;
const LONG: usize = 4 * SHORT;
/// The first path moves, so it is drawn anew all through the flight.
const PAIR: &str = "
vehicles:
  - {name: one, path: {x: 0.2 * cos(s) + 0.001 * t, y: 0.2 * sin(s), z: 1}}
  - {name: two, path: {type: setpoints, points: [[2, 0, 1]]}}
";

/// `count` samples of following, 0.03 s apart.
fn following(count: usize) -> impl Iterator<Item = Sample> {
    let script = samples().into_iter().take(200).cycle();
    script.take(count).enumerate().map(|(index, mut sample)| {
        sample.state.time = 0.03 * index as f64;
        sample.status.path_time = sample.state.time;
        sample
    })
}

/// Has `prepare` fill a folder with so many rows, and compares the most heap that `work` holds.
#[track_caller]
fn assert_bounded(prepare: impl Fn(&Path, usize), work: &[fn(&Path)]) {
    let [short, long] = [SHORT, LONG].map(|count| {
        let folder = tempfile::tempdir().unwrap();
        prepare(folder.path(), count);
        let peak = |work: &fn(&Path)| allocation_counter::measure(|| work(folder.path())).bytes_max;
        work.iter().map(peak).collect::<Vec<_>>()
    });
    for (short, long) in short.into_iter().zip(long) {
        // A row is 300 bytes in memory. The bag's index, and longer numbers, take a few.
        let allowed = short + 8 * (LONG - SHORT) as u64;
        assert!(long < allowed, "{long} bytes, against {short} for a quarter of the rows");
    }
}

const REPORT: fn(&Path) = |folder| drop(write_report(folder).unwrap());
const BAG: fn(&Path) = |folder| drop(write_bag(folder).unwrap());

#[test]
fn the_report_and_the_bag_of_a_simulation_take_bounded_memory() {
    let prepare = |folder: &Path, count| {
        let mut recorder =
            Recorder::create(folder, &scenario(PAIR), SIMULATION, Existing::Refuse).unwrap();
        for sample in following(count) {
            (0..2).for_each(|vehicle| recorder.push(vehicle, &sample).unwrap());
        }
    };
    assert_bounded(prepare, &[REPORT, BAG]);
}

#[test]
fn the_report_of_a_group_takes_bounded_memory() {
    let prepare = |folder: &Path, count| {
        let scenario = scenario(PAIR);
        let mut recorders = [0, 1].map(|vehicle| {
            let own = folder.join(&scenario.flights[vehicle].name);
            Recorder::create(&own, &scenario, Origin::Nodes { vehicle }, Existing::Refuse).unwrap()
        });
        for sample in following(count) {
            (0..2).for_each(|vehicle| recorders[vehicle].push(vehicle, &sample).unwrap());
        }
    };
    assert_bounded(prepare, &[REPORT]);
}

#[test]
fn adding_the_truth_takes_bounded_memory() {
    let prepare = |folder: &Path, count| {
        let mut log = TruthLog::create(&folder.join("truth.csv")).unwrap();
        let mut recorder = recorder(folder, Origin::Nodes { vehicle: 0 }, &[]);
        for sample in following(count) {
            log.push(&sample.state).unwrap();
            recorder.push(0, &sample).unwrap();
        }
    };
    assert_bounded(prepare, &[|folder| add_truth(folder, &folder.join("truth.csv")).unwrap()]);
}

#[test]
fn thinning_hides_no_close_approach() {
    let mut samples: Vec<_> = following(LONG).collect();
    samples[LONG - 2].clearance = Some(0.12345);
    let folder = tempfile::tempdir().unwrap();
    let summary = recorder(folder.path(), SIMULATION, &samples).finish().unwrap();
    assert_near(summary.min_clearance, 0.12345);
    let page = fs::read_to_string(summary.report).unwrap();
    let series = page.split(r#""clearance":["#).nth(1).unwrap().split(']').next().unwrap();
    let drawn: Vec<_> = series.split(',').collect();
    assert_eq!((drawn.len(), drawn[SHORT - 1]), (SHORT, "0.12345"));
}

//! Time and memory for each point, from 100,000 to 10,000,000 points of one room.

use std::path::Path;

use sidestep_control::Vector;
use sidestep_scenario::Scenario;

use crate::fallible::Fallible;
use crate::measure::cost;
use crate::{camera, scene};

const REPEATS: usize = 3;

/// The cells of a row: ns and peak bytes for each of `count` points, from the fastest run.
fn per_point(count: usize, work: impl Fn()) -> String {
    let runs = (0..REPEATS).map(|_| cost(&work));
    let best = runs.min_by(|a, b| a.seconds.total_cmp(&b.seconds)).expect("there are runs");
    format!("{:.0} | {:.0}", 1e9 * best.seconds / count as f64, best.peak as f64 / count as f64)
}

/// Reads, places, thins and indexes `room.pcd`.
fn load(folder: &Path, count: usize) {
    let text = "path: {x: cos(s), y: sin(s), z: 1}\nobstacles: [{type: cloud, file: room.pcd}]";
    let scenario = Scenario::parse(text, &folder.join("room.yaml"), &[]);
    assert_eq!(scenario.expect("the scenario is valid").points_read(), count);
}

pub fn run() -> Fallible {
    println!("| Points | File: ns a point | Bytes a point | Message: ns a point | Bytes a point |");
    println!("| --- | --- | --- | --- | --- |");
    let folder = tempfile::tempdir()?;
    for count in [100_000, 1_000_000, 10_000_000] {
        let data = camera::message(scene::room(count).iter().map(|point| point.cast().into()));
        let header = format!("FIELDS x y z _\nPOINTS {count}\nDATA binary\n");
        std::fs::write(folder.path().join("room.pcd"), [header.as_bytes(), &data].concat())?;
        let file = per_point(count, || load(folder.path(), count));
        let message = per_point(count, || {
            camera::take_in(&mut camera::aggregator(), 0.0, Vector::zeros(), &data);
        });
        println!("| {count} | {file} | {message} |");
    }
    Ok(())
}

//! The pilot's step in one room, scanned with few and with many points.

use sidestep_geometry::Cloud;

use crate::course::{self, StepStatistics};
use crate::fallible::Fallible;
use crate::scene;

const COUNTS: [usize; 2] = [10_000, 1_000_000];

pub fn run() -> Fallible {
    let clouds = COUNTS.map(|count| Cloud::new(scene::room(count), Cloud::tolerance_for(0.1)));
    let scenarios = clouds.iter().map(|cloud| course::with_cloud("hardened", cloud.clone()));
    let times = course::step_times(&scenarios.collect::<Result<Vec<_>, _>>()?)?;
    println!(
        "| Points | Balls | Median, µs | Against the first | p99, µs | p99 of one flight, µs |"
    );
    println!("| --- | --- | --- | --- | --- | --- |");
    for ((count, cloud), time) in COUNTS.iter().zip(&clouds).zip(&times) {
        let StepStatistics { median, p99, p99_disturbed, .. } = time;
        let (balls, ratio) = (cloud.centers().count(), median / times[0].median);
        println!(
            "| {count} | {balls} | {median:.1} | {ratio:.2} | {p99:.0} | {p99_disturbed:.0} |"
        );
    }
    Ok(())
}

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use sidestep_control::Vector;
use sidestep_perception::{
    Aggregator, DecodeError, Fault, LaserScan, Measurement, Pose, Reading, Source, SourceKind,
};

use crate::clearance;

const VEHICLE: Vector = Vector::new(0.0, 0.0, 1.0);
const INFINITY: f32 = f32::INFINITY;

/// As both of Crazyswarm2's servers publish it: back, right, front and left.
fn multi_ranger(ranges: &[f32; 4]) -> LaserScan<'_> {
    LaserScan {
        angle_min: -PI,
        angle_increment: FRAC_PI_2,
        range_min: 0.01,
        range_max: 3.49,
        ranges,
    }
}

/// A full turn, which begins straight ahead.
fn lidar(ranges: &[f32; 360]) -> LaserScan<'_> {
    let angle_increment = TAU / 360.0;
    LaserScan { angle_min: 0.0, angle_increment, range_min: 0.15, range_max: 8.0, ranges }
}

fn ahead(range: f32) -> [f32; 360] {
    std::array::from_fn(|index| if index == 0 { range } else { INFINITY })
}

/// A sensor at the centre of a vehicle that hovers.
struct Bench {
    aggregator: Aggregator,
    time: f64,
}

impl Bench {
    fn new() -> Self {
        let mut aggregator = Aggregator::new("world", &[Source::new("scan", SourceKind::Scan)]);
        aggregator.frames_mut().insert("world", "deck", None, Pose::from(VEHICLE));
        Self { aggregator, time: 0.0 }
    }

    /// Shows `scan` at 10 Hz for a second, and gives the source's fault.
    fn show(&mut self, scan: LaserScan<'_>) -> Option<Fault> {
        for _ in 0..10 {
            self.time += 0.1;
            let reading = scan.decode().map(|rays| Reading {
                stamp: self.time,
                frame: "deck".into(),
                measurement: Measurement::Rays(rays),
            });
            self.aggregator.locate_vehicle(self.time, VEHICLE);
            self.aggregator.receive(0, reading);
            self.aggregator.update(self.time);
        }
        self.aggregator.faults(self.time).next().map(|(_, fault)| fault)
    }

    /// Whether the place `range` (m) ahead of the vehicle is within an obstacle.
    fn remembers(&mut self, range: f64) -> bool {
        clearance(&self.aggregator.bodies(), VEHICLE + Vector::x() * range) <= 0.0
    }
}

#[test]
fn a_multi_rangers_rays_point_back_right_front_and_left() {
    let rays = multi_ranger(&[1.0, 2.0, 3.0, 0.001]).decode().unwrap();
    let rounded = rays.hits.iter().map(|end| end.map(|metres| (metres * 1000.0).round()));
    let ends = [[-1000.0, 0.0, 0.0], [0.0, -2000.0, 0.0], [3000.0, 0.0, 0.0]];
    assert_eq!(rounded.collect::<Vec<_>>(), ends);
}

#[test]
fn a_failed_measurement_does_not_erase_a_wall() {
    for failed in [INFINITY, 32.767, 0.0, f32::NAN] {
        let mut bench = Bench::new();
        bench.show(multi_ranger(&[2.0, 2.0, 0.5, 2.0]));
        assert_eq!(bench.show(multi_ranger(&[2.0, 2.0, failed, 2.0])), None);
        assert!(bench.remembers(0.5), "{failed} erased it");
        bench.show(multi_ranger(&[2.0; 4]));
        assert!(!bench.remembers(0.5), "a measurement of what lies behind it must erase it");
    }
}

#[test]
fn a_scan_that_measures_nothing_is_not_a_working_sensor() {
    let cases = [
        (multi_ranger(&[0.0; 4]), DecodeError::NoReading),
        (multi_ranger(&[INFINITY; 4]), DecodeError::NothingInRange),
        (lidar(&[f32::NAN; 360]), DecodeError::NoReading),
        (LaserScan { ranges: &[], ..lidar(&[0.0; 360]) }, DecodeError::NoReading),
    ];
    for (scan, error) in cases {
        let mut bench = Bench::new();
        bench.show(lidar(&ahead(0.5)));
        assert_eq!(bench.show(scan), Some(error.into()));
        assert!(bench.remembers(0.5));
    }
}

#[test]
fn a_lidars_infinity_is_still_a_clear_view() {
    let mut bench = Bench::new();
    bench.show(lidar(&ahead(0.5)));
    assert!(bench.remembers(0.5));
    assert_eq!(bench.show(lidar(&[INFINITY; 360])), None);
    assert!(!bench.remembers(0.5));
}

#[test]
fn what_is_too_close_to_measure_is_not_dropped_or_taken_for_the_vehicle() {
    let own_radius = Source::new("scan", SourceKind::Scan).own_radius;
    for range_min in [0.0, 0.01, 0.15] {
        let mut bench = Bench::new();
        bench.show(lidar(&ahead(0.5)));
        assert_eq!(bench.show(LaserScan { range_min, ..lidar(&ahead(-INFINITY)) }), None);
        assert!(bench.remembers(own_radius), "with a range_min of {range_min}");
        assert!(bench.remembers(0.5), "what it hides was erased");
    }
}

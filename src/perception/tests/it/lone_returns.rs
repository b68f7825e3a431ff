//! Which of a sensor's returns are dropped as lone.

use sidestep_control::Vector;
use sidestep_geometry::{Body, Shape};
use sidestep_perception::{
    Aggregator, DepthSensor, Measurement, Pose, Rays, Reading, Source, SourceKind,
};

use crate::clearance;

const EYE: Vector = Vector::new(0.0, 0.0, 1.0);
const BEAD: [f32; 3] = [1.0, 0.2, 0.1];

fn camera() -> Source {
    Source::new("points", SourceKind::Cloud)
}

fn sensor(source: Source) -> Aggregator {
    let mut aggregator = Aggregator::new("world", &[source]);
    aggregator.frames_mut().insert("world", "sensor", None, Pose::from(EYE));
    aggregator
}

/// A 64 × 48 image with no other returns.
fn image(hits: &[[f32; 3]]) -> Rays {
    Rays { hits: hits.into(), void: 3072 - hits.len(), ..Rays::default() }
}

fn show(sensor: &mut Aggregator, stamp: f64, rays: Rays) {
    sensor.locate_vehicle(stamp, EYE);
    let measurement = Measurement::Rays(rays);
    sensor.receive(0, Ok(Reading { stamp, frame: "sensor".into(), measurement }));
    sensor.update(stamp);
}

fn knows(sensor: &mut Aggregator, hit: [f32; 3]) -> bool {
    clearance(&sensor.bodies(), EYE + Vector::from(hit.map(f64::from))) <= 0.0
}

#[test]
fn one_return_or_two_are_dropped_and_three_together_are_kept() {
    let row = [0.0, 0.025, -0.025].map(|shift| [1.0, 0.2 + shift, 0.1]);
    for count in 1..=3 {
        let mut sensor = sensor(camera());
        show(&mut sensor, 0.0, image(&row[..count]));
        assert_eq!(knows(&mut sensor, BEAD), count == 3);
        (1..9).for_each(|tenth| show(&mut sensor, f64::from(tenth) / 10.0, image(&[])));
        assert_eq!(knows(&mut sensor, BEAD), count == 3);
    }
}

#[test]
fn a_single_return_is_kept_once_three_of_four_messages_have_it() {
    for (pattern, first) in [("xxx", Some(2)), ("x.xx", Some(3)), ("x.x.x.x.", None)] {
        let mut sensor = sensor(camera());
        let known = pattern.chars().zip(0..).position(|(mark, tenth)| {
            let hits = if mark == 'x' { &[BEAD][..] } else { &[] };
            show(&mut sensor, f64::from(tenth) / 10.0, image(hits));
            knows(&mut sensor, BEAD)
        });
        assert_eq!(known, first, "{pattern}");
    }
}

#[test]
fn a_lone_return_that_no_message_follows_is_kept() {
    let mut sensor = sensor(camera());
    show(&mut sensor, 0.0, image(&[BEAD]));
    for (now, is_known) in [(0.29, false), (0.31, true)] {
        sensor.update(now);
        assert_eq!(knows(&mut sensor, BEAD), is_known);
    }
}

#[test]
fn a_pole_one_pixel_wide_is_kept_from_the_first_image_at_any_range_and_in_any_order() {
    let eye = DepthSensor { range: 4.0, ..DepthSensor::default() };
    for range in [0.3, 1.0, 2.0, 3.9] {
        // On the ray of the first column left of the middle.
        let y = range * (eye.field_of_view[0] / 2.0).tan() / 64.0;
        let pole = Shape::Cylinder { radius: 0.002, height: 1.6 };
        let pole = Body::fixed(pole, EYE + Vector::new(range, y, 0.0));
        let mut rays = eye.render(&Pose::from(EYE), &[pole.after(0.0)]);
        let column = rays.hits.clone();
        assert!((12..=48).contains(&column.len()));
        rays.hits.sort_by_key(|hit| hit[2].to_bits().reverse_bits());
        let mut sensor = sensor(camera());
        show(&mut sensor, 0.0, rays);
        let inner = &column[1..column.len() - 1];
        assert!(inner.iter().all(|&hit| knows(&mut sensor, hit)), "{range} m");
    }
}

#[test]
fn a_scan_and_a_sparse_cloud_lose_no_single_return() {
    let scan = Source::new("scan", SourceKind::Scan);
    let beams = |count: usize| Rays { void: count - 1, ..image(&[BEAD]) };
    for (source, count, is_kept) in [
        (scan.clone(), 4, true),
        (scan, 3200, true),
        (camera(), 4, true),
        (camera(), 1999, true),
        (camera(), 2000, false),
        (Source { drop_lone: Some(false), ..camera() }, 3072, true),
        (Source { drop_lone: Some(true), ..camera() }, 4, false),
    ] {
        let mut sensor = sensor(source.clone());
        show(&mut sensor, 0.0, beams(count));
        assert_eq!(knows(&mut sensor, BEAD), is_kept, "{count} rays of {source:?}");
    }
}

#[test]
fn a_dense_sensor_that_leaves_out_its_empty_pixels_stays_dense() {
    let mut sensor = sensor(camera());
    show(&mut sensor, 0.0, image(&[]));
    show(&mut sensor, 0.1, Rays { hits: vec![BEAD], ..Rays::default() });
    assert!(!knows(&mut sensor, BEAD));
}

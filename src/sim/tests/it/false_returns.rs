//! Flights by a depth camera that gives false returns, whose clouds are read as a live source's.

use std::path::Path;

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use sidestep_control::Vector;
use sidestep_geometry::{Body, Cloud, Placed, Shape};
use sidestep_perception::{
    Aggregator, DepthSensor, Measurement, PointCloud, PointField, Pose, Rays, Reading,
};
use sidestep_pilot::{Outcome, Phase, Pilot, Plan, Request, Surroundings};
use sidestep_scenario::Scenario;
use sidestep_sim::{Conditions, Remote};

const FALSE_RETURNS: usize = 5;
const END_WALL: &str = "{type: box, center: [5, 0, 1.5], size: [0.1, 12, 3]}";

#[derive(Clone, Copy, Debug)]
enum Layout {
    /// In rows and columns.
    Organised,
    /// In one row, and in no order.
    Shuffled,
}

/// What a 64 × 48 camera at `pose` publishes of `bodies`, decoded. It has NaN for no return.
fn image(pose: &Pose, bodies: &[Placed<'_>], layout: Layout, random: &mut Pcg64) -> Rays {
    let camera = DepthSensor::default();
    let [wide, high] = camera.field_of_view.map(|angle| (angle / 2.0).tan() as f32);
    let mut pixels = vec![[f32::NAN; 3]; 64 * 48];
    for [x, y, z] in camera.render(pose, bodies).hits {
        let [column, row] = [32.0 * (1.0 - y / x / wide), 24.0 * (1.0 - z / x / high)];
        pixels[row as usize * 64 + column as usize] = [x, y, z];
    }
    for _ in 0..FALSE_RETURNS {
        let (pixel, depth) = (random.random_range(0..pixels.len()), random.random_range(0.3..3.0));
        let [column, row] = [pixel % 64, pixel / 64].map(|index| index as f32 + 0.5);
        let ray = [1.0, wide * (1.0 - column / 32.0), high * (1.0 - row / 24.0)];
        pixels[pixel] = ray.map(|slope| slope * depth);
    }
    let (width, height) = match layout {
        Layout::Organised => (64, 48),
        Layout::Shuffled => {
            pixels.shuffle(random);
            (64 * 48, 1)
        }
    };
    let fields = [("x", 0), ("y", 4), ("z", 8)];
    let fields = &fields.map(|(name, offset)| PointField { name, offset, datatype: 7 });
    let data = &pixels.into_iter().flatten().flat_map(f32::to_le_bytes).collect::<Vec<_>>();
    let (is_bigendian, point_step, row_step) = (false, 12, 12 * width);
    PointCloud { width, height, fields, is_bigendian, point_step, row_step, data }.decode().unwrap()
}

#[derive(Debug)]
struct Flown {
    outcome: Option<Outcome>,
    /// The least true one, in m.
    clearance: f64,
    /// The farthest from the path while it was followed, in m.
    strayed: f64,
    /// How far the first obstacle was when the pilot was first told of it, in m.
    seen_at: Option<f64>,
}

/// Flies 4 m along x at `speed` (m/s). The pilot knows of `obstacles` only by a source with `keys`.
fn fly(speed: f64, obstacles: &str, keys: &str, layout: Layout, seed: u64) -> Flown {
    let text = format!(
        "path: {{type: waypoints, points: [[0, 0, 1], [4, 0, 1]], speed: {speed}}}\n\
         yaw: along_path\nobstacles: [{obstacles}]\nsources: [{{type: cloud, topic: points, {keys}}}]"
    );
    let scenario = Scenario::parse(&text, Path::new("test.yaml"), &[]).unwrap();
    let (flight, mut random) = (&scenario.flights[0], Pcg64::seed_from_u64(seed));
    let truth: Vec<_> = scenario.bodies().map(|body| body.after(0.0)).collect();
    let mut vehicle = Remote::new(&flight.settings, flight.start, &Conditions::default(), seed);
    let mut pilot = Pilot::new(flight.settings.clone());
    pilot.set_plan(Plan::new(flight.course.clone(), &flight.settings));
    pilot.request(Request::Start).unwrap();
    let mut aggregator = Aggregator::new("world", &scenario.sources);
    let (mut bodies, mut next_image) = (Vec::new(), 0.0);
    let mut flown = Flown { outcome: None, clearance: f64::INFINITY, strayed: 0.0, seen_at: None };
    while flown.outcome.is_none() && vehicle.time() < 40.0 {
        let (stamp, position) = (vehicle.time(), vehicle.truth().position);
        if stamp >= next_image {
            next_image += 1.0 / DepthSensor::default().rate;
            let pose = Pose::from_parts(position.into(), vehicle.truth().attitude);
            let measurement = Measurement::Rays(image(&pose, &truth, layout, &mut random));
            aggregator.frames_mut().insert("world", "camera", Some(stamp), pose);
            aggregator.locate_vehicle(stamp, position);
            aggregator.receive(0, Ok(Reading { stamp, frame: "camera".into(), measurement }));
            aggregator.update(stamp);
            bodies = aggregator.bodies().into_iter().map(indexed).collect();
            if let Some(first) = truth.first().filter(|_| flown.seen_at.is_none()) {
                let mut known = bodies.iter().flat_map(|body| body.shape.sample(0.0));
                let is_seen = known.any(|center| first.distance(&center) < 0.03);
                flown.seen_at = is_seen.then(|| first.distance(&position));
            }
        }
        while let Some(state) = vehicle.receive() {
            vehicle.send(&pilot.step(&state, &Surroundings { bodies: &bodies, blind: false }));
        }
        vehicle.step();
        let distances = truth.iter().map(|body| body.distance(&position));
        flown.clearance = distances.fold(flown.clearance, f64::min);
        if pilot.status().phase == Phase::Follow {
            flown.strayed = flown.strayed.max((position - Vector::z()).yz().norm());
        }
        flown.outcome = pilot.status().outcome;
    }
    flown
}

/// As the controller receives it.
fn indexed(body: Body) -> Body {
    let Shape::Cloud(cloud) = &body.shape else { return body };
    let cloud = Cloud::from_balls(cloud.centers().collect::<Vec<_>>(), cloud.radius());
    Body { shape: Shape::Cloud(cloud.into()), ..body }
}

#[test]
fn lone_false_returns_do_not_block_an_empty_room() {
    // With nothing in range, no ray ever clears a false return that was believed.
    for walls in ["", END_WALL] {
        for (layout, seed) in [(Layout::Organised, 1), (Layout::Shuffled, 2)] {
            let flown = fly(0.5, walls, "", layout, seed);
            assert_eq!(flown.outcome, Some(Outcome::Completed), "{flown:?}");
            assert!(flown.strayed < 0.06, "{layout:?}, [{walls}]: {flown:?}");
        }
    }
}

/// Shows that the room is crossed by the filter, and by nothing else.
#[test]
fn false_returns_that_are_believed_get_in_the_way() {
    let flown = fly(0.5, "", "drop_lone: false", Layout::Organised, 1);
    assert!(flown.outcome != Some(Outcome::Completed) || flown.strayed > 0.2, "{flown:?}");
}

#[test]
fn a_thin_pole_or_a_bar_is_seen_in_time_among_false_returns() {
    let pole = "{type: cylinder, center: [3, 0, 1], radius: 0.01, height: 2}";
    let bar = "{type: box, center: [3, 0, 1], size: [0.02, 3, 0.02]}";
    for obstacle in [pole, bar] {
        for (layout, speed) in [(Layout::Organised, 1.0), (Layout::Shuffled, 0.5)] {
            let flown = fly(speed, obstacle, "", layout, 3);
            println!("{obstacle} at {speed} m/s: {flown:?}");
            assert_eq!(flown.outcome, Some(Outcome::Completed), "{obstacle}: {flown:?}");
            assert!(flown.clearance >= 0.1 && flown.seen_at > Some(1.5), "{obstacle}: {flown:?}");
        }
    }
}

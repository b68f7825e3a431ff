//! Each key reaches the value that it names.

use std::f64::consts::FRAC_PI_2;

use sidestep_control::Vector;
use sidestep_geometry::{PathSpec, Shape};
use sidestep_perception::{DepthSensor, Source, SourceKind};
use sidestep_pilot::{Actuation, Airframe, Fence, Gains, Heading, Law, Settings};
use sidestep_scenario::{Model, Simulation};

use crate::{CIRCLE, load, parse};

#[test]
fn a_path_alone_flies_with_the_pilots_defaults() {
    let scenario = parse(CIRCLE);
    let [flight] = &scenario.flights[..] else { panic!("one vehicle") };
    let mut settings = Settings::default();
    (settings.duration, settings.whole_path) = (Some(30.0), true);
    assert_eq!(flight.settings, settings);
    assert_eq!((flight.course.speed, flight.start), (0.3, Vector::x()));
    let Simulation { model, delay, loss, thrust_scale, wind, sensor, .. } = scenario.simulation;
    assert_eq!((model, sensor, scenario.state_rate), (Model::Realistic, None, 100.0));
    assert_eq!((delay, loss, thrust_scale, wind), (0.02, 0.0, 0.9, Vector::zeros()));
    assert_eq!(scenario.name(), "test");
}

#[test]
fn the_default_start_keeps_clear_of_obstacles_the_fence_and_other_vehicles() {
    let pole = "obstacles: [{type: cylinder, center: [1, 0, 1], radius: 0.05, height: 2}]";
    let fence = "safety: {fence: {min: [-2, -2, 0], max: [1, 2, 2]}}";
    let path = CIRCLE.trim();
    let vehicles = format!("vehicles: [{{name: a, {path}}}, {{name: b, {path}}}]");
    let scenario = parse(&format!("{vehicles}\n{pole}\n{fence}"));
    assert_eq!(scenario.warnings(), []);
    for flight in &scenario.flights {
        assert!(
            (0.25..0.5).contains(&(flight.start - Vector::x()).norm()) && flight.start.x <= 0.9
        );
    }
}

#[test]
fn the_resolved_yaml_keeps_a_default_duration_apart_from_a_written_one() {
    for (duration, whole_path) in [("", true), ("duration: 30", false)] {
        let resolved = parse(&format!("{CIRCLE}{duration}")).resolved_yaml();
        let settings = &parse(&resolved).flights[0].settings;
        assert_eq!((settings.duration, settings.whole_path), (Some(30.0), whole_path));
    }
}

#[test]
fn an_open_path_has_no_duration() {
    let scenario = parse("path: {type: setpoints, points: [[0, 0, 1]], hold: 2}");
    assert_eq!(scenario.flights[0].settings.duration, None);
    assert_eq!(
        scenario.flights[0].spec,
        PathSpec::Setpoints { points: vec![Vector::z()], hold: 2.0 }
    );
}

#[test]
fn every_setting_reaches_the_pilot() {
    let scenario = parse(&format!(
        "{CIRCLE}
vehicle: {{base: cf21_brushless, mass: 0.05, inertia: [1e-5, 2e-5, 3e-5], arm: 0.06, drag: 0.02,
  motor_thrust_min: 0.03, motor_thrust_max: 0.3, torque_per_thrust: 0.004, motor_lag: 0.07}}
command: torque
law: published
duration: 12
yaw: {{type: fixed, angle: pi/2}}
gains: {{convergence: 1, position: 2, velocity: 3, attitude: 4, rate: 5, yaw: 6, barrier: 7, smoothing: 0.5}}
safety: {{distance: 0.2, downwash: 0.9, fence: {{min: [-1, -2, 0], max: [3, 4, 5]}}}}"
    ));
    let mut settings = Settings::default();
    settings.downwash = 0.9;
    settings.airframe = Airframe {
        mass: 0.05,
        inertia: Vector::new(1e-5, 2e-5, 3e-5),
        arm: 0.06,
        motor_thrust_min: 0.03,
        motor_thrust_max: 0.3,
        torque_per_thrust: 0.004,
        motor_lag: 0.07,
        drag: 0.02,
        brushless: true,
    };
    settings.actuation = Actuation::Torque;
    (settings.law, settings.smoothing) = (Law::Published, 0.5);
    settings.gains = Gains {
        convergence: 1.0,
        position: 2.0,
        velocity: 3.0,
        attitude: 4.0,
        rate: 5.0,
        yaw: 6.0,
        barrier: 7.0,
    };
    settings.heading = Heading::Fixed(FRAC_PI_2);
    settings.distance = 0.2;
    settings.fence =
        Some(Fence { min: Vector::new(-1.0, -2.0, 0.0), max: Vector::new(3.0, 4.0, 5.0) });
    settings.duration = Some(12.0);
    assert_eq!(scenario.flights[0].settings, settings);
}

#[test]
fn the_ideal_model_keeps_the_command_for_real_firmware() {
    let flight =
        &parse(&format!("{CIRCLE}command: torque\nsimulation: {{model: ideal}}")).flights[0];
    assert_eq!((flight.settings.actuation, flight.command), (Actuation::Ideal, Actuation::Torque));
}

#[test]
fn several_vehicles_share_what_they_do_not_set() {
    let scenario = parse(
        "
vehicle: cf21_plus
yaw: along_path
vehicles:
  - {name: a, path: {x: cos(s), y: sin(s), z: 1}}
  - name: b
    vehicle: cf21_thrust_upgrade
    yaw: {type: towards, point: [0, 0, 1]}
    start: [0, 1, 0.5]
    path: {type: waypoints, points: [[0, 0, 1], [1, 0, 1]]}",
    );
    let [a, b] = &scenario.flights[..] else { panic!("two vehicles") };
    assert_eq!(
        (a.settings.airframe, a.settings.heading),
        (Airframe::CF21_PLUS, Heading::AlongPath)
    );
    assert_eq!(b.settings.airframe, Airframe::CF21_THRUST_UPGRADE);
    assert_eq!(b.settings.heading, Heading::Towards(Vector::z()));
    assert_eq!(
        (&*b.name, b.start, b.settings.duration),
        ("b", Vector::new(0.0, 1.0, 0.5), Some(30.0))
    );
}

#[test]
fn a_sensed_obstacle_is_hidden_from_the_pilot_and_brings_a_sensor() {
    let scenario = parse(&format!(
        "{CIRCLE}obstacles:
  - {{type: box, center: [1, 2, 3], size: [4, 5, 6], velocity: [0.1, 0, 0]}}
  - {{type: cylinder, center: [0, 0, 1], radius: 0.1, height: 2, sensed: true, appears: 3}}"
    ));
    let [known] = &scenario.known_bodies()[..] else { panic!("one is known") };
    assert_eq!(known.shape, Shape::Box { size: Vector::new(4.0, 5.0, 6.0) });
    assert_eq!(known.after(10.0).position, Vector::new(2.0, 2.0, 3.0));
    let late = &scenario.obstacles[1];
    assert_eq!(late.body.shape, Shape::Cylinder { radius: 0.1, height: 2.0 });
    assert!(!late.is_there(2.9) && late.is_there(3.0));
    assert_eq!(scenario.simulation.sensor, Some(DepthSensor::default()));
}

#[test]
fn a_cloud_is_scaled_then_turned_then_moved() {
    let text = format!(
        "{CIRCLE}obstacles:
  - {{type: cloud, file: c.xyz, scale: 0.1, rotation: [pi/2, 0, pi/2], position: [1, 1, 1]}}"
    );
    let scenario = load(&[("a.yaml", text.as_bytes()), ("c.xyz", b"1 2 3\nnan 0 0\n")]).unwrap();
    // The roll takes (1, 2, 3) to (1, -3, 2), and the yaw takes that to (3, 1, 2).
    let placed = Vector::new(1.3, 1.1, 1.2);
    assert!(scenario.obstacles[0].body.after(0.0).distance(&placed) < 1e-6);
    assert_eq!(scenario.points_read(), 1);
}

#[test]
fn a_clouds_floor_is_dropped_by_its_height_in_the_world() {
    let text = format!(
        "{CIRCLE}obstacles: [{{type: cloud, file: c.xyz, position: [0, 0, 1], floor: 0.05}}]"
    );
    let scenario = load(&[("a.yaml", text.as_bytes()), ("c.xyz", b"0 0 -1\n0 0 -0.5\n")]).unwrap();
    assert_eq!(scenario.obstacles[0].body.after(0.0).distance(&Vector::zeros()), 0.5);
    assert_eq!(scenario.points_read(), 2);
}

#[test]
fn sources_take_their_defaults_from_perception() {
    let scenario = parse(&format!(
        "{CIRCLE}sources:
  - {{type: cloud, topic: /camera/points}}
  - {{type: scan, topic: scan, timeout: 1, range: 2, voxel: 0.05, memory: 4, own_radius: 0.1, floor: 0, open_space: true}}
  - {{type: tracked, topic: /hat/pose, shape: {{type: sphere, radius: 0.3}}}}"
    ));
    let scan = Source {
        timeout: 1.0,
        range: 2.0,
        voxel: 0.05,
        memory: 4.0,
        own_radius: 0.1,
        floor: 0.0,
        open_space: true,
        ..Source::new("scan", SourceKind::Scan)
    };
    let tracked = Source::new("/hat/pose", SourceKind::Tracked(Shape::Sphere { radius: 0.3 }));
    assert_eq!(scenario.sources, [Source::new("/camera/points", SourceKind::Cloud), scan, tracked]);
    let said = parse(&format!(
        "{CIRCLE}sources: [{{type: cloud, topic: a, map: true, drop_lone: false}}]"
    ));
    assert_eq!((said.sources[0].map, said.sources[0].drop_lone), (Some(true), Some(false)));
}

#[test]
fn the_pilot_is_told_the_least_range_of_its_sensors() {
    let range = |text: &str| parse(&format!("{CIRCLE}{text}")).flights[0].settings.sensor_range;
    let camera = "simulation: {sensor: {range: 2.5}}\n";
    let sensed = "obstacles: [{type: sphere, center: [3, 0, 1], radius: 0.1, sensed: true}]\n";
    assert_eq!(range(camera), None);
    assert_eq!(range(&format!("{camera}{sensed}")), Some(2.5));
    assert_eq!(range("sources: [{type: cloud, topic: a, map: true}]"), None);
    assert_eq!(range("sources: [{type: cloud, topic: a, range: 6}]"), Some(6.0));
    assert_eq!(range("sources: [{type: scan, topic: a, range: 6}]"), Some(3.49));
    let near = "sources: [{type: cloud, topic: a, range: 2}]";
    assert_eq!(range(&format!("{camera}{sensed}{near}")), Some(2.0));
}

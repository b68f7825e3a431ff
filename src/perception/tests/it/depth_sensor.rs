use sidestep_control::{Attitude, Vector};
use sidestep_geometry::{Body, Shape};
use sidestep_perception::{DepthSensor, SimulatedSensor};

use crate::clearance;

#[test]
fn the_camera_sees_only_near_sides_ahead_and_forgets_what_has_gone() {
    let ball = |x, y, radius| Body::fixed(Shape::Sphere { radius }, Vector::new(x, y, 1.0));
    let bodies = [ball(0.0, 1.0, 0.2), ball(0.0, 2.0, 0.1), ball(0.0, -1.0, 0.2)];
    let mut sensor = SimulatedSensor::new(DepthSensor::default());
    let along_y = Attitude::from_euler_angles(0.0, 0.0, std::f64::consts::FRAC_PI_2);
    let mut look = |time, bodies: &[Body]| {
        sensor.observe(time, &Vector::z(), &along_y, bodies.iter().map(|body| body.after(0.0)))
    };
    let seen = [look(0.0, &bodies).unwrap()];
    assert!(clearance(&seen, [0.0, 0.8, 1.0]) <= 0.0);
    for hidden in [[0.0, 1.2, 1.0], [0.0, 1.9, 1.0], [0.0, -0.8, 1.0]] {
        assert!(clearance(&seen, hidden) > 0.1);
    }
    assert_eq!(look(0.1, &bodies), None, "the same view changes nothing");
    let last = (2..6).filter_map(|tenth| look(f64::from(tenth) / 10.0, &[])).last().unwrap();
    assert_eq!(clearance(&[last], Vector::z()), f64::INFINITY);
}

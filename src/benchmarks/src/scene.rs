//! Seeded clouds of any number of points.

use std::f64::consts::TAU;

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use sidestep_control::Vector;

/// The obstacle of the paper's course, in m.
const BALL: Vector = Vector::new(0.35, 0.0, 0.8);
const BALL_RADIUS: f64 = 0.05;

/// Half the width of the room, and its height, in m.
const ROOM: [f64; 2] = [1.0, 2.0];

pub fn random() -> Pcg64 {
    Pcg64::seed_from_u64(6)
}

fn on_ball(random: &mut Pcg64) -> Vector {
    let (z, (sin, cos)): (f64, _) =
        (random.random_range(-1.0..1.0), random.random_range(0.0..TAU).sin_cos());
    let ring = (1.0 - z * z).sqrt();
    BALL + Vector::new(ring * cos, ring * sin, z) * BALL_RADIUS
}

/// Points on the obstacle of the paper's course.
pub fn ball(count: usize) -> Vec<Vector> {
    let mut random = random();
    (0..count).map(|_| on_ball(&mut random)).collect()
}

/// A scan, with up to 2 mm of noise, of a small room round the paper's course: a fiftieth of the
/// points on its obstacle, and the rest on four walls and the ceiling.
pub fn room(count: usize) -> Vec<Vector> {
    let ([half, height], mut random) = (ROOM, random());
    let point = |index: usize| {
        let [along, across] = [(); 2].map(|()| random.random_range(-half..half));
        let up = random.random_range(0.0..height);
        let noise = Vector::from_fn(|_, _| random.random_range(-0.002..0.002));
        noise
            + match index % 5 {
                _ if index.is_multiple_of(50) => on_ball(&mut random),
                0 => Vector::new(along, across, height),
                1 => Vector::new(along, half, up),
                2 => Vector::new(along, -half, up),
                3 => Vector::new(half, along, up),
                _ => Vector::new(-half, along, up),
            }
    };
    (0..count).map(point).collect()
}

//! The pilot's step among few solids, among many, and among the same few as a fine mesh.
//!
//! The solids stand on a square grid round the paper's course, and two of them are on its path. The
//! few are those nearest to it, so every scene is as dense near the vehicle.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use rand::Rng;
use sidestep_control::Vector;
use sidestep_geometry::{Body, Cloud, Shape};

use crate::course::{self, StepStatistics};
use crate::fallible::Fallible;
use crate::scene;

/// The largest ratio of a scene's median or mean to that of the first scene.
const RATIO_MAX: f64 = 2.0;
/// The distance between two neighbouring solids, in m.
const PITCH: f64 = 0.7;
/// The radius of every solid, and the height of the pillars among them, in m.
const RADIUS: f64 = 0.05;
const HEIGHT: f64 = 1.6;
/// A solid's mesh has so many sides and bands, of two triangles each.
const SIDES: usize = 256;
const BANDS: usize = 196;
/// How far a scanner puts a vertex off its surface, either way, in m.
const ROUGHNESS: f64 = 0.001;

pub fn run() -> Fallible {
    let scenes = [
        ("10 solids", forest(10)),
        ("1,000 solids", forest(1_000)),
        ("10,000 solids", forest(10_000)),
        ("The 10 as 1,000,000 triangles", mesh(&forest(10), 0.0)),
        ("The same, rough by 1 mm", mesh(&forest(10), ROUGHNESS)),
    ];
    let mut scenarios = Vec::new();
    for (_, bodies) in &scenes {
        let mut scenario = course::scenario("hardened")?;
        scenario.obstacles = vec![scenario.obstacles[0].clone(); bodies.len()];
        scenario.obstacles.iter_mut().zip(bodies).for_each(|(one, body)| one.body = body.clone());
        scenarios.push(scenario);
    }
    let times = course::step_times(&scenarios)?;
    println!(
        "| Obstacles | Median, µs | Against the first | Mean, µs | Against the first | p99, µs |"
    );
    println!("| --- | --- | --- | --- | --- | --- |");
    let mut too_slow = Vec::new();
    for ((name, _), StepStatistics { median, mean, p99, .. }) in scenes.iter().zip(&times) {
        let (by_median, by_mean) = (median / times[0].median, mean / times[0].mean);
        println!("| {name} | {median:.1} | {by_median:.2} | {mean:.1} | {by_mean:.2} | {p99:.0} |");
        too_slow.extend((by_median.max(by_mean) > RATIO_MAX).then_some(*name));
    }
    if !too_slow.is_empty() {
        return Err(format!("over {RATIO_MAX} times the first: {}", too_slow.join("; ")).into());
    }
    Ok(())
}

/// The `count` solids nearest to the course: balls, square pillars and round ones in turn.
fn forest(count: usize) -> Vec<Body> {
    let along = || (-60..60).map(f64::from);
    let site = |x: f64, y: f64| Vector::new(PITCH * (x + 0.5), PITCH * y, HEIGHT / 2.0);
    let mut sites: Vec<_> = along().flat_map(|x| along().map(move |y| site(x, y))).collect();
    sites.sort_by(|one, other| one.norm().total_cmp(&other.norm()));
    let shapes = [
        Shape::Sphere { radius: RADIUS },
        Shape::Box { size: Vector::new(2.0 * RADIUS, 2.0 * RADIUS, HEIGHT) },
        Shape::Cylinder { radius: RADIUS, height: HEIGHT },
    ];
    let solids = shapes.into_iter().cycle().zip(sites).take(count);
    solids.map(|(shape, site)| Body::fixed(shape, site)).collect()
}

/// The surfaces of `solids` as one mesh, with each vertex up to `roughness` (m) out or in.
fn mesh(solids: &[Body], roughness: f64) -> Vec<Body> {
    let (mut random, mut triangles) = (scene::random(), Vec::new());
    for solid in solids {
        let vertex = |index: usize| {
            let on = vertex(&solid.shape, index / SIDES, index % SIDES);
            let out = on.xy().push(0.0).try_normalize(1e-9).unwrap_or_default();
            solid.position + on + out * roughness * random.random_range(-1.0..1.0)
        };
        let vertices: Vec<_> = (0..(BANDS + 1) * SIDES).map(vertex).collect();
        for index in 0..BANDS * SIDES {
            let next = index - index % SIDES + (index + 1) % SIDES;
            let [a, b, c, d] = [index, next, next + SIDES, index + SIDES].map(|at| vertices[at]);
            triangles.extend([[a, b, c], [a, c, d]]);
        }
    }
    vec![Body::fixed(Shape::Cloud(Arc::new(Cloud::of_triangles(triangles))), Vector::zeros())]
}

/// A pillar's first and last bands are its ends.
fn vertex(shape: &Shape, level: usize, side: usize) -> Vector {
    let (sin, cos) = (TAU * side as f64 / SIDES as f64).sin_cos();
    let out = Vector::new(cos, sin, 0.0);
    let is_on_axis = level.is_multiple_of(BANDS);
    let z = HEIGHT * ((level.clamp(1, BANDS - 1) - 1) as f64 / (BANDS - 2) as f64 - 0.5);
    match shape {
        Shape::Sphere { .. } => {
            let (ring, down) = (PI * level as f64 / BANDS as f64).sin_cos();
            (out * ring - Vector::z() * down) * RADIUS
        }
        _ if is_on_axis => Vector::z() * z,
        Shape::Box { .. } => out * RADIUS / out.amax() + Vector::z() * z,
        _ => out * RADIUS + Vector::z() * z,
    }
}

//! A simulated depth camera on the vehicle, with the same memory behind it as a live one.

use sidestep_control::{Attitude, Vector};
use sidestep_geometry::{Body, Placed, Shape};

use crate::memory::Memory;
use crate::{Pose, Rays, Source, SourceKind};

/// A ray this near (m) to a solid has hit it.
const SOLID_SKIN: f64 = 0.001;
/// A ray this near (m) to a point of a cloud has hit it.
const CLOUD_SKIN: f64 = 0.015;
/// A ray that grazes a surface for more steps than this gives no return.
const STEPS_MAX: usize = 200;

/// A pinhole depth camera at the vehicle's centre that looks along the body's x axis. It has no
/// noise and no latency.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DepthSensor {
    /// How far it sees, in m.
    pub range: f64,
    /// Horizontal and vertical, in rad, each below π.
    pub field_of_view: [f64; 2],
    /// Columns and rows.
    pub resolution: [usize; 2],
    /// Images a second.
    pub rate: f64,
}

impl Default for DepthSensor {
    fn default() -> Self {
        let field_of_view = [87f64.to_radians(), 58f64.to_radians()];
        Self { range: 3.0, field_of_view, resolution: [64, 48], rate: 15.0 }
    }
}

impl DepthSensor {
    /// As a source whose clouds arrive on `topic`.
    pub fn source(&self, topic: impl Into<String>) -> Source {
        /// After the loss of this many images the vehicle is blind.
        const MISSED_MAX: f64 = 3.0;
        let usual = Source::new(topic, SourceKind::Cloud);
        let timeout = usual.timeout.max(MISSED_MAX / self.rate);
        Source { range: self.range, timeout, map: Some(false), ..usual }
    }

    /// What the camera sees of `bodies` from `pose`, row by row.
    pub fn render(&self, pose: &Pose, bodies: &[Placed<'_>]) -> Rays {
        let [columns, rows] = self.resolution;
        let [wide, high] = self.field_of_view.map(|angle| (angle / 2.0).tan());
        let slope = |pixel: usize, count: usize| 1.0 - (2 * pixel + 1) as f64 / count as f64;
        let mut rays = Rays::default();
        for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column)))
        {
            let ray = Vector::new(1.0, wide * slope(column, columns), high * slope(row, rows))
                .normalize();
            let (origin, direction) = (pose.translation.vector, pose.rotation * ray);
            let nearest = |reach, body| trace(body, &origin, &direction, reach);
            match bodies.iter().try_fold(self.range, nearest) {
                Some(length) if length < self.range => rays.hits.push((ray * length).cast().into()),
                Some(length) => rays.misses.push((ray * length).cast().into()),
                None => {}
            }
        }
        rays
    }
}

/// How far (m) a ray runs before it hits `body`, up to `reach`. An index of solids gives that
/// exactly, and anything else by sphere tracing.
fn trace(body: &Placed<'_>, origin: &Vector, direction: &Vector, reach: f64) -> Option<f64> {
    let skin = match body.shape {
        Shape::Cloud(cloud) if cloud.is_points() => CLOUD_SKIN,
        Shape::Cloud(solids) => {
            return solids.hit(&(origin - body.position), direction, reach).or(Some(reach));
        }
        _ => SOLID_SKIN,
    };
    let mut length = 0.0;
    for _ in 0..STEPS_MAX {
        let clear = body.distance(&(origin + direction * length));
        length += clear.max(0.0);
        if clear <= skin || length >= reach {
            return Some(length.min(reach));
        }
    }
    None
}

/// A [`DepthSensor`] in flight, and what it has seen.
pub struct SimulatedSensor {
    sensor: DepthSensor,
    memory: Memory,
    next_image: f64,
}

impl SimulatedSensor {
    /// A camera that has seen nothing yet.
    pub fn new(sensor: DepthSensor) -> Self {
        Self { sensor, memory: Memory::new(sensor.source("")), next_image: f64::NEG_INFINITY }
    }

    /// Takes an image of `bodies` if one is due at `time` (s), from the vehicle's true `position`
    /// (m) and `attitude`. If that changes the memory, it returns all of it as one cloud.
    pub fn observe<'a>(
        &mut self,
        time: f64,
        position: &Vector,
        attitude: &Attitude,
        bodies: impl IntoIterator<Item = Placed<'a>>,
    ) -> Option<Body> {
        self.observe_from(time, (*position, *attitude), (*position, *attitude), bodies)
    }

    /// As [`Self::observe`], for an image that is taken at the `truth` and placed as if it had been
    /// taken where the vehicle `believed` itself to be.
    pub fn observe_from<'a>(
        &mut self,
        time: f64,
        truth: (Vector, Attitude),
        believed: (Vector, Attitude),
        bodies: impl IntoIterator<Item = Placed<'a>>,
    ) -> Option<Body> {
        if time < self.next_image {
            return None;
        }
        self.next_image = ((time * self.sensor.rate).floor() + 1.0) / self.sensor.rate;
        let [pose, placed] = [truth, believed].map(|(at, turn)| Pose::from_parts(at.into(), turn));
        let in_range = |body: &Placed<'_>| body.distance(&truth.0) < self.sensor.range;
        let rays =
            self.sensor.render(&pose, &bodies.into_iter().filter(in_range).collect::<Vec<_>>());
        // What a full memory drops stays unknown to the pilot, and the flight is judged on that.
        self.memory.integrate(time, &placed, &rays, &believed.0).ok();
        let cloud = self.memory.take_change().then(|| self.memory.cloud())?;
        Some(Body::fixed(Shape::Cloud(cloud.into()), Vector::zeros()))
    }
}

//! A scenario's obstacles as a record draws them. Large ones are thinned, so the size is bounded.

use std::borrow::Cow;
use std::cell::LazyCell;
use std::sync::Arc;

use nalgebra::Quaternion;
use serde::{Deserialize, Serialize};
use sidestep_control::{Attitude, Vector};
use sidestep_geometry::{Body, Cloud, CourseShape, Shape, Sketch, Solid};
use sidestep_scenario::{Flight, Obstacle, Scenario, gathered_obstacles};

use crate::outline::{self, Point};

/// With more obstacles than this, the fixed ones are merged into a few entries.
const ENTRIES_MAX: usize = 1000;
/// The most points that a record keeps for display, over all its obstacles.
const POINTS_MAX: usize = 30_000;
/// The most faces of [`DrawnSolid`]s that it keeps: 4,000 boxes, or 1,000 cylinders.
const FACES_MAX: usize = 48_000;
/// A lone triangle counts as this many faces, since each is stored and painted alone.
const TRIANGLE_COST: usize = 6;

/// An obstacle as it is drawn. It is at `position` when the path's clock starts.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct DrawnObstacle {
    #[serde(flatten)]
    pub form: DrawnShape,
    pub position: Point,
    pub velocity: Point,
    /// The path time from which it is there, in s.
    pub appears: Option<f64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum DrawnShape {
    Sphere {
        radius: f64,
    },
    Box {
        size: Point,
    },
    Cylinder {
        radius: f64,
        height: f64,
    },
    /// A cloud, a mesh, a map, a turned solid or many solids. Solids that do not fit into `parts`
    /// are drawn as `points` on their surface.
    Cloud {
        points: Vec<Point>,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        parts: Vec<DrawnSolid>,
    },
}

/// A [`Solid`] in its obstacle's frame. A rotation is a quaternion's x, y, z and w.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum DrawnSolid {
    Triangle { corners: [Point; 3] },
    Sphere { center: Point, radius: f64 },
    Box { center: Point, size: Point, rotation: [f64; 4] },
    Cylinder { center: Point, radius: f64, height: f64, rotation: [f64; 4] },
}

/// The scenario's obstacles as they are drawn. Where there are too many solids, those nearest to
/// the paths of `flights` are kept whole.
pub fn obstacles(scenario: &Scenario, flights: &[Flight]) -> Vec<DrawnObstacle> {
    let listed = match scenario.obstacles.len() {
        ..=ENTRIES_MAX => Cow::from(&scenario.obstacles),
        _ => gathered_obstacles(&scenario.obstacles),
    };
    let paths = LazyCell::new(|| paths(flights));
    let clouds = listed.iter().filter_map(|obstacle| match &obstacle.body.shape {
        Shape::Cloud(cloud) => Some(cloud),
        _ => None,
    });
    let costs: Vec<usize> = clouds.clone().map(|cloud| cloud.solids().map(cost).sum()).collect();
    let share = fair_share(costs.clone(), FACES_MAX);
    let dotted = clouds.zip(&costs).filter(|(cloud, cost)| cloud.is_points() || **cost > share);
    let points_max = POINTS_MAX / dotted.count().max(1);
    let draw = |obstacle: &Obstacle| {
        let (body, appears) = (&obstacle.body, obstacle.appears);
        let form = match &body.shape {
            &Shape::Sphere { radius } => DrawnShape::Sphere { radius },
            &Shape::Box { size } => DrawnShape::Box { size: size.into() },
            &Shape::Cylinder { radius, height } => DrawnShape::Cylinder { radius, height },
            Shape::Cloud(cloud) if cloud.is_points() => {
                let points = outline::thinned(&body.shape.sample(0.0), points_max);
                DrawnShape::Cloud { points, parts: Vec::new() }
            }
            Shape::Cloud(cloud) => {
                let sketch = Sketch::new(cloud.solids(), share, points_max, cost, |solid| {
                    let [least, most] = solid.bounds();
                    let middle = body.position + (least + most) / 2.0;
                    paths.after(0.0).distance(&middle) - (most - least).norm() / 2.0
                });
                let parts = sketch.solids.iter().map(DrawnSolid::new).collect();
                DrawnShape::Cloud { points: outline::thinned(&sketch.points, points_max), parts }
            }
        };
        DrawnObstacle {
            form,
            position: body.position.into(),
            velocity: body.velocity.into(),
            appears,
        }
    };
    listed.iter().map(draw).collect()
}

fn cost(solid: Solid) -> usize {
    solid.face_count().max(TRIANGLE_COST)
}

/// Shares `total` out by max-min fairness, and returns the cap on each share. Any of `wants` that
/// is below the cap is met in full.
fn fair_share(mut wants: Vec<usize>, mut total: usize) -> usize {
    wants.sort_unstable();
    for (served, &want) in wants.iter().enumerate() {
        let even = total / (wants.len() - served);
        if want > even {
            return even;
        }
        total -= want;
    }
    usize::MAX
}

/// The points of the paths as they start, to measure distances from.
fn paths(flights: &[Flight]) -> Body {
    let points = flights.iter().flat_map(|flight| match &flight.course.shape {
        CourseShape::Curve(path) => path.outline(0.0),
        CourseShape::Setpoints { points, .. } => points.clone(),
    });
    let points: Vec<_> = points.collect();
    Body::fixed(Shape::Cloud(Arc::new(Cloud::new(points, 0.0))), Vector::zeros())
}

impl DrawnSolid {
    /// Rounded to 0.1 mm.
    fn new(solid: &Solid) -> Self {
        let round = |length: f64| (length * 1e4).round() / 1e4;
        let point = |point: Vector| point.map(round).into();
        let turn = |turn: Attitude| turn.coords.map(|part| (part * 1e6).round() / 1e6).into();
        match *solid {
            Solid::Triangle(corners) => Self::Triangle { corners: corners.map(point) },
            Solid::Sphere { center, radius } => {
                Self::Sphere { center: point(center), radius: round(radius) }
            }
            Solid::Box { center, size, rotation } => {
                Self::Box { center: point(center), size: point(size), rotation: turn(rotation) }
            }
            Solid::Cylinder { center, radius, height, rotation } => Self::Cylinder {
                center: point(center),
                radius: round(radius),
                height: round(height),
                rotation: turn(rotation),
            },
        }
    }

    pub fn solid(&self) -> Solid {
        let turn = |xyzw: [f64; 4]| Attitude::new_normalize(Quaternion::from(xyzw));
        match *self {
            Self::Triangle { corners } => Solid::Triangle(corners.map(Vector::from)),
            Self::Sphere { center, radius } => Solid::Sphere { center: center.into(), radius },
            Self::Box { center, size, rotation } => {
                Solid::Box { center: center.into(), size: size.into(), rotation: turn(rotation) }
            }
            Self::Cylinder { center, radius, height, rotation } => {
                Solid::Cylinder { center: center.into(), radius, height, rotation: turn(rotation) }
            }
        }
    }
}

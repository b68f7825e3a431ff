//! Clouds, meshes, maps and worlds that are not likely to be what the user means.

use std::f64::consts::SQRT_2;

use sidestep_control::Vector;
use sidestep_geometry::{Body, Cloud, CourseShape, Shape};

use super::{spacing, world};
use crate::error::Problem;
use crate::map::nav2::UNKNOWN_GREY;
use crate::reading::FileTally;
use crate::schema::Value;
use crate::{Flight, Scenario};

/// No scan of a room is wider than this, in m.
const WIDTH_MAX: f64 = 200.0;
/// A mesh that is wider or higher than these, in m, is more likely a part in mm than a building.
const MESH_WIDTH_MAX: f64 = 50.0;
const MESH_HEIGHT_MAX: f64 = 15.0;
/// A mesh that is narrower than this, in m, has been scaled once too often.
const MESH_WIDTH_MIN: f64 = 0.01;
/// What is this near to z = 0 lies on the floor, in m.
const FLOOR: f64 = 0.05;

/// An obstacle that has a file.
struct FileObstacle<'a> {
    scenario: &'a Scenario,
    body: &'a Body,
    values: &'a Value,
    tally: &'a FileTally,
}

pub fn problems(scenario: &Scenario) -> Vec<Problem> {
    let described = scenario.values["obstacles"].items().iter().zip(&scenario.tallies);
    let all = scenario.bodies().zip(described);
    all.filter(|(_, (values, _))| {
        matches!(values["type"].text(), "cloud" | "mesh" | "map" | "world")
    })
    .flat_map(|(body, (values, tally))| FileObstacle { scenario, body, values, tally }.problems())
    .collect()
}

impl FileObstacle<'_> {
    fn problems(&self) -> Vec<Problem> {
        let of_shape = match (self.empty().or_else(|| self.units()), &self.body.shape) {
            // Other warnings about the shape would only be consequences of this one.
            (Some(problem), _) => [Some(problem), None],
            (None, Shape::Cloud(cloud)) if self.is_points() => {
                [self.points_on_floor(cloud), self.sparse(cloud)]
            }
            (None, _) => [self.ground(), None],
        };
        let of_file = [self.ambiguity(), self.loose(), self.unknown()];
        let notes = self.tally.notes.iter();
        let of_world = notes.flat_map(|notes| world::problems(notes, &self.values["file"]));
        of_shape.into_iter().chain(of_file).flatten().chain(of_world).collect()
    }

    fn is_map(&self) -> bool {
        self.values["type"].text() == "map"
    }

    fn is_world(&self) -> bool {
        self.values["type"].text() == "world"
    }

    fn is_points(&self) -> bool {
        self.values["type"].text() == "cloud" && self.tally.triangles == 0
    }

    /// A problem with the file. `cause` completes a sentence that begins as in "the mesh".
    fn problem(&self, cause: impl std::fmt::Display) -> Problem {
        let is_mesh = self.tally.triangles > 0 && !self.is_world();
        let kind = if is_mesh { "mesh" } else { self.values["type"].text() };
        self.values["file"].problem(format!("the {kind} {cause}"))
    }

    fn empty(&self) -> Option<Problem> {
        let parts = match (self.is_points(), self.is_map()) {
            (true, _) => "points",
            (_, true) => "occupied cells",
            _ if self.is_world() => "collisions but the ground",
            _ => "faces",
        };
        let above = if self.values["floor"].given().is_some() { " above its `floor`" } else { "" };
        let is_empty = self.body.shape.bounds().is_none();
        is_empty.then(|| self.problem(format!("has no {parts}{above}, so nothing is avoided")))
    }

    fn units(&self) -> Option<Problem> {
        let [min, max] = self.body.shape.bounds().filter(|_| !self.is_map() && !self.is_world())?;
        let (size, scale) = (max - min, &self.values["scale"]);
        // A `scale` that was left out has the same place in the file as the obstacle itself.
        let is_unscaled_mesh =
            !self.is_points() && scale.number() == 1.0 && scale.place == self.values.place;
        let is_large_mesh = size.max() > MESH_WIDTH_MAX || size.z > MESH_HEIGHT_MAX;
        let problem = || self.problem(format!("is {:.0} m across", size.max()));
        if size.max() > WIDTH_MAX {
            Some(problem().fix("if its file is in mm, give it `scale: 0.001`"))
        } else if is_unscaled_mesh && is_large_mesh {
            Some(problem().fix("if its file is in mm, give it `scale: 0.001`; if in m, `scale: 1`"))
        } else if !self.is_points() && scale.number() < 1.0 && size.max() < MESH_WIDTH_MIN {
            let problem = self.problem(format!("is only {:.2} mm across", size.max() * 1e3));
            Some(problem.fix("if its file is in m, remove `scale`"))
        } else {
            None
        }
    }

    fn points_on_floor(&self, cloud: &Cloud) -> Option<Problem> {
        let is_low = |center: &Vector| (self.body.position.z + center.z).abs() < FLOOR;
        let low = cloud.centers().filter(is_low).count();
        let cause =
            "much of the cloud lies on the floor, and the vehicle cannot land on those points";
        let problem =
            self.values["file"].problem(cause).fix(format!("`floor: {FLOOR}` drops them"));
        (5 * low > cloud.centers().count()).then_some(problem)
    }

    fn sparse(&self, cloud: &Cloud) -> Option<Problem> {
        let distance = self.scenario.values["safety"]["distance"].number();
        let spacing = spacing::coarse(&self.body.shape, cloud, distance)?;
        let cause = format!(
            "is too sparse for the safety distance: it has points about {spacing:.2} m apart, and \
             the vehicle may pass between them"
        );
        let most = (SQRT_2 * distance * 1e3).floor() / 1e3;
        let fix = format!("give a surface as a mesh, or with points at most {most} m apart");
        Some(self.problem(cause).fix(fix))
    }

    /// A mesh's or a map's own ground, where a vehicle starts or lands.
    fn ground(&self) -> Option<Problem> {
        /// The ground is looked for from this height, in m.
        const ABOVE: f64 = 0.4;
        /// Ground is no thicker than this, in m.
        const TOP_MAX: f64 = 0.25;
        let Shape::Cloud(cloud) = &self.body.shape else { return None };
        let top = self.scenario.flights.iter().flat_map(ends).find_map(|end| {
            let from = end.xy().push(ABOVE) - self.body.position;
            let top = ABOVE - cloud.hit(&from, &-Vector::z(), ABOVE + FLOOR)?;
            let is_in_wall = self.body.after(0.0).distance(&end.xy().push(ABOVE)) <= 0.0;
            (top < TOP_MAX && !is_in_wall).then_some(top)
        })?;
        let cause = "has a floor of its own below the path, and the vehicle cannot stand on that";
        Some(self.problem(cause).fix(format!("`floor: {:.2}` drops it", top + FLOOR)))
    }

    fn ambiguity(&self) -> Option<Problem> {
        self.tally
            .ambiguity
            .as_ref()
            .map(|ambiguity| self.problem(format!("may be misread: {ambiguity}")))
    }

    fn loose(&self) -> Option<Problem> {
        let count = self.tally.loose;
        let cause =
            format!("has vertices that no face uses ({count}), which are avoided as points");
        let fix = "see that its file is not cut short, or delete them";
        (count > 0).then(|| self.problem(cause).fix(fix))
    }

    fn unknown(&self) -> Option<Problem> {
        if self.tally.frees_unknown_grey {
            let cause = format!(
                "has the grey {UNKNOWN_GREY} that stands for unknown, but its `free_thresh` makes \
                 that free"
            );
            let fix = "set `free_thresh: 0.196` in its YAML to avoid it, or write `unknown: free`";
            return Some(self.problem(cause).fix(fix));
        }
        let percent = (self.tally.assumed_free * 100.0).ceil();
        let cause = format!("is {percent} % unknown, and that space counts as free");
        let fix = "write `unknown: occupied` to avoid it, or `unknown: free` to accept it";
        (percent > 0.0).then(|| self.problem(cause).fix(fix))
    }
}

/// Where the flight starts, and the first and last points of its path.
fn ends(flight: &Flight) -> [Vector; 3] {
    let last = match &flight.course.shape {
        CourseShape::Curve(path) => path.point(path.domain().1, 0.0),
        CourseShape::Setpoints { points, .. } => points[points.len() - 1],
    };
    [flight.start, flight.course.first_point(), last]
}

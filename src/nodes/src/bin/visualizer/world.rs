//! The path, the route, the obstacles and the fence. They can be large, so only what changes is sent.

use r2r::builtin_interfaces::msg::Time;
use r2r::nav_msgs::msg::Path as Route;
use r2r::visualization_msgs::msg::Marker;
use sidestep_control::Vector;
use sidestep_geometry::{Course, CourseShape};
use sidestep_nodes::convert::{self, Xyz};
use sidestep_nodes::{Failure, Inbox, Node, msg, qos};
use sidestep_pilot::Fence;

use crate::marker::{self, Color, MarkerType};
use crate::obstacles::{MovingMarker, figures};

const BLUE: Color = [0.3, 0.6, 1.0, 1.0];
const GREEN: Color = [0.35, 0.9, 0.4, 1.0];
const GREY: Color = [0.7, 0.7, 0.75, 0.9];
const VIOLET: Color = [0.8, 0.45, 0.95, 0.9];
const FAINT: Color = [0.6, 0.6, 0.6, 0.5];

pub struct World {
    paths: Inbox<msg::Path>,
    course: Option<Course>,
    course_changed: bool,
    routes: Inbox<Route>,
    /// In m. Empty while the vehicle needs no way round.
    route: Vec<Vector>,
    route_changed: bool,
    layers: [Layer; 2],
    fence: Option<Fence>,
    fence_changed: bool,
}

/// The obstacles of one topic.
struct Layer {
    name: &'static str,
    color: Color,
    inbox: Inbox<msg::Obstacles>,
    obstacles: Vec<msg::Obstacle>,
    figures: Vec<MovingMarker>,
    changed: bool,
    /// How many are on the screen.
    drawn: i32,
}

impl World {
    pub fn new(node: &mut Node, fence: Option<Fence>) -> Result<Self, Failure> {
        let mut layer = |name, qos, color| -> Result<_, Failure> {
            let inbox = node.subscribe(name, qos)?;
            Ok(Layer {
                name,
                color,
                inbox,
                obstacles: Vec::new(),
                figures: Vec::new(),
                changed: false,
                drawn: 0,
            })
        };
        let layers = [
            layer("obstacles", qos::LATCHED, GREY)?,
            layer("live_obstacles", qos::NEWEST, VIOLET)?,
        ];
        Ok(Self {
            paths: node.subscribe("active_path", qos::LATCHED)?,
            course: None,
            course_changed: false,
            routes: node.subscribe("route", qos::LATCHED)?,
            route: Vec::new(),
            route_changed: false,
            layers,
            fence,
            fence_changed: true,
        })
    }

    /// A live obstacle that moves and has no stamp is stamped `now`, as the controller takes it.
    pub fn receive(&mut self, now: &Time) {
        if let Some(path) = self.paths.take_latest() {
            self.course =
                convert::path(&path).ok().and_then(|spec| Course::new(&spec, path.speed).ok());
            self.course_changed = true;
        }
        if let Some(route) = self.routes.take_latest() {
            self.route = route.poses.iter().map(|pose| pose.pose.position.vector()).collect();
            self.route_changed = true;
        }
        for (layer, is_live) in self.layers.iter_mut().zip([false, true]) {
            let Some(mut set) = layer.inbox.take_latest() else { continue };
            for obstacle in set.obstacles.iter_mut().filter(|_| is_live) {
                if obstacle.stamp == Time::default()
                    && obstacle.velocity.vector() != Vector::zeros()
                {
                    obstacle.stamp = now.clone();
                }
            }
            if set.obstacles != layer.obstacles {
                layer.figures = figures(&set.obstacles, layer.name, layer.color);
                (layer.obstacles, layer.changed) = (set.obstacles, true);
            }
        }
    }

    pub fn mark_all_changed(&mut self) {
        (self.course_changed, self.route_changed, self.fence_changed) = (true, true, true);
        self.layers.iter_mut().for_each(|layer| layer.changed = true);
    }

    /// The markers of everything that has changed or is moving. `now` is in s on the ROS clock.
    pub fn changes(&mut self, path_time: f64, now: f64) -> Vec<Marker> {
        let mut markers = Vec::new();
        let changed = std::mem::take(&mut self.course_changed);
        markers.extend(self.course.as_ref().and_then(|course| match &course.shape {
            CourseShape::Curve(path) => (changed || path.is_moving()).then(|| {
                marker::through("path", MarkerType::LineStrip, path.outline(path_time), 0.008, BLUE)
            }),
            CourseShape::Setpoints { points, .. } => changed.then(|| {
                marker::through("path", MarkerType::SphereList, points.clone(), 0.04, BLUE)
            }),
        }));
        if std::mem::take(&mut self.route_changed) {
            markers.push(match self.route.len() {
                0 | 1 => marker::deletion("route", 0),
                _ => marker::through(
                    "route",
                    MarkerType::LineStrip,
                    self.route.clone(),
                    0.008,
                    GREEN,
                ),
            });
        }
        if std::mem::take(&mut self.fence_changed) {
            markers.extend(self.fence.as_ref().map(edges));
        }
        for layer in &mut self.layers {
            layer.draw(path_time, now, &mut markers);
        }
        markers
    }
}

impl Layer {
    fn draw(&mut self, path_time: f64, now: f64, markers: &mut Vec<Marker>) {
        let changed = std::mem::take(&mut self.changed);
        let due = self.figures.iter().filter(|figure| changed || figure.moves());
        markers.extend(due.map(|figure| figure.at(path_time, now)));
        let count = self.figures.len() as i32;
        let gone = count..std::mem::replace(&mut self.drawn, count);
        markers.extend(gone.map(|id| marker::deletion(self.name, id)));
    }
}

fn edges(fence: &Fence) -> Marker {
    // Bit i of a corner's number says which end of axis i it is at.
    let corner =
        |bits: usize| Vector::from_fn(|axis, _| [fence.min, fence.max][bits >> axis & 1][axis]);
    let pairs = (0..8).flat_map(|from| [1, 2, 4].map(|axis| [from, from | axis]));
    let ends = pairs.filter(|[from, to]| from != to).flatten().map(corner);
    marker::through("fence", MarkerType::LineList, ends, 0.005, FAINT)
}

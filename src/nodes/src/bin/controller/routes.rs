//! The route planner's thread, and the `route` topic.

use r2r::geometry_msgs::msg::PoseStamped;
use r2r::nav_msgs::msg::Path as Line;
use sidestep_control::{Attitude, Vector};
use sidestep_nodes::{Failure, Node, convert, qos};
use sidestep_pilot::{Pilot, RouteAnswer, RouteJob, RoutePlanner, Surroundings, Swarm};

use crate::worker::Worker;

pub struct Routes {
    planner: Worker<RouteJob, RouteAnswer>,
    /// Publishes the route. It has its own thread, because the planner's may be in a long search.
    publisher: Worker<Vec<Vector>, ()>,
    /// The pilot's route count when its route was last looked at.
    count: u32,
    /// The line that was last published, in m.
    published: Vec<Vector>,
}

impl Routes {
    /// Starts the planner's thread. From then on the `pilot` does not search for routes itself.
    pub fn new(node: &mut Node, pilot: &mut Pilot) -> Result<Self, Failure> {
        pilot.detach_planner();
        let mut planner = RoutePlanner::new();
        let (topic, clock) = (node.publisher("route", qos::LATCHED)?, node.clock());
        let frame = node.world_frame()?;
        let publish = move |points: Vec<Vector>| {
            let header = clock.header(&frame);
            let pose = |point| PoseStamped {
                header: header.clone(),
                pose: convert::pose(point, &Attitude::identity()),
            };
            // This fails only once the node is gone.
            let _ = topic.publish(&Line { poses: points.iter().map(pose).collect(), header });
        };
        Ok(Self {
            planner: Worker::spawn(move |job| planner.solve(&job)),
            publisher: Worker::spawn(publish),
            count: pilot.route_count(),
            published: Vec::new(),
        })
    }

    /// Hands the `pilot` what the planner has found.
    pub fn answer(&self, pilot: &mut Pilot) {
        while let Some(answer) = self.planner.take() {
            pilot.set_route(&answer);
            self.publisher.free(answer);
        }
    }

    /// Passes the planner the search that the `pilot`'s last step asked for, if there is one.
    pub fn ask(&self, pilot: &mut Pilot, surroundings: &Surroundings<'_>, swarm: &Swarm<'_>) {
        if let Some(job) = pilot.route_job(surroundings, swarm) {
            self.planner.give(job);
        }
    }

    /// Publishes the `pilot`'s route and returns its points, in m. Returns `None` if the route has
    /// not changed.
    pub fn publish(&mut self, pilot: &Pilot) -> Option<Vec<Vector>> {
        let count = std::mem::replace(&mut self.count, pilot.route_count());
        // A landing clears the route without changing the route count.
        let is_current =
            count == self.count && pilot.route().next().is_none() == self.published.is_empty();
        if is_current || pilot.route().eq(self.published.iter().copied()) {
            return None;
        }
        while self.publisher.take().is_some() {}
        self.published = pilot.route().collect();
        self.publisher.give(self.published.clone());
        Some(self.published.clone())
    }
}

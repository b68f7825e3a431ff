//! The topics on which paths arrive.

use r2r::geometry_msgs::msg::PoseStamped;
use r2r::nav_msgs::msg::Path as PlannerPath;
use sidestep_nodes::{Failure, Inbox, Node, convert, msg, qos};

use crate::encoded::Encoded;
use crate::planning::{Accepted, Order, Planner, Refusal};
use crate::worker::Worker;

/// The lowest that a path without heights is flown, in m.
const FLAT_HEIGHT_MIN: f64 = 0.3;

pub struct Paths {
    /// No one QoS hears both what was latched before we started and a publisher that does not latch.
    own: [Inbox<Encoded<msg::Path>>; 2],
    planner: Inbox<Encoded<PlannerPath>>,
    goal: Inbox<PoseStamped>,
    /// It gives `None` for a repeated message.
    worker: Worker<(Order, f64), Option<Result<Accepted, Refusal>>>,
    pub accepted: u32,
    pub refused: u32,
    pub refusal: String,
}

impl Paths {
    pub fn new(node: &mut Node, mut planner: Planner) -> Result<Self, Failure> {
        let (active, clock) = (node.publisher("active_path", qos::LATCHED)?, node.clock());
        let worker = Worker::spawn(move |(order, height)| {
            let result = planner.plan(&order, height).transpose();
            if let Some(Ok(Accepted { spec, course, .. })) = &result {
                let header = clock.header(&planner.frame);
                // This fails only once the node is gone.
                let _ = active.publish(&convert::path_message(header, spec, course.speed));
            }
            result
        });
        let mut own = |qos| Encoded::subscribe(node, "path", "sidestep/msg/Path", qos);
        Ok(Self {
            own: [own(qos::LATCHED)?, own(qos::RELIABLE)?],
            planner: Encoded::subscribe(node, "plan", "nav_msgs/msg/Path", qos::RELIABLE)?,
            goal: node.subscribe("goal_pose", qos::RELIABLE)?,
            worker,
            accepted: 0,
            refused: 0,
            refusal: String::new(),
        })
    }

    /// Hands what has arrived to the planning thread. `height` is the vehicle's, in m.
    pub fn receive(&mut self, height: f64) {
        let own = self.own.iter_mut().filter_map(Inbox::take_latest).map(Order::Path);
        let planner = self.planner.take_latest().map(Order::Planner);
        for order in own.chain(planner).chain(self.goal.take_latest().map(Order::Goal)) {
            self.worker.give((order, height.max(FLAT_HEIGHT_MIN)));
        }
    }

    /// The next path that has been judged.
    pub fn take(&mut self) -> Option<Result<Accepted, Refusal>> {
        let result = std::iter::from_fn(|| self.worker.take()).flatten().next()?;
        match &result {
            Ok(_) => self.accepted += 1,
            Err(refusal) => (self.refused, self.refusal) = (self.refused + 1, refusal.to_string()),
        }
        Some(result)
    }

    /// Drops a plan, away from the control thread.
    pub fn free(&self, plan: impl Send + 'static) {
        self.worker.free(plan);
    }
}

//! The topics on which paths arrive.

use r2r::geometry_msgs::msg::PoseStamped;
use r2r::nav_msgs::msg::Path as PlannerPath;
use r2r::sidestep::action::Fly;
use sidestep_nodes::{Failure, Inbox, Node, convert, msg, qos};

use crate::encoded::Encoded;
use crate::planning::{Accepted, Order, PathRefusal, Planner};
use crate::worker::Worker;

/// The lowest that a path without heights is flown, in m.
const FLAT_HEIGHT_MIN: f64 = 0.3;

/// A path that has been planned, or refused.
pub struct Judged {
    pub result: Result<Accepted, PathRefusal>,
    /// Whether it is the goal that the action last handed over.
    pub is_from_action: bool,
}

pub struct Paths {
    /// No one QoS hears both what was latched before we started and a publisher that does not latch.
    own: [Inbox<Encoded<msg::Path>>; 2],
    planner: Inbox<Encoded<PlannerPath>>,
    goal: Inbox<PoseStamped>,
    /// It gives `None` for a repeated message.
    worker: Worker<(Order, f64), Option<Judged>>,
    /// Whether the worker has an action's goal. A newer order would make it skip that.
    is_planning_action: bool,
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
            let is_from_action = matches!(order, Order::Action(_));
            result.map(|result| Judged { result, is_from_action })
        });
        let mut own = |qos| Encoded::subscribe(node, "path", "sidestep/msg/Path", qos);
        Ok(Self {
            own: [own(qos::LATCHED)?, own(qos::RELIABLE)?],
            planner: Encoded::subscribe(node, "plan", "nav_msgs/msg/Path", qos::RELIABLE)?,
            goal: node.subscribe("goal_pose", qos::RELIABLE)?,
            worker,
            is_planning_action: false,
            accepted: 0,
            refused: 0,
            refusal: String::new(),
        })
    }

    /// Hands what has arrived to the planning thread, and last an `action`'s goal. `height` is the
    /// vehicle's, in m.
    pub fn receive(&mut self, action: Option<Fly::Goal>, height: f64) {
        if self.is_planning_action {
            return;
        }
        self.is_planning_action = action.is_some();
        let action = action.map(|goal| Order::Action(Box::new(goal)));
        let own = self.own.iter_mut().filter_map(Inbox::take_latest).map(Order::Path);
        let planner = self.planner.take_latest().map(Order::Planner);
        for order in
            own.chain(planner).chain(self.goal.take_latest().map(Order::Goal)).chain(action)
        {
            self.worker.give((order, height.max(FLAT_HEIGHT_MIN)));
        }
    }

    /// The next path that has been judged.
    pub fn take(&mut self) -> Option<Judged> {
        let judged = std::iter::from_fn(|| self.worker.take()).flatten().next()?;
        self.is_planning_action &= !judged.is_from_action;
        match &judged.result {
            Ok(_) => self.accepted += 1,
            Err(refusal) => (self.refused, self.refusal) = (self.refused + 1, refusal.to_string()),
        }
        Some(judged)
    }

    /// Drops a plan, away from the control thread.
    pub fn free(&self, plan: impl Send + 'static) {
        self.worker.free(plan);
    }
}

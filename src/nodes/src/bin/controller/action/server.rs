//! The server's side of ROS 2's action protocol, for `fly`: three services and two topics.
//!
//! `r2r` has such a server, but one that must not run beside a control loop: it answers a request
//! for an unknown goal's result from freed memory, and never serves the timer that expires goals.

use std::collections::VecDeque;

use r2r::action_msgs::msg::{GoalInfo, GoalStatus, GoalStatusArray};
use r2r::action_msgs::srv::CancelGoal;
use r2r::sidestep::action::Fly;
use r2r::unique_identifier_msgs::msg::UUID;
use r2r::{Publisher, ServiceRequest};
use sidestep_nodes::{Clock, Failure, Inbox, Node, convert, qos};

/// So many goals that have ended keep their results, for clients that ask late.
const RESULTS_KEPT: usize = 32;

/// How a goal ended, in the protocol's terms.
#[derive(Clone, Copy)]
pub enum Terminal {
    Succeeded = GoalStatus::STATUS_SUCCEEDED as isize,
    Canceled = GoalStatus::STATUS_CANCELED as isize,
    Aborted = GoalStatus::STATUS_ABORTED as isize,
}

struct KnownGoal {
    status: GoalStatus,
    result: Option<Fly::Result>,
    /// The clients that wait for the result.
    waiting: Vec<ServiceRequest<Fly::GetResult::Service>>,
}

/// A client that has gone away changes nothing, so what cannot be sent is dropped.
pub struct ActionServer {
    goal_requests: Inbox<ServiceRequest<Fly::SendGoal::Service>>,
    cancel_requests: Inbox<ServiceRequest<CancelGoal::Service>>,
    result_requests: Inbox<ServiceRequest<Fly::GetResult::Service>>,
    feedback: Publisher<Fly::FeedbackMessage>,
    statuses: Publisher<GoalStatusArray>,
    clock: Clock,
    /// The oldest first.
    goals: VecDeque<KnownGoal>,
}

impl ActionServer {
    pub fn new(node: &mut Node) -> Result<Self, Failure> {
        Ok(Self {
            goal_requests: node.serve("fly/_action/send_goal")?,
            cancel_requests: node.serve("fly/_action/cancel_goal")?,
            result_requests: node.serve("fly/_action/get_result")?,
            feedback: node.publisher("fly/_action/feedback", qos::RELIABLE)?,
            statuses: node.publisher("fly/_action/status", qos::LATCHED)?,
            clock: node.clock(),
            goals: VecDeque::new(),
        })
    }

    /// Accepts the next goal that a client has sent, unless its id is in use.
    pub fn take_goal(&mut self) -> Option<(UUID, Fly::Goal)> {
        let mut request = self.goal_requests.take()?;
        let Fly::SendGoal::Request { goal_id, goal } = std::mem::take(&mut request.message);
        let (accepted, stamp) = (self.find(&goal_id).is_none(), self.clock.header("").stamp);
        let _ = request.respond(Fly::SendGoal::Response { accepted, stamp: stamp.clone() });
        if !accepted {
            return None;
        }
        let goal_info = GoalInfo { goal_id: goal_id.clone(), stamp };
        let status = GoalStatus { goal_info, status: GoalStatus::STATUS_EXECUTING as i8 };
        self.goals.push_back(KnownGoal { status, result: None, waiting: Vec::new() });
        self.publish_statuses();
        Some((goal_id, goal))
    }

    /// Answers the next request to cancel, and tells whether it cancels the goal that is `active`.
    /// No other goal can be cancelled.
    pub fn take_cancel(&mut self, active: Option<&UUID>) -> bool {
        let Some(request) = self.cancel_requests.take() else { return false };
        let GoalInfo { goal_id, stamp } = &request.message.goal_info;
        let (has_id, until) = (goal_id.uuid.iter().any(|&byte| byte != 0), convert::seconds(stamp));
        // A request names a goal, or all goals up to a time, or both. With neither it means all.
        let is_meant = |info: &GoalInfo| {
            info.goal_id == *goal_id
                || if until == 0.0 { !has_id } else { convert::seconds(&info.stamp) <= until }
        };
        let is_known = self.find(goal_id).is_some();
        let canceled = active.and_then(|id| self.find(id)).map(|goal| &mut goal.status);
        let canceled = canceled.filter(|status| is_meant(&status.goal_info)).map(|status| {
            status.status = GoalStatus::STATUS_CANCELING as i8;
            status.goal_info.clone()
        });
        let return_code = match () {
            () if canceled.is_some() || !has_id => CancelGoal::Response::ERROR_NONE as i8,
            () if is_known => CancelGoal::Response::ERROR_GOAL_TERMINATED as i8,
            () => CancelGoal::Response::ERROR_UNKNOWN_GOAL_ID as i8,
        };
        let is_canceled = canceled.is_some();
        let goals_canceling = Vec::from_iter(canceled);
        let _ = request.respond(CancelGoal::Response { return_code, goals_canceling });
        self.publish_statuses();
        is_canceled
    }

    /// Answers the requests for results, or keeps them until their goals end.
    pub fn answer_result_requests(&mut self) {
        while let Some(request) = self.result_requests.take() {
            match self.find(&request.message.goal_id) {
                Some(goal) => {
                    goal.waiting.push(request);
                    goal.answer();
                }
                // The default status is "unknown".
                None => _ = request.respond(Fly::GetResult::Response::default()),
            }
        }
    }

    pub fn send_feedback(&self, goal_id: &UUID, feedback: Fly::Feedback) {
        let _ = self.feedback.publish(&Fly::FeedbackMessage { goal_id: goal_id.clone(), feedback });
    }

    pub fn finish(&mut self, goal_id: &UUID, terminal: Terminal, result: Fly::Result) {
        if let Some(goal) = self.find(goal_id) {
            (goal.status.status, goal.result) = (terminal as i8, Some(result));
            goal.answer();
        }
        let has_ended = |goal: &KnownGoal| goal.result.is_some();
        if self.goals.iter().filter(|goal| has_ended(goal)).count() > RESULTS_KEPT {
            self.goals.iter().position(has_ended).and_then(|oldest| self.goals.remove(oldest));
        }
        self.publish_statuses();
    }

    fn find(&mut self, goal_id: &UUID) -> Option<&mut KnownGoal> {
        self.goals.iter_mut().find(|goal| goal.status.goal_info.goal_id == *goal_id)
    }

    fn publish_statuses(&self) {
        let status_list = self.goals.iter().map(|goal| goal.status.clone()).collect();
        let _ = self.statuses.publish(&GoalStatusArray { status_list });
    }
}

impl KnownGoal {
    /// Sends the result to those that wait, if there is one yet.
    fn answer(&mut self) {
        let Some(result) = &self.result else { return };
        for request in self.waiting.drain(..) {
            let (status, result) = (self.status.status, result.clone());
            let _ = request.respond(Fly::GetResult::Response { status, result });
        }
    }
}

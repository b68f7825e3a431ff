//! The action `fly`: each goal is planned, flown, scored and answered, in that order.

mod ending;
mod server;

use std::fmt::Display;
use std::sync::mpsc::{self, Receiver, TryRecvError};

use r2r::sidestep::action::Fly;
use r2r::unique_identifier_msgs::msg::UUID;
use sidestep_control::Vector;
use sidestep_geometry::{Course, CourseShape};
use sidestep_nodes::convert::Xyz;
use sidestep_nodes::{Failure, Node, msg};
use sidestep_pilot::{Phase, Pilot, Status};
use sidestep_record::Score;

use self::ending::GoalEnding;
use self::server::ActionServer;
use crate::journal::{Entry, Journal};

/// The goal that the vehicle flies.
struct ActiveGoal {
    id: UUID,
    is_closed: bool,
    /// Where it leads, if it is a single point, in m.
    point: Option<Vector>,
    /// How far from there the vehicle was at first, in m.
    first_distance: Option<f64>,
}

/// A goal that has ended, and waits for the journal's thread to score it.
struct EndedGoal {
    id: UUID,
    ending: GoalEnding,
    score: Receiver<Score>,
}

pub struct Goals {
    server: ActionServer,
    /// The goal that is being planned. The next waits in the server meanwhile.
    planned: Option<UUID>,
    active: Option<ActiveGoal>,
    ended: Vec<EndedGoal>,
}

impl Goals {
    pub fn new(node: &mut Node) -> Result<Self, Failure> {
        Ok(Self {
            server: ActionServer::new(node)?,
            planned: None,
            active: None,
            ended: Vec::new(),
        })
    }

    /// A new goal. Its planning must end in [`Self::begin`] or [`Self::refuse`].
    pub fn next_to_plan(&mut self, status: &Status) -> Option<Fly::Goal> {
        if self.planned.is_some() {
            return None;
        }
        let (id, goal) = self.server.take_goal()?;
        self.planned = Some(id);
        if is_ending(status) {
            self.refuse("the flight is ending");
            return None;
        }
        Some(goal)
    }

    pub fn refuse(&mut self, why: impl Display) {
        if let Some(id) = self.planned.take() {
            let (terminal, result) = GoalEnding::Refused(why.to_string()).result(None);
            self.server.finish(&id, terminal, result);
        }
    }

    /// Ends the active goal, since the pilot is about to get another plan.
    pub fn replace(&mut self, journal: &Journal) {
        self.end(GoalEnding::Replaced, journal);
    }

    /// Makes the planned goal the active one. The pilot is about to get its `course`.
    pub fn begin(&mut self, course: &Course, pilot: &mut Pilot, journal: &Journal) {
        let (is_closed, point) = match &course.shape {
            CourseShape::Curve(path) => (path.is_closed(), None),
            CourseShape::Setpoints { points, .. } => {
                (false, (points.len() == 1).then(|| points[0]))
            }
        };
        // The pilot would take a path that it has already for the same flight, and count on.
        if is_closed || pilot.has_flown_plan() {
            pilot.withdraw_plan();
        }
        pilot.await_plans();
        journal.add(Entry::GoalBegun(course.clone()));
        self.active =
            self.planned.take().map(|id| ActiveGoal { id, is_closed, point, first_distance: None });
    }

    /// Serves the clients, and ends the active goal if the flight's `status` calls for that.
    pub fn follow(&mut self, status: &Status, pilot: &mut Pilot, journal: &Journal) {
        let active = self.active.as_ref();
        // A request to cancel may be for the goal that is being planned, so it waits for that.
        if self.planned.is_none() && self.server.take_cancel(active.map(|goal| &goal.id)) {
            pilot.withdraw_plan();
            self.end(GoalEnding::Canceled, journal);
        } else if active.is_some() && pilot.has_flown_plan() {
            if active.is_some_and(|goal| goal.is_closed) {
                pilot.withdraw_plan();
            }
            self.end(GoalEnding::Flown, journal);
        } else if is_ending(status) || status.reason.is_some_and(|reason| reason.is_blockage()) {
            self.end(status.reason.map_or(GoalEnding::OutOfTime, GoalEnding::Stopped), journal);
        }
        self.send_results();
        self.server.answer_result_requests();
    }

    pub fn send_feedback(&mut self, status: msg::Status) {
        let Some(goal) = &mut self.active else { return };
        let progress = match goal.point.map(|point| (point - status.position.vector()).norm()) {
            // Before the first state, the status has no position.
            Some(_) if status.phase == Phase::Idle.name() => 0.0,
            Some(distance) => {
                1.0 - distance / goal.first_distance.get_or_insert(distance).max(f64::EPSILON)
            }
            None => status.progress,
        };
        let feedback = Fly::Feedback { progress: progress.clamp(0.0, 1.0), status };
        self.server.send_feedback(&goal.id, feedback);
    }

    fn end(&mut self, ending: GoalEnding, journal: &Journal) {
        if let Some(ActiveGoal { id, .. }) = self.active.take() {
            let (reply, score) = mpsc::channel();
            journal.add(Entry::GoalEnded(reply));
            self.ended.push(EndedGoal { id, ending, score });
        }
    }

    fn send_results(&mut self) {
        while let Some(oldest) = self.ended.first() {
            let score = match oldest.score.try_recv() {
                Err(TryRecvError::Empty) => return,
                score => score.ok(),
            };
            let EndedGoal { id, ending, .. } = self.ended.remove(0);
            let (terminal, result) = ending.result(score.as_ref());
            self.server.finish(&id, terminal, result);
        }
    }
}

fn is_ending(status: &Status) -> bool {
    matches!(status.phase, Phase::Land | Phase::Done)
}

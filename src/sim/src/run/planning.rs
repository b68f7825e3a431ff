//! A pilot's planning thread, with a modelled time so that a run can be repeated.

use sidestep_pilot::{Pilot, RouteAnswer, RouteJob, RoutePlanner};

/// What a job takes, and what each node of its search adds, in s. `scripts/benchmark planner`
/// measures less.
const JOB_TIME: f64 = 0.003;
const NODE_TIME: f64 = 8e-6;

/// As the controller's thread does, it finishes the job that it has begun and then takes the
/// newest.
#[derive(Default)]
pub(super) struct PlanningThread {
    waiting: Option<RouteJob>,
    /// The answer to the current job, and the time at which it is ready, in s.
    working: Option<(RouteAnswer, f64)>,
}

impl PlanningThread {
    pub fn give(&mut self, job: RouteJob) {
        self.waiting = Some(job);
    }

    /// Gives the pilot an answer that is ready at `time` (s), and starts the next job.
    pub fn run(&mut self, time: f64, planner: &mut RoutePlanner, pilot: &mut Pilot) {
        if let Some((answer, _)) = self.working.take_if(|(_, ready)| *ready <= time) {
            pilot.set_route(&answer);
        }
        if self.working.is_none()
            && let Some(job) = self.waiting.take()
        {
            let answer = planner.solve(&job);
            let ready = time + JOB_TIME + NODE_TIME * answer.nodes as f64;
            self.working = Some((answer, ready));
        }
    }
}

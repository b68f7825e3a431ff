//! What a path's file asks for that is not flown: its times, pauses and yaw, or a timing that is
//! beyond the vehicle.

use sidestep_geometry::PathSpec;
use sidestep_pilot::{Excess, Heading, Plan};

use super::subject::Subject;
use crate::Flight;
use crate::error::Problem;
use crate::trajectory::Pause;

/// A shorter stop is no pause, in s.
const LEAST_PAUSE: f64 = 0.3;
/// A smaller yaw is rounding, in rad.
const LEAST_YAW: f64 = 0.01;

pub(super) fn problems(subject: &Subject<'_>) -> Vec<Problem> {
    let mut problems = Vec::from_iter(unread(subject));
    if subject.flight.is_timed() {
        let plan = Plan::new(subject.flight.course.clone(), &subject.flight.settings);
        problems.extend(overruled_yaw(subject));
        let excesses = plan.excesses().iter().filter(|it| !it.is_yaw || flies_yaw(subject.flight));
        problems.extend(excesses.map(|excess| too_fast(subject, excess)));
    } else {
        problems.extend(dropped_times(subject));
        problems.extend(dropped_timing(subject).or_else(|| out_of_step(subject)));
    }
    problems
}

fn of_file(subject: &Subject<'_>, cause: &str) -> Problem {
    subject.problem(&subject.values["path"]["file"], cause)
}

fn flies_yaw(flight: &Flight) -> bool {
    flight.settings.heading == Heading::Initial
}

fn unread(subject: &Subject<'_>) -> Option<Problem> {
    let names = &subject.flight.extras.unread;
    let cause = format!("the file has columns that are not read: {}", names.join(", "));
    (!names.is_empty()).then(|| of_file(subject, &cause).fix("only x, y, z, t and id are"))
}

fn dropped_times(subject: &Subject<'_>) -> Option<Problem> {
    let fix = match subject.flight.spec {
        PathSpec::Setpoints { .. } => "`type: waypoints` with `timed: true` keeps them",
        _ => "`timed: true` keeps them",
    };
    let has_times = subject.flight.extras.has_times;
    has_times.then(|| of_file(subject, "the file's times are dropped").fix(fix))
}

fn dropped_timing(subject: &Subject<'_>) -> Option<Problem> {
    let Pause { start, duration } = subject.flight.extras.pause;
    let yaw = subject.flight.extras.yaw;
    let pause =
        (duration >= LEAST_PAUSE).then(|| format!("pause of {duration:.1} s at t = {start:.1} s"));
    let yaw = (yaw >= LEAST_YAW).then(|| format!("yaw of up to {yaw:.2} rad"));
    let cause = match (pause, yaw) {
        (Some(pause), Some(yaw)) => format!("the file's {pause} and its {yaw} are dropped"),
        (pause, yaw) => format!("the file's {} is dropped", pause.or(yaw)?),
    };
    Some(of_file(subject, &cause).fix("`timed: true` keeps its timing and yaw"))
}

/// Trajectories for several vehicles keep them apart by their timing.
fn out_of_step(subject: &Subject<'_>) -> Option<Problem> {
    let is_trajectory = |flight: &Flight| matches!(flight.spec, PathSpec::Polynomial { .. });
    let count = subject.scenario.flights.iter().filter(|flight| is_trajectory(flight)).count();
    let cause =
        "the file's timing is dropped, so the vehicle does not keep in step with the others";
    (is_trajectory(subject.flight) && count > 1)
        .then(|| of_file(subject, cause).fix("`timed: true` keeps it"))
}

fn overruled_yaw(subject: &Subject<'_>) -> Option<Problem> {
    let cause = "the file's yaw is dropped, since the scenario sets a `yaw`";
    (subject.flight.extras.yaw >= LEAST_YAW && !flies_yaw(subject.flight))
        .then(|| of_file(subject, cause).fix("`yaw: initial` flies the file's"))
}

fn too_fast(subject: &Subject<'_>, excess: &Excess) -> Problem {
    let Excess { quantity, unit, asked, limit, time, .. } = *excess;
    let cause = format!(
        "the timing asks for {quantity} of {asked:.2} {unit} at t = {time:.1} s, and the pilot \
         flies {limit:.2} {unit} at most"
    );
    let fix = match excess.is_yaw {
        true => "the nose falls behind there",
        false => "the vehicle falls behind there, and catches up where it can",
    };
    of_file(subject, &cause).fix(fix)
}

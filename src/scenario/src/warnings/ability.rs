//! What is beyond the vehicle: too fast, too sudden, too heavy or too late.

use sidestep_geometry::{PathError, PathSpec};
use sidestep_pilot::Limits;

use super::subject::Subject;
use super::timing;
use crate::Model;
use crate::error::Problem;

pub(super) fn problems(subject: &Subject<'_>) -> Vec<Problem> {
    let limits = Limits::new(&subject.flight.settings.airframe);
    let mut problems = Vec::from_iter(speed(subject, &limits));
    problems.extend(path_motion(subject));
    problems.extend(jumps(subject));
    problems.extend(timing::problems(subject));
    problems.extend(obstacle_motion(subject, &limits));
    if subject.scenario.simulation.model == Model::Realistic {
        problems.extend(mass(subject, &limits));
        problems.extend(delay(subject, &limits));
        problems.extend(loss(subject));
    }
    problems
}

fn speed(subject: &Subject<'_>, limits: &Limits) -> Option<Problem> {
    let (speed, limit) = (subject.flight.course.speed, limits.speed_max);
    let cause = format!("a speed of {speed} m/s is more than the vehicle can brake from");
    let problem = subject.problem(&subject.values["path"]["speed"], cause);
    (speed > limit).then(|| problem.fix(format!("it flies at {limit:.2} m/s at most")))
}

fn path_motion(subject: &Subject<'_>) -> Option<Problem> {
    let flight = subject.flight;
    let Err(PathError::MovesTooFast { drift, t, speed }) =
        flight.course.check_motion(flight.horizon())
    else {
        return None;
    };
    let cause = format!(
        "the path moves too fast: {drift:.2} m/s sideways at t = {t:.1} s, and the vehicle flies \
         at {speed} m/s"
    );
    Some(subject.problem(&subject.values["path"], cause).fix("slow the path, or raise `speed`"))
}

fn jumps(subject: &Subject<'_>) -> Option<Problem> {
    let PathSpec::Polynomial { pieces, .. } = &subject.flight.spec else { return None };
    let gaps = pieces.windows(2).map(|pair| pair[0].gap_to(&pair[1]));
    let gaps = (1..).zip(gaps).filter_map(|(piece, gap)| Some((piece, gap?)));
    let (piece, gap) = gaps.max_by(|a: &(usize, f64), b| a.1.total_cmp(&b.1))?;
    let cause = format!("the trajectory jumps, most by {gap:.2} m after piece {piece}");
    let fix = match subject.flight.is_timed() {
        true => "the piece after each jump is bent to meet the one before",
        false => "a curve bridges each jump",
    };
    Some(subject.problem(&subject.values["path"]["file"], cause).fix(fix))
}

fn obstacle_motion(subject: &Subject<'_>, limits: &Limits) -> Vec<Problem> {
    let (scenario, limit) = (subject.scenario, limits.obstacle_speed_max);
    let speeds = scenario.bodies().map(|body| body.velocity.norm());
    let obstacles = speeds.zip(scenario.values["obstacles"].items());
    let too_fast = obstacles.filter(|(speed, _)| *speed > limit).map(|(speed, values)| {
        values["velocity"].problem(format!(
            "the obstacle moves too fast: {speed:.2} m/s, and the vehicle gets away from \
             {limit:.2} m/s at most"
        ))
    });
    too_fast.collect()
}

fn mass(subject: &Subject<'_>, limits: &Limits) -> Option<Problem> {
    let (airframe, root) = (&subject.flight.settings.airframe, &subject.scenario.values);
    let simulation = &subject.scenario.simulation;
    let (mut airframe, scale) = (simulation.vehicle.over(airframe), simulation.thrust_scale);
    airframe.mass *= simulation.mass_scale;
    let told = &subject.values["vehicle"].given().unwrap_or(&root["vehicle"])["mass"];
    let truth = root["simulation"]["vehicle"].given().and_then(|truth| truth["mass"].given());
    let value = truth.unwrap_or(told);
    let (ratio, needed) =
        (scale * airframe.thrust_max() / airframe.weight(), limits.thrust_to_weight_min);
    let mass = (airframe.mass * 1e5).round() / 1e5;
    if ratio < needed {
        let cause = format!(
            "a mass of {mass} kg is too heavy: full thrust is {ratio:.2} times the weight at a \
             `thrust_scale` of {scale}, and {needed} is needed"
        );
        let most = mass * ratio / needed;
        return Some(value.problem(cause).fix(format!("these motors lift {most:.4} kg")));
    }
    let cause = format!("a mass of {mass} kg is too light: the idling motors lift it");
    (scale * 4.0 * airframe.motor_thrust_min >= airframe.weight()).then(|| value.problem(cause))
}

fn delay(subject: &Subject<'_>, limits: &Limits) -> Option<Problem> {
    let value = &subject.scenario.values["simulation"]["delay"];
    let limit = limits.delay_max_with(&subject.flight.settings);
    let cause = format!("the pilot does not take off with a delay of more than {limit} s");
    (value.number() > limit).then(|| value.problem(cause))
}

fn loss(subject: &Subject<'_>) -> Option<Problem> {
    const LOSS_MAX: f64 = 0.5;
    let value = &subject.scenario.values["simulation"]["loss"];
    let cause = "with over half of the packets lost, the pilot may take the link for broken";
    (value.number() > LOSS_MAX).then(|| value.problem(cause))
}

//! Where the position source is too poor for the safety distance to be guaranteed.

use sidestep_pilot::{PositionSource, Positioning};

use crate::Scenario;
use crate::error::Problem;

pub(super) fn problems(scenario: &Scenario) -> impl Iterator<Item = Problem> {
    drift(scenario)
        .into_iter()
        .chain(understated(scenario))
        .chain(flow_over_pads(scenario))
        .chain(raised_tolerances(scenario))
}

pub(super) fn drift(scenario: &Scenario) -> Option<Problem> {
    /// The fastest drift in the logs, in m/s.
    const DRIFT: f64 = 1.0 / 60.0;
    let positioning = scenario.flights[0].settings.positioning;
    let cause = format!(
        "a Flow deck's position drifts by 0.2 to 1 m a minute, so it may pass its stated error of \
         {} m after {:.0} s. From then on nothing is promised of the distance to listed obstacles, \
         tracked bodies and other vehicles, or of the fence",
        positioning.error,
        positioning.error / DRIFT,
    );
    let fix =
        "only what a sensor on the vehicle has just seen is where the pilot believes it to be";
    (positioning.source == PositionSource::Flow)
        .then(|| scenario.values["positioning"].problem(cause).fix(fix))
}

fn flow_over_pads(scenario: &Scenario) -> Option<Problem> {
    let settings = &scenario.flights[0].settings;
    let cause = "a Flow deck takes a pad's top for the floor, so its height is wrong over a pad";
    (settings.positioning.source == PositionSource::Flow && !settings.pads.is_empty())
        .then(|| scenario.values["positioning"].problem(cause))
}

fn understated(scenario: &Scenario) -> Option<Problem> {
    let (key, largest) = match (&scenario.estimate_errors, scenario.simulation.drawn_errors) {
        (Some(log), _) => ("estimate_errors", log.largest_position_error()),
        (None, drawn) => ("drawn_errors", drawn?.position),
    };
    let stated = scenario.flights[0].settings.positioning.error;
    let cause = format!(
        "the simulated position is up to {largest:.3} m wrong, and the pilot allows for {stated} m"
    );
    let problem = scenario.values["simulation"][key].problem(cause);
    // Rounded to the millimetre, as the message is.
    (largest > stated + 5e-4).then(|| problem.fix("raise `positioning.error`"))
}

/// A problem for each check of the pose that is looser than by default.
fn raised_tolerances(scenario: &Scenario) -> impl Iterator<Item = Problem> {
    let given = scenario.flights[0].settings.positioning;
    let default = Positioning::new(given.source);
    let tolerances = [
        ("tilt_tolerance", given.tilt_tolerance, default.tilt_tolerance, " rad"),
        ("heading_tolerance", given.heading_tolerance, default.heading_tolerance, " rad"),
        ("motion_tolerance", given.motion_tolerance, default.motion_tolerance, ""),
    ];
    let raised = tolerances.into_iter().filter(|(_, given, default, _)| given > default);
    raised.map(|(key, given, default, unit)| {
        let cause = format!(
            "`{key}` is {given}{unit}, above its default of {default}{unit}, so a wrong pose is \
             flown on for longer"
        );
        let fix = "raise it only if healthy flights fail this check";
        scenario.values["positioning"][key].problem(cause).fix(fix)
    })
}

//! Flies the steps with Sidestep's pilot, through the same bridge as in any other flight.

use std::time::Duration;

use sidestep_link::{Bridge, LinkError, Options, Uri};
use sidestep_pilot::{Outcome, Phase, Pilot, Plan, Reason, Request, Surroundings};
use sidestep_scenario::Scenario;

use super::operator::Operator;
use super::run::{PositionSample, Steps, StepsEnding};

/// Without a state for this long, the bridge has begun to land by itself.
const SILENCE: Duration = Duration::from_millis(1500);

pub async fn fly(
    uri: &Uri,
    scenario: &Scenario,
    steps: &Steps,
    operator: &Operator,
) -> Result<(Vec<PositionSample>, StepsEnding), LinkError> {
    let flight = &scenario.flights[0];
    let mut settings = flight.settings.clone();
    (settings.actuation, settings.duration) = (flight.command, None);
    let options = Options::from_settings(&settings, flight.command, scenario.state_rate);
    let plan = Plan::new(flight.course.clone(), &settings);
    let mut pilot = Pilot::new(settings);
    pilot.set_plan(plan);

    let mut bridge = Bridge::connect(uri, options).await?;
    let mut samples = Vec::new();
    let ending = match pilot.request(Request::Start) {
        Ok(()) => match follow(&mut pilot, &mut bridge, steps, operator, &mut samples).await {
            Outcome::Completed => StepsEnding::Completed,
            Outcome::Aborted(Reason::Requested | Reason::Stopped) => StepsEnding::Interrupted,
            Outcome::Aborted(reason) => StepsEnding::Failed(reason.to_string()),
        },
        Err(refusal) => StepsEnding::NotFlown(refusal.to_string()),
    };
    if let Err(error) = bridge.close().await {
        eprintln!("warning: {error}");
    }
    Ok((samples, ending))
}

async fn follow(
    pilot: &mut Pilot,
    bridge: &mut Bridge,
    steps: &Steps,
    operator: &Operator,
    samples: &mut Vec<PositionSample>,
) -> Outcome {
    loop {
        let state = tokio::time::timeout(SILENCE, bridge.state()).await;
        if operator.wants_motors_off() {
            bridge.stop();
            return Outcome::Aborted(Reason::Stopped);
        }
        let Ok(state) = state else { return Outcome::Aborted(Reason::LateState) };
        if let Some(reason) = bridge.diagnostics().fault {
            pilot.abort(reason);
        } else if operator.wants_landing() {
            // It is refused only once the flight is ending anyway.
            let _ = pilot.request(Request::Land);
        }
        pilot.hear(bridge.onboard_report());
        let command = pilot.step(&state, &Surroundings { bodies: &[], blind: false });
        bridge.command_with(&command, pilot.frames());
        let status = pilot.status();
        if status.phase == Phase::Follow && status.path_time < steps.duration() {
            samples.push(PositionSample { time: status.path_time, position: state.position });
        }
        if let Some(outcome) = status.outcome {
            return outcome;
        }
    }
}

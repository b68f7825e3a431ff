//! The pilot's answer to each request in each of its states.

use super::PilotState::*;
use super::*;
use crate::Refusal::{self, Failsafe, NotFlying, Over};
use crate::Request::{self, Hold, Land, Start, Stop};

const ON_GROUND: [PilotState; 3] = [Idle, Preflight(1.0), Spooling];
const IN_AIR: [PilotState; 3] = [Airborne, Descending, Watching];

fn pilot(state: PilotState) -> Pilot {
    Pilot { state, ..Pilot::new(Settings::default()) }
}

/// The answer to `request` in `state`, and the state that follows.
fn answer(state: PilotState, request: Request) -> (Result<(), Refusal>, PilotState) {
    let mut pilot = pilot(state);
    (pilot.request(request), pilot.state)
}

#[test]
fn a_stop_is_never_refused() {
    for state in ON_GROUND.into_iter().chain(IN_AIR) {
        let mut pilot = pilot(state);
        assert_eq!(pilot.request(Stop), Ok(()));
        assert_eq!(pilot.status().outcome, Some(Outcome::Aborted(Reason::Stopped)), "{state:?}");
    }
}

#[test]
fn a_finished_flight_does_not_start_again() {
    let answers = [Start, Hold, Land, Stop].map(|request| answer(Done, request));
    assert_eq!(answers, [Err(Over), Err(Over), Ok(()), Ok(())].map(|answer| (answer, Done)));
}

#[test]
fn a_second_start_does_not_restart_the_first() {
    assert_eq!(answer(Idle, Start), (Ok(()), Preflight(0.0)));
    for state in [Preflight(1.0), Spooling, Airborne] {
        assert_eq!(answer(state, Start), (Ok(()), state));
    }
}

#[test]
fn a_hold_on_the_ground_cancels_the_start_but_not_the_flight() {
    let answers = ON_GROUND.map(|state| answer(state, Hold));
    assert_eq!(answers, [(Err(NotFlying), Idle), (Ok(()), Idle), (Ok(()), Idle)]);
}

#[test]
fn a_request_to_land_stops_the_motors_only_on_the_ground() {
    assert_eq!(ON_GROUND.map(|state| answer(state, Land)), [(Ok(()), Done); 3]);
    for state in IN_AIR {
        let mut pilot = pilot(state);
        assert_eq!(pilot.request(Land), Ok(()));
        assert_eq!((pilot.state, pilot.status().phase), (state, Phase::Land));
    }
}

#[test]
fn a_landing_refuses_a_start_and_a_hold_and_names_its_fault() {
    for state in IN_AIR {
        let mut pilot = pilot(state);
        pilot.abort(Reason::Requested);
        assert_eq!([Start, Hold].map(|it| pilot.request(it)), [Err(Over); 2]);
        pilot.abort(Reason::LowBattery);
        assert_eq!(
            [Start, Hold].map(|it| pilot.request(it)),
            [Err(Failsafe(Reason::LowBattery)); 2]
        );
    }
}

#[test]
fn a_start_ends_a_users_hold_or_a_blockage_but_not_a_failsafe() {
    let mut pilot = pilot(Airborne);
    assert_eq!((pilot.request(Hold), pilot.status().phase), (Ok(()), Phase::Hold));
    assert_eq!((pilot.request(Start), pilot.status().phase), (Ok(()), Phase::Join));
    pilot.mission.hold(Reason::Blocked);
    assert_eq!((pilot.request(Start), pilot.status().phase), (Ok(()), Phase::Join));
    pilot.mission.hold(Reason::Blind);
    assert_eq!(pilot.request(Start), Err(Failsafe(Reason::Blind)));
    assert_eq!(pilot.status().phase, Phase::Hold);
}

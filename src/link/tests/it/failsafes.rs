//! Each fault, in each protocol and mode.

use sidestep_control::Vector;
use sidestep_link::{Bridge, LinkError, Severity, Stage, Unfit};
use sidestep_pilot::{Outcome, Outcome::Aborted, Phase, Reason, Request};
use sidestep_sim::{Fault, Protocol};

use crate::flight::{Flight, OFFBOARD, SETUPS, options, pilot, scenario};

const HOLD_LAND_OFF: [Stage; 5] =
    [Stage::MotorsOff, Stage::Piloted, Stage::Holding, Stage::Landing, Stage::MotorsOff];

#[tokio::test(start_paused = true)]
async fn late_states_are_waited_for_and_the_flight_goes_on() {
    for (protocol, mode) in SETUPS {
        let mut flight = Flight::in_the_air(protocol, &[mode, "duration=4"]).await;
        flight.bench.inject(Fault::DownlinkCut);
        flight.during(0.5).await;
        assert_eq!(flight.bridge.diagnostics().stage, Stage::Holding);
        flight.bench.inject(Fault::LinkRestored);
        flight.lands(Outcome::Completed).await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_cut_downlink_holds_then_lands_unseen() {
    for (protocol, mode) in OFFBOARD {
        let mut flight = Flight::in_the_air(protocol, &[mode]).await;
        let above = flight.bench.truth().position;
        flight.bench.inject(Fault::DownlinkCut);
        flight.until(|flight| flight.stages.len() == HOLD_LAND_OFF.len()).await;
        assert_eq!(flight.stages, HOLD_LAND_OFF);
        assert_eq!(flight.bridge.diagnostics().summary().0, Severity::Error);
        flight.until(|flight| flight.bench.is_down()).await;
        let (bench, summary) = flight.close().await;
        bench.assert_soft_landing();
        assert!((bench.truth().position - above).xy().norm() < 0.15);
        assert_eq!(summary.outcome.name(), Reason::LateState.name());
    }
}

#[tokio::test(start_paused = true)]
async fn a_cut_uplink_ends_with_the_motors_off_and_in_torque_mode_softly() {
    for (protocol, mode) in OFFBOARD {
        let mut flight = Flight::in_the_air(protocol, &[mode]).await;
        flight.bench.inject(Fault::UplinkCut);
        flight.end().await;
        let (bench, summary) = flight.close().await;
        assert_eq!(summary.outcome.name(), Reason::UplinkLost.name());
        if mode == "command=torque" {
            bench.assert_soft_landing();
        } else {
            // Stock firmware keeps its last thrust for two seconds, then drops and locks.
            assert!(bench.now().locked);
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_dead_controller_leaves_the_bridge_to_hold_and_land() {
    for (protocol, mode) in SETUPS {
        let mut flight = Flight::in_the_air(protocol, &[mode]).await;
        flight.stalled = true;
        flight.until(|flight| flight.bench.is_down()).await;
        flight.during(3.0).await;
        assert_eq!(flight.stages, HOLD_LAND_OFF);
        let (bench, summary) = flight.close().await;
        bench.assert_soft_landing();
        assert!(!bench.now().locked);
        assert_eq!(summary.outcome.name(), Reason::LateCommand.name());
    }
}

#[tokio::test(start_paused = true)]
async fn a_stall_on_the_floor_ends_the_take_off_only_if_it_lasts() {
    for mode in ["command=rates", "command=torque"] {
        for (seconds, outcome) in [(0.2, Outcome::Completed), (0.6, Aborted(Reason::LateCommand))] {
            let mut flight = Flight::new(Protocol::Current, &[mode, "duration=1"]).await;
            flight.start().await;
            flight.until(|flight| flight.bench.now().motors_on).await;
            flight.stalled = true;
            flight.during(seconds).await;
            flight.stalled = false;
            assert_eq!(flight.end().await, outcome);
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_controller_that_wakes_too_late_does_not_take_off_again() {
    for (protocol, mode) in OFFBOARD {
        let mut flight = Flight::in_the_air(protocol, &[mode]).await;
        flight.stalled = true;
        flight.during(1.5).await;
        flight.stalled = false;
        flight.end().await;
        flight.during(2.0).await;
        assert_eq!(flight.stages, HOLD_LAND_OFF);
        flight.lands(Aborted(Reason::LateCommand)).await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_restarted_controller_does_not_drop_the_vehicle() {
    let mut flight = Flight::in_the_air(Protocol::Current, &[]).await;
    flight.stalled = true;
    flight.during(0.3).await;
    (flight.pilot, flight.stalled) = (pilot(&scenario(&[])), false);
    flight.until(|flight| flight.bench.is_down()).await;
    assert_eq!(flight.stages, HOLD_LAND_OFF);
    flight.bench.assert_soft_landing();
}

#[tokio::test(start_paused = true)]
async fn closing_the_bridge_in_flight_lands_first() {
    for (protocol, mode) in SETUPS {
        let (bench, _) = Flight::in_the_air(protocol, &[mode]).await.close().await;
        assert!(bench.truth().position.z < 0.06 + 0.03);
        bench.wait(0.5).await;
        bench.assert_soft_landing();
    }
}

#[tokio::test(start_paused = true)]
async fn a_position_that_jumps_lands() {
    for (protocol, mode) in SETUPS {
        let flight = Flight::in_the_air(protocol, &[mode]).await;
        flight.bench.inject(Fault::PositionJump(Vector::new(0.0, -0.6, 0.0)));
        flight.lands(Aborted(Reason::PositionJump)).await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_dead_controller_and_a_lost_position_together_still_land() {
    for (protocol, mode) in SETUPS {
        let mut flight = Flight::in_the_air(protocol, &[mode]).await;
        flight.bench.inject(Fault::PositionLost);
        flight.until(|flight| flight.state.position_lost).await;
        flight.stalled = true;
        flight.until(|flight| flight.bench.is_down()).await;
        flight.bench.assert_soft_landing();
    }
}

#[tokio::test(start_paused = true)]
async fn a_low_battery_lands() {
    for mode in ["command=rates", "command=torque"] {
        let flight = Flight::in_the_air(Protocol::Current, &[mode]).await;
        flight.bench.inject(Fault::Battery(2.8));
        flight.lands(Aborted(Reason::LowBattery)).await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_tilt_that_can_be_recovered_from_lands() {
    for mode in ["command=rates", "command=torque"] {
        let flight = Flight::in_the_air(Protocol::Current, &[mode, "path.z=1.5"]).await;
        flight.bench.inject(Fault::Tilt(Vector::new(0.0, -1.0, 0.0)));
        flight.lands(Aborted(Reason::ExcessTilt)).await;
    }
}

#[tokio::test(start_paused = true)]
async fn excess_tilt_stops_the_motors() {
    for (protocol, mode) in SETUPS {
        let mut flight = Flight::in_the_air(protocol, &[mode]).await;
        flight.bench.inject(Fault::Tilt(Vector::new(2.0, 0.0, 0.0)));
        flight.until(|flight| !flight.bench.now().motors_on).await;
        assert!(flight.bench.truth().position.z > 0.1, "the floor stopped them");
        assert_eq!(flight.end().await, Aborted(Reason::ExcessTilt));
        assert_eq!(flight.close().await.1.outcome.name(), Reason::ExcessTilt.name());
    }
}

#[tokio::test(start_paused = true)]
async fn excess_tilt_stops_the_motors_without_a_controller_too() {
    let mut flight = Flight::in_the_air(Protocol::Current, &[]).await;
    flight.stalled = true;
    flight.during(0.3).await;
    flight.bench.inject(Fault::Tilt(Vector::new(0.0, 2.0, 0.0)));
    flight.during(0.08).await;
    assert!(!flight.bench.now().motors_on);
    assert_eq!(flight.bridge.diagnostics().fault, Some(Reason::ExcessTilt));
}

#[tokio::test(start_paused = true)]
async fn a_vehicle_that_is_pushed_out_of_the_fence_lands() {
    for (protocol, mode) in SETUPS {
        let fence = "safety.fence={min: [-0.55, -0.55, 0], max: [0.55, 0.55, 2]}";
        let mut flight = Flight::in_the_air(protocol, &[mode, fence]).await;
        while flight.bench.truth().position.x < 0.6 {
            let velocity = 0.06 * Vector::x();
            flight.bench.inject(Fault::Kick { velocity, body_rates: Vector::zeros() });
            flight.step().await;
        }
        flight.lands(Aborted(Reason::OutsideFence)).await;
    }
}

#[tokio::test(start_paused = true)]
async fn an_emergency_stop_gets_through_loss_and_locks_both_protocols() {
    for (protocol, mode) in SETUPS {
        let mut flight = Flight::in_the_air(protocol, &[mode, "simulation.loss=0.3"]).await;
        flight.bridge.emergency_stop();
        flight.during(0.15).await;
        assert!(flight.bench.now().locked && !flight.bench.now().motors_on);
        flight.end().await;
        let (bench, summary) = flight.close().await;
        assert_eq!(summary.outcome.name(), Reason::Stopped.name());
        let again = Bridge::connect(&bench.uri, options(&scenario(&[mode]))).await;
        assert!(matches!(again, Err(LinkError::Preflight(Unfit::Locked))));
    }
}

#[tokio::test(start_paused = true)]
async fn a_stop_cuts_the_motors_whatever_the_pilot_sends_and_does_not_lock() {
    for (protocol, mode) in SETUPS {
        let mut flight = Flight::in_the_air(protocol, &[mode]).await;
        flight.bridge.stop();
        flight.during(0.05).await;
        assert!(!flight.bench.now().motors_on);
        flight.during(3.0).await;
        assert!(!flight.bench.now().motors_on && !flight.bench.now().locked);
    }
}

#[tokio::test(start_paused = true)]
async fn requests_hold_resume_and_land() {
    let mut flight = Flight::in_the_air(Protocol::Current, &[]).await;
    flight.pilot.request(Request::Hold).unwrap();
    flight.during(3.0).await;
    assert!(flight.bench.truth().velocity.norm() < 0.05);
    flight.pilot.request(Request::Start).unwrap();
    flight.until(|flight| flight.pilot.status().phase == Phase::Follow).await;
    flight.until(|flight| flight.bench.truth().velocity.norm() > 0.25).await;
    flight.pilot.request(Request::Land).unwrap();
    flight.lands(Aborted(Reason::Requested)).await;
}

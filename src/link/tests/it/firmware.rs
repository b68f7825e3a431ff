//! What the releases of the firmware do of their own accord.

use sidestep_link::{LinkError, Severity, Stage, Unfit};
use sidestep_pilot::{Outcome, Outcome::Aborted, Phase, Reason};
use sidestep_sim::{Fault, Protocol};

use crate::bench::Bench;
use crate::flight::{Flight, options, scenario};
use crate::warnings::Warnings;

const BRUSHLESS: &str = "vehicle=cf21_brushless";

#[tokio::test(start_paused = true)]
async fn the_hold_neither_sinks_nor_drifts_by_what_the_velocity_integrals_wound_up() {
    let far_and_high = [
        "path={type: setpoints, points: [[0.4, 0, 2], [10, 0, 2]], speed: 1}",
        "safety.fence.max=[12, 2, 3]",
    ];
    for protocol in [Protocol::April2026, Protocol::Current, Protocol::CrazySim2024] {
        let mut flight = Flight::in_the_air(protocol, &far_and_high).await;
        flight.until(|flight| flight.state.position.x > 9.9).await;
        flight.during(3.0).await;
        let held = flight.bench.truth().position;
        flight.stalled = true;
        flight.until(|flight| flight.stages.contains(&Stage::Landing)).await;
        let moved = flight.bench.truth().position - held;
        println!("{protocol:?} moved {moved:?}");
        assert!(moved.z.abs() < 0.05 && moved.xy().norm() < 0.08, "{moved:?}");
        let (bench, _) = flight.close().await;
        assert_eq!(bench.parameter("velCtlPid.vzKi"), 15.0);
    }
}

#[tokio::test(start_paused = true)]
async fn a_brushless_gets_no_thrust_until_it_has_checked_its_rotors() {
    for mode in ["command=rates", "command=torque"] {
        let mut flight = Flight::new(Protocol::Current, &[mode, BRUSHLESS]).await;
        flight.start().await;
        flight.until(|flight| flight.bench.now().armed).await;
        let armed = flight.bench.now().time;
        flight.until(|flight| flight.pilot.status().phase == Phase::TakeOff).await;
        assert!(flight.bench.now().time - armed > 0.3);
        flight.lands(Outcome::Completed).await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_failed_rotor_check_is_not_taken_for_a_lost_uplink_and_is_not_repeated() {
    for mode in ["command=rates", "command=torque"] {
        let warnings = Warnings::collect();
        let mut flight = Flight::new(Protocol::Current, &[mode, BRUSHLESS]).await;
        flight.bench.inject(Fault::DeadMotors);
        flight.start().await;
        assert_eq!(flight.end().await, Aborted(Reason::NotArmed));
        flight.during(3.0).await;
        let line = "firmware: SUP: the rotors did not reach their idling speed [FAIL]\n";
        assert_eq!(warnings.text().matches(line).count(), 1, "{}", warnings.text());
        assert!(!flight.bench.now().armed);
    }
}

#[tokio::test(start_paused = true)]
async fn a_brushless_that_hears_no_request_to_arm_has_lost_its_uplink() {
    let mut flight = Flight::new(Protocol::Current, &[BRUSHLESS]).await;
    flight.bench.inject(Fault::UplinkCut);
    flight.start().await;
    assert_eq!(flight.end().await, Aborted(Reason::UplinkLost));
}

#[tokio::test(start_paused = true)]
async fn a_deck_fault_is_not_taken_for_a_calibration_or_a_lost_uplink() {
    let bench = Bench::new(Protocol::Current, &scenario(&[])).await;
    bench.link().vehicle.fail_deck();
    let refusal = bench.connect(options(&scenario(&[]))).await;
    assert!(matches!(refusal, Err(LinkError::Preflight(Unfit::DeckFault))));

    let mut waiting = Flight::new(Protocol::Current, &[]).await;
    waiting.bench.link().vehicle.fail_deck();
    waiting.start().await;
    let flying = Flight::in_the_air(Protocol::Current, &[]);
    assert_eq!(waiting.end().await, Aborted(Reason::NotArmed));
    let mut flying = flying.await;
    flying.bench.link().vehicle.fail_deck();
    flying.until(|flight| flight.bridge.diagnostics().fault == Some(Reason::NotArmed)).await;
    assert!(flying.bridge.diagnostics().health.supervisor.to_string().contains("deck fault"));
}

#[tokio::test(start_paused = true)]
async fn a_clock_that_runs_slow_gets_one_warning() {
    for (factor, severity) in [(1.0, Severity::Ok), (0.76, Severity::Warning)] {
        let warnings = Warnings::collect();
        let mut flight = Flight::new(Protocol::Current, &[]).await;
        flight.bench.link().real_time_factor = factor;
        flight.during(10.0).await;
        let link = flight.bridge.diagnostics();
        assert!((link.clock_rate.unwrap() - factor).abs() < 0.01);
        assert_eq!(link.summary().0, severity);
        assert_eq!(warnings.text().matches("clock runs at 0.7").count(), usize::from(factor < 1.0));
    }
}

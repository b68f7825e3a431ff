//! A vehicle that runs the law itself, and so holds and lands without the bridge.

use sidestep_link::{Bridge, LinkError, Stage};
use sidestep_pilot::{Outcome, Outcome::Aborted, Reason};
use sidestep_sim::{Fault, Protocol};

use crate::bench::Bench;
use crate::flight::{Flight, options, pilot, scenario};

const ONBOARD: &str = "command=onboard";
/// Under the part of the circle that the vehicle has reached, and half a metre round it.
const CRATE: &str = "obstacles=[{type: box, center: [-0.4, 0, 0.25], size: [0.8, 1.2, 0.5]}]";

async fn above_the_crate(protocol: Protocol) -> Flight {
    let mut flight =
        Flight::in_the_air(protocol, &[ONBOARD, CRATE, "simulation.wind=[0, 0.8, 0]"]).await;
    flight.until(|flight| flight.state.position.x < -0.3).await;
    flight
}

/// Lets it land, and checks that it has kept its distance from the crate.
async fn lands_beside_the_crate(bench: &Bench) {
    let bodies = scenario(&[CRATE]).known_bodies();
    for _ in 0..3000 {
        if bench.is_down() {
            break;
        }
        assert!(bodies[0].after(0.0).distance(&bench.truth().position) >= 0.1);
        bench.wait(0.01).await;
    }
    bench.assert_soft_landing();
}

#[tokio::test(start_paused = true)]
async fn a_cut_either_way_or_a_dead_controller_lands_on_clear_floor() {
    for protocol in [Protocol::Current, Protocol::CrazySim2024] {
        for (fault, reason) in [
            (Some(Fault::UplinkCut), Reason::UplinkLost),
            (Some(Fault::DownlinkCut), Reason::LateState),
            (None, Reason::LateCommand),
        ] {
            let mut flight = above_the_crate(protocol).await;
            flight.stalled = fault.is_none();
            fault.inspect(|fault| flight.bench.inject(*fault));
            flight.until(|flight| flight.stages.contains(&Stage::Landing)).await;
            flight.stalled = true;
            lands_beside_the_crate(&flight.bench).await;
            flight.until(|flight| flight.bridge.is_at_rest()).await;
            flight.step().await;
            assert_eq!(flight.stages[2..], [Stage::Holding, Stage::Landing, Stage::MotorsOff]);
            assert_eq!(flight.bridge.diagnostics().fault, Some(reason));
            assert!(!flight.bench.now().locked);
        }
    }
}

#[tokio::test(start_paused = true)]
async fn a_bridge_that_is_closed_or_a_controller_that_is_restarted_does_not_drop_it() {
    let Flight { bench, bridge, .. } = above_the_crate(Protocol::Current).await;
    let closing = tokio::spawn(bridge.close());
    lands_beside_the_crate(&bench).await;
    closing.await.unwrap().unwrap();

    let mut flight = above_the_crate(Protocol::Current).await;
    flight.stalled = true;
    flight.during(0.5).await;
    (flight.pilot, flight.stalled) = (pilot(&scenario(&[ONBOARD])), false);
    flight.until(|flight| flight.bench.is_down()).await;
    flight.bench.assert_soft_landing();
}

#[tokio::test(start_paused = true)]
async fn an_outage_of_two_seconds_is_waited_out() {
    for faults in
        [&[Fault::UplinkCut][..], &[Fault::DownlinkCut], &[Fault::UplinkCut, Fault::DownlinkCut]]
    {
        let mut flight = Flight::in_the_air(Protocol::Current, &[ONBOARD, "duration=6"]).await;
        faults.iter().for_each(|fault| flight.bench.inject(*fault));
        flight.during(2.0).await;
        assert_eq!(flight.bridge.diagnostics().stage, Stage::Holding);
        flight.bench.inject(Fault::LinkRestored);
        flight.lands(Outcome::Completed).await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_stop_and_an_emergency_stop_work_while_it_holds_or_lands_unseen() {
    for (stage, is_emergency) in
        [Stage::Holding, Stage::Landing].into_iter().flat_map(|it| [(it, false), (it, true)])
    {
        let mut flight = above_the_crate(Protocol::Current).await;
        flight.bench.inject(Fault::DownlinkCut);
        flight.until(|flight| flight.stages.contains(&stage)).await;
        if is_emergency {
            flight.bridge.emergency_stop()
        } else {
            flight.bridge.stop()
        }
        flight.during(0.1).await;
        assert!(!flight.bench.now().motors_on && !flight.bench.now().on_floor);
        flight.during(1.0).await;
        assert_eq!(
            (flight.bench.now().motors_on, flight.bench.now().locked),
            (false, is_emergency)
        );
    }
}

#[tokio::test(start_paused = true)]
async fn a_position_that_freezes_after_the_controller_has_died_is_noticed_by_the_bridge() {
    let mut flight = Flight::in_the_air(Protocol::Current, &[ONBOARD]).await;
    flight.stalled = true;
    flight.during(0.4).await;
    flight.bench.inject(Fault::PositionFrozen);
    flight.until(|flight| flight.bench.is_down()).await;
    flight.bench.assert_soft_landing();
    assert_eq!(flight.bridge.diagnostics().fault, Some(Reason::PositionFrozen));
}

#[tokio::test(start_paused = true)]
async fn it_connects_and_flies_over_200_ms_of_delay() {
    let mut flight = Flight::new(Protocol::Current, &[ONBOARD, "simulation.delay=0.2"]).await;
    flight.start().await;
    flight.lands(Outcome::Completed).await;
    let mut flight =
        Flight::new(Protocol::Current, &["command=torque", "simulation.delay=0.2"]).await;
    flight.start().await;
    assert_eq!(flight.end().await, Aborted(Reason::DelayTooLong));
}

#[tokio::test(start_paused = true)]
async fn firmware_without_the_law_is_refused_with_the_way_to_get_it() {
    for mode in ["command=rates", "command=torque"] {
        let bench = Bench::new(Protocol::Current, &scenario(&[mode])).await;
        let error =
            Bridge::connect(&bench.uri, options(&scenario(&[ONBOARD]))).await.err().unwrap();
        assert!(matches!(error, LinkError::NoOnboardLaw) && error.is_refusal());
        assert!(
            ["scripts/onboard", "firmware/README.md"]
                .iter()
                .all(|it| error.to_string().contains(it))
        );
    }
}

#[tokio::test(start_paused = true)]
async fn firmware_with_the_law_still_flies_the_other_modes() {
    for mode in ["command=rates", "command=torque"] {
        let bench = Bench::new(Protocol::Current, &scenario(&[ONBOARD])).await;
        let mut flight = Flight::connect(bench, scenario(&[mode])).await;
        flight.start().await;
        flight.lands(Outcome::Completed).await;
    }
}

//! One vehicle on a Crazyradio, where what is not collected queues up and silence ends the logs.

use std::time::Duration;

use sidestep_link::{Severity, Stage};
use sidestep_pilot::{Outcome, Reason};
use sidestep_sim::{Fault, VehicleOptions, VirtualCrazyflie};
use tokio::time::timeout;

use crate::flight::{Flight, scenario};
use crate::mock_usb::{MockUsb, PACKET_RATE};
use crate::warnings::Warnings;

async fn on_the_floor(packet_rate: f64, overrides: &[&str]) -> (MockUsb, Flight) {
    let (usb, scenario) = (MockUsb::new(packet_rate), scenario(overrides));
    let flight = Flight::connect(usb.by_radio(&scenario).await, scenario).await;
    (usb, flight)
}

async fn in_the_air(packet_rate: f64, overrides: &[&str]) -> (MockUsb, Flight) {
    let (usb, mut flight) = on_the_floor(packet_rate, overrides).await;
    flight.start().await;
    flight.until(|flight| flight.pilot.status().path_time > 1.0).await;
    (usb, flight)
}

/// Flies for so many seconds, and gives the age of the oldest state that the pilot got, in s.
async fn oldest_state(flight: &mut Flight, seconds: f64) -> f64 {
    let (until, mut oldest) = (flight.bench.now().time + seconds, 0f64);
    while flight.bench.now().time < until {
        let before = flight.state.time;
        flight.step().await;
        if flight.state.time != before {
            oldest = oldest.max(flight.bench.now().time - flight.state.time);
        }
    }
    oldest
}

/// In s: 40 ms in the queue, and the link's own delay.
const OLDEST: f64 = 0.065;

#[tokio::test(start_paused = true)]
async fn an_outage_shows_as_loss_and_what_it_queued_up_is_not_flown_on() {
    for packet_rate in [PACKET_RATE, PACKET_RATE / 4.0] {
        let (_usb, mut flight) = in_the_air(packet_rate, &["simulation.loss=0"]).await;
        assert!(flight.bridge.diagnostics().loss < 0.01);
        flight.bench.inject(Fault::UplinkCut);
        flight.during(0.45).await;
        assert!(flight.bridge.diagnostics().loss > 0.3);
        flight.bench.inject(Fault::LinkRestored);
        assert!(oldest_state(&mut flight, 0.5).await < OLDEST);
        let link = flight.bridge.diagnostics();
        assert!(link.loss > 0.2 && link.summary().0 == Severity::Warning, "{link:?}");
        assert!(link.backlog.unwrap() < 0.01, "{link:?}");
        flight.lands(Outcome::Completed).await;
    }
}

#[tokio::test(start_paused = true)]
async fn five_hundred_states_on_300_packets_a_second_build_up_no_delay() {
    let (_usb, mut flight) = in_the_air(300.0, &["state_rate=500"]).await;
    assert_eq!(flight.bridge.diagnostics().state_rate, 100.0);
    assert!(oldest_state(&mut flight, 1.0).await < 0.03);
    flight.lands(Outcome::Completed).await;
}

#[tokio::test(start_paused = true)]
async fn a_radio_that_slows_down_in_flight_gets_fewer_states() {
    let (usb, mut flight) = in_the_air(PACKET_RATE, &["state_rate=500"]).await;
    assert_eq!(flight.bridge.diagnostics().state_rate, 500.0);
    usb.hardware().packet_rate = 300.0;
    assert!(oldest_state(&mut flight, 2.0).await < OLDEST);
    let link = flight.bridge.diagnostics();
    assert!(link.state_rate == 100.0 && link.backlog.unwrap() < 0.01, "{link:?}");
    flight.lands(Outcome::Completed).await;
}

#[tokio::test(start_paused = true)]
async fn a_backlog_that_never_drains_lands_and_leaves_the_parameters_restored() {
    let (usb, mut flight) = in_the_air(PACKET_RATE, &["duration=50"]).await;
    usb.hardware().packet_rate = 80.0;
    assert!(oldest_state(&mut flight, 8.0).await < OLDEST);
    assert_eq!(
        flight.stages[1..],
        [Stage::Piloted, Stage::Holding, Stage::Landing, Stage::MotorsOff]
    );
    let (bench, summary) = flight.close().await;
    bench.assert_soft_landing();
    assert_eq!(summary.outcome.name(), Reason::LateState.name());
    assert_eq!(bench.parameter("flightmode.stabModeRoll"), 1.0);
}

#[tokio::test(start_paused = true)]
async fn a_radio_that_loses_30_percent_each_way_connects_and_flies() {
    let (_usb, flight) = in_the_air(PACKET_RATE, &["simulation.loss=0.3"]).await;
    flight.lands(Outcome::Completed).await;
}

#[tokio::test(start_paused = true)]
async fn a_slow_clock_is_not_taken_for_a_backlog() {
    let (_usb, mut flight) = in_the_air(PACKET_RATE, &[]).await;
    flight.bench.link().real_time_factor = 0.76;
    flight.end().await;
    assert!(!flight.stages.contains(&Stage::Holding));
}

#[tokio::test(start_paused = true)]
async fn log_blocks_that_a_second_of_silence_deleted_are_made_again() {
    for seconds in [1.05, 5.0] {
        let (_usb, mut flight) = on_the_floor(PACKET_RATE, &[]).await;
        flight.bench.inject(Fault::UplinkCut);
        flight.bench.wait(seconds).await;
        flight.bench.inject(Fault::LinkRestored);
        flight.bench.inject(Fault::Battery(4.05));
        flight.until(|flight| flight.state.battery == Some(4.05f32.into())).await;
        flight.start().await;
        flight.lands(Outcome::Completed).await;
    }
}

#[tokio::test(start_paused = true)]
async fn the_landing_after_a_second_of_silence_is_seen_to_its_end() {
    let (_usb, mut flight) = in_the_air(PACKET_RATE, &["command=torque"]).await;
    flight.bench.inject(Fault::UplinkCut);
    flight.during(1.2).await;
    flight.bench.inject(Fault::LinkRestored);
    flight.until(|flight| flight.stages.ends_with(&[Stage::Landing, Stage::MotorsOff])).await;
    // Unseen, the motors would run on against the floor, and the last state be from the air.
    assert!(flight.state.position.z < 0.1 && !flight.bridge.diagnostics().silent);
    flight.during(0.5).await;
    let (bench, summary) = flight.close().await;
    bench.assert_soft_landing();
    assert_eq!(summary.outcome.name(), Reason::LateState.name());
}

#[tokio::test(start_paused = true)]
async fn a_vehicle_that_has_restarted_in_its_default_mode_gives_no_states() {
    let warnings = Warnings::collect();
    let (_usb, mut flight) = on_the_floor(PACKET_RATE, &[]).await;
    flight.step().await;
    flight.bench.link().vehicle = VirtualCrazyflie::new(&VehicleOptions::default());
    assert!(timeout(Duration::from_secs(10), flight.bridge.state()).await.is_err());
    assert!(warnings.text().contains("has restarted"), "{}", warnings.text());
}

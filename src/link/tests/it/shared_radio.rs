//! Several vehicles on one Crazyradio, each with a bridge as if in a process of its own.

use std::time::Duration;

use sidestep_link::{Bridge, LinkError, Stage};
use sidestep_pilot::{Outcome, Outcome::Aborted, Reason};

use crate::flight::{Flight, options, scenario};
use crate::mock_usb::{MockUsb, PACKET_RATE};
use crate::warnings::Warnings;

async fn connected(usb: &MockUsb, overrides: &[&str]) -> Flight {
    let scenario = scenario(overrides);
    Flight::connect(usb.by_radio(&scenario).await, scenario).await
}

async fn idle_bridge(usb: &MockUsb, overrides: &[&str]) -> Result<impl Sized + use<>, LinkError> {
    let scenario = scenario(overrides);
    let bench = usb.by_radio(&scenario).await;
    Ok((bench.connect(options(&scenario)).await?, bench))
}

#[tokio::test(start_paused = true)]
async fn four_vehicles_with_motion_capture_fly_behind_one_dongle() {
    let usb = MockUsb::new(PACKET_RATE);
    let fly = async |mode| {
        let mut flight = connected(&usb, &[mode, "duration=12"]).await;
        flight.sends_poses = true;
        flight.start().await;
        flight.until(|flight| flight.pilot.status().path_time > 5.0).await;
        let link = flight.bridge.diagnostics();
        assert!((link.radio_rate.unwrap() - PACKET_RATE / 4.0).abs() < 15.0, "{link:?}");
        flight.end().await;
        assert!(!flight.stages.contains(&Stage::Holding));
        let (bench, summary) = flight.lands(Outcome::Completed).await;
        assert!(summary.path_error_rms.unwrap() < 0.02, "{summary}");
        assert!(bench.now().external_poses > 1200);
        println!("{mode}: {:?} m RMS, {link:?}", summary.path_error_rms);
    };
    let (rates, torque) = ("command=rates", "command=torque");
    tokio::join!(fly(rates), fly(rates), fly(torque), fly(torque));
    assert_eq!(usb.hardware().claims, 1);
}

#[tokio::test(start_paused = true)]
async fn bridges_in_one_process_share_the_dongle_and_then_let_go_of_it() {
    let (usb, scenario) = (MockUsb::new(PACKET_RATE), scenario(&[]));
    let (first, mut second) = (usb.by_radio(&scenario).await, usb.by_radio(&scenario).await);
    second.devices = first.devices.clone();
    let options = options(&scenario);
    let bridges = tokio::try_join!(first.connect(options), second.connect(options)).unwrap();
    tokio::try_join!(bridges.0.close(), bridges.1.close()).unwrap();
    first.wait(0.01).await;
    assert!(!usb.hardware().is_claimed);
}

#[tokio::test(start_paused = true)]
async fn a_vehicle_too_many_is_refused_with_the_figures() {
    for (positioning, most) in [("positioning=mocap", 4), ("positioning=lighthouse", 5)] {
        let usb = MockUsb::new(PACKET_RATE);
        let mut admitted = Vec::new();
        for _ in 0..most {
            admitted.push(idle_bridge(&usb, &[positioning]).await.unwrap());
        }
        let error = idle_bridge(&usb, &[positioning]).await.err().unwrap();
        let counted = format!("with {} on it", most + 1);
        assert!(error.is_refusal() && error.to_string().contains(&counted), "{error}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_machine_that_is_busy_while_the_nodes_start_is_not_taken_for_a_slow_dongle() {
    let usb = MockUsb::new(150.0);
    let calm_down = async {
        tokio::time::sleep(Duration::from_secs(2)).await;
        usb.hardware().packet_rate = PACKET_RATE;
    };
    assert!(tokio::join!(idle_bridge(&usb, &[]), calm_down).0.is_ok());
}

#[tokio::test(start_paused = true)]
async fn a_vehicle_that_later_ones_have_crowded_out_does_not_take_off() {
    let (usb, warnings) = (MockUsb::new(PACKET_RATE), Warnings::collect());
    let mut flight = connected(&usb, &[]).await;
    let mut frugal = Vec::new();
    for _ in 0..4 {
        frugal.push(idle_bridge(&usb, &["positioning=lighthouse"]).await.unwrap());
    }
    flight.start().await;
    assert_eq!(flight.end().await, Aborted(Reason::StateTooSlow));
    assert_eq!(flight.stages, [Stage::MotorsOff]);
    assert!(warnings.text().contains("needs 210"), "{}", warnings.text());
}

#[tokio::test(start_paused = true)]
async fn a_dongle_that_another_program_has_claimed_gets_no_advice_on_udev() {
    let usb = MockUsb::new(PACKET_RATE);
    usb.hardware().is_claimed = true;
    let error = idle_bridge(&usb, &[]).await.err().unwrap();
    let message = error.to_string();
    assert!(error.is_refusal() && message.contains("Crazyradio 0 is claimed by another program"));
    assert!(!message.contains("udev"));
}

#[tokio::test(start_paused = true)]
async fn two_bridges_do_not_fly_one_vehicle() {
    let usb = MockUsb::new(PACKET_RATE);
    let mut flight = connected(&usb, &[]).await;
    let options = options(&scenario(&[]));
    let second = Bridge::connect_through(&usb.process(), &flight.bench.uri, options).await;
    assert!(matches!(second, Err(LinkError::VehicleTaken)));
    flight.start().await;
    flight.lands(Outcome::Completed).await;
}

#[tokio::test(start_paused = true)]
async fn the_bridge_that_has_the_claim_waits_for_the_others_to_land() {
    let usb = MockUsb::new(PACKET_RATE);
    let first = connected(&usb, &[]).await;
    let mut second = connected(&usb, &[]).await;
    second.start().await;
    second.until(|flight| flight.bench.now().motors_on).await;
    let link = second.bench.shared_link();
    let leave = async {
        let (bench, _) = first.close().await;
        bench.devices.outlast_guests(Duration::from_secs(30)).await;
        assert!(!link.lock().unwrap().vehicle.snapshot().motors_on);
    };
    assert_eq!(tokio::join!(second.end(), leave).0, Outcome::Completed);
}

#[tokio::test(start_paused = true)]
async fn a_usb_error_in_flight_is_only_a_hold_for_each_vehicle() {
    let usb = MockUsb::new(PACKET_RATE);
    let (mut first, mut second) = tokio::join!(connected(&usb, &[]), connected(&usb, &[]));
    let take_off = async |flight: &mut Flight| {
        flight.start().await;
        flight.during(5.0).await;
    };
    tokio::join!(take_off(&mut first), take_off(&mut second));
    usb.hardware().is_unplugged = true;
    tokio::join!(first.during(0.3), second.during(0.3));
    assert!(first.stages.contains(&Stage::Holding) && second.stages.contains(&Stage::Holding));
    usb.hardware().is_unplugged = false;
    tokio::join!(first.lands(Outcome::Completed), second.lands(Outcome::Completed));
    assert_eq!(usb.hardware().claims, 2);
}

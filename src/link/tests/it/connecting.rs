//! From an address to a vehicle that is set up, or to the reason why not.

use sidestep_control::{Attitude, Vector};
use sidestep_link::{Bridge, LinkError, Unfit};
use sidestep_pilot::{Command, Outcome};
use sidestep_sim::{Fault, Protocol};
use tokio::net::UdpSocket;

use crate::bench::Bench;
use crate::flight::{Flight, SETUPS, options, scenario};

async fn connect(bench: &Bench, overrides: &[&str]) -> Result<Bridge, LinkError> {
    Bridge::connect(&bench.uri, options(&scenario(overrides))).await
}

#[tokio::test(start_paused = true)]
async fn a_silent_address_is_given_up_on() {
    let deaf = UdpSocket::bind("127.0.0.1:0").await.unwrap();
    let uri = format!("udp://{}", deaf.local_addr().unwrap());
    let error =
        Bridge::connect(&uri.parse().unwrap(), options(&scenario(&[]))).await.err().unwrap();
    assert!(error.is_refusal() && error.to_string().contains(&uri), "{error}");
}

#[tokio::test]
async fn a_radio_that_is_not_there_is_refused() {
    let uri = "radio://99/80/2M".parse().unwrap();
    let error = Bridge::connect(&uri, options(&scenario(&[]))).await.err().unwrap();
    assert!(error.is_refusal() && error.to_string().contains("USB"), "{error}");
}

#[tokio::test(start_paused = true)]
async fn a_vehicle_that_comes_up_late_is_found() {
    let bench = Bench::new(Protocol::CrazySim2024, &scenario(&[])).await;
    bench.inject(Fault::UplinkCut);
    let switch_on = async {
        bench.wait(5.0).await;
        bench.inject(Fault::LinkRestored);
    };
    let (bridge, ()) = tokio::join!(connect(&bench, &[]), switch_on);
    assert_eq!(bridge.unwrap().diagnostics().protocol, 7);
}

#[tokio::test(start_paused = true)]
async fn a_vehicle_that_falls_silent_at_any_point_of_connecting_does_not_hang_it() {
    let scenario = scenario(&[]);
    let bench = Bench::new(Protocol::Current, &scenario).await;
    connect(&bench, &[]).await.unwrap();
    let packets = bench.link().heard.len();
    for heard in (2..packets - 5).step_by(packets / 12) {
        let bench = Bench::new(Protocol::Current, &scenario).await;
        let switch_off = async {
            while bench.link().heard.len() < heard {
                bench.wait(0.001).await;
            }
            bench.inject(Fault::DownlinkCut);
        };
        let (bridge, ()) = tokio::join!(connect(&bench, &[]), switch_off);
        assert!(matches!(bridge, Err(LinkError::Silent(_) | LinkError::NobodyThere(_))));
    }
}

#[tokio::test(start_paused = true)]
async fn no_pattern_of_30_percent_loss_fails_connecting_or_restoring() {
    for (seed, (protocol, mode)) in (0..).zip(SETUPS.repeat(10)) {
        let scenario = scenario(&[mode, "simulation.loss=0.3"]);
        let bench = Bench::seeded(protocol, &scenario, seed).await;
        bench.connect(options(&scenario)).await.unwrap().close().await.unwrap();
        assert_eq!(bench.parameter("flightmode.stabModeRoll"), 1.0, "seed {seed}");
    }
}

#[tokio::test(start_paused = true)]
async fn torque_is_refused_on_stock_firmware_with_the_way_to_get_it() {
    let bench = Bench::new(Protocol::Current, &scenario(&["command=rates"])).await;
    let error = connect(&bench, &["command=torque"]).await.err().unwrap();
    assert!(error.is_refusal() && error.to_string().contains("firmware/README.md"), "{error}");
    assert_eq!(bench.parameter("flightmode.stabModeRoll"), 1.0);
}

#[tokio::test(start_paused = true)]
async fn a_vehicle_that_is_flying_is_refused_and_sent_no_setpoint() {
    let bench = Bench::new(Protocol::Current, &scenario(&[])).await;
    let hover = [0.4f32, 0.0, 0.5, 0.0].into_iter().flat_map(f32::to_le_bytes);
    bench.link().interloper = Some([0x70, 7].into_iter().chain(hover).collect());
    assert!(matches!(connect(&bench, &[]).await, Err(LinkError::Preflight(Unfit::Flying))));
    assert!(bench.link().heard.iter().all(|packet| ![3, 7].contains(&(packet[0] >> 4))));
}

#[tokio::test(start_paused = true)]
async fn thrust_from_a_pilot_that_did_not_start_at_rest_spins_nothing() {
    let bench = Bench::new(Protocol::Current, &scenario(&[])).await;
    let mut bridge = connect(&bench, &[]).await.unwrap();
    for _ in 0..100 {
        let answers = bridge.state().await.time;
        bridge.command(&Command { answers, thrust: 0.4, arm: true, ..Command::default() });
        assert!(!bench.now().motors_on);
    }
}

#[tokio::test(start_paused = true)]
async fn a_brushless_is_armed_only_from_the_start_to_the_landing() {
    for mode in ["command=rates", "command=torque"] {
        let mut flight = Flight::new(Protocol::Current, &[mode, "vehicle=cf21_brushless"]).await;
        flight.during(2.0).await;
        assert!(!flight.bench.now().armed && !flight.bench.now().motors_on);
        flight.start().await;
        assert_eq!(flight.end().await, Outcome::Completed);
        flight.during(0.5).await;
        assert!(!flight.bench.now().armed);
    }
}

#[tokio::test(start_paused = true)]
async fn the_old_protocol_gets_nothing_on_the_port_that_crazysim_reads_as_sensors() {
    for (protocol, mode) in SETUPS {
        let mut flight = Flight::in_the_air(protocol, &[mode]).await;
        flight.bridge.emergency_stop();
        flight.during(0.2).await;
        let (bench, _) = flight.close().await;
        let used = bench.link().heard.iter().any(|packet| packet[0] >> 4 == 9);
        assert_eq!(used, protocol == Protocol::Current);
    }
}

#[tokio::test(start_paused = true)]
async fn a_state_rate_that_the_link_cannot_carry_falls_back_to_100_hz() {
    let bench = Bench::new(Protocol::Current, &scenario(&[])).await;
    bench.link().downlink_gap = 4;
    let mut options = options(&scenario(&["state_rate=500"]));
    let bridge = Bridge::connect(&bench.uri, options).await.unwrap();
    assert_eq!(bridge.diagnostics().state_rate, 100.0);
    options.state_rate = 501.0;
    let too_fast = Bridge::connect(&bench.uri, options).await;
    assert!(matches!(too_fast, Err(LinkError::BadStateRate(_))));
}

#[tokio::test(start_paused = true)]
async fn an_external_pose_reaches_the_estimator_unless_it_is_not_finite() {
    let bench = Bench::new(Protocol::Current, &scenario(&[])).await;
    let bridge = connect(&bench, &[]).await.unwrap();
    let (position, turned) =
        (Vector::new(1.0, -2.0, 0.5), Attitude::from_euler_angles(0.0, 0.0, 1.0));
    for (position, attitude) in [(position, Some(turned)), (position, None), (position / 0.0, None)]
    {
        bridge.external_pose(position, attitude);
        bench.wait(0.05).await;
    }
    let bytes = |numbers: &[f32]| numbers.iter().flat_map(|number| number.to_le_bytes()).collect();
    let pose: Vec<u8> = bytes(&[1.0, -2.0, 0.5, 0.0, 0.0, turned.k as f32, turned.w as f32]);
    let heard = bench.link().heard.clone().into_iter().filter(|packet| packet[0] >> 4 == 6);
    let heard: Vec<_> = heard.map(|packet| (packet[0] & 3, packet[1..].to_vec())).collect();
    assert_eq!(heard, [(1, [&[8], &pose[..]].concat()), (0, pose[..12].to_vec())]);
}

//! Whole flights in which nothing breaks, or nothing that should matter.

use rand::SeedableRng;
use rand_pcg::Pcg64;
use sidestep_link::{Bridge, Severity, Stage};
use sidestep_pilot::Outcome;
use sidestep_sim::Protocol;

use crate::bench::{Bench, Noise};
use crate::flight::{Flight, SETUPS, options, scenario};

#[tokio::test(start_paused = true)]
async fn each_protocol_and_mode_tracks_within_10_mm() {
    for (protocol, mode) in SETUPS {
        let mut flight = Flight::in_the_air(protocol, &[mode, "duration=15"]).await;
        assert_eq!(flight.bridge.diagnostics().summary().0, Severity::Ok);
        flight.end().await;
        assert!(!flight.stages.contains(&Stage::Holding));
        let (_, summary) = flight.lands(Outcome::Completed).await;
        assert!(summary.path_error_rms_after_10s.unwrap() < 0.010, "{summary}");
    }
}

#[tokio::test(start_paused = true)]
async fn each_protocol_and_mode_keeps_the_distance() {
    let sphere = "obstacles=[{type: sphere, center: [-0.4, 0, 0.8], radius: 0.05}]";
    for (protocol, mode) in SETUPS {
        let mut flight = Flight::new(protocol, &[mode, sphere, "duration=12"]).await;
        flight.start().await;
        let (_, summary) = flight.lands(Outcome::Completed).await;
        assert!((0.10..0.18).contains(&summary.min_clearance.unwrap()), "{summary}");
    }
}

#[tokio::test(start_paused = true)]
async fn states_come_at_500_hz_and_are_flown_on() {
    for (protocol, mode) in SETUPS {
        let mut flight =
            Flight::in_the_air(protocol, &[mode, "state_rate=500", "duration=3"]).await;
        let (began, diagnostics) = (flight.state.time, flight.bridge.diagnostics());
        assert!(diagnostics.state_rate == 500.0 && diagnostics.loss < 0.02, "{diagnostics:?}");
        for _ in 0..200 {
            flight.step().await;
        }
        // The link's jitter brings some states at once, and of those only the newest is flown on.
        assert!(flight.state.time - began < 0.6);
        flight.lands(Outcome::Completed).await;
    }
}

#[tokio::test(start_paused = true)]
async fn cut_short_packets_disturb_neither_connecting_nor_the_flight() {
    for (protocol, mode) in SETUPS {
        let bench = Bench::new(protocol, &scenario(&[mode])).await;
        bench.link().noise = Some(Noise::CutShort);
        let mut flight = Flight::connect(bench, scenario(&[mode])).await;
        flight.start().await;
        flight.lands(Outcome::Completed).await;
    }
}

#[tokio::test(start_paused = true)]
async fn random_packets_disturb_neither_connecting_nor_the_flight() {
    for (protocol, mode) in SETUPS {
        let bench = Bench::new(protocol, &scenario(&[mode])).await;
        bench.link().noise = Some(Noise::Random);
        let mut flight = Flight::connect(bench, scenario(&[mode])).await;
        flight.start().await;
        flight.lands(Outcome::Completed).await;
    }
}

/// A reply with a wrong byte may well be believed. But it must end in an error or in a bridge that
/// can be closed, not in a panic.
#[tokio::test(start_paused = true)]
async fn replies_with_a_wrong_byte_crash_nothing() {
    static PANICS: std::sync::Mutex<Vec<std::thread::ThreadId>> = std::sync::Mutex::new(Vec::new());
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        PANICS.lock().unwrap().push(std::thread::current().id());
        report(panic);
    }));
    let scenario = scenario(&[]);
    for seed in 0..40 {
        let bench = Bench::new(Protocol::Current, &scenario).await;
        bench.link().noise = Some(Noise::WrongByte);
        bench.link().random = Pcg64::seed_from_u64(seed);
        if let Ok(bridge) = Bridge::connect(&bench.uri, options(&scenario)).await {
            bench.wait(0.5).await;
            let _ = bridge.close().await;
        }
        assert!(!bench.now().motors_on);
    }
    let panicked = PANICS.lock().unwrap().contains(&std::thread::current().id());
    assert!(!panicked, "a task panicked");
}

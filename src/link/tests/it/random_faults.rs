//! Any fault at any time, judged on the vehicle itself: also after a crash, which ends a run of
//! `sidestep sim`.

use rand::{Rng, SeedableRng};
use rand_pcg::Pcg64;
use sidestep_control::Vector;
use sidestep_pilot::{Outcome::Aborted, Reason};
use sidestep_sim::{Fault, Protocol};

use crate::flight::{Flight, SETUPS};

fn random_fault(random: &mut Pcg64) -> Fault {
    let vector = Vector::from_fn(|_, _| random.random_range(-1.5..1.5));
    let faults = [
        Fault::UplinkCut,
        Fault::DownlinkCut,
        Fault::LinkRestored,
        Fault::PositionLost,
        Fault::PositionFrozen,
        Fault::PositionJump(vector),
        Fault::HeadingError(2.0 * vector.x),
        Fault::YUp,
        Fault::Mirrored,
        Fault::FilterReset,
        Fault::Battery(3.0 + vector.x / 3.0),
        Fault::DeadMotors,
        Fault::Kick { velocity: vector, body_rates: vector },
        Fault::Tilt(vector),
    ];
    faults[random.random_range(0..faults.len())]
}

#[tokio::test(start_paused = true)]
async fn the_motors_are_off_for_good_25_s_after_the_last_of_any_faults() {
    for ((protocol, mode), seed) in SETUPS.into_iter().cycle().zip(0..32) {
        let mut random = Pcg64::seed_from_u64(seed);
        let mut flight = Flight::new(protocol, &[mode, "duration=2"]).await;
        flight.start().await;
        for _ in 0..1 + seed % 3 {
            flight.during(random.random_range(0.0..4.0)).await;
            let fault = random_fault(&mut random);
            println!("seed {seed}: {fault:?}");
            flight.bench.inject(fault);
        }
        flight.during(25.0).await;
        assert!(flight.bench.is_down(), "{:?}", flight.bench.now());
        flight.close().await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_dead_controller_does_not_leave_the_firmware_to_follow_a_wrong_position() {
    let faults = [
        (Fault::PositionJump(-Vector::z()), Reason::PositionJump),
        (Fault::HeadingError(3.1), Reason::AttitudeMismatch),
    ];
    for mode in ["command=rates", "command=torque"] {
        for (fault, reason) in faults {
            // Before the fault, and in the pilot's descent.
            for stalls_after in [0.0, 0.6] {
                let mut flight = Flight::in_the_air(Protocol::Current, &[mode]).await;
                let height = flight.bench.truth().position.z;
                flight.bench.inject(fault);
                flight.during(stalls_after).await;
                flight.stalled = true;
                flight
                    .until(|flight| {
                        assert!(flight.bench.truth().position.z < height + 0.2);
                        flight.bench.is_down()
                    })
                    .await;
                flight.bench.assert_soft_landing();
                flight.stalled = false;
                assert_eq!(flight.end().await, Aborted(reason));
            }
        }
    }
}

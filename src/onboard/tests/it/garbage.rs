//! Random and cut-short packets crash nothing, and reach no motor.

use proptest::prelude::*;
use sidestep_onboard::protocol::*;

use crate::bench::{Bench, cell, escape, hover};
use crate::seeded;

/// Mostly of the right length.
fn noise() -> impl Strategy<Value = Vec<u8>> {
    let bytes = |lengths| prop::collection::vec(any::<u8>(), lengths);
    prop_oneof![3 => bytes(30..31), 1 => bytes(0..64)]
}

/// `frame` with the checksum that makes it a packet, if its kind is one.
fn sealed(mut frame: Frame) -> Frame {
    let checksum =
        crc::Crc::<u16>::new(&crc::CRC_16_IBM_3740).checksum(&[&[VERSION], &frame[..28]].concat());
    frame[28..].copy_from_slice(&checksum.to_le_bytes());
    frame
}

/// All that it takes to start is there but a stretch.
fn ready() -> Bench {
    let mut bench = Bench::resting();
    [cell(1, 1, 2.0), escape()].into_iter().for_each(|content| bench.tell(content));
    bench
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn noise_starts_no_motor_and_changes_no_command(packets in prop::collection::vec(noise(), 500)) {
        let (mut standing, mut flying, mut twin) = (ready(), Bench::hovering(), Bench::hovering());
        for packet in packets {
            standing.deliver(&packet);
            flying.deliver(&packet);
            twin.step();
            prop_assert_eq!((standing.command.thrust, flying.command), (0.0, twin.command));
        }
    }

    /// As from a controller that has gone wrong.
    #[test]
    fn whole_packets_of_random_fields_give_commands_that_are_numbers(
        frames in prop::collection::vec(any::<Frame>(), 200),
    ) {
        let (mut bench, mut heeded) = (Bench::hovering(), 0);
        for mut frame in frames {
            let head = u32::from(frame[0] & 7) | (bench.now & 0xffff) << 3 | u32::from(frame[2] & !7) << 16;
            frame[..3].copy_from_slice(&head.to_le_bytes()[..3]);
            heeded += usize::from(Packet::decode(&sealed(frame)).is_some());
            bench.deliver(&sealed(frame));
            let command = bench.command;
            prop_assert!(command.torque.iter().chain(&command.rates).all(|it| it.is_finite()));
            prop_assert!((0.0..=0.44).contains(&command.thrust), "{command:?}");
            if bench.stage() == AutopilotState::Off {
                bench = Bench::hovering();
            }
        }
        prop_assert!(heeded > 100);
    }
}

#[test]
fn a_stretch_that_is_cut_short_has_a_wrong_bit_or_is_old_starts_no_motor() {
    let mut bench = ready();
    let old = bench.frame(hover(0));
    bench.wait(0.7);
    bench.deliver(&old);
    for bit in 0..8 * FRAME_LENGTH {
        let mut frame = bench.frame(hover(0));
        bench.deliver(&frame[..bit / 8]);
        frame[bit / 8] ^= 1 << (bit % 8);
        bench.deliver(&frame);
        assert_eq!(bench.command.thrust, 0.0);
    }
    bench.tell(hover(0));
    assert!(bench.command.thrust > 0.0);
}

#[test]
fn a_packet_of_another_version_is_no_packet() {
    let mut frame = ready().frame(hover(0));
    assert_eq!(sealed(frame), frame);
    let checksum = crc::Crc::<u16>::new(&crc::CRC_16_IBM_3740)
        .checksum(&[&[VERSION + 1], &frame[..28]].concat());
    frame[28..].copy_from_slice(&checksum.to_le_bytes());
    assert_eq!(Packet::decode(&frame), None);
}

//! No lost, late, repeated or cut-short packet removes an obstacle.

use proptest::prelude::*;
use sidestep_control::single::Vector;
use sidestep_onboard::protocol::*;

use crate::bench::{Bench, HERE, cell, hover};
use crate::seeded;

fn ball(slot: u8, y: f32) -> Content {
    let (center, velocity) = (HERE + Vector::y() * y, Vector::z() * 0.001);
    Content::Mover(Mover { slot, center, velocity, skin: 0.1, ..Mover::default() })
}

proptest! {
    #![proptest_config(seeded(200))]

    /// A wall comes nearer with each cell, which withdraws all before it.
    #[test]
    fn the_nearest_wall_that_was_ever_heard_of_stays(
        deliveries in prop::collection::vec((0..12_usize, prop_oneof![3 => Just(30), 1 => 0..30_usize]), 1..40),
    ) {
        let mut bench = Bench::hovering();
        let gaps: Vec<f32> = (0..12).map(|index| 1.8 - 0.12 * index as f32).collect();
        let frames = Vec::from_iter((2..).zip(&gaps).map(|(number, gap)| {
            bench.tell(hover(0));
            bench.frame(cell(number, 1, *gap))
        }));
        let mut nearest = 2.0_f32;
        for (index, length) in deliveries {
            bench.deliver(&frames[index][..length]);
            bench.tell(hover(0));
            nearest = if length == 30 { nearest.min(gaps[index]) } else { nearest };
            prop_assert!((nearest - 0.02..=nearest).contains(&bench.clearance(HERE)));
        }
    }
}

#[test]
fn what_no_cell_holds_is_an_obstacle() {
    let mut bench = Bench::hovering();
    assert!((bench.clearance(HERE - Vector::x() * 2.5) - 0.5).abs() < 1e-3);
    assert_eq!(bench.clearance(HERE - Vector::x() * 3.5), 0.0);
}

#[test]
fn a_cell_is_not_withdrawn_from_under_the_vehicle_until_another_holds_it() {
    let mut bench = Bench::hovering();
    let far = Cell { center: HERE + Vector::y() * 5.0, radius: 1.0, ..Cell::default() };
    bench.tell(Content::Cell(CellUpdate { newest: 3, valid: 0b11, age: 0, cell: far.narrowed() }));
    assert!(bench.clearance(HERE) > 1.9);
    let Content::Cell(near) = cell(3, 0b11, 0.5) else { unreachable!() };
    bench.tell(Content::Cell(CellUpdate { age: 1, ..near }));
    assert!(bench.clearance(HERE) <= 0.5);
}

#[test]
fn a_stretch_is_not_flown_without_the_movers_that_it_names() {
    let mut bench = Bench::hovering();
    bench.tell(ball(0, 1.0));
    (0..100).for_each(|_| bench.tell(hover(0b11)));
    assert_eq!(bench.stage(), AutopilotState::Holding);
    bench.tell(ball(1, -0.7));
    bench.tell(hover(0b11));
    assert_eq!(bench.stage(), AutopilotState::Following);
    assert!((bench.clearance(HERE) - 0.6).abs() < 0.01);
}

#[test]
fn only_a_newer_packet_moves_or_removes_a_mover() {
    let mut bench = Bench::hovering();
    let [without, far] = [hover(0), ball(0, 1.5)].map(|content| bench.frame(content));
    bench.step();
    bench.tell(ball(0, 0.5));
    [without, far].iter().for_each(|late| bench.deliver(late));
    assert!((bench.clearance(HERE) - 0.4).abs() < 0.01);
    bench.tell(hover(0));
    bench.deliver(&far);
    assert!(bench.clearance(HERE) > 1.9);
}

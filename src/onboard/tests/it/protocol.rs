//! What survives the wire.

use proptest::prelude::*;
use sidestep_control::single::Vector;
use sidestep_onboard::protocol::*;

use crate::seeded;

fn vector(reach: f32) -> impl Strategy<Value = Vector> + Clone {
    prop::array::uniform3(-reach..reach).prop_map(Vector::from)
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn rounding_never_makes_a_cell_larger_and_costs_it_little(
        (center, radius) in (vector(30.0), 0.2..3.1_f32),
        faces in prop::array::uniform5((vector(1.0), 0.05..1.5_f32)),
        offsets in prop::collection::vec(vector(1.0), 20),
    ) {
        let faces = faces.map(|(way, share)| Face { normal: way.normalize(), offset: share * radius });
        let cell = Cell { center: on_grid(&center), radius, faces };
        let sent = Content::Cell(CellUpdate { cell: cell.narrowed(), ..CellUpdate::default() });
        let Content::Cell(CellUpdate { cell: received, .. }) = sent.rounded() else { unreachable!() };
        for offset in offsets {
            let point = cell.center + offset * radius;
            let (exact, rounded) = (cell.depth(&point), received.depth(&point));
            prop_assert!(rounded <= exact.max(0.0) + 1e-5 && rounded > exact - 0.0125 - 0.03 * radius);
        }
    }

    #[test]
    fn a_report_comes_back(stage in 0..7_u32, echo in prop::option::of(0..1024_u16), thrust in 0.0..1.0_f32, margin in 0.0..0.38_f32) {
        let report = Report { echo, thrust, margin, is_filtered: stage % 2 == 0, ..Report::decode(stage) };
        let back = Report::decode(report.encode());
        prop_assert_eq!((back.stage as u32, back.echo, back.is_filtered), (stage, echo, report.is_filtered));
        prop_assert!((back.thrust - thrust).abs() < 5e-4 && (back.margin - margin).abs() < 2e-3);
    }
}

/// Firmware that is flashed once must understand every later controller of the same version.
#[test]
fn version_1_keeps_its_layout() {
    let derivatives = [1.0, -0.5, 2.0, -8.0, 60.0].map(|size| Vector::new(1.0, -2.0, 3.0) * size);
    let [place, way, ..] = derivatives;
    let faces = [Face { normal: way.normalize(), offset: 0.4 }; _];
    let contents = [
        Content::Rest(crate::bench::setup().part(3)),
        Content::Stretch(Stretch {
            lead: 0.02,
            derivatives,
            yaw: [1.0, -0.5],
            is_touchdown: true,
            floor: 0.06,
            movers: 5,
        }),
        Content::Steer(0.3, way),
        Content::Cell(CellUpdate {
            newest: 9,
            valid: 0x1234,
            age: 2,
            cell: Cell { center: place, radius: 1.0, faces },
        }),
        Content::Mover(Mover {
            slot: 6,
            center: place,
            velocity: way,
            is_round: true,
            reach: place.abs(),
            skin: 0.1,
            ..Mover::default()
        }),
        Content::Escape(
            Escape {
                count: 2,
                corners: [(place, 0.3), (place + way, 0.2), (place, 0.0), (place, 0.0)],
                ground: 0.06,
            },
            0.2,
        ),
    ];
    let checksums = contents.map(|content| {
        let [.., low, high] = Packet { stamp: 54_321, content }.encode();
        u16::from_le_bytes([low, high])
    });
    assert_eq!((VERSION, checksums), (1, [43572, 33198, 3476, 4896, 64937, 13197]));
}

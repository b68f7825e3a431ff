use proptest::prelude::*;
use sidestep_perception::{DecodeError, LaserScan, PointCloud, PointField};

const XYZ: [PointField<'static>; 3] = [
    PointField { name: "x", offset: 0, datatype: 7 },
    PointField { name: "y", offset: 4, datatype: 7 },
    PointField { name: "z", offset: 8, datatype: 7 },
];

fn packed(points: &[[f32; 3]]) -> Vec<u8> {
    points.iter().flatten().flat_map(|coordinate| coordinate.to_le_bytes()).collect()
}

fn cloud(width: u32, height: u32, data: &[u8]) -> PointCloud<'_> {
    let row_step = width.wrapping_mul(12);
    PointCloud { width, height, fields: &XYZ, is_bigendian: false, point_step: 12, row_step, data }
}

/// The unsigned types hold the size of `value`.
fn encode(value: i8, datatype: u8, is_bigendian: bool) -> (f32, Vec<u8>) {
    let size = value.unsigned_abs();
    let (number, mut bytes): (f32, Vec<u8>) = match datatype {
        1 => (value.into(), value.to_le_bytes().into()),
        2 => (size.into(), size.to_le_bytes().into()),
        3 => (value.into(), i16::from(value).to_le_bytes().into()),
        4 => (size.into(), u16::from(size).to_le_bytes().into()),
        5 => (value.into(), i32::from(value).to_le_bytes().into()),
        6 => (size.into(), u32::from(size).to_le_bytes().into()),
        7 => (value.into(), f32::from(value).to_le_bytes().into()),
        _ => (value.into(), f64::from(value).to_le_bytes().into()),
    };
    if is_bigendian {
        bytes.reverse();
    }
    (number, bytes)
}

#[test]
fn a_camera_that_is_covered_is_not_taken_for_one_that_sees_nothing() {
    let decode = |points: [f32; 2]| cloud(2, 1, &packed(&points.map(|it| [it; 3]))).decode();
    assert_eq!(decode([f32::NEG_INFINITY; 2]), Err(DecodeError::Covered));
    for other in [f32::INFINITY, f32::NAN, 1.0] {
        assert!(decode([f32::NEG_INFINITY, other]).is_ok());
    }
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn any_field_order_type_padding_and_byte_order_is_read(
        rows in prop::collection::vec(prop::array::uniform3(prop::array::uniform3(1i8..)), 1..4),
        order in Just(vec![0, 1, 2]).prop_shuffle(),
        datatypes in prop_oneof![Just([7; 3]), prop::array::uniform3(1u8..=8)],
        (gap, row_gap, is_bigendian) in (0usize..5, 0usize..70, any::<bool>()),
    ) {
        let (mut data, mut expected, mut fields) = (Vec::new(), Vec::new(), XYZ);
        let mut point_step = 0;
        for row in &rows {
            for values in row {
                let (start, mut point) = (data.len(), [0.0; 3]);
                for &axis in &order {
                    data.extend(vec![0x42; gap]);
                    fields[axis].offset = (data.len() - start) as u32;
                    fields[axis].datatype = datatypes[axis];
                    let (number, bytes) = encode(-values[axis], datatypes[axis], is_bigendian);
                    point[axis] = number;
                    data.extend(bytes);
                }
                point_step = (data.len() - start) as u32;
                expected.push(point);
            }
            data.extend(vec![0x42; row_gap]);
        }
        let (base, row_step) = (cloud(3, rows.len() as u32, &data), 3 * point_step + row_gap as u32);
        let message = PointCloud { fields: &fields, is_bigendian, point_step, row_step, ..base };
        prop_assert_eq!(message.decode()?.hits, expected);
    }

    #[test]
    fn no_cloud_panics_or_gives_more_points_than_its_bytes_hold(
        sizes in prop::array::uniform7(prop_oneof![9 => 0u32..16, 1 => any::<u32>()]),
        datatype in 0u8..10,
        data in prop::collection::vec(any::<u8>(), 0..600),
    ) {
        let [width, height, point_step, row_step, offsets @ ..] = sizes;
        let fields = [0, 1, 2].map(|axis| PointField { offset: offsets[axis] / 2, datatype, ..XYZ[axis] });
        let message = PointCloud { fields: &fields, point_step, row_step, ..cloud(width, height, &data) };
        let hits = message.decode().unwrap_or_default().hits;
        prop_assert!(hits.capacity() <= data.len());
        prop_assert!(hits.iter().flatten().all(|coordinate| coordinate.is_finite()));
    }

    #[test]
    fn no_scan_gives_a_ray_that_is_not_finite(
        numbers in prop::array::uniform4(prop::num::f32::ANY),
        ranges in prop::collection::vec(prop::num::f32::ANY, 0..20),
    ) {
        let [angle_min, angle_increment, range_min, range_max] = numbers;
        let scan = LaserScan { angle_min, angle_increment, range_min, range_max, ranges: &ranges };
        let rays = scan.decode().unwrap_or_default();
        let ends = rays.hits.iter().chain(&rays.misses).chain(&rays.too_close);
        prop_assert!(ends.flatten().all(|end| end.is_finite()));
    }
}

#[test]
fn infinities_in_a_cloud_that_claims_to_be_dense_are_dropped() {
    let data =
        packed(&[[f32::INFINITY, 0.0, 1.0], [1.0, 2.0, 3.0], [0.0, f32::NAN, 1.0], [0.0; 3]]);
    assert_eq!(cloud(4, 1, &data).decode().unwrap().hits, [[1.0, 2.0, 3.0]]);
}

#[test]
fn a_wrong_row_step_or_width_loses_no_point() {
    let points = [[1.0; 3], [2.0; 3], [3.0; 3], [4.0; 3]];
    let data = packed(&points);
    for (width, row_step) in [(2, 0), (2, 2), (2, 12), (2, 48), (2, u32::MAX), (1, 12)] {
        assert_eq!(
            PointCloud { row_step, ..cloud(width, 2, &data) }.decode().unwrap().hits,
            points
        );
    }
}

#[test]
fn a_cloud_that_lies_about_its_size_is_refused() {
    let data = packed(&[[1.0; 3]]);
    let cut_short = DecodeError::CutShort { points: 307_200, step: 12, bytes: 12 };
    assert_eq!(cloud(640, 480, &data).decode(), Err(cut_short));
    assert_eq!(cloud(1 << 31, 2, &data).decode(), Err(DecodeError::TooManyPoints(1 << 32)));
    let flat = PointCloud { fields: &XYZ[..2], ..cloud(1, 1, &data) };
    assert_eq!(flat.decode(), Err(DecodeError::MissingField("z")));
}

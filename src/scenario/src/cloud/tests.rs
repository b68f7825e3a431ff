use std::io::Write;
use std::path::Path;

use proptest::prelude::*;
use sidestep_control::Vector;

use super::lzf;
use crate::reading::testing::{as_saved, assert_refused, in_little_memory, noise, refusal, seeded};
use crate::reading::{self, BYTES_MAX, Geometry, ReadError};

type Points = Vec<[f32; 3]>;

fn only_points(geometry: Geometry) -> Vec<Vector> {
    let Geometry::Points(points, None) = geometry else { panic!("it has faces or doubts") };
    points
}

fn from_bytes(bytes: &[u8], extension: &str) -> Result<Vec<Vector>, ReadError> {
    reading::testing::geometry(bytes, extension).map(only_points)
}

fn read(file: &Path) -> Result<Vec<Vector>, ReadError> {
    reading::open(file)?.geometry().map(only_points)
}

/// The fields are not in the usual order, and have several types.
fn pcd_header(count: usize, data: &str) -> Vec<u8> {
    let fields = "FIELDS z _ x y\nSIZE 8 1 4 4\nTYPE F U F F\nCOUNT 1 2 1 1";
    format!("VERSION .7\n{fields}\nWIDTH {count}\nHEIGHT 1\nPOINTS {count}\nDATA {data}\n").into()
}

fn pcd_fields([x, y, z]: [f32; 3]) -> [Vec<u8>; 4] {
    [f64::from(z).to_le_bytes().into(), vec![7; 2], x.to_le_bytes().into(), y.to_le_bytes().into()]
}

fn rows(points: &Points, row: impl Fn([f64; 3]) -> String) -> Vec<u8> {
    points.iter().map(|point| row(point.map(f64::from)) + "\n").collect::<String>().into()
}

fn pcd_ascii(points: &Points) -> Vec<u8> {
    [pcd_header(points.len(), "ascii"), rows(points, |[x, y, z]| format!("{z} 7 7 {x} {y}"))]
        .concat()
}

fn pcd_binary(points: &Points) -> Vec<u8> {
    let data = points.iter().flat_map(|&point| pcd_fields(point).concat());
    pcd_header(points.len(), "binary").into_iter().chain(data).collect()
}

fn pcd_packed(count: usize, size: usize, packed: &[u8]) -> Vec<u8> {
    let sizes = [packed.len() as u32, size as u32].map(u32::to_le_bytes).concat();
    [&pcd_header(count, "binary_compressed"), &sizes, packed].concat()
}

fn pcd_compressed(points: &Points) -> Vec<u8> {
    let column =
        |field: usize| points.iter().flat_map(move |&point| pcd_fields(point)[field].clone());
    let plain: Vec<u8> = (0..4).flat_map(column).collect();
    let packed: Vec<_> =
        plain.chunks(32).map(|run| [&[run.len() as u8 - 1], run].concat()).collect();
    pcd_packed(points.len(), plain.len(), &packed.concat())
}

/// Another element comes before the vertices.
fn ply_header(count: usize, format: &str) -> Vec<u8> {
    let grid = "element range_grid 1\nproperty list uchar short corners";
    let properties = "property float y\nproperty uchar red\nproperty float x\nproperty double z";
    format!("ply\nformat {format} 1.0\n{grid}\nelement vertex {count}\n{properties}\nend_header\n")
        .into()
}

fn ply_ascii(points: &Points) -> Vec<u8> {
    let rows = rows(points, |[x, y, z]| format!("{y} 7 {x} {z}"));
    [ply_header(points.len(), "ascii"), b"1 0\n".into(), rows].concat()
}

fn ply_big_endian(points: &Points) -> Vec<u8> {
    let vertex = |&[x, y, z]: &[f32; 3]| {
        [&y.to_be_bytes()[..], &[7], &x.to_be_bytes(), &f64::from(z).to_be_bytes()].concat()
    };
    let header = ply_header(points.len(), "binary_big_endian");
    [header, vec![1, 0, 9], points.iter().flat_map(vertex).collect()].concat()
}

fn csv(points: &Points) -> Vec<u8> {
    [b"id,Z,X,Y\n".into(), rows(points, |[x, y, z]| format!("7,{z},{x},{y}"))].concat()
}

fn xyz(points: &Points) -> Vec<u8> {
    rows(points, |[x, y, z]| format!("{x} {y} {z}"))
}

type Writer = fn(&Points) -> Vec<u8>;
const BINARY: [Writer; 3] = [pcd_binary, pcd_compressed, ply_big_endian];
const TEXT: [Writer; 4] = [pcd_ascii, ply_ascii, csv, xyz];

fn points() -> impl Strategy<Value = Points> {
    let number = prop_oneof![20 => -100f32..100.0, 1 => Just(f32::NAN), 1 => Just(f32::INFINITY)];
    let rest = prop::collection::vec(prop::array::uniform3(number), 0..20);
    rest.prop_map(|rest| [vec![[1.5, -2.25, 3.0]], rest].concat())
}

fn finite(points: &Points) -> Vec<Vector> {
    let all = points.iter().map(|point| Vector::from(point.map(f64::from)));
    all.filter(|point| point.sum().is_finite()).collect()
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn every_format_gives_back_the_finite_points(points in points()) {
        for write in BINARY.iter().chain(&TEXT) {
            prop_assert_eq!(from_bytes(&write(&points), "")?, finite(&points));
        }
    }

    #[test]
    fn text_reads_the_same_however_it_was_saved(points in points()) {
        for write in TEXT {
            for variant in as_saved(&String::from_utf8(write(&points))?) {
                prop_assert_eq!(from_bytes(&variant, "")?, finite(&points));
            }
        }
    }

    /// RFC 4180 lets a cell in quotes hold anything.
    #[test]
    fn no_label_adds_or_hides_a_row(
        labels in prop::collection::vec("[a-z1#][a-z0-9 ,;#.\"\n]{0,20}", 1..5),
        delimiter in "[,;\t ]",
        has_units: bool,
    ) {
        let units = if has_units { "\"\",m,m,m\n" } else { "" };
        let mut text = format!("label,x,y,z\n{units}").replace(',', &delimiter);
        for (x, label) in labels.iter().enumerate() {
            let cells = [format!("\"{}\"", label.replace('"', "\"\"")), x.to_string(), "0".into(), "1".into()];
            text += &(cells.join(&delimiter) + "\n");
        }
        let expected = Vec::from_iter((0..labels.len()).map(|x| Vector::new(x as f64, 0.0, 1.0)));
        prop_assert_eq!(from_bytes(text.as_bytes(), "")?, expected, "{}", text);
    }

    #[test]
    fn a_binary_file_cut_anywhere_is_refused(points in points(), cut: prop::sample::Index) {
        for (write, extension) in BINARY.into_iter().zip(["pcd", "pcd", "ply"]) {
            let bytes = write(&points);
            refusal(|| from_bytes(&bytes[..cut.index(bytes.len())], extension));
        }
    }

    #[test]
    fn damage_causes_no_panic_and_no_large_allocation(
        points in points(),
        place: prop::sample::Index,
        noise in noise(),
    ) {
        for write in BINARY.iter().chain(&TEXT) {
            let mut bytes = write(&points);
            let at = place.index(bytes.len());
            bytes.splice(at..=at, noise.iter().copied());
            let read = in_little_memory(|| from_bytes(&bytes, "").unwrap_or_default());
            prop_assert!(read.iter().flatten().all(|coordinate| coordinate.is_finite()));
        }
    }
}

#[test]
fn a_header_that_states_too_many_points_is_refused() {
    let many = 10_000_000;
    assert_refused([pcd_header(many, "binary"), vec![1; 99]].concat(), "", "cut short");
    assert_refused([pcd_header(many, "ascii"), b"1 2 3 4 5\n".into()].concat(), "", "but 1 do");
    assert_refused(pcd_packed(many, many * 18, &[0, 1, 0xe0, 0xff, 0]), "", "damaged");
    assert_refused(pcd_packed(1, u32::MAX as usize, &[0, 1]), "", "points need 18");
    assert_refused([ply_header(many, "binary_big_endian"), vec![0]].concat(), "", "cut short");
    assert_refused(ply_header(many, "ascii"), "", "cut short");
}

#[test]
fn a_header_that_states_too_few_points_is_refused() {
    let one = vec![[1.0, 2.0, 3.0]];
    for write in [pcd_ascii, pcd_binary, ply_ascii, ply_big_endian] {
        assert_refused([write(&one), b"4 7 7 5 6\n".into()].concat(), "", "more than the 1 points");
    }
    assert_refused("FIELDS x y z\nWIDTH 2\nHEIGHT 2\nPOINTS 3\nDATA ascii\n", "", "2 x 2");
}

#[test]
fn a_cloud_past_the_limits_is_refused() {
    assert_refused(pcd_header(20_000_001, "binary"), "", "the limit is 20000000");
    assert_refused(ply_header(usize::MAX, "ascii"), "", "the limit is 20000000");
    let mut sparse = tempfile::NamedTempFile::new().unwrap();
    sparse.write_all(b"1 2 3\n").unwrap();
    sparse.as_file().set_len(BYTES_MAX + 1).unwrap();
    assert!(refusal(|| read(sparse.path())).contains("the limit is 1073741824"));
}

#[test]
fn a_refusal_names_the_line_and_the_cause() {
    let header = "FIELDS x y z\nPOINTS 2\nDATA ascii\n1 2 3\n";
    assert_refused(format!("{header}4 five 6\n"), "", "line 5: `five` is not a number");
    assert_refused(format!("{header}4 5"), "", "line 5: it has 2 values; the header states 3");
    assert_refused("FIELDS x y\nPOINTS 0\nDATA ascii\n", "", "no field `z`");
    assert_refused("1 2 3\n4 5\n", "xyz", "line 2");
    assert_refused("1 2 3\n", "ply", "`ply`");
    assert!(refusal(|| read(&std::env::temp_dir())).contains("not a regular file"));
}

#[test]
fn columns_are_found_by_name_and_a_title_names_none() {
    for text in [
        "A scan of our room\n1 2 3\n",
        "# columns: t x y z\n9 1 2 3\n",
        "z (m) y (m) x (m)\n3 2 1\n",
        "//X,Y,Z,normal_x\n1,2,3,9\n",
        "time;pos.x;pos.y;pos.z;note\n9;1;2;3;\n",
        "east,north,up\n1,2,3\n",
    ] {
        assert_eq!(
            from_bytes(text.as_bytes(), "").unwrap(),
            [Vector::new(1.0, 2.0, 3.0)],
            "{text}"
        );
    }
    assert_refused("id,east,north,up\n9,1,2,3\n", "csv", "no field `x`");
}

#[test]
fn every_row_of_a_table_is_read_refused_or_doubted() {
    for text in [
        "label,x,y,z\n\"post,\nnorth side\",1,0,1\npost,1,0,0.5\n",
        "label,x,y,z\n,m,m,m\npost,1,0,1\npost,1,0,0.5\n",
        "label,x,y,z\n# seen from the door, at noon\npost,1,0,1\n# post,9,9,9\npost,1,0,0.5\n",
        "label,x,y,z\n5\" post,1,0,1\n6\" post,1,0,0.5\n",
        "x,y,z,label\n1,0,1,\"\n1,0,0.5,\"\n",
        "room wall kind x y z\nlab north post 1 0 1\nlab 2 3 1 0 0.5\n",
        "label,x,y,z\npost; north,1,0,1\npost,1,0,0.5\n",
        "label\tx\ty\tz\npost, north\t1\t0\t1\npost\t1\t0\t0.5\n",
        "x,y,z,normal_x\nm,m,m,1/m\n1,0,1,9\n1,0,0.5,9\n",
        "x, y and z\n1,0,1\n1,0,0.5\n",
        "# id x y z\n7,1,0,1\n8,1,0,0.5\n",
        "Room scan 2024\n1 0 1 # post 7\n1 0 0.5\n",
    ] {
        let expected = [Vector::new(1.0, 0.0, 1.0), Vector::new(1.0, 0.0, 0.5)];
        assert_eq!(from_bytes(text.as_bytes(), "").expect(text), expected, "{text}");
    }
    for (text, cause) in [
        ("label,x,y,z\npost,n/a,n/a,1\npost,1,0,1\n", "line 2: `n/a`"),
        ("x,y,z\n1m,0m,1m\n1,0,1\n", "line 2: `1m`"),
        ("x,y,z\n#N/A,#N/A,#N/A\n1,0,1\n", "line 2: `#N/A`"),
        ("one,two,1\n1,0,1\n", "line 1: `one`"),
        ("label,x,y,z\n\"a\nb\",1,0,1\nc,1,0,?\n", "line 4: `?`"),
    ] {
        assert_refused(text, "csv", cause);
    }
    for (text, cause) in [
        ("1 0 1\n1 0 2 1 0 3\n", "line 2 has 6 values"),
        ("x y z\n1 0 1 255 0 0\n", "line 2 has 6 values"),
        ("label x y z\npost 2 1 0 1\n", "line 2 has 5 values"),
        ("label,x,y,z\npost,1,0,1\nTotal,1,0,1\n", "line 3 is labelled `Total`"),
        ("x,y,z\n1,5,0,1\n", "line 2 has 4 values"),
        ("label,x,y,z\n#4,1,0,1\npost,1,0,2\n", "line 2 may be a comment"),
        ("label,x,y,z\n#4,1,0,1\n#5,1,0,2\n", "line 2 may be a comment"),
    ] {
        let read = reading::testing::geometry(text.as_bytes(), "csv");
        assert!(
            matches!(&read, Ok(Geometry::Points(_, Some(it))) if it.contains(cause)),
            "{read:?}"
        );
    }
}

#[test]
fn a_compressed_run_may_overlap_its_own_output() {
    assert_eq!(lzf::unpack(&[1, b'a', b'b', 0x60, 1], 7).unwrap(), b"abababa");
    assert_eq!(lzf::unpack(&[1, b'a', b'b', 0x60, 2], 7), None);
}

#[test]
fn whole_numbers_keep_their_sign() {
    let header = b"FIELDS x y z\nSIZE 1 2 2\nTYPE I I U\nPOINTS 1\nDATA binary\n";
    let points = from_bytes(&[&header[..], &[0xff, 0xfe, 0xff, 0xfe, 0xff]].concat(), "").unwrap();
    assert_eq!(points, [Vector::new(-1.0, -2.0, 65534.0)]);
}

/// The counts and means are those that `pypcd4` and `plyfile` give.
#[test]
fn other_peoples_files_give_their_known_counts_and_means() {
    let Some(samples) = std::env::var_os("SIDESTEP_SAMPLES") else {
        return eprintln!("skipped: SIDESTEP_SAMPLES does not name a folder of sample files");
    };
    for (name, count, mean) in [
        ("lamppost.pcd", 1771, Some([-10.1042, 0.0740, -2.1447])),
        ("bunny.pcd", 397, None),
        ("curve_close.pcd", 110, Some([0.4682, 0.5, 0.0])),
        ("colored_cloud.pcd", 1000, Some([-0.2185, -0.5138, 1.2101])),
        ("car6.pcd", 10031, Some([-37.3937, -64.5617, -6.2960])),
        ("office1.pcd", 254_456, Some([-0.1821, -0.1202, 4.0102])),
        ("ascii_with_underscore.pcd", 213, Some([0.0091, 0.1517, 0.0])),
        ("ascii_with_empty_points.pcd", 0, None),
        ("sphere.ply", 2929, Some([0.0; 3])),
    ] {
        let points = read(&Path::new(&samples).join("clouds").join(name)).unwrap();
        assert_eq!(points.len(), count, "{name}");
        if let Some(mean) = mean {
            let found = points.iter().sum::<Vector>() / count as f64;
            assert!((found - Vector::from(mean)).amax() < 1e-4, "{name}: {found}");
        }
    }
    let diamond = reading::open(&Path::new(&samples).join("clouds/diamond_ascii.ply")).unwrap();
    let Ok(Geometry::Mesh(diamond)) = diamond.geometry() else { panic!("it has faces") };
    assert_eq!((diamond.vertices, diamond.triangles.len(), diamond.loose), (6, 8, 0));
}

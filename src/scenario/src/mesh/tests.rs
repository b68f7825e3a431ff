use proptest::prelude::*;
use sidestep_control::Vector;

use super::polygon;
use crate::reading::testing::{
    as_saved, assert_refused, geometry, in_little_memory, noise, refusal, seeded,
};
use crate::reading::{Geometry, Mesh};

type Triangles = Vec<[Vector; 3]>;
type Writer = fn(&Triangles) -> Vec<u8>;

#[track_caller]
fn mesh(bytes: impl AsRef<[u8]>) -> Mesh {
    match geometry(bytes.as_ref(), "") {
        Ok(Geometry::Mesh(mesh)) => mesh,
        other => panic!("{other:?}"),
    }
}

fn lines(triangles: &Triangles, line: impl Fn(usize, &[Vector; 3]) -> String) -> String {
    triangles.iter().enumerate().map(|(at, corners)| line(3 * at, corners) + "\n").collect()
}

fn corners(before: &str, corners: &[Vector; 3], after: &str) -> String {
    corners.map(|it| format!("{before}{} {} {}{after}", it.x, it.y, it.z)).join("\n")
}

fn floats(corners: &[Vector; 3], bytes: fn(f32) -> [u8; 4]) -> Vec<u8> {
    corners.iter().flatten().flat_map(|&number| bytes(number as f32)).collect()
}

/// Each triangle is a solid of its own.
fn text_stl(triangles: &Triangles) -> Vec<u8> {
    let solid = |_, it: &_| {
        let facet = format!("outer loop\n{}\nendloop", corners("\tvertex ", it, ""));
        format!("solid a facet\n facet normal nan 0 0\n{facet}\n endfacet\nendsolid a facet")
    };
    lines(triangles, solid).into()
}

fn binary_stl_titled(title: &str, count: usize, triangles: &Triangles) -> Vec<u8> {
    let record = |it| [vec![0; 12], floats(it, f32::to_le_bytes), vec![7; 2]].concat();
    let header = [format!("{title:80}").as_bytes(), &(count as u32).to_le_bytes()].concat();
    header.into_iter().chain(triangles.iter().flat_map(record)).collect()
}

fn binary_stl(triangles: &Triangles) -> Vec<u8> {
    binary_stl_titled("solid wall\n facet normal\n vertex", triangles.len(), triangles)
}

fn obj(triangles: &Triangles) -> Vec<u8> {
    let face = |at, it: &_| {
        let corners = corners("v ", it, " 0.5 0.5 0.5");
        format!("o part\n{corners}\nvn 0 0 1\nf {}/1/1 -2//1 \\\n -1/1 # a face", at + 1)
    };
    format!("mtllib C:\\models\\\n{}", lines(triangles, face)).into()
}

fn off(triangles: &Triangles) -> Vec<u8> {
    let vertices = lines(triangles, |_, it| corners("", it, " 9 9 9 255"));
    let faces = lines(triangles, |at, _| format!("3 {at} {} {} 0.5 0 0", at + 1, at + 2));
    format!("COFF\n# counts\n{} {} 0\n{vertices}{faces}", 3 * triangles.len(), triangles.len())
        .into()
}

const PLY_VERTEX: &str = "property float x\nproperty float y\nproperty float z";

fn text_ply(triangles: &Triangles) -> Vec<u8> {
    let (count, vertices) = (triangles.len(), lines(triangles, |_, it| corners("", it, "")));
    let faces = lines(triangles, |at, _| format!("2 0.5 0.5 3 {at} {} {} 9", at + 1, at + 2));
    format!(
        "ply\nformat ascii 1.0\nelement vertex {}\n{PLY_VERTEX}\nelement face {count}\n\
         property list uchar float texcoord\nproperty list uchar int vertex_indices\n\
         property uchar red\nend_header\n{vertices}{faces}",
        3 * count
    )
    .into()
}

/// The faces come first.
fn binary_ply(triangles: &Triangles) -> Vec<u8> {
    let count = triangles.len();
    let header = format!(
        "ply\r\nformat binary_big_endian 1.0\r\nelement face {count}\r\nproperty uchar red\r\n\
         property list uchar ushort vertex_index\r\nelement vertex {}\r\n{PLY_VERTEX}\r\n\
         end_header\r\n",
        3 * count
    );
    let faces = (0..count as u8).flat_map(|at| [10, 3, 0, 3 * at, 0, 3 * at + 1, 0, 3 * at + 2]);
    let vertices = triangles.iter().flat_map(|it| floats(it, f32::to_be_bytes));
    header.bytes().chain(faces).chain(vertices).collect()
}

const TEXT: [Writer; 4] = [text_stl, obj, off, text_ply];
const BINARY: [Writer; 2] = [binary_stl, binary_ply];

fn triangles() -> impl Strategy<Value = Triangles> {
    let corner =
        prop::array::uniform3(-100f32..100.0).prop_map(|it| Vector::from(it.map(f64::from)));
    prop::collection::vec(prop::array::uniform3(corner), 1..8)
}

fn one() -> Triangles {
    vec![[Vector::x(), Vector::y(), Vector::z()]]
}

fn area(triangles: &Triangles) -> f64 {
    triangles.iter().map(|[a, b, c]| (b - a).cross(&(c - a)).norm() / 2.0).sum()
}

/// Whether `point` is in one of `triangles`, which lie in a plane with it.
fn covers(triangles: &Triangles, point: Vector) -> bool {
    triangles.iter().filter(|&&it| area(&vec![it]) > 1e-9).any(|&[a, b, c]| {
        area(&vec![[a, b, point], [b, c, point], [c, a, point]]) < area(&vec![[a, b, c]]) + 1e-9
    })
}

fn cover(corners: &[Vector]) -> Triangles {
    let mut triangles = Vec::new();
    polygon::cover(corners, &mut triangles);
    triangles
}

proptest! {
    #![proptest_config(seeded(96))]

    #[test]
    fn every_format_gives_back_its_triangles(triangles in triangles()) {
        for write in TEXT.iter().chain(&BINARY) {
            let expected = Mesh { triangles: triangles.clone(), vertices: 3 * triangles.len(), loose: 0 };
            prop_assert_eq!(mesh(write(&triangles)), expected);
        }
    }

    #[test]
    fn text_reads_the_same_however_it_was_saved(triangles in triangles()) {
        for write in TEXT {
            for saved in as_saved(&String::from_utf8(write(&triangles))?) {
                prop_assert_eq!(&mesh(saved).triangles, &triangles);
            }
        }
    }

    #[test]
    fn a_binary_file_cut_anywhere_is_refused(triangles in triangles(), cut: prop::sample::Index) {
        for (write, extension) in BINARY.into_iter().zip(["stl", "ply"]) {
            let bytes = write(&triangles);
            refusal(|| geometry(&bytes[..cut.index(bytes.len())], extension));
        }
    }

    /// OBJ states no counts, and a text STL may end after any solid.
    #[test]
    fn a_text_file_that_lacks_its_last_lines_is_refused(triangles in triangles(), lost in 1..8usize) {
        for (write, extension) in [(text_stl as Writer, "stl"), (off, "off"), (text_ply, "ply")] {
            let text = String::from_utf8(write(&triangles))?;
            let kept: Vec<_> = text.lines().take(text.lines().count().saturating_sub(lost)).collect();
            let kept = kept.join("\n");
            refusal(|| geometry(kept.as_bytes(), extension));
        }
    }

    #[test]
    fn damage_causes_no_panic_and_no_large_allocation(
        triangles in triangles(),
        place: prop::sample::Index,
        noise in noise(),
    ) {
        for write in TEXT.iter().chain(&BINARY) {
            let mut bytes = write(&triangles);
            let at = place.index(bytes.len());
            bytes.splice(at..=at, noise.iter().copied());
            if let Ok(Geometry::Mesh(mesh)) = in_little_memory(|| geometry(&bytes, "")) {
                prop_assert!(mesh.triangles.iter().flatten().flatten().all(|it| it.is_finite()));
            }
        }
    }

    /// A skyline, which is concave and has corners in line, on any plane and from any corner.
    #[test]
    fn a_concave_polygon_is_covered_and_its_notches_are_not(
        heights in prop::collection::vec(1..5u8, 1..12),
        angles in prop::array::uniform3(-3.0..3.0),
        first: prop::sample::Index,
        is_reversed: bool,
    ) {
        let turn = sidestep_control::Attitude::from_euler_angles(angles[0], angles[1], angles[2]);
        let place = |x: f64, y: f64| turn * Vector::new(x, y, 1.0);
        let columns = || (0..).map(f64::from).zip(heights.iter().map(|&it| f64::from(it)));
        let mut corners = vec![place(heights.len() as f64, 0.0), place(0.0, 0.0)];
        corners.extend(columns().flat_map(|(x, top)| [place(x, top), place(x + 1.0, top)]));
        let first = first.index(corners.len());
        corners.rotate_left(first);
        if is_reversed {
            corners.reverse();
        }
        let triangles = cover(&corners);
        for ((x, top), y) in columns().flat_map(|column| (0..5).map(move |y| (column, f64::from(y)))) {
            prop_assert_eq!(covers(&triangles, place(x + 0.4, y + 0.7)), y < top);
        }
    }
}

#[test]
fn a_polygon_that_crosses_itself_or_has_a_spike_is_covered() {
    let flat =
        |corners: &[[f64; 2]]| Vec::from_iter(corners.iter().map(|&[x, y]| Vector::new(x, y, 0.0)));
    let bow_tie = cover(&flat(&[[0.0, 0.0], [3.0, 2.0], [3.0, 0.0], [0.0, 1.0]]));
    assert!(
        covers(&bow_tie, Vector::new(0.1, 0.5, 0.0))
            && covers(&bow_tie, Vector::new(2.9, 1.0, 0.0))
    );
    let spiked = cover(&flat(&[[0.0, 0.0], [1.0, 0.0], [5.0, 0.0], [1.0, 0.0], [1.0, 1.0]]));
    assert!(spiked.iter().flatten().any(|corner| corner.x == 5.0));
}

#[test]
fn a_quad_is_read_in_every_format() {
    let points = "0 0 0\n2 0 0\n2 1 0\n0 1 0\n";
    let each =
        |before: &str| String::from_iter(points.lines().map(|it| format!("{before} {it}\n")));
    let ply = format!("ply\nformat ascii 1.0\nelement vertex 4\n{PLY_VERTEX}\nelement");
    let list = "property list int int vertex_indices\nend_header";
    for text in [
        format!("{}f 1 2 3 4", each("v")),
        format!("f 1 2 3 4\n{}", each("v")),
        format!("OFF 4 1 0\n{points}4 0 1 2 3"),
        format!("OFF4 1 0\n{points}4 0 1 2 3"),
        format!("NOFF\n4 1\n{}4 0 1 2 3", points.replace('\n', " 0 0 1\n")),
        format!("{ply} face 1\n{list}\n{points}4 0 1 2 3"),
        format!("{ply} tristrips 1\n{list}\n{points}7 0 1 3 -1 1 2 3"),
        format!("solid\nfacet\nouter loop\n{}end loop\nend facet\nend solid\n\0\0", each("vertex")),
        format!(
            "solid a facet normal 0 0 1 outer loop {}endloop endfacet endsolid",
            each("vertex").replace('\n', " ")
        ),
    ] {
        let Mesh { triangles, loose, .. } = mesh(&text);
        assert_eq!((triangles.len(), area(&triangles), loose), (2, 2.0, 0), "{text}");
    }
}

#[test]
fn lines_points_and_unused_vertices_are_kept() {
    let [x, y, z] = one()[0];
    let (points, expected) = ("1 0 0\n0 1 0\n0 0 1\nnan 0 0\n", [[x, y, y], [z, z, z]]);
    let edge = "element edge 1\nproperty int vertex1\nproperty int vertex2";
    for text in [
        "v 1 0 0\nv 0 1 0\nv 0 0 1\nl 1 2\np 3".into(),
        format!("OFF\n4 1 0\n{points}2 0 1"),
        format!(
            "ply\nformat ascii 1.0\nelement vertex 4\n{PLY_VERTEX}\n{edge}\nend_header\n{points}0 1"
        ),
    ] {
        assert_eq!(mesh(text), Mesh { triangles: expected.into(), vertices: 3, loose: 1 });
    }
    assert_eq!(geometry(b"v 1 0 0\np 1", "").unwrap(), Geometry::points(vec![x]));
}

#[test]
fn a_binary_stl_may_have_any_title_and_trailing_bytes_but_no_more_triangles() {
    let trailers = [&b""[..], b"\r\n", &[0; 512], &[0xff; 512], &b"endsolid the wall ".repeat(9)];
    for title in ["solid", "ply", "", "\0\0", "a\0", "BM", "P5 "] {
        for trailer in trailers {
            let bytes = [&binary_stl_titled(title, 1, &one()), trailer].concat();
            assert_eq!(
                geometry(&bytes, "stl").unwrap(),
                Geometry::Mesh(mesh(text_stl(&one()))),
                "{title}"
            );
        }
    }
    assert_refused(binary_stl_titled("", 0, &one()), "stl", "more than the 0 triangles");
    assert_refused(
        binary_stl_titled("solid", 1, &one().repeat(2)),
        "",
        "more than the 1 triangles",
    );
}

#[test]
fn a_header_that_lies_is_refused() {
    let with =
        |write: Writer, from, to| String::from_utf8(write(&one())).unwrap().replace(from, to);
    assert_refused(binary_stl_titled("", 4_000_000, &one()), "stl", "cut short");
    assert_refused(binary_stl_titled("", u32::MAX as usize, &one()), "stl", "cut short");
    assert_refused(with(off, "3 1 0", "19000000 1 0"), "", "cut short");
    assert_refused(with(off, "3 1 0", "3 0 0"), "", "more than the 3 vertices and faces");
    assert_refused(with(off, "3 1 0", "2 2 0"), "", "line 6: the face states 0 corners");
    assert_refused("OFF\n4 0 0\n1 0 0\n0 1 0\n0 0 1\n3 0 1 2", "", "line 6: it has 4 values");
    assert_refused(with(text_ply, "face 1", "face 4000000"), "", "cut short");
    assert_refused(with(text_ply, "face 1", "face 0"), "", "more than the 3 points");
    assert_refused(with(text_ply, " 3 0 1 2", " 4000000000 0 1 2"), "", "fewer values");
    let header = format!("ply\nformat binary_big_endian 1.0\nelement vertex 0\n{PLY_VERTEX}\n");
    let face =
        b"element face 1\nproperty list uint int vertex_indices\nend_header\n\xff\xff\xff\xff";
    assert_refused([header.as_bytes(), face].concat(), "", "cut short");
}

#[test]
fn a_mesh_past_the_limits_is_refused() {
    let limit = "more than 5000000 triangles";
    assert_refused("OFF\n3 5000001 0\n", "", limit);
    assert_refused("OFF\n20000001 1 0\n", "", "the limit is 20000000");
    let ply = String::from_utf8(text_ply(&one())).unwrap();
    assert_refused(ply.replace("face 1", "face 5000001"), "", limit);
    let face = |corners| format!("f{}\n", " 1".repeat(corners));
    assert_refused(format!("v 0 0 0\n{}", face(5000).repeat(1001)), "", limit);
    assert_refused(format!("v 0 0 0\n{}", face(5001)), "", "line 2: a face has more than 5000");
    let sparse = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&sparse, binary_stl_titled("", 5_000_001, &one())).unwrap();
    sparse.as_file().set_len(84 + 50 * 5_000_001).unwrap();
    assert!(refusal(|| crate::reading::open(sparse.path())?.geometry()).contains(limit));
}

#[test]
fn a_refusal_names_the_line_and_the_cause() {
    let three = "v 1 0 0\nv 0 1 0\nv 0 0 1\n";
    for (rest, cause) in [
        ("f 1 2 4", "line 4: there is no vertex 4"),
        ("f 0 1 2", "line 4: there is no vertex 0"),
        ("f -1 -2 -4", "line 4: there is no vertex -4"),
        ("f 1 2", "line 4: the face has 2 corners"),
        ("f 1 2 \\", "cut short"),
        ("v 1 2", "line 4: a vertex needs 3 numbers"),
        ("v 1 2 3 v 4 5 6", "line 4: `v` is not a number"),
        ("f1 2 3", "line 4: `f1` is not an OBJ keyword"),
        ("cstype bezier\nsurf 0 1 0 1 1 2 3", "line 5: `surf` is not read"),
        ("v nan 0 0\nf 1 2 4", "vertex 4 of 4 is a corner, and is not finite"),
    ] {
        assert_refused(format!("{three}{rest}"), "", cause);
    }
    let stl = String::from_utf8(text_stl(&one())).unwrap();
    assert_refused(stl.replace("\tvertex 0 1 0\n", ""), "", "line 7: the facet has 2 corners");
    assert_refused(
        stl.replace("vertex 0 1", "vertex inf 1"),
        "",
        "line 5: a corner must be finite",
    );
    assert_refused(stl.replace("vertex 0 1", "vertx 0 1"), "", "line 5: `vertx` stands where");
    assert_refused(
        binary_stl(&vec![[Vector::repeat(f64::NAN); 3]]),
        "",
        "triangle 1 is not finite",
    );
    assert_refused("OFF\n1 1 0\n0 0 0\n3 0 0 1", "", "line 4: there is no vertex 1");
    assert_refused("4OFF\n1 0 0\n0 0 0 1", "", "three dimensions");
}

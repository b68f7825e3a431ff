//! Each shape that a world can have.

use sidestep_scenario::Scenario;

use super::{BALL, assert_balls, assert_distance, distance, model, read, warnings};
use crate::assert_says;

/// A triangle in cm, which its nodes put at x = 1 m.
pub const DAE: &str = r##"<COLLADA xmlns="http://www.collada.org/2005/11/COLLADASchema">
<asset><unit meter="0.01"/><up_axis>Z_UP</up_axis></asset>
<library_geometries><geometry id="g"><mesh>
  <source id="s"><float_array>0 0 0 50 0 0 0 0 100</float_array>
    <technique_common><accessor count="3" stride="3"/></technique_common></source>
  <vertices id="v"><input semantic="POSITION" source="#s"/></vertices>
  <polylist count="1"><input semantic="NORMAL" offset="0"/><input semantic="VERTEX" offset="1"/>
    <vcount>3</vcount><p>9 0 9 1 9 2</p></polylist>
</mesh></geometry></library_geometries>
<library_nodes><node id="n" name="sail"><scale>2 1 1</scale><instance_geometry url="#g"/></node></library_nodes>
<library_visual_scenes><visual_scene id="all"><node>
  <matrix>1 0 0 100 0 1 0 0 0 0 1 0 0 0 0 1</matrix><rotate>0 0 1 90</rotate><instance_node url="#n"/>
</node></visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#all"/></scene></COLLADA>"##;

/// `shape`, 5 m above the origin.
fn lifted(shape: &str, files: &[(&str, &str)]) -> Scenario {
    read(&model("m", "<pose>0 0 5 0 0 0</pose>", shape), "", files)
}

#[test]
fn solids_are_exact() {
    let tube = "<radius>0.5</radius><length>2</length>";
    for (shape, beside, above) in [
        ("<box><size>1 2 4</size></box>".to_owned(), 2.5, 1.0),
        (format!("<cylinder>{tube}</cylinder>"), 2.5, 2.0),
        (format!("<capsule>{tube}</capsule>"), 2.5, 1.5),
    ] {
        let scenario = lifted(&shape, &[]);
        assert_distance(&scenario, [3.0, 0.0, 5.0], beside);
        assert_distance(&scenario, [0.0, 0.0, 8.0], above);
    }
}

#[test]
fn an_ellipsoid_and_a_cone_are_covered_from_outside_within_a_millimetre() {
    let ellipsoid = lifted("<ellipsoid><radii>0.3 0.5 1</radii></ellipsoid>", &[]);
    let cone = lifted("<cone><radius>1</radius><length>1</length></cone>", &[]);
    for step in 0..1000 {
        let (around, share) = (f64::from(step) * 2.4, (f64::from(step) + 0.5) / 1000.0);
        let (z, ring) = (2.0 * share - 1.0, 2.0 * (share - share * share).sqrt());
        let (x, y) = (around.cos(), around.sin());
        for (scenario, surface, normal) in [
            (&ellipsoid, [0.3 * ring * x, 0.5 * ring * y, z], [ring * x / 0.3, ring * y / 0.5, z]),
            (&cone, [share * x, share * y, 0.5 - share], [x, y, 1.0]),
        ] {
            let normal = sidestep_control::Vector::from(normal).normalize();
            let point =
                [0, 1, 2].map(|axis| surface[axis] + 0.1 * normal[axis] + [0.0, 0.0, 5.0][axis]);
            let found = distance(scenario, point);
            assert!((0.0989..=0.1 + 1e-9).contains(&found), "{found} at {point:?}");
        }
    }
}

#[test]
fn a_polyline_in_another_is_a_hole() {
    let square = |half: f64| {
        let points = [[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]];
        let points = points.map(|[x, y]| format!("<point>{} {}</point>", x * half, y * half));
        format!("<polyline>{}<height>1</height></polyline>", points.concat())
    };
    assert_distance(&lifted(&square(2.0), &[]), [0.0, 0.0, 6.5], 0.5);
    let room = lifted(&(square(2.0) + &square(1.0)), &[]);
    assert_distance(&room, [0.0, 0.0, 6.0], 1.0);
    assert_distance(&room, [1.5, 0.0, 6.2], 0.2);
}

#[test]
fn the_ground_is_no_obstacle_but_another_plane_is() {
    let text = model("slab", "<pose>0 0 -0.5 0 0 0</pose>", "<box><size>9 9 1</size></box>")
        + "<include><uri>model://ground_plane</uri></include><include><uri>model://sun</uri></include>"
        + &model(
            "wall",
            "<pose>4 0 0 0 0 0</pose>",
            "<plane><normal>-1 0 0</normal><size>1 1</size></plane>",
        );
    let scenario = read(&text, "", &[]);
    assert_distance(&scenario, [0.0, 20.0, 0.0], 4.0);
    assert_eq!(warnings(&scenario), "");
}

#[test]
fn collada_has_its_unit_and_its_nodes_transforms() {
    let mesh = |inner: &str, dae: &str| {
        lifted(&format!("<mesh><uri>m.dae</uri>{inner}</mesh>"), &[("m.dae", dae)])
    };
    assert_distance(&mesh("", DAE), [1.0, 3.0, 5.0], 2.0);
    assert_distance(&mesh("<scale>1 2 1</scale>", DAE), [1.0, 3.0, 5.0], 1.0);
    let part = "<submesh><name>sail</name><center>true</center></submesh>";
    assert_distance(&mesh(part, DAE), [0.0, 3.0, 4.5], 2.5);
    // Gazebo passes over the up axis, and the obstacle must be where Gazebo has it.
    let y_up = mesh("", &DAE.replace("Z_UP", "Y_UP"));
    assert_distance(&y_up, [1.0, 0.0, 7.0], 1.0);
    assert_says(&warnings(&y_up), &["up axis", "m.dae"]);
}

#[test]
fn a_submesh_of_an_obj_is_one_of_its_objects() {
    let obj = "o a\nv 1 0 0\nv 1 1 0\nv 1 0 1\nf 1 2 3\no b\nv 3 0 0\nv 3 1 0\nv 3 0 1\nf 4 5 6\n";
    let shape = "<mesh><uri>m.obj</uri><submesh><name>b</name></submesh></mesh>";
    assert_distance(&lifted(shape, &[("m.obj", obj)]), [0.0, 0.0, 5.0], 3.0);
}

#[test]
fn a_link_that_is_only_seen_is_warned_of_or_avoided() {
    let text = model("ghost", "<pose>3 0 1 0 0 0</pose>", BALL).replace("collision", "visual");
    assert_says(&warnings(&read(&text, "", &[])), &["`ghost::l`", "`visuals: true`"]);
    assert_balls(&read(&text, "visuals: true", &[]), &[[3.0, 0.0, 1.0]]);
}

#[test]
fn xml_is_read_as_leniently_as_gazebo_reads_it() {
    let inner = "<!-- a -- b --><pose gz:hint='>'>3 0 <![CDATA[1]]> 0 0 0</pose><gz:x/>";
    assert_balls(&read(&model("m", inner, BALL), "", &[]), &[[3.0, 0.0, 1.0]]);
}

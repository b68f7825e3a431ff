//! A scenario as a world, and that world read back.

use std::fs;

use sidestep_scenario::{Scenario, sdf};

use super::{distance, load_in, model, world, write};
use crate::{CIRCLE, assert_says, parse};

#[test]
fn every_kind_of_obstacle_reads_back_with_the_same_clearances() {
    let folder = tempfile::tempdir().unwrap();
    let point =
        |at| format!("{} {} {}\n", f64::from(at % 50) * 0.004, f64::from(at / 50) * 0.03, 1);
    let cloud: String = (0..1000).map(point).collect();
    let cells: String = (0..400).map(|at| ["0 ", "255 "][(at + at / 20) % 2]).collect();
    let round = model(
        "a",
        "<pose>1 1 1 1 0 0</pose>",
        "<capsule><radius>0.2</radius><length>1</length></capsule>",
    ) + &model(
        "b",
        "<pose>-1 0 1 0 1 0</pose>",
        "<cone><radius>0.5</radius><length>1</length></cone>",
    );
    let files = [
        ("c.xyz", &*cloud),
        ("m.obj", "v 0 0 0\nv 1 0 0\nv 0 1 2\nv -1 -1 1\nv 1 -1 2\nf 1 2 3\nl 3 4\n"),
        ("m.pgm", &format!("P2\n20 20 255\n{cells}")),
        ("m.yaml", "image: m.pgm\nresolution: 0.1\norigin: [-1, -1, 0.3]\n"),
        ("w.sdf", &world(&round)),
    ];
    write(folder.path(), &files);
    let many = |keys: &str| {
        let one = |at| {
            format!(
                "{{center: [{}, {}, 1], {keys}}}",
                f64::from(at % 15) * 0.2,
                f64::from(at / 15) * 0.2
            )
        };
        Vec::from_iter((0..225).map(one)).join(", ")
    };
    for (obstacles, tolerance) in [
        ("{type: sphere, center: [1, 0, 1], radius: 0.3, velocity: [1, 0, 0]}", 1e-9),
        ("{type: box, center: [1, 0, 1], size: [0.2, 1, 2], rotation: [0.3, -0.4, 2]}", 1e-9),
        (
            "{type: box, center: [1, 0, 0.2], size: [0.4, 0.6, 0.4], rotation: [0, 0, 1], pad: true}",
            1e-9,
        ),
        ("{type: cylinder, center: [0, 1, 1], radius: 0.1, height: 2, sensed: true}", 1e-9),
        (
            "{type: cylinder, center: [0, 1, 1], radius: 0.1, height: 2, rotation: [0.4, pi/2, 1]}",
            1e-9,
        ),
        ("{type: cloud, file: c.xyz, position: [1, 0, 0], rotation: [0.2, 0, 1]}", 0.00101),
        ("{type: mesh, file: m.obj, position: [0, 1, 0], scale: 0.8}", 0.00101),
        ("{type: map, file: m.yaml, height: 1}", 1e-6),
        ("{type: world, file: w.sdf, position: [0, 0, 0.2], rotation: [0, 0, 1]}", 1e-6),
        (&many("type: cylinder, radius: 0.05, height: 1"), 0.00101),
        (&many("type: sphere, radius: 0.03"), 0.00101),
    ] {
        let text = format!("{CIRCLE}obstacles: [{obstacles}]");
        let first = Scenario::parse(&text, &folder.path().join("s.yaml"), &[]).unwrap();
        let written = sdf::world(&first, "w", &folder.path().join("a & b")).unwrap().text;
        assert!(written.matches("<collision").count() < 10);
        fs::write(folder.path().join("out.sdf"), written).unwrap();
        let again = load_in(folder.path(), "out.sdf", "").unwrap();
        for step in 0..2000 {
            let [x, y, z] = [0.8192, 0.671, 0.5497].map(|rate| (rate * f64::from(step)).fract());
            let point = [4.0 * x - 2.0, 4.0 * y - 2.0, 2.5 * z];
            let [before, after] = [&first, &again].map(|scenario| distance(scenario, point));
            // What became a mesh is hollow.
            let is_same = before < 0.0 || (before - after).abs() <= tolerance;
            assert!(is_same, "{obstacles:.90}: {before} became {after} at {point:?}");
        }
    }
}

#[test]
fn a_name_stays_text() {
    let name = "a\"/><plugin x='1'/> -- ]]> &amp;\n\u{1}";
    let text = sdf::world(&parse(CIRCLE), name, "unused".as_ref()).unwrap().text;
    let document = roxmltree::Document::parse(&text).unwrap();
    let world = document.root_element().first_element_child().unwrap();
    assert_eq!(world.attribute("name"), Some(&*name.replace('\u{1}', "\u{fffd}")));
}

#[test]
fn what_changes_in_time_is_warned_of_and_a_lone_model_is_static() {
    let ball = "type: sphere, center: [3, 0, 1], radius: 0.1, velocity: [0, 1, 0], appears: 2, sensed: true";
    let scenario = parse(&format!("{CIRCLE}obstacles: [{{{ball}}}]"));
    let world = sdf::world(&scenario, "w", "unused".as_ref()).unwrap();
    assert_says(&world.text, &["<initial_linear>0 1 0<"]);
    assert_says(&world.warnings.concat(), &["`velocity`", "`appears`", "`sensed`"]);
    let model = sdf::obstacle_model(&scenario, 0, "unused".as_ref()).unwrap();
    assert_says(&model, &["\"obstacle_0\"", "<static>true", "<pose>3 0 1 0 0 0<"]);
}

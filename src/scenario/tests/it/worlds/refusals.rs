//! What cannot be read is refused by name.

use super::shapes::DAE;
use super::{BALL, assert_balls, link, load, load_in, model, read, write};
use crate::assert_says;

#[test]
fn a_refusal_has_the_file_the_line_and_the_cause() {
    let shape = |shape| model("m", "", shape);
    let include = |uri| format!("<include><uri>{uri}</uri></include>");
    let random = "<model_count>3</model_count><distribution><type>random</type></distribution>";
    for (text, cause) in [
        (include("model://gone"), "include `model://gone` is not on the resource path"),
        (include("https://fuel.invalid/1.0/a/models/b"), "nothing is downloaded"),
        (include("w.sdf"), "cycle"),
        (shape("<heightmap/>"), "`m` has a <heightmap>"),
        (shape("<mesh><uri>gone.stl</uri></mesh>"), "mesh `gone.stl`"),
        (shape("<mesh><uri>cut.dae</uri></mesh>"), "do not fit its counts"),
        (shape("<mesh><uri>loop.dae</uri></mesh>"), "cycle"),
        (shape("<mesh><uri>m.dae</uri><submesh><name>x</name></submesh></mesh>"), "submesh `x`"),
        (shape("<box><size>1 1</size></box>"), "needs 3"),
        (shape("<box><size>1 1 1e300</size></box>"), "reaches more than"),
        (shape("<sphere><radius>nan</radius></sphere>"), "not a finite number"),
        (shape("<sphere><radius>-1</radius></sphere>"), "negative"),
        (shape(""), "is empty"),
        (model("m", "<pose relative_to='x'/>", BALL), "`x`, which names no frame"),
        (model("m", "<pose relative_to='m'/>", BALL), "cycle"),
        ("<actor name='walker'/>".into(), "actor `walker`"),
        (link("", BALL), "no <link> in a <world>"),
        ("<xacro:wall/>".into(), "xacro"),
        (format!("<population name='p'>{}{random}</population>", shape(BALL)), "population `p`"),
        ("<model>".repeat(40) + &"</model>".repeat(40), "nested more than 32"),
    ] {
        let cut = DAE.replace("9 1 9 2", "9 1");
        let cycle = DAE.replace("<scale>", "<instance_node url='#n'/><scale>");
        let files = [("m.dae", DAE), ("cut.dae", &cut), ("loop.dae", &cycle)];
        assert_says(&load(&text, "", &files).unwrap_err(), &["w.sdf`: line 3", cause]);
    }
}

#[test]
fn a_file_that_would_grow_without_bound_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    for level in 0..12 {
        let include =
            |at| format!("<include><uri>{}.sdf</uri><name>{at}</name></include>", level + 1);
        let inner: String =
            if level < 11 { (0..9).map(include).collect() } else { "<x/>".repeat(999) };
        write(
            folder.path(),
            &[(&format!("{level}.sdf"), &format!("<sdf><model>{inner}</model></sdf>"))],
        );
    }
    let entities = "<!DOCTYPE sdf [<!ENTITY a 'aa'>]><sdf>&a;</sdf>";
    write(folder.path(), &[("dtd.sdf", entities), ("deep.sdf", &"<a>".repeat(100_000))]);
    for (file, cause) in [("0.sdf", "parts"), ("dtd.sdf", "DTD"), ("deep.sdf", "nested")] {
        assert_says(&load_in(folder.path(), file, "").unwrap_err(), &[cause]);
    }
}

#[test]
fn only_what_the_scenario_names_is_left_out() {
    let text = model("m", "<pose>3 0 1 0 0 0</pose>", BALL)
        + "<actor name='a'/><include><uri>model://gone</uri></include>";
    assert_balls(&read(&text, "ignore: [a, 'model://gone']", &[]), &[[3.0, 0.0, 1.0]]);
    assert_says(&load(&text, "ignore: [a, 'model://gone', n]", &[]).unwrap_err(), &["has no `n`"]);
}

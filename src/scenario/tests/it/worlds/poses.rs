//! Where a world's shapes come to stand.

use super::{BALL, assert_balls, distance, link, model, read};

const QUARTER: &str = "1.5707963267948966";

#[test]
fn the_poses_of_models_links_and_the_obstacle_are_chained() {
    let inner = format!(
        "<model name='in'><pose>1 0 0 0 0 0</pose>{}</model>",
        link("<pose>0 0 1 0 0 0</pose>", BALL)
    );
    for pose in [
        format!("<pose>3 0 1 0 0 {QUARTER}</pose>"),
        "<pose degrees='true'>3 0 1 0 0 90</pose>".into(),
        "<pose rotation_format='quat_xyzw'>3 0 1 0 0 1 1</pose>".into(),
    ] {
        let text = format!("<model name='out'>{pose}{inner}</model>");
        assert_balls(&read(&text, "", &[]), &[[3.0, 1.0, 2.0]]);
        let keys = format!("position: [0, 0, 1], rotation: [0, 0, {QUARTER}]");
        assert_balls(&read(&text, &keys, &[]), &[[-1.0, 3.0, 3.0]]);
    }
}

#[test]
fn a_pose_may_be_relative_to_a_frame_that_comes_later_or_is_nested() {
    let text = model("a", "<pose relative_to='mark'>0 0 1 0 0 0</pose>", BALL)
        + "<frame name='mark' attached_to='b::tip'><pose>0 1 0 0 0 0</pose></frame>"
        + &model(
            "b",
            "<pose>2 0 1 0 0 0</pose><frame name='tip'><pose>1 0 0 0 0 0</pose></frame>",
            BALL,
        );
    assert_balls(&read(&text, "", &[]), &[[3.0, 1.0, 2.0], [2.0, 0.0, 1.0]]);
}

#[test]
fn an_include_is_placed_by_its_pose_its_placement_frame_or_the_models_own_pose() {
    let inner = "<pose>7 0 1 0 0 0</pose><frame name='foot'><pose>0 0 -1 0 0 0</pose></frame>";
    let part = format!("<sdf>{}</sdf>", model("part", inner, BALL));
    let text = format!(
        "<include><uri>model://part</uri></include>
         <include><uri>model://part</uri><name>b</name><pose>2 0 1 0 0 0</pose></include>
         <include><uri>part</uri><name>c</name><pose>3 0 1 0 0 0</pose>
           <placement_frame>foot</placement_frame></include>
         <model name='d'><include merge='true'><uri>part/model.sdf</uri><pose>4 0 3 0 0 0</pose></include>
           {}</model>",
        model("e", "<pose relative_to='foot'/>", BALL)
    );
    let centers =
        [[7.0, 0.0, 1.0], [2.0, 0.0, 1.0], [3.0, 0.0, 2.0], [4.0, 0.0, 3.0], [4.0, 0.0, 2.0]];
    assert_balls(&read(&text, "", &[("part/model.sdf", &part)]), &centers);
}

#[test]
fn a_saved_state_moves_stretches_adds_and_deletes_models() {
    let at = |name, x| model(name, &format!("<pose>{x} 0 1 0 0 0</pose>"), BALL);
    let text = format!(
        "{}{}{}<state world_name='w'>
           <model name='a'><pose>2 5 1 0 0 0</pose></model>
           <model name='b'><pose>9 9 9 0 0 0</pose><scale>3 3 3</scale>
             <link name='l'><pose>3 5 1 0 0 0</pose></link></model>
           <deletions><name>c</name></deletions><insertions>{}</insertions></state>",
        at("a", 2),
        at("b", 3),
        at("c", 4),
        at("d", 6)
    );
    let scenario = read(&text, "", &[]);
    assert_balls(&scenario, &[[2.0, 5.0, 1.0], [3.0, 5.2, 1.0], [6.0, 0.0, 1.0]]);
    assert!(distance(&scenario, [3.0, 0.0, 1.0]) > 2.8);
}

#[test]
fn a_population_stands_in_its_grid_or_its_row() {
    let population = |inner: &str| {
        let model = model("m", "", BALL);
        read(
            &format!("<population name='p'>{model}<pose>2 0 1 0 0 0</pose>{inner}</population>"),
            "",
            &[],
        )
    };
    let grid = "<distribution><type>grid</type><rows>2</rows><cols>3</cols><step>1 2 0</step></distribution>";
    assert_balls(&population(grid), &[[2.0, 0.0, 1.0], [4.0, 2.0, 1.0]]);
    let row = "<box><size>4 2 2</size></box><model_count>2</model_count>
               <distribution><type>linear-x</type></distribution>";
    assert_balls(&population(row), &[[2.0, 1.0, 2.0], [4.0, 1.0, 2.0]]);
}

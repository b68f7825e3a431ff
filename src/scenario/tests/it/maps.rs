//! Occupancy maps: where their cells are, and what is said of them.

use std::fs;

use sidestep_scenario::{Scenario, ScenarioError};

use crate::obstacle_files::{LINE, assert_distance, assert_warns};
use crate::shipped::through_record;
use crate::{assert_says, load};

const YAML: &str = "image: m.pgm\nresolution: 0.5\norigin: [4, 6, 0]\n";
/// The top left cell is occupied, and the bottom right one unknown.
const IMAGE: &str = "P2 3 2 255\n0 254 254\n254 254 205\n";

fn nav2(yaml: &str, keys: &str) -> Result<Scenario, ScenarioError> {
    let text = format!("{LINE}obstacles: [{{type: map, file: m.yaml, {keys}}}]");
    load(&[("a.yaml", text.as_bytes()), ("m.yaml", yaml.as_bytes()), ("m.pgm", IMAGE.as_bytes())])
}

/// A cube of 2 by 2 by 2 cells of 0.2 m at the origin. Its lower four are occupied, and so is the
/// one over the origin. Of the others, the one along x is free.
fn octomap(keys: &str) -> Result<Scenario, ScenarioError> {
    let header = b"# Octomap OcTree binary file\nid OcTree\nsize 22\nres 0.2\ndata\n";
    let tree = [&header[..], &[0, 0xc0], &[3, 0].repeat(14), &[0xaa, 0b0110]].concat();
    let text = format!("{LINE}obstacles: [{{type: map, file: m.BT, {keys}}}]");
    load(&[("a.yaml", text.as_bytes()), ("m.BT", &tree)])
}

#[test]
fn a_nav2_map_stands_on_its_origin_with_its_first_row_farthest_along_y() {
    let scenario = nav2(YAML, "height: 2, unknown: free").unwrap();
    assert_distance(&scenario, [4.25, 6.0, 1.0], 0.5);
    assert_distance(&scenario, [5.25, 6.75, 1.0], 0.75);
    assert_distance(&scenario, [4.25, 6.75, 2.5], 0.5);
    assert_eq!(scenario.warnings(), []);
    let turned = nav2(&YAML.replace("6, 0]", "6, 1.5707963]"), "unknown: free").unwrap();
    assert_distance(&turned, [3.25, 6.25, 10.5], 0.5);
    let moved = nav2(YAML, "unknown: free, rotation: [0, 0, pi/2], position: [1, 0, 0]").unwrap();
    assert_distance(&moved, [-5.75, 4.25, 10.5], 0.5);
}

#[test]
fn a_nav2_maps_unknown_cells_are_occupied_unless_its_threshold_frees_them() {
    assert_distance(&nav2(YAML, "").unwrap(), [5.75, 6.25, 1.0], 0.25);
    let lax = format!("{YAML}free_thresh: 0.25");
    assert_distance(&nav2(&lax, "").unwrap(), [5.25, 6.5, 1.0], 0.75);
    assert_warns(&nav2(&lax, "").unwrap(), &["the grey 205", "`free_thresh: 0.196`"]);
    assert_eq!(nav2(&lax, "unknown: free").unwrap().warnings(), []);
}

#[test]
fn a_mistake_in_a_map_names_its_file_and_line() {
    let error = nav2(&YAML.replace("0.5", "fine"), "").unwrap_err();
    assert_says(&error, &["a.yaml:2:", "m.yaml`: line 2: `resolution` must be a number"]);
    assert_says(
        &nav2(&YAML.replace("m.pgm", "other.png"), "").unwrap_err(),
        &["other.png` does not exist"],
    );
    assert_says(&octomap("height: 2").unwrap_err(), &["`height` goes with a Nav2 map"]);
}

#[test]
fn an_octomaps_unknown_cells_are_free_with_a_warning_unless_the_scenario_says() {
    let over_unknown = [0.3, 0.3, 1.0];
    let assumed = octomap("").unwrap();
    assert_distance(&assumed, over_unknown, 0.38f64.sqrt());
    assert_warns(&assumed, &["25 % unknown", "`unknown: occupied`"]);
    assert_eq!(octomap("unknown: free").unwrap().warnings(), []);
    assert_distance(&octomap("unknown: occupied").unwrap(), over_unknown, 0.6);
}

#[test]
fn an_octomaps_ground_is_warned_of_and_its_floor_drops_it() {
    let keys = "unknown: free, position: [1.7, -0.3, -0.1]";
    assert_warns(&octomap(keys).unwrap(), &["a floor of its own", "`floor: 0.15`"]);
    let scenario = octomap(&format!("{keys}, floor: 0.15")).unwrap();
    assert_distance(&scenario, [1.8, -0.2, 0.0], 0.1);
}

#[test]
fn two_maps_whose_images_have_one_name_stay_apart_in_a_record() {
    let folder = tempfile::tempdir().unwrap();
    let mut text = format!("{LINE}obstacles:\n");
    for (name, image) in [("a", IMAGE), ("b", "P2\n1 1 255 0")] {
        let images = folder.path().join(name).join("images");
        fs::create_dir_all(&images).unwrap();
        fs::write(images.join("m.pgm"), image).unwrap();
        fs::write(images.with_file_name("m.yaml"), YAML.replace("m.pgm", "images/m.pgm")).unwrap();
        text += &format!("  - {{type: map, file: {name}/m.yaml}}\n");
    }
    let first = Scenario::parse(&text, &folder.path().join("s.yaml"), &[]).unwrap();
    assert_ne!(first.obstacles[0], first.obstacles[1]);
    let record = tempfile::tempdir().unwrap();
    let again = through_record(&first, record.path());
    assert_eq!(
        (&again.obstacles, again.resolved_yaml()),
        (&first.obstacles, first.resolved_yaml())
    );
    assert!(again.files().iter().all(|(file, _)| file.starts_with(record.path())));
}

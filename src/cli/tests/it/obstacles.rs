//! Obstacle files, from the command line.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::sim::summary;
use crate::{Run, sidestep};

/// Runs `command` on a path through `obstacle`, beside the file `name`.
fn run(folder: &Path, command: &[&str], obstacle: &str, (name, content): (&str, &str)) -> Run {
    let path = "path: {type: waypoints, points: [[-2, 0, 1], [2, 0, 1]]}";
    fs::write(folder.join("my.yaml"), format!("{path}\nobstacles: [{obstacle}]")).unwrap();
    fs::write(folder.join(name), content).unwrap();
    sidestep(folder, &[command, &["my.yaml"]].concat())
}

/// The positions in a record.
fn trail(record: &Path) -> Vec<[f64; 3]> {
    let text = fs::read_to_string(record.join("flight.csv")).unwrap();
    let mut rows = text.lines().map(|line| Vec::from_iter(line.split(',')));
    let x = rows.next().unwrap().iter().position(|&name| name == "x").unwrap();
    rows.map(|row| [0, 1, 2].map(|axis| row[x + axis].parse().unwrap())).collect()
}

/// Flies round `obstacle`, which is a box of twice `half` at `height`, turned by `yaw`.
fn assert_flown_round(obstacle: &str, file: (&str, &str), half: [f64; 3], height: f64, yaw: f64) {
    let folder = tempfile::tempdir().unwrap();
    let run = run(folder.path(), &["sim", "--out", "out"], obstacle, file);
    assert_eq!((run.code, &*run.stderr), (Some(0), ""), "{run:#?}");
    let (record, (sin, cos)) = (folder.path().join("out"), yaw.sin_cos());
    let clearance = |&[x, y, z]: &[f64; 3]| {
        let local = [cos * x + sin * y, cos * y - sin * x, z - height];
        (0..3).map(|it| (local[it].abs() - half[it]).max(0.0).powi(2)).sum::<f64>().sqrt()
    };
    let least = trail(&record).iter().map(clearance).fold(f64::INFINITY, f64::min);
    let reported = summary(&record)["min_clearance"].as_f64().unwrap();
    assert!(least >= 0.1 && (least - reported).abs() < 0.005, "{least}, and {reported} reported");
    assert!(trail(&record).last().unwrap()[0] > 1.9);
}

#[test]
fn a_wall_with_faces_that_is_given_as_a_cloud_is_flown_round() {
    let corner = |at: u8| {
        format!(
            "{} {} {}\n",
            [-0.1, 0.1][usize::from(at / 4)],
            [-2, 2][usize::from(at / 2 % 2)],
            at % 2 * 3
        )
    };
    let corners: String = (0..8).map(corner).collect();
    let wall = format!(
        "ply\nformat ascii 1.0\nelement vertex 8\nproperty float x\nproperty float y\n\
         property float z\nelement face 6\nproperty list uchar int vertex_indices\nend_header\n\
         {corners}4 0 1 3 2\n4 4 6 7 5\n4 0 4 5 1\n4 2 3 7 6\n4 0 2 6 4\n4 1 5 7 3\n"
    );
    let obstacle = "{type: cloud, file: WALL.PLY, floor: 0.05}";
    assert_flown_round(obstacle, ("WALL.PLY", &wall), [0.1, 2.0, 1.5], 1.5, 0.0);
}

#[test]
fn a_turned_box_is_flown_round() {
    let obstacle = "{type: box, center: [0, 0, 1], size: [0.2, 2, 2], rotation: [0, 0, 0.6]}";
    assert_flown_round(obstacle, ("unused", ""), [0.1, 1.0, 1.0], 1.0, 0.6);
}

#[test]
fn check_and_sim_warn_of_a_coarse_wall() {
    let point = |at: u16| {
        format!("0 {:.1} {:.1}\n", f64::from(at / 15) * 0.2 - 2.0, f64::from(at % 15) * 0.2 + 0.1)
    };
    let (folder, wall) = (tempfile::tempdir().unwrap(), String::from_iter((0..315).map(point)));
    for command in [&["check"][..], &["sim", "--out", "out", "--set", "duration=0.1"]] {
        let run = run(folder.path(), command, "{type: cloud, file: wall.xyz}", ("wall.xyz", &wall));
        assert!(run.stderr.contains("warning: my.yaml:2: the cloud is too sparse"), "{run:#?}");
    }
}

#[test]
fn a_map_that_is_given_as_a_cloud_and_a_mesh_that_is_cut_short_exit_with_2() {
    let folder = tempfile::tempdir().unwrap();
    for (name, content, cause) in [
        ("floor.yaml", "image: a.pgm\nresolution: 0.05\norigin: [-1.0, -1.0, 0]\n", "`type: map`"),
        ("wall.off", "OFF\n8 12 0\n0 0 0\n", "cut short"),
    ] {
        let obstacle = format!("{{type: cloud, file: {name}}}");
        let run = run(folder.path(), &["sim", "--out", "out"], &obstacle, (name, content));
        assert!(run.code == Some(2) && run.stderr.contains(cause), "{run:#?}");
    }
}

#[test]
fn every_labelled_row_is_counted() {
    let folder = tempfile::tempdir().unwrap();
    for first in ["\"post,\nnorth side\"", ",m,m,m\npost"] {
        let table = format!("label,x,y,z\n{first},1,0,1\npost,1,0,0.5\n");
        let run = run(
            folder.path(),
            &["check", "--json"],
            "{type: cloud, file: a.csv}",
            ("a.csv", &table),
        );
        assert_eq!(serde_json::from_str::<Value>(&run.stdout).unwrap()["points_read"], 2);
    }
}

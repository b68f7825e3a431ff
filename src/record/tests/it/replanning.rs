//! Paths and routes that change many times a second.

use std::fs;
use std::path::Path;

use serde_json::Value;
use sidestep_control::Vector;
use sidestep_geometry::{Body, Course, PathSpec, Shape};
use sidestep_record::{Ending, Sample, Summary, write_report};

use crate::flight::{SIMULATION, record, recorder, samples};

/// The scripted flight after `change`, with the whole line sent anew at 10 Hz.
fn resent(folder: &Path, change: impl Fn(&mut Sample)) -> Summary {
    let points = vec![Vector::new(0.0, 0.0, 1.0), Vector::new(1.0, 0.0, 1.0)];
    let course = Course::new(&PathSpec::Waypoints { points, closed: false }, 0.5).unwrap();
    let mut recorder = recorder(folder, SIMULATION, &[]);
    for (step, mut sample) in samples().into_iter().enumerate() {
        sample.status.progress = sample.state.position.x;
        change(&mut sample);
        recorder.push(0, &sample).unwrap();
        if step % 10 == 5 && step < 190 {
            recorder.set_course(0, sample.state.time, course.clone()).unwrap();
        }
    }
    recorder.finish().unwrap()
}

fn json_lines(file: &Path) -> Vec<Value> {
    let text = fs::read_to_string(file).unwrap();
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The routes of the first vehicle in a report's data.
fn drawn_routes(summary: &Summary) -> Vec<Value> {
    let page = fs::read_to_string(&summary.report).unwrap();
    let data = page.split_once("application/json\">").unwrap().1.split_once("</script>").unwrap().0;
    let data: Value = serde_json::from_str(data).unwrap();
    data["vehicles"][0]["routes"].as_array().unwrap().clone()
}

#[test]
fn what_lies_behind_the_vehicle_when_a_path_comes_is_not_owed() {
    let folder = tempfile::tempdir().unwrap();
    let summary = resent(folder.path(), |_| {});
    assert!(summary.passed && summary.path_flown > 0.999, "{summary:#?}");
    assert_eq!((summary.path_closed, summary.left_out.len()), (0.0, 0));

    let outlines = json_lines(&folder.path().join("paths.jsonl"));
    assert_eq!(outlines.len(), 20);
    assert!(outlines[1..].iter().all(|line| line["points"].as_array().unwrap().len() == 2));
    let page = fs::read_to_string(&summary.report).unwrap();
    assert!(page.contains("19 new paths took effect, until 1.85 s"));
}

#[test]
fn reported_obstacles_give_a_new_outline_only_when_the_obstructed_parts_change() {
    let folder = tempfile::tempdir().unwrap();
    let mut recorder = recorder(folder.path(), SIMULATION, &[]);
    let ball = |y| Body::fixed(Shape::Sphere { radius: 0.05 }, Vector::new(0.8, y, 1.0));
    for (step, sample) in samples().iter().enumerate() {
        let y = if (50..100).contains(&step) { 0.0 } else { 5.0 };
        recorder.set_surroundings(0, vec![ball(y)]);
        recorder.push(0, sample).unwrap();
    }
    recorder.finish().unwrap();

    let outlines = json_lines(&folder.path().join("paths.jsonl"));
    let [before, during, after] = &outlines[..] else { panic!("{} outlines", outlines.len()) };
    assert_ne!(during["obstructed"], before["obstructed"]);
    assert_eq!(after["obstructed"], before["obstructed"]);
}

#[test]
fn new_paths_excuse_no_stretch_that_is_left_out_and_count_none_twice() {
    let beside = |from: f64, to: f64| {
        resent(tempfile::tempdir().unwrap().path(), |sample| {
            if (from..to).contains(&sample.state.position.x) {
                (sample.state.position.y, sample.status.progress) = (-0.5, to.min(1.0));
            }
        })
    };
    let detour = beside(0.3, 0.8);
    assert!(detour.passed && (0.35..0.65).contains(&detour.path_flown), "{detour:#?}");
    assert_eq!(beside(0.0, 2.0).outcome, Ending::Incomplete);
}

#[test]
fn routes_are_written_twice_a_second_at_most_and_the_last_is_kept() {
    let folder = tempfile::tempdir().unwrap();
    let mut recorder = recorder(folder.path(), SIMULATION, &[]);
    for sample in samples() {
        let time = sample.state.time;
        let zigzag = (0..1000).map(|n| Vector::new(f64::from(n), f64::from(n % 2), time));
        recorder.push(0, &sample).unwrap();
        recorder.set_route(0, time, zigzag.collect());
    }
    let summary = recorder.finish().unwrap();
    let routes = json_lines(&folder.path().join("routes.jsonl"));
    assert_eq!(routes.len(), 9);
    assert_eq!(routes[8]["t"], 4.0);
    for route in &routes {
        let points = route["points"].as_array().unwrap();
        assert_eq!((points.len(), &points[99][0]), (100, &999.0.into()));
        assert_eq!(points[0][2], route["t"]);
    }
    assert_eq!(drawn_routes(&summary), routes);
}

#[test]
fn a_page_holds_a_bounded_number_of_routes_and_needs_none() {
    let folder = tempfile::tempdir().unwrap();
    record(folder.path(), &samples());
    let file = folder.path().join("routes.jsonl");
    let line = |time| format!("{{\"t\":{time},\"vehicle\":\"cf\",\"points\":[]}}\n");
    fs::write(&file, (0..5000).map(line).collect::<String>()).unwrap();
    let routes = drawn_routes(&write_report(folder.path()).unwrap());
    assert!((200..=401).contains(&routes.len()), "{}", routes.len());
    assert_eq!((&routes[0]["t"], &routes[routes.len() - 1]["t"]), (&0.0.into(), &4999.0.into()));

    fs::remove_file(file).unwrap();
    assert!(drawn_routes(&write_report(folder.path()).unwrap()).is_empty());
}

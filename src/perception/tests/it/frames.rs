use std::f64::consts::FRAC_PI_2;

use sidestep_control::Vector;
use sidestep_perception::{FrameError, FrameTree, Pose};

/// From time 1 to 2 the body moves 1 m along x and turns half round. Its camera is 0.1 m ahead.
fn turning() -> FrameTree {
    let mut frames = FrameTree::default();
    frames.insert("map", "world", None, Pose::translation(0.0, 0.0, -1.0));
    frames.insert("map", "body", Some(2.0), Pose::new(Vector::x(), Vector::z() * 3.0));
    frames.insert(
        "map",
        "body",
        Some(1.0),
        Pose::new(Vector::zeros(), Vector::z() * (2.0 * FRAC_PI_2 - 3.0)),
    );
    frames.insert("/body", "camera", None, Pose::translation(0.1, 0.0, 0.0));
    frames
}

#[test]
fn a_chain_is_interpolated_at_the_stamp() {
    let pose = turning().lookup("world", "/camera", 1.5).unwrap();
    assert!((pose.translation.vector - Vector::new(0.5, 0.1, 1.0)).norm() < 1e-12);
    assert!((pose.rotation * Vector::x() - Vector::y()).norm() < 1e-12);
}

#[test]
fn a_transform_is_never_extrapolated() {
    let mut frames = turning();
    assert_eq!(frames.lookup("world", "camera", 2.1), Err(FrameError::NotYet("body".into())));
    assert_eq!(frames.lookup("world", "camera", 0.9), Err(FrameError::Missed("body".into())));
    frames.insert("map", "body", Some(5.0), Pose::identity());
    assert_eq!(frames.lookup("world", "camera", 3.0), Err(FrameError::Missed("body".into())));
}

#[test]
fn a_loop_of_frames_is_unconnected() {
    let mut frames = turning();
    frames.insert("a", "b", None, Pose::identity());
    frames.insert("b", "a", None, Pose::identity());
    assert!(matches!(frames.lookup("world", "a", 1.0), Err(FrameError::Unconnected { .. })));
}

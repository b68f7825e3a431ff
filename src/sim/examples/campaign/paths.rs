//! Random paths of each type, in a room of 4 m by 4 m and between 0.5 m and 2 m up.

use sidestep_control::Vector;

use crate::draw::{Draw, lists, rounded};

pub struct RandomPath {
    /// The lines under `path:`, but for the speed.
    pub yaml: String,
    /// The CSV file of a trajectory.
    pub table: Option<String>,
}

impl RandomPath {
    /// `speed` is in m/s.
    pub fn new(draw: &mut Draw, speed: f64, table_name: &str) -> Self {
        let (yaml, table) = match draw.count(0, 3) {
            0 => (parametric(draw, speed), None),
            1 => (waypoints(draw), None),
            2 => (format!("  type: trajectory\n  file: {table_name}\n"), Some(trajectory(draw))),
            _ => (setpoints(draw, speed), None),
        };
        Self { yaml, table }
    }
}

/// An ellipse, a figure of eight, a knot, a helix or a slalom. A third of them sway with time.
fn parametric(draw: &mut Draw, speed: f64) -> String {
    let (a, b) = (draw.between(0.6, 1.8), draw.between(0.6, 1.8));
    let (height, rise) = (draw.between(1.0, 1.5), draw.between(0.0, 0.3));
    let mut axes = match draw.count(0, 4) {
        0 => [format!("{a}*cos(s)"), format!("{b}*sin(s)"), format!("{rise}*sin(s)")],
        1 => [format!("{a}*sin(s)"), format!("{b}*sin(2*s)/2"), format!("{rise}*cos(s)")],
        2 => [
            format!("{a}*(sin(s) + 2*sin(2*s))/3"),
            format!("{b}*(cos(s) - 2*cos(2*s))/3"),
            format!("{rise}*sin(3*s)"),
        ],
        3 => [format!("{a}*cos(1.3*s)"), format!("{b}*sin(1.3*s)"), "0.3*(s/pi - 1)".to_owned()],
        _ => ["2*(s/pi - 1)".to_owned(), format!("{b}*sin(2*s)/2"), format!("{rise}*cos(s)")],
    };
    if draw.chance(1.0 / 3.0) {
        let amplitude = draw.between(0.05, 0.2);
        let frequency = rounded((draw.between(0.05, 0.3) * speed / amplitude).min(1.0));
        axes[draw.count(0, 2)] += &format!(" + {amplitude}*sin({frequency}*t)");
    }
    let [x, y, z] = axes;
    format!("  type: parametric\n  x: {x}\n  y: {y}\n  z: {height} + {z}\n  s: [0, 2*pi]\n")
}

/// Each is 1 m to 2.5 m from the one before it. The last is at least 1 m from the first.
fn points(draw: &mut Draw, count: usize) -> Vec<Vector> {
    let mut points: Vec<Vector> = Vec::new();
    while points.len() < count {
        let point =
            Vector::new(draw.between(-2.0, 2.0), draw.between(-2.0, 2.0), draw.between(0.7, 1.8));
        let follows = points.last().is_none_or(|last| (1.0..2.5).contains(&(point - last).norm()));
        if follows && (points.len() + 1 < count || (point - points[0]).norm() >= 1.0) {
            points.push(point);
        }
    }
    points
}

fn waypoints(draw: &mut Draw) -> String {
    let count = draw.count(3, 6);
    let (points, closed) = (lists(&points(draw, count)), draw.chance(0.5));
    format!("  type: waypoints\n  points: [{points}]\n  closed: {closed}\n")
}

/// Each setpoint has twice the time that the longest leg takes, and 5 s more.
fn setpoints(draw: &mut Draw, speed: f64) -> String {
    let count = draw.count(2, 4);
    let points = points(draw, count);
    let longest = points.windows(2).map(|leg| (leg[1] - leg[0]).norm()).fold(0.0, f64::max);
    let hold = (2.0 * longest / speed + 5.0).ceil();
    format!("  type: setpoints\n  points: [{}]\n  hold: {hold}\n", lists(&points))
}

/// Polynomials of degree seven, one second each, that start and end at rest.
fn trajectory(draw: &mut Draw) -> String {
    let count = draw.count(3, 6);
    let points = points(draw, count);
    let velocity = |knot: usize| match knot {
        knot if knot == 0 || knot == count - 1 => Vector::zeros(),
        knot => (points[knot + 1] - points[knot - 1]) / 2.0,
    };
    let mut table = "duration".to_owned();
    for name in ["x", "y", "z", "yaw"] {
        table.extend((0..8).map(|power| format!(",{name}^{power}")));
    }
    for knot in 0..count - 1 {
        let lead = points[knot + 1] - points[knot] - velocity(knot);
        let change = velocity(knot + 1) - velocity(knot);
        // These leave the acceleration and the jerk zero at both ends.
        let high = [(35.0, -15.0), (-84.0, 39.0), (70.0, -34.0), (-20.0, 10.0)]
            .map(|(of_lead, of_change)| lead * of_lead + change * of_change);
        let powers =
            [[points[knot], velocity(knot), Vector::zeros(), Vector::zeros()], high].concat();
        table += "\n1";
        for axis in 0..3 {
            table.extend(powers.iter().map(|power| format!(",{:.6}", power[axis])));
        }
        table += &",0".repeat(8);
    }
    table + "\n"
}

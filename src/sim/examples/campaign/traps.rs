//! A hall whose straight line from the start to the goal leads into traps.

use sidestep_control::Vector;
use sidestep_geometry::Body;

use crate::draw::{Draw, rounded};
use crate::indoors::{Indoors, STANDING_SPARE, block, ceiling, flight_height, passage};

/// The share of courses that start inside their first trap, and of those that end inside their last.
const INSIDE_SHARE: f64 = 0.25;

#[derive(Clone, Copy, PartialEq)]
enum Form {
    /// Three walls.
    Alcove,
    /// Three walls, a lid and a bottom.
    Pocket,
    /// A long corridor with a wall at its end.
    DeadEnd,
    /// Four walls.
    Closet,
}

/// It lies across the x axis, along which the vehicle is sent.
struct Trap {
    form: Form,
    /// The least and the greatest corner of the space inside, in m.
    inside: [Vector; 2],
}

impl Trap {
    /// It begins at `x`. The line at `height` has `room` from its sides. All are in m.
    fn new(draw: &mut Draw, x: f64, height: f64, room: f64, ceiling: f64) -> Self {
        let form = draw.one_of([Form::Alcove, Form::Pocket, Form::DeadEnd, Form::Closet]);
        // The depth, and the most that each side lies beyond the room.
        let (depth, wider) = match form {
            Form::Alcove => (draw.between(1.2, 2.5), 1.8),
            Form::Pocket => (draw.between(1.2, 2.0), 0.8),
            Form::DeadEnd => (draw.between(2.5, 4.0), 0.15),
            Form::Closet => (draw.between(1.2, 1.8), 0.8),
        };
        let [right, left] = [(); 2].map(|()| room + draw.between(0.0, wider));
        let [bottom, top] =
            if form == Form::Pocket { [height - room, height + room] } else { [0.0, ceiling] };
        Self { form, inside: [Vector::new(x, -right, bottom), Vector::new(x + depth, left, top)] }
    }

    /// Its mouth faces the start, or else the other way. `thickness` is in m.
    fn walls(&self, thickness: f64, faces_start: bool) -> Vec<Body> {
        // Each is an axis, and 0 for its lesser side or 1 for its greater.
        let mut sides = vec![(1, 0), (1, 1), (0, usize::from(faces_start))];
        match self.form {
            Form::Alcove | Form::DeadEnd => {}
            Form::Pocket => sides.extend([(2, 0), (2, 1)]),
            Form::Closet => sides.push((0, usize::from(!faces_start))),
        }
        let rim = Vector::new(thickness, thickness, 0.0);
        let wall = |(axis, side): (usize, usize)| {
            let mut corners = [self.inside[0] - rim, self.inside[1] + rim];
            corners[0][axis] = self.inside[side][axis];
            corners[1][axis] = self.inside[side][axis] + [-thickness, thickness][side];
            block(corners[0], corners[1])
        };
        sides.into_iter().map(wall).collect()
    }

    fn middle(&self) -> f64 {
        (self.inside[0].x + self.inside[1].x) / 2.0
    }
}

/// One or two traps in a row, and a lane past them on one side or both. `berth` is in m.
pub fn traps(draw: &mut Draw, berth: f64) -> Indoors {
    let (ceiling, height) = (ceiling(draw), flight_height(draw));
    let (thickness, room) = (draw.between(0.02, 0.1), berth + STANDING_SPARE);
    let (mut traps, mut x) = (Vec::new(), room + draw.between(1.2, 2.5));
    for _ in 0..draw.count(1, 2) {
        let trap = Trap::new(draw, x, height, room, ceiling);
        x = trap.inside[1].x + 2.0 * thickness + passage(draw, berth) + draw.between(0.0, 1.0);
        traps.push(trap);
    }

    // No vehicle can take off or land in a pocket.
    let last = traps.len() - 1;
    let mut is_inside = |trap: &Trap| trap.form != Form::Pocket && draw.chance(INSIDE_SHARE);
    let starts_inside = is_inside(&traps[0]);
    let ends_inside = is_inside(&traps[last]) && !(starts_inside && last == 0);
    let start = if starts_inside { traps[0].middle() } else { room };
    let goal = if ends_inside { traps[last].middle() } else { x };

    let walls = traps
        .iter()
        .enumerate()
        .flat_map(|(index, trap)| trap.walls(thickness, !(ends_inside && index == last)));
    let mut lanes = [(); 2].map(|()| thickness + passage(draw, berth) + draw.between(0.0, 1.0));
    if draw.chance(0.4) {
        lanes[draw.count(0, 1)] = 0.0;
    }
    let [right, left] = [0, 1].map(|side| {
        lanes[side] + traps.iter().map(|trap| trap.inside[side].y.abs()).fold(0.0, f64::max)
    });
    Indoors {
        fence: [Vector::new(0.0, -right, 0.0), Vector::new(x + room, left, ceiling)],
        bodies: walls.collect(),
        points: [start, goal].map(|x| Vector::new(rounded(x), 0.0, height)).into(),
        is_path: draw.chance(0.5),
    }
}

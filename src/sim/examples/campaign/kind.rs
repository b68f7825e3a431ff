//! The kinds of course.

use clap::ValueEnum;

use crate::draw::Draw;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Kind {
    /// Obstacles on a path, and no fence.
    Open,
    /// Rooms with doors, windows and furniture.
    Rooms,
    /// Narrow corridors with one way through.
    Maze,
    /// Alcoves, pockets, dead ends and closets.
    Traps,
}

impl Kind {
    pub const ALL: [Self; 4] = [Self::Open, Self::Rooms, Self::Maze, Self::Traps];

    /// Three in four are open. The draw is apart from the course's own.
    pub fn of(seed: u64) -> Self {
        let mut draw = Draw::new(!seed);
        if draw.chance(0.75) {
            Self::Open
        } else {
            draw.one_of([Self::Rooms, Self::Maze, Self::Traps])
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Open => "open",
            Self::Rooms => "rooms",
            Self::Maze => "maze",
            Self::Traps => "traps",
        }
    }
}

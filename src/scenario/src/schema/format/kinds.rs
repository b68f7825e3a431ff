//! Shorthands for the kinds of value that keys hold, and the ranges that several keys share.

use crate::schema::{Key, Kind, Range, Tagged};

/// The farthest from the origin that anything may be, in m.
pub(super) const REACH: f64 = 10_000.0;
/// The longest time, in s.
pub(super) const TIME_MAX: f64 = 3600.0;

pub(super) fn number(min: f64, max: f64, unit: &'static str) -> Kind {
    Kind::Number(Range { min, max, unit })
}

pub(super) fn tuple(count: usize, item: Kind) -> Kind {
    Kind::Tuple(count, Box::new(item))
}

pub(super) fn list(count_max: usize, item: Kind) -> Kind {
    Kind::List(count_max, Box::new(item))
}

pub(super) fn choice(words: &[&'static str]) -> Kind {
    Kind::Choice(words.into())
}

pub(super) fn typed(variants: Vec<(&'static str, Vec<Key>)>) -> Tagged {
    Tagged { tag: "type", first_is_default: false, variants }
}

pub(super) fn point() -> Kind {
    tuple(3, number(-REACH, REACH, "m"))
}

pub(super) fn velocity() -> Kind {
    tuple(3, number(-100.0, 100.0, "m/s"))
}

/// No more than a turn, so that most angles in degrees are refused.
pub(super) fn angle() -> Kind {
    number(-6.3, 6.3, "rad")
}

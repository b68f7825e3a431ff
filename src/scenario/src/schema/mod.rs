//! The scenario format, described once in [`format`]. Checks, defaults, the resolved YAML and the
//! JSON Schema all come from that description.

mod check;
mod format;
mod json;
mod scalar;
mod value;
mod write;

pub use check::check;
pub use format::{AIRFRAMES, CLOSED_DURATION, POSITION_SOURCES, tag_of};
pub use json::json_schema;
pub use scalar::{flag, number_within};
pub use value::{Data, Value};
pub use write::to_yaml;

/// What a key may hold.
#[derive(Clone)]
enum Kind {
    Number(Range),
    Integer(Range),
    Flag,
    Text,
    Choice(Vec<&'static str>),
    /// A list of this many numbers.
    Tuple(usize, Box<Kind>),
    /// A list of at most this many.
    List(usize, Box<Kind>),
    Map(Vec<Key>),
    /// A mapping whose keys depend on one of them. A bare word stands for a mapping of that key.
    Tagged(Tagged),
}

#[derive(Clone)]
struct Tagged {
    tag: &'static str,
    /// Whether a mapping without the tag is of the first variant.
    first_is_default: bool,
    variants: Vec<(&'static str, Vec<Key>)>,
}

/// Bounds on a number, both allowed.
#[derive(Clone, Copy)]
struct Range {
    min: f64,
    max: f64,
    unit: &'static str,
}

#[derive(Clone)]
struct Key {
    name: &'static str,
    kind: Kind,
    absent: Absent,
    about: &'static str,
}

/// What it means when a key is left out.
#[derive(Clone)]
enum Absent {
    Refused,
    /// It has no value, or one that depends on other keys.
    Unset,
    /// It is as if this had been written.
    Default(String),
}

impl Key {
    fn required(name: &'static str, kind: Kind, about: &'static str) -> Self {
        Self { name, kind, absent: Absent::Refused, about }
    }

    fn optional(name: &'static str, kind: Kind, about: &'static str) -> Self {
        Self { name, kind, absent: Absent::Unset, about }
    }

    /// Gives the key a default, whose `Debug` form is YAML.
    fn or(self, default: impl std::fmt::Debug) -> Self {
        Self { absent: Absent::Default(format!("{default:?}")), ..self }
    }

    /// Gives a mapping the defaults of all its keys.
    fn or_defaults(self) -> Self {
        Self { absent: Absent::Default("{}".into()), ..self }
    }
}

impl Kind {
    /// The keys of a mapping, of whichever variant.
    fn keys(&self) -> Vec<&Key> {
        match self {
            Self::Map(keys) => keys.iter().collect(),
            Self::Tagged(tagged) => tagged.variants.iter().flat_map(|(_, keys)| keys).collect(),
            Self::List(_, item) => item.keys(),
            _ => Vec::new(),
        }
    }
}

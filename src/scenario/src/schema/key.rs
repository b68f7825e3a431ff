//! The terms in which the format is described: keys, what each may hold, and their defaults.

/// What a key may hold.
#[derive(Clone)]
pub enum Kind {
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
    /// A mapping whose allowed keys depend on its tag, such as `type`. A bare word is short for a
    /// mapping with only the tag: `yaw: along_path` means `yaw: {type: along_path}`.
    Tagged(Tagged),
}

#[derive(Clone)]
pub struct Tagged {
    pub tag: &'static str,
    /// Whether a mapping without the tag is of the first variant.
    pub first_is_default: bool,
    pub variants: Vec<(&'static str, Vec<Key>)>,
}

/// Bounds on a number, both allowed.
#[derive(Clone, Copy)]
pub struct Range {
    pub min: f64,
    pub max: f64,
    pub unit: &'static str,
}

#[derive(Clone)]
pub struct Key {
    pub name: &'static str,
    pub kind: Kind,
    pub absent: Absent,
    pub about: &'static str,
}

/// What it means when a key is left out.
#[derive(Clone)]
pub enum Absent {
    Refused,
    /// The key has no value, or its default depends on other keys and is filled in later.
    Unset,
    /// The key takes this value, which is YAML.
    Default(String),
}

impl Key {
    pub fn required(name: &'static str, kind: Kind, about: &'static str) -> Self {
        Self { name, kind, absent: Absent::Refused, about }
    }

    pub fn optional(name: &'static str, kind: Kind, about: &'static str) -> Self {
        Self { name, kind, absent: Absent::Unset, about }
    }

    /// Gives the key a default, whose `Debug` form is YAML.
    pub fn or(self, default: impl std::fmt::Debug) -> Self {
        Self { absent: Absent::Default(format!("{default:?}")), ..self }
    }

    /// Gives a mapping the defaults of all its keys.
    pub fn or_defaults(self) -> Self {
        Self { absent: Absent::Default("{}".into()), ..self }
    }
}

impl Kind {
    /// The keys of a mapping, of whichever variant.
    pub fn keys(&self) -> Vec<&Key> {
        match self {
            Self::Map(keys) => keys.iter().collect(),
            Self::Tagged(tagged) => tagged.variants.iter().flat_map(|(_, keys)| keys).collect(),
            Self::List(_, item) => item.keys(),
            _ => Vec::new(),
        }
    }
}

//! The tree that YAML is parsed into.

use crate::error::Place;

/// A value as it was written. The schema decides what a scalar's text means.
#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    pub place: Place,
    pub content: Content,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Content {
    Null,
    Scalar(String),
    List(Vec<Node>),
    Map(Vec<Entry>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    /// As [`normal_name`] gives it.
    pub key: String,
    /// Where the key was written.
    pub place: Place,
    pub value: Node,
}

/// The one spelling of a key or a keyword: `Thrust-Scale` is `thrust_scale`.
pub fn normal_name(name: &str) -> String {
    name.trim().to_lowercase().replace('-', "_")
}

//! YAML as a tree that remembers where each value was written.

mod node;
mod overrides;
mod parse;

pub use node::{Content, Entry, Node, normal_name};
pub use overrides::apply_override;
pub use parse::parse;

//! Finds the element that a COLLADA reference such as `url="#wall"` points to.

use std::collections::HashMap;

use crate::error::Problem;
use crate::sdf::read::xml::{Element, shown};

/// The elements that have an `id`, by their tag's name and their `id`.
pub struct IdIndex<'a>(HashMap<(&'a str, &'a str), &'a Element>);

impl<'a> IdIndex<'a> {
    pub fn new(root: &'a Element) -> Self {
        let mut index = Self(HashMap::new());
        index.add(root);
        index
    }

    fn add(&mut self, element: &'a Element) {
        if let Some(id) = element.attribute("id") {
            self.0.entry((&element.name, id)).or_insert(element);
        }
        element.children.iter().for_each(|child| self.add(child));
    }

    /// The element of the `kind` that an attribute of `from` names.
    pub fn target(
        &self,
        from: &'a Element,
        attribute: &str,
        kind: &'a str,
    ) -> Result<&'a Element, Problem> {
        let url = from.attribute(attribute).unwrap_or_default();
        let found = self.0.get(&(kind, url.trim_start_matches('#'))).copied();
        found.ok_or_else(|| from.refuse(format!("{} names no <{kind}> in this file", shown(url))))
    }
}

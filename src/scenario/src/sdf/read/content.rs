//! What is kept of a world or a model once its XML has been read.

use std::collections::HashMap;
use std::rc::Rc;

use sidestep_control::Vector;

use super::pose::{Parent, Pose};
use super::xml::Element;

/// A link that has something to avoid.
pub struct SdfLink {
    /// Its full name, which begins with its models' names, as in `shelf::top::link`.
    pub name: String,
    pub pose: Pose,
    /// What Gazebo Classic's `<state>` stretches each shape by.
    pub scale: Vector,
    /// Each collision or visual, with its pose in the link.
    pub shapes: Vec<(Pose, Rc<Element>)>,
}

/// What a world or a model holds, in its own frame.
#[derive(Default)]
pub struct ScopeContent {
    pub links: Vec<SdfLink>,
    pub frames: HashMap<String, Pose>,
}

/// A model, and where it goes in the scope that holds it.
pub struct NestedModel {
    /// `None` for a merged include, whose frames keep their own names.
    pub name: Option<String>,
    pub content: ScopeContent,
    pub pose: Pose,
    pub parent: Parent,
}

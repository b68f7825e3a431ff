//! Poses, and the named frames that they are given in.

use std::collections::HashMap;
use std::ops::Mul;
use std::rc::Rc;

use sidestep_control::{Attitude, Vector};

use super::xml::{Element, shown};
use crate::error::Problem;

/// The most frames between a pose and its model. A longer chain is taken for a cycle.
const CHAIN_MAX: usize = 1000;

#[derive(Clone, Copy, Debug, Default)]
pub struct Pose {
    pub position: Vector,
    pub rotation: Attitude,
}

impl Pose {
    pub fn at(position: Vector) -> Self {
        Self { position, ..Self::default() }
    }

    /// The `<pose>` of `owner`, which is zero if there is none.
    pub fn of(owner: &Element) -> Result<Self, Problem> {
        let Some(pose) = owner.child("pose").filter(|pose| !pose.text.is_empty()) else {
            return Ok(Self::default());
        };
        let in_degrees = pose.flag(pose.attribute("degrees"))?;
        match pose.attribute("rotation_format").unwrap_or("euler_rpy") {
            "euler_rpy" => {
                let [x, y, z, angles @ ..] = pose.numbers::<6>()?;
                let [roll, pitch, yaw] =
                    if in_degrees { angles.map(f64::to_radians) } else { angles };
                let rotation = Attitude::from_euler_angles(roll, pitch, yaw);
                Ok(Self { position: Vector::new(x, y, z), rotation })
            }
            "quat_xyzw" if in_degrees => Err(pose.refuse("a quaternion cannot be in `degrees`")),
            "quat_xyzw" => {
                let [x, y, z, quaternion @ ..] = pose.numbers::<7>()?;
                let rotation = Attitude::try_new(quaternion.into(), 1e-9)
                    .ok_or_else(|| pose.refuse("the quaternion is zero"))?;
                Ok(Self { position: Vector::new(x, y, z), rotation })
            }
            other => Err(pose.refuse(format!("{} is not a `rotation_format`", shown(other)))),
        }
    }

    pub fn inverse(self) -> Self {
        let rotation = self.rotation.inverse();
        Self { position: -(rotation * self.position), rotation }
    }
}

impl Mul for Pose {
    type Output = Self;

    fn mul(self, inner: Self) -> Self {
        Self {
            position: self.position + self.rotation * inner.position,
            rotation: self.rotation * inner.rotation,
        }
    }
}

/// The frame that the `<pose>` of `owner` names. Before SDF 1.7 the attribute was `frame`.
pub fn relative_to(owner: &Element) -> Option<&str> {
    let pose = owner.child("pose")?;
    pose.attribute("relative_to").or_else(|| pose.attribute("frame"))
}

/// What a frame's pose is given in.
pub enum Parent {
    Scope,
    Named(String),
    Frame(usize),
}

impl From<Option<&str>> for Parent {
    fn from(name: Option<&str>) -> Self {
        name.map_or(Self::Scope, |name| Self::Named(name.into()))
    }
}

/// A frame as its element describes it.
struct DeclaredFrame {
    /// In `parent`.
    pose: Pose,
    parent: Parent,
    /// Gives an error its file and line.
    element: Rc<Element>,
}

/// The frames of one model or of the world.
pub struct ScopeFrames {
    /// What the scope calls itself: `__model__` or `world`.
    own_name: &'static str,
    frames: Vec<DeclaredFrame>,
    /// The index of each named frame, or `None` where several frames have the name.
    names: HashMap<String, Option<usize>>,
}

impl ScopeFrames {
    pub fn new(own_name: &'static str) -> Self {
        Self { own_name, frames: Vec::new(), names: HashMap::new() }
    }

    /// Adds a frame that `element` describes, and gives its index.
    pub fn add(&mut self, pose: Pose, parent: Parent, element: &Rc<Element>) -> usize {
        self.frames.push(DeclaredFrame { pose, parent, element: element.clone() });
        self.frames.len() - 1
    }

    pub fn name(&mut self, index: usize, name: String) {
        self.names.entry(name).and_modify(|taken| *taken = None).or_insert(Some(index));
    }

    /// The pose of a frame in the scope.
    pub fn resolve(&self, mut index: usize) -> Result<Pose, Problem> {
        let mut pose = Pose::default();
        for _ in 0..CHAIN_MAX {
            let DeclaredFrame { pose: step, parent, element } = &self.frames[index];
            pose = *step * pose;
            index = match parent {
                Parent::Scope => return Ok(pose),
                Parent::Named(name) if name == self.own_name => return Ok(pose),
                Parent::Frame(index) => *index,
                Parent::Named(name) => {
                    let found = self.names.get(name);
                    found.copied().flatten().ok_or_else(|| {
                        let count = if found.is_some() { "several frames" } else { "no frame" };
                        let name = shown(name);
                        element
                            .refuse(format!("its pose is relative to {name}, which names {count}"))
                    })?
                }
            };
        }
        Err(self.frames[index].element.refuse("its pose is in a cycle of `relative_to`"))
    }

    /// The pose in the scope of each frame that has a name of its own.
    pub fn resolved(&self) -> HashMap<String, Pose> {
        let pose = |index: Option<usize>| self.resolve(index?).ok();
        self.names.iter().filter_map(|(name, &index)| Some((name.clone(), pose(index)?))).collect()
    }
}

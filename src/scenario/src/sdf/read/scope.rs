//! A world or a model: its links, frames and nested models, each placed in its frame.

use std::rc::Rc;

use sidestep_control::Vector;

use super::content::{NestedModel, ScopeContent, SdfLink};
use super::pose::{Parent, Pose, ScopeFrames, relative_to};
use super::reader::{WorldReader, actor_problem};
use super::state;
use super::xml::{Element, shown};
use crate::error::Problem;

/// A scope whose poses are not known yet, since a frame may be named before it is defined.
struct UnresolvedScope {
    frames: ScopeFrames,
    links: Vec<UnresolvedLink>,
    models: Vec<UnresolvedModel>,
}

/// A link, with the indices in [`UnresolvedScope::frames`] that will give it its poses.
struct UnresolvedLink {
    link: SdfLink,
    frame: usize,
    /// One for each of the link's shapes.
    shape_frames: Vec<usize>,
}

/// A nested model, with the index of its frame.
struct UnresolvedModel {
    /// In the model's own frame.
    links: Vec<SdfLink>,
    frame: usize,
}

impl WorldReader<'_> {
    /// The content of a `<world>` or a `<model>`. `prefix` goes before the names in it.
    pub(super) fn scope(&mut self, scope: &Element, prefix: &str) -> Result<ScopeContent, Problem> {
        let is_model = scope.name == "model";
        let frames = ScopeFrames::new(if is_model { "__model__" } else { "world" });
        let mut pending = UnresolvedScope { frames, links: Vec::new(), models: Vec::new() };
        for child in scope.children.iter().chain(state::insertions(scope)) {
            self.count_visits(1, child)?;
            let name = child.attribute("name").unwrap_or_default();
            let full_name = format!("{prefix}{name}");
            let mut nested = Vec::new();
            match child.name.as_str() {
                "model" | "link" | "actor" | "population" if self.ignores(&full_name) => {}
                "model" => nested.push(self.model(child, None, Some(name), prefix)?),
                "include" => nested.extend(self.include(child, prefix)?),
                "population" => nested = self.population(child, scope)?,
                "link" if is_model => self.link(child, full_name, &mut pending)?,
                "actor" => return Err(actor_problem(child, &full_name)),
                "frame" | "joint" => {
                    let default = child.attribute("attached_to").or(child.text_of("child"));
                    let parent = relative_to(child).or(default).into();
                    let index = pending.frames.add(Pose::of(child)?, parent, child);
                    pending.frames.name(index, name.into());
                }
                _ => refuse_misplaced(child, scope)?,
            }
            for model in nested {
                self.count_visits(model.content.frames.len() + model.content.links.len(), child)?;
                pending.add_model(model, child);
            }
        }
        pending.resolved()
    }

    /// Reads a `<model>`. The `include` that brought it in, if any, may override its pose. With no
    /// `name`, it is merged into the scope that holds it.
    pub(super) fn model(
        &mut self,
        model: &Element,
        include: Option<&Element>,
        name: Option<&str>,
        prefix: &str,
    ) -> Result<NestedModel, Problem> {
        let full_name = format!("{prefix}{}", name.unwrap_or_default());
        let inner_prefix = if name.is_some() { format!("{full_name}::") } else { prefix.into() };
        let content = self.descend_into(model, |reader| reader.scope(model, &inner_prefix))?;

        let owners = || include.into_iter().chain([model]);
        let is_static = model.flag(owners().find_map(|owner| owner.text_of("static")))?;
        let has_plugin = owners().any(|owner| owner.child("plugin").is_some());
        if !is_static && has_plugin && name.is_some() && !content.links.is_empty() {
            self.notes.driven.push(full_name);
        }

        let placer = include.filter(|include| include.child("pose").is_some()).unwrap_or(model);
        let mut pose = Pose::of(placer)?;
        let placement = include.and_then(|include| include.text_of("placement_frame"));
        let placement = placement.or(model.attribute("placement_frame"));
        if let Some(frame) = placement.filter(|frame| *frame != "__model__") {
            let unknown = || format!("the placement frame {} is not in the model", shown(frame));
            let frame = content.frames.get(frame).ok_or_else(|| placer.refuse(unknown()))?;
            pose = pose * frame.inverse();
        }
        Ok(NestedModel {
            name: name.map(Into::into),
            content,
            pose,
            parent: relative_to(placer).into(),
        })
    }

    fn link(
        &mut self,
        link: &Rc<Element>,
        name: String,
        to: &mut UnresolvedScope,
    ) -> Result<(), Problem> {
        let index = to.frames.add(Pose::of(link)?, relative_to(link).into(), link);
        to.frames.name(index, link.attribute("name").unwrap_or_default().into());
        self.count_visits(link.children.len(), link)?;
        for child in link.children.iter().filter(|it| !matches!(&*it.name, "collision" | "visual"))
        {
            refuse_misplaced(child, link)?;
        }
        let is_visual_only = link.child("collision").is_none() && link.child("visual").is_some();
        if is_visual_only && !self.request.visuals {
            self.notes.visual_only.push(name.clone());
        }
        let kind = if is_visual_only && self.request.visuals { "visual" } else { "collision" };
        let (mut shapes, mut indices) = (Vec::new(), Vec::new());
        for shape in link.all(kind) {
            let parent = relative_to(shape).map_or(Parent::Frame(index), |name| Some(name).into());
            indices.push(to.frames.add(Pose::of(shape)?, parent, shape));
            shapes.push((Pose::default(), shape.clone()));
        }
        if !shapes.is_empty() {
            let link = SdfLink { name, pose: Pose::default(), scale: Vector::repeat(1.0), shapes };
            to.links.push(UnresolvedLink { link, frame: index, shape_frames: indices });
        }
        Ok(())
    }
}

impl UnresolvedScope {
    fn add_model(
        &mut self,
        NestedModel { name, content, pose, parent }: NestedModel,
        element: &Rc<Element>,
    ) {
        let index = self.frames.add(pose, parent, element);
        let prefix = name.as_ref().map(|name| format!("{name}::")).unwrap_or_default();
        let own = name.iter().map(|_| ("__model__".to_owned(), Pose::default()));
        for (inner, pose) in content.frames.into_iter().chain(own) {
            let frame = self.frames.add(pose, Parent::Frame(index), element);
            self.frames.name(frame, format!("{prefix}{inner}"));
        }
        name.into_iter().for_each(|name| self.frames.name(index, name));
        self.models.push(UnresolvedModel { links: content.links, frame: index });
    }

    fn resolved(self) -> Result<ScopeContent, Problem> {
        let mut links = Vec::new();
        for UnresolvedLink { mut link, frame, shape_frames } in self.links {
            link.pose = self.frames.resolve(frame)?;
            for ((pose, _), index) in link.shapes.iter_mut().zip(shape_frames) {
                *pose = link.pose.inverse() * self.frames.resolve(index)?;
            }
            links.push(link);
        }
        for UnresolvedModel { links: inner, frame } in self.models {
            let pose = self.frames.resolve(frame)?;
            links.extend(inner.into_iter().map(|link| SdfLink { pose: pose * link.pose, ..link }));
        }
        Ok(ScopeContent { links, frames: self.frames.resolved() })
    }
}

/// Refuses an element that the reader would skip, if it seems to describe an obstacle.
fn refuse_misplaced(child: &Element, parent: &Element) -> Result<(), Problem> {
    fn holds_shapes(element: &Element) -> bool {
        let name = element.name.to_lowercase();
        matches!(&*name, "model" | "include" | "link" | "collision" | "geometry" | "actor")
            || element.children.iter().any(|child| holds_shapes(child))
    }
    let (name, parent) = (&child.name, &parent.name);
    match name.as_str() {
        "plugin" | "gui" | "state" | "sensor" | "light" | "gripper" | "audio_source" => Ok(()),
        _ if name.starts_with("xacro.") => {
            Err(child.refuse("it is a xacro template").fix("expand it with `xacro` first"))
        }
        _ if holds_shapes(child) => Err(child
            .refuse(format!("SDF has no <{name:.40}> in a <{parent}>, so it would be left out"))),
        _ => Ok(()),
    }
}

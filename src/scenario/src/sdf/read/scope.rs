//! A world or a model: its links, frames and nested models, each placed in its frame.

use std::rc::Rc;

use sidestep_control::Vector;

use super::content::{Content, Link, Nested};
use super::pose::{Frames, Parent, Pose, relative_to};
use super::reader::{Reader, actor_problem};
use super::state;
use super::xml::{Element, shown};
use crate::error::Problem;

/// Frames that are still to be resolved, by their indices.
struct Pending {
    frames: Frames,
    links: Vec<(usize, Link, Vec<usize>)>,
    models: Vec<(usize, Vec<Link>)>,
}

impl Reader<'_> {
    /// The content of a `<world>` or a `<model>`. `prefix` goes before the names in it.
    pub(super) fn scope(&mut self, scope: &Element, prefix: &str) -> Result<Content, Problem> {
        let is_model = scope.name == "model";
        let frames = Frames::new(if is_model { "__model__" } else { "world" });
        let mut pending = Pending { frames, links: Vec::new(), models: Vec::new() };
        for child in scope.children.iter().chain(state::insertions(scope)) {
            self.spend(1, child)?;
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
                _ => refuse_strays(child, scope)?,
            }
            for model in nested {
                self.spend(model.content.frames.len() + model.content.links.len(), child)?;
                pending.add_model(model, child);
            }
        }
        pending.resolved()
    }

    /// A `<model>`, as `include` places it if there is one. With no `name` it is merged.
    pub(super) fn model(
        &mut self,
        model: &Element,
        include: Option<&Element>,
        name: Option<&str>,
        prefix: &str,
    ) -> Result<Nested, Problem> {
        let full_name = format!("{prefix}{}", name.unwrap_or_default());
        let inner_prefix = if name.is_some() { format!("{full_name}::") } else { prefix.into() };
        let content = self.deeper(model, |reader| reader.scope(model, &inner_prefix))?;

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
        Ok(Nested { name: name.map(Into::into), content, pose, parent: relative_to(placer).into() })
    }

    fn link(&mut self, link: &Rc<Element>, name: String, to: &mut Pending) -> Result<(), Problem> {
        let index = to.frames.add(Pose::of(link)?, relative_to(link).into(), link);
        to.frames.name(index, link.attribute("name").unwrap_or_default().into());
        self.spend(link.children.len(), link)?;
        for child in link.children.iter().filter(|it| !matches!(&*it.name, "collision" | "visual"))
        {
            refuse_strays(child, link)?;
        }
        let is_only_seen = link.child("collision").is_none() && link.child("visual").is_some();
        if is_only_seen && !self.request.visuals {
            self.notes.only_seen.push(name.clone());
        }
        let kind = if is_only_seen && self.request.visuals { "visual" } else { "collision" };
        let (mut shapes, mut indices) = (Vec::new(), Vec::new());
        for shape in link.all(kind) {
            let parent = relative_to(shape).map_or(Parent::Frame(index), |name| Some(name).into());
            indices.push(to.frames.add(Pose::of(shape)?, parent, shape));
            shapes.push((Pose::default(), shape.clone()));
        }
        if !shapes.is_empty() {
            let link = Link { name, pose: Pose::default(), scale: Vector::repeat(1.0), shapes };
            to.links.push((index, link, indices));
        }
        Ok(())
    }
}

impl Pending {
    fn add_model(&mut self, Nested { name, content, pose, parent }: Nested, element: &Rc<Element>) {
        let index = self.frames.add(pose, parent, element);
        let prefix = name.as_ref().map(|name| format!("{name}::")).unwrap_or_default();
        let own = name.iter().map(|_| ("__model__".to_owned(), Pose::default()));
        for (inner, pose) in content.frames.into_iter().chain(own) {
            let frame = self.frames.add(pose, Parent::Frame(index), element);
            self.frames.name(frame, format!("{prefix}{inner}"));
        }
        name.into_iter().for_each(|name| self.frames.name(index, name));
        self.models.push((index, content.links));
    }

    fn resolved(self) -> Result<Content, Problem> {
        let mut links = Vec::new();
        for (index, mut link, shapes) in self.links {
            link.pose = self.frames.resolve(index)?;
            for ((pose, _), index) in link.shapes.iter_mut().zip(shapes) {
                *pose = link.pose.inverse() * self.frames.resolve(index)?;
            }
            links.push(link);
        }
        for (index, inner) in self.models {
            let pose = self.frames.resolve(index)?;
            links.extend(inner.into_iter().map(|link| Link { pose: pose * link.pose, ..link }));
        }
        Ok(Content { links, frames: self.frames.resolved() })
    }
}

/// Refuses a `child` that is not read, if it looks meant to be or to hold an obstacle.
fn refuse_strays(child: &Element, parent: &Element) -> Result<(), Problem> {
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

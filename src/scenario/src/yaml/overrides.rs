//! `--set key=value`.

use super::{Content, Entry, Node, normal_name, parse};
use crate::error::{Place, Problem};

/// The most parts in a key.
const PARTS_MAX: usize = 16;

/// Applies the override with this `index`. Its key is dotted, its value is YAML, and `null` removes
/// the key. `tag_of` gives the key that a bare word stands for, as `vehicle: cf21` does for `base`.
pub fn apply_override(
    root: &mut Node,
    index: usize,
    text: &str,
    tag_of: fn(&str) -> Option<&'static str>,
) -> Result<(), Problem> {
    let place = Place::Override(index);
    let malformed = || {
        let fix = "write it as in `path.speed=0.5` or `obstacles.0.center=[1,0,1]`";
        place.problem("an override is a key, `=` and a value").fix(fix)
    };
    let (key, value) = text.split_once('=').ok_or_else(malformed)?;
    let key = normal_name(key).replace('[', ".").replace(']', "");
    let parts: Vec<_> = key.split('.').collect();
    // YAML reads a comment as `null`, which would remove the key.
    let is_blank = value.trim().is_empty() || value.trim().starts_with('#');
    if parts.contains(&"") || parts.len() > PARTS_MAX || is_blank {
        return Err(malformed());
    }
    let value = parse(value, Some(place))?;
    let mut node = root;
    for (depth, &part) in parts.iter().enumerate() {
        let parent = parts[..depth].join(".");
        let tag = depth.checked_sub(1).and_then(|above| tag_of(parts[above]));
        match (&node.content, tag) {
            (Content::Scalar(_), Some(tag)) => {
                let entry = Entry { key: tag.into(), place: node.place, value: node.clone() };
                node.content = Content::Map(vec![entry]);
            }
            (Content::Null, _) if part.parse::<usize>().is_ok() => {
                node.content = Content::List(Vec::new());
            }
            (Content::Null, _) => node.content = Content::Map(Vec::new()),
            _ => {}
        }
        if depth + 1 == parts.len() && value.content == Content::Null {
            return remove(node, part, &parent, place);
        }
        node = child(node, part, &parent, place)?;
    }
    *node = value;
    Ok(())
}

/// The child named `part`, which is added if it is a new key or the next index.
fn child<'a>(
    node: &'a mut Node,
    part: &str,
    parent: &str,
    place: Place,
) -> Result<&'a mut Node, Problem> {
    let empty = Node { place, content: Content::Null };
    match &mut node.content {
        Content::Map(entries) => {
            let index = entries.iter().position(|entry| entry.key == part).unwrap_or_else(|| {
                entries.push(Entry { key: part.into(), place, value: empty });
                entries.len() - 1
            });
            Ok(&mut entries[index].value)
        }
        Content::List(items) => {
            let index = part.parse().ok().filter(|&index: &usize| index <= items.len());
            let Some(index) = index else {
                let (count, fix) = (items.len(), "items count from 0, and the next index adds one");
                let cause = format!("`{parent}` is a list of {count}, and has no item `{part}`");
                return Err(place.problem(cause).fix(fix));
            };
            if index == items.len() {
                items.push(empty);
            }
            Ok(&mut items[index])
        }
        _ => Err(place.problem(format!("`{parent}` is a single value, and has no `{part}`"))),
    }
}

fn remove(node: &mut Node, part: &str, parent: &str, place: Place) -> Result<(), Problem> {
    let removed = match &mut node.content {
        Content::Map(entries) => {
            entries.iter().position(|entry| entry.key == part).map(|at| entries.remove(at).value)
        }
        Content::List(items) => {
            part.parse().ok().filter(|&at: &usize| at < items.len()).map(|at| items.remove(at))
        }
        _ => None,
    };
    let owner = if parent.is_empty() { "the scenario".into() } else { format!("`{parent}`") };
    removed.map(drop).ok_or_else(|| place.problem(format!("{owner} has no `{part}` to remove")))
}

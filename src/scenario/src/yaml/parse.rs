//! From the YAML parser's events to a tree, with aliases and merges expanded within limits.

use std::collections::{HashMap, HashSet};

use saphyr_parser::{Event, Marker, Parser, ScalarStyle, ScanError, StrInput};

use super::{Content, Entry, Node, normal_name};
use crate::error::{Place, Problem};
use crate::limits::VALUES_MAX;

/// The deepest nesting of lists and mappings.
const DEPTH_MAX: usize = 16;
/// What anchors and aliases may copy in any file, in values. Long text counts as several.
const COPIES_MIN: usize = 500_000;
/// What they may copy for each value that is written, if that is more, up to [`VALUES_MAX`]. A long
/// list can then merge an anchor into each item, while a short file stays small.
const COPIES_PER_VALUE: usize = 4;
const MERGE_KEY: &str = "<<";

/// Parses one document. `place` replaces every line and column, for text that is not the file's.
pub fn parse(text: &str, place: Option<Place>) -> Result<Node, Problem> {
    // Text from a web page is indented with no-break spaces.
    let text = &text.replace('\u{a0}', " ");
    let parser = Parser::new_from_str(text);
    let mut builder =
        TreeBuilder { parser, text, place, anchors: HashMap::new(), copies: 0, values: 0 };
    let mut root = Node { place: place.unwrap_or(Place::Whole), content: Content::Null };
    loop {
        match builder.next()? {
            (Event::StreamEnd, _) => return Ok(root),
            (Event::StreamStart | Event::DocumentStart(_) | Event::DocumentEnd, _) => {}
            (event, place) => {
                let document = builder.node(event, place, 0)?;
                match (&root.content, &document.content) {
                    (_, Content::Null) => {}
                    (Content::Null, _) => root = document,
                    _ => {
                        let problem = place.problem("a second YAML document starts here");
                        return Err(problem.fix("keep one scenario in a file, and remove `---`"));
                    }
                }
            }
        }
    }
}

struct TreeBuilder<'a> {
    parser: Parser<'a, StrInput<'a>>,
    text: &'a str,
    place: Option<Place>,
    anchors: HashMap<usize, Node>,
    copies: usize,
    values: usize,
}

impl<'a> TreeBuilder<'a> {
    fn next(&mut self) -> Result<(Event<'a>, Place), Problem> {
        match self.parser.next_event() {
            Some(Ok((event, span))) => Ok((event, self.place_of(&span.start))),
            Some(Err(error)) => Err(self.syntax_problem(&error)),
            None => Ok((Event::StreamEnd, Place::Whole)),
        }
    }

    fn place_of(&self, marker: &Marker) -> Place {
        self.place.unwrap_or(Place::At { line: marker.line(), column: marker.col() + 1 })
    }

    fn syntax_problem(&self, error: &ScanError) -> Problem {
        if error.info().contains("recursion limit") {
            return too_deep(self.place_of(error.marker()));
        }
        let line = self.text.lines().nth(error.marker().line().saturating_sub(1)).unwrap_or("");
        let indent = &line[..line.len() - line.trim_start().len()];
        let fix = if indent.contains(|c| c != ' ') {
            "indent with plain spaces, not tabs"
        } else if line.starts_with("```") {
            "remove the lines of backticks that came with the text"
        } else if error.info().contains("anchor") {
            "define `&name` above `*name`, and put an expression that starts with `*` in quotes"
        } else if error.info().contains("flow") {
            "look for a `[` or `{` that is not closed, on this line or above it"
        } else {
            "look at the indentation, the quotes and the `: ` after each key, here and just above"
        };
        let cause = format!("this is not valid YAML: {}", error.info());
        self.place_of(error.marker()).problem(cause).fix(fix)
    }

    fn node(&mut self, event: Event<'a>, mut place: Place, depth: usize) -> Result<Node, Problem> {
        self.values += 1;
        if self.values > VALUES_MAX {
            return Err(place.problem(format!("the file has more than {VALUES_MAX} values")));
        }
        if depth > DEPTH_MAX {
            return Err(too_deep(place));
        }
        let (content, anchor) = match event {
            Event::Scalar(text, style, anchor, _) => {
                let plain = style == ScalarStyle::Plain;
                if let (false, Place::At { column, .. }) = (plain, &mut place) {
                    *column += 1;
                }
                let null = plain && matches!(&*text, "" | "~" | "null" | "Null" | "NULL");
                (if null { Content::Null } else { Content::Scalar(text.trim().into()) }, anchor)
            }
            Event::SequenceStart(anchor, _) => (Content::List(self.items(depth)?), anchor),
            Event::MappingStart(anchor, _) => (Content::Map(self.entries(depth)?), anchor),
            Event::Alias(anchor) => {
                let Some(node) = self.anchors.get(&anchor) else {
                    return Err(place.problem("this alias is inside its own anchor"));
                };
                return copy(node, place, depth, &mut self.copies, self.values);
            }
            _ => return Err(place.problem("a value is missing here")),
        };
        let node = Node { place, content };
        if anchor != 0 {
            self.anchors.insert(anchor, copy(&node, place, depth, &mut self.copies, self.values)?);
        }
        Ok(node)
    }

    fn items(&mut self, depth: usize) -> Result<Vec<Node>, Problem> {
        let mut items = Vec::new();
        loop {
            match self.next()? {
                (Event::SequenceEnd, _) => return Ok(items),
                (event, place) => items.push(self.node(event, place, depth + 1)?),
            }
        }
    }

    fn entries(&mut self, depth: usize) -> Result<Vec<Entry>, Problem> {
        let (mut entries, mut merged, mut keys) = (Vec::new(), Vec::new(), HashSet::new());
        loop {
            let (event, place) = self.next()?;
            if event == Event::MappingEnd {
                // A mapping's own keys win, and then the earlier of two merged mappings.
                merged.retain(|entry: &Entry| keys.insert(entry.key.clone()));
                entries.append(&mut merged);
                return Ok(entries);
            }
            let Content::Scalar(key) = self.node(event, place, depth + 1)?.content else {
                return Err(place.problem("a key must be a word"));
            };
            let (event, value_place) = self.next()?;
            let mut value = self.node(event, value_place, depth + 1)?;
            if value.content == Content::Null {
                value.place = place;
            }
            let key = normal_name(&key);
            if key == MERGE_KEY {
                merge(value, &mut merged)?;
            } else if keys.insert(key.clone()) {
                entries.push(Entry { key, place, value });
            } else {
                return Err(place.problem(format!("`{key}` is given twice")).fix("remove one"));
            }
        }
    }
}

fn merge(source: Node, merged: &mut Vec<Entry>) -> Result<(), Problem> {
    match source.content {
        Content::Map(entries) => merged.extend(entries),
        Content::List(maps) => maps.into_iter().try_for_each(|map| merge(map, merged))?,
        _ => return Err(source.place.problem("`<<` takes a mapping, or a list of mappings")),
    }
    Ok(())
}

/// Copies `node` for an anchor or an alias. Its size is added to `copies`, and checked against the
/// limits, before anything is allocated.
fn copy(
    node: &Node,
    place: Place,
    depth: usize,
    copies: &mut usize,
    written: usize,
) -> Result<Node, Problem> {
    let (size, height) = measure(node);
    *copies += size;
    let most = (COPIES_PER_VALUE * written).clamp(COPIES_MIN, VALUES_MAX);
    if *copies > most {
        return Err(place.problem(format!("aliases expand to more than {most} values")));
    }
    if depth + height > DEPTH_MAX {
        return Err(too_deep(place));
    }
    Ok(node.clone())
}

/// The number of values in `node`, and how deep they nest.
fn measure(node: &Node) -> (usize, usize) {
    const VALUE_BYTES: usize = 32;
    let join = |(size, height): (usize, usize), (child, below): (usize, usize)| {
        (size + child, height.max(below + 1))
    };
    match &node.content {
        Content::Null => (1, 0),
        Content::Scalar(text) => (1 + text.len() / VALUE_BYTES, 0),
        Content::List(items) => items.iter().map(measure).fold((1, 0), join),
        Content::Map(entries) => {
            let keys = entries.iter().map(|entry| entry.key.len() / VALUE_BYTES).sum::<usize>();
            entries.iter().map(|entry| measure(&entry.value)).fold((1 + keys, 0), join)
        }
    }
}

fn too_deep(place: Place) -> Problem {
    place.problem(format!("lists and mappings are nested more than {DEPTH_MAX} deep"))
}

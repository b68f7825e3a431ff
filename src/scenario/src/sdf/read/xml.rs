//! An XML file as a tree whose elements know their file and their line.

use std::fmt::Display;
use std::path::Path;
use std::rc::Rc;

use sidestep_control::Vector;

use crate::error::{Place, Problem};
use crate::files;
use crate::reading::quoted;

const MEBIBYTES_MAX: u64 = 256;
const NODES_MAX: u32 = 5_000_000;
/// The parser and the readers recurse, so this bounds their stack.
const DEPTH_MAX: usize = 100;

#[derive(Debug)]
pub struct Element {
    pub name: String,
    pub text: String,
    pub children: Vec<Rc<Element>>,
    pub file: Rc<Path>,
    attributes: Vec<(String, String)>,
    line: usize,
}

/// The root element of `file`.
pub fn load(file: &Path) -> Result<Rc<Element>, Problem> {
    let text = files::read_text_up_to(file, MEBIBYTES_MAX);
    parse(&text.map_err(|error| unreadable(file, error))?, file)
}

pub fn parse(text: &str, file: &Path) -> Result<Rc<Element>, Problem> {
    let text = plain(text).map_err(|cause| unreadable(file, cause))?;
    // A DTD stays refused, and with it every entity that could expand or name a file.
    let options = roxmltree::ParsingOptions { nodes_limit: NODES_MAX, ..Default::default() };
    let document = roxmltree::Document::parse_with_options(&text, options).map_err(|error| {
        let problem = unreadable(file, format!("it is not well-formed XML: {error}"));
        match ["<%", "{%"].iter().any(|mark| text.contains(mark)) {
            true => problem.fix("if it is a template, expand it first"),
            false => problem,
        }
    })?;
    let line_ends = Vec::from_iter(text.match_indices('\n').map(|(at, _)| at));
    Ok(owned(document.root_element(), &file.into(), &line_ends))
}

pub fn unreadable(file: &Path, cause: impl Display) -> Problem {
    Place::Whole.problem(format!("cannot read `{}`: {cause}", file.display()))
}

/// Rewrites `text` so that a strict XML parser accepts what Gazebo's does: `--` in a comment, a
/// declaration that is not first, and a prefix with no namespace. Comments and declarations are
/// removed, a `:` in a name becomes a `.`, and the line numbers stay the same.
fn plain(text: &str) -> Result<String, String> {
    let (mut out, mut rest, mut depth) = (String::with_capacity(text.len()), text, 0_usize);
    while let Some(start) = rest.find('<') {
        out += &rest[..start];
        rest = &rest[start..];
        let through = |end: &str| rest.find(end).map(|at| at + end.len());
        let skipped = match rest {
            _ if rest.starts_with("<!--") => rest[4..].find("-->").map(|at| at + 7),
            _ if rest.starts_with("<?") => through("?>"),
            _ if rest.starts_with("<!DOCTYPE") => {
                let end = through(">").filter(|&end| !rest[..end].contains('['));
                Some(end.ok_or("it has a DTD, whose entities are not expanded")?)
            }
            _ => None,
        };
        let length = if let Some(length) = skipped {
            out.extend(rest[..length].matches('\n'));
            length
        } else if rest.starts_with("<!") || rest.starts_with("<?") {
            let length = through("]]>").filter(|_| rest.starts_with("<![CDATA["));
            out += &rest[..length.unwrap_or(rest.len())];
            length.unwrap_or(rest.len())
        } else {
            let length = copy_tag(rest, &mut out);
            if rest.starts_with("</") {
                depth = depth.saturating_sub(1);
            } else if !rest[..length].ends_with("/>") {
                depth += 1;
            }
            length
        };
        if depth > DEPTH_MAX {
            return Err(format!("its elements are nested more than {DEPTH_MAX} deep"));
        }
        rest = &rest[length..];
    }
    Ok(out + rest)
}

/// Copies the tag that `text` begins with, and gives its length.
fn copy_tag(text: &str, out: &mut String) -> usize {
    let mut quote = None;
    for (at, character) in text.char_indices() {
        out.push(if character == ':' && quote.is_none() { '.' } else { character });
        match (quote, character) {
            (None, '>') => return at + 1,
            (None, '"' | '\'') => quote = Some(character),
            (Some(open), _) if open == character => quote = None,
            _ => {}
        }
    }
    text.len()
}

fn owned(node: roxmltree::Node, file: &Rc<Path>, line_ends: &[usize]) -> Rc<Element> {
    let texts = node.children().filter(|it| it.is_text()).filter_map(|it| it.text());
    let children = node.children().filter(|it| it.is_element());
    Rc::new(Element {
        name: node.tag_name().name().into(),
        text: texts.collect::<String>().trim().into(),
        children: children.map(|child| owned(child, file, line_ends)).collect(),
        file: file.clone(),
        attributes: node.attributes().map(|it| (it.name().into(), it.value().into())).collect(),
        line: line_ends.partition_point(|&end| end < node.range().start) + 1,
    })
}

/// A name from a file, as a message repeats it.
pub fn shown(name: &str) -> String {
    format!("`{:.200}`", name.replace(char::is_control, "?"))
}

impl Element {
    pub fn refuse(&self, cause: impl Display) -> Problem {
        unreadable(&self.file, format!("line {}: {cause}", self.line))
    }

    /// The value of the attribute `name`. An empty value counts as absent.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        let found = self.attributes.iter().find(|(key, _)| key == name);
        found.map(|(_, value)| value.trim()).filter(|value| !value.is_empty())
    }

    pub fn all<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a Rc<Self>> {
        self.children.iter().filter(move |child| child.name == name)
    }

    pub fn child(&self, name: &str) -> Option<&Rc<Self>> {
        self.all(name).next()
    }

    pub fn required(&self, name: &str) -> Result<&Rc<Self>, Problem> {
        self.child(name).ok_or_else(|| self.refuse(format!("<{}> has no <{name}>", self.name)))
    }

    /// The text of the child `name`, unless that is empty.
    pub fn text_of(&self, name: &str) -> Option<&str> {
        self.child(name).map(|child| child.text.as_str()).filter(|text| !text.is_empty())
    }

    /// Parses `value`, an attribute or a child's text, as a boolean that is false if absent.
    pub fn flag(&self, value: Option<&str>) -> Result<bool, Problem> {
        match value.map(str::to_lowercase).as_deref() {
            None | Some("false" | "0") => Ok(false),
            Some("true" | "1") => Ok(true),
            Some(other) => Err(self.refuse(format!("{} is not `true` or `false`", shown(other)))),
        }
    }

    /// The finite numbers that its text holds.
    pub fn list(&self) -> Result<Vec<f64>, Problem> {
        let number = |word: &str| {
            word.parse().ok().filter(|number: &f64| number.is_finite()).ok_or_else(|| {
                let word = quoted(word.as_bytes());
                self.refuse(format!("{word} in <{}> is not a finite number", self.name))
            })
        };
        self.text.split_whitespace().map(number).collect()
    }

    pub fn numbers<const N: usize>(&self) -> Result<[f64; N], Problem> {
        self.list()?.try_into().map_err(|found: Vec<_>| {
            self.refuse(format!("<{}> has {} numbers, and needs {N}", self.name, found.len()))
        })
    }

    /// The three numbers of the child `name`, if there is one.
    pub fn vector_or(&self, name: &str, default: Vector) -> Result<Vector, Problem> {
        self.child(name).map_or(Ok(default), |child| child.numbers::<3>().map(Vector::from))
    }
}

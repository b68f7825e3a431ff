//! Why a scenario is refused, and where.

use std::fmt::{self, Display, Formatter};
use std::path::{Path, PathBuf};

/// Where a value was written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    /// No particular line: the file as a whole, or a default.
    Whole,
    /// In the file. Both count from one.
    At { line: usize, column: usize },
    /// In the override with this index.
    Override(usize),
}

impl Place {
    pub fn problem(self, cause: impl Display) -> Problem {
        Problem { place: self, cause: cause.to_string(), fix: None }
    }
}

/// Something wrong with a scenario, before it is tied to a file.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Problem {
    pub place: Place,
    pub cause: String,
    pub fix: Option<String>,
}

impl Problem {
    pub fn fix(self, fix: impl Display) -> Self {
        Self { fix: Some(fix.to_string()), ..self }
    }

    /// Suggests the one of `names` that `found` is probably a typo of, or else lists them all.
    pub fn suggest(self, found: &str, names: &[&str]) -> Self {
        match nearest(found, names) {
            Some(name) => self.fix(format_args!("did you mean `{name}`?")),
            None => self.fix(format_args!("use one of `{}`", names.join("`, `"))),
        }
    }
}

/// The one of `names` that `found` is probably a typo of.
pub(crate) fn nearest<'a>(found: &str, names: &[&'a str]) -> Option<&'a str> {
    let found: String = found.chars().take(64).collect();
    let edits = |name: &str| strsim::damerau_levenshtein(&found, name);
    let best = names.iter().copied().min_by_key(|name| edits(name))?;
    (3 * edits(best) <= best.len().max(found.len())).then_some(best)
}

/// Why a scenario is refused. It displays as the file and the line, the cause, the line's text and
/// the likely fix.
#[derive(Clone, Debug, PartialEq)]
pub struct ScenarioError {
    file: PathBuf,
    /// The line or the override at fault.
    source: String,
    problem: Box<Problem>,
}

impl ScenarioError {
    pub(crate) fn new(problem: Problem, file: &Path, text: &str, overrides: &[String]) -> Self {
        let source = match problem.place {
            Place::Whole => None,
            Place::At { line, .. } => text.lines().nth(line.saturating_sub(1)),
            Place::Override(index) => overrides.get(index).map(String::as_str),
        };
        let source = source.unwrap_or_default().to_owned();
        Self { file: file.to_owned(), source, problem: Box::new(problem) }
    }

    /// The line at fault in the scenario's file, counting from one.
    pub fn line(&self) -> Option<usize> {
        match self.problem.place {
            Place::At { line, .. } => Some(line),
            Place::Whole | Place::Override(_) => None,
        }
    }

    /// Writes the part of the line that is round `column`, and a caret under it.
    fn excerpt(&self, out: &mut Formatter<'_>, line: usize, column: usize) -> fmt::Result {
        const WIDTH: usize = 100;
        let skipped = column.saturating_sub(WIDTH - 20);
        let shown = self.source.chars().skip(skipped).take(WIDTH);
        let shown: String = shown.map(|c| if c.is_control() { ' ' } else { c }).collect();
        write!(out, "\n{line:>5} | {shown}\n      | {:>1$}", "^", column - skipped)
    }
}

impl Display for ScenarioError {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let (file, Problem { place, cause, fix }) = (self.file.display(), &*self.problem);
        match *place {
            Place::Whole => write!(out, "{file}: {cause}")?,
            Place::Override(_) => write!(out, "{file}, --set {}: {cause}", self.source)?,
            Place::At { line, column } => {
                write!(out, "{file}:{line}:{column}: {cause}")?;
                if !self.source.trim().is_empty() {
                    self.excerpt(out, line, column)?;
                }
            }
        }
        fix.iter().try_for_each(|fix| write!(out, "\n help: {fix}"))
    }
}

impl std::error::Error for ScenarioError {}

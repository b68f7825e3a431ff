//! Rows of numbers in text, as programs and spreadsheets write them.

use std::cell::Cell;

/// The most cells in a row.
const CELLS_MAX: usize = 1000;
/// The most lines of titles and comments above the numbers.
const PREAMBLE_MAX: usize = 1000;
const COMMENT_MARKS: [&str; 3] = ["#", "//", "%"];

/// Why a table is refused. Lines and columns count from one.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[allow(missing_docs, reason = "each message describes its variant")]
pub enum TableError {
    #[error("line {line}: column {column} is empty or missing")]
    Missing { line: usize, column: usize },
    #[error("line {line}: `{cell}` in column {column} is not a number")]
    NotANumber { line: usize, column: usize, cell: String },
    #[error(
        "line {line}: `{cell}` is ambiguous, because the file has both points and commas in its \
         numbers; save it with one decimal mark and no thousands separator"
    )]
    MixedMarks { line: usize, cell: String },
    #[error("line {line} has more than {CELLS_MAX} columns")]
    TooWide { line: usize },
    #[error("there is no row of numbers in its first {PREAMBLE_MAX} lines")]
    NoNumbers,
}

/// A text whose first row of numbers has been found.
pub struct Table<'a> {
    /// The last line above the numbers that has several cells, in lower case.
    pub header: Option<Vec<String>>,
    text: &'a str,
    /// The lines above the numbers.
    skipped: usize,
    /// A space stands for any run of white space.
    delimiter: char,
}

/// A row of a [`Table`], without the empty cells at its end.
pub struct Row<'a> {
    /// Counts from one.
    pub line: usize,
    cells: &'a [&'a str],
    /// The decimal mark that the table has used so far.
    mark: &'a Cell<Option<char>>,
}

impl<'a> Table<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut cells = Vec::new();
        let preamble: Vec<_> = text
            .lines()
            .take(PREAMBLE_MAX)
            .take_while(|line| is_comment(line) || !is_numbers(line, &mut cells))
            .collect();
        let skipped = preamble.len();
        let delimiter = text.lines().nth(skipped).map_or(',', delimiter_of);
        let header = preamble.iter().rev().find_map(|line| {
            let line = line.trim_start_matches(['#', '/', '%', ' ']);
            split(line, delimiter, &mut cells);
            (cells.len() > 1).then(|| cells.iter().map(|cell| cell.to_lowercase()).collect())
        });
        Self { header, text, skipped, delimiter }
    }

    /// Visits every row from the first row of numbers on, but for blank rows and comments.
    pub fn for_each_row<E: From<TableError>>(
        &self,
        mut visit: impl FnMut(&Row<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        if self.skipped == PREAMBLE_MAX {
            return Err(TableError::NoNumbers.into());
        }
        let (mut cells, mark) = (Vec::new(), Cell::new(None));
        for (line, text) in (1..).zip(self.text.lines()).skip(self.skipped) {
            split(text, self.delimiter, &mut cells);
            if cells.is_empty() || is_comment(text) {
                continue;
            }
            if cells.len() > CELLS_MAX {
                return Err(TableError::TooWide { line }.into());
            }
            visit(&Row { line, cells: &cells, mark: &mark })?;
        }
        Ok(())
    }
}

impl Row<'_> {
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// The number in a column, counting from zero. It need not be finite.
    pub fn number(&self, index: usize) -> Result<f64, TableError> {
        let (line, column) = (self.line, index + 1);
        let cell = *self.cells.get(index).unwrap_or(&"");
        let quoted = || cell.chars().take(40).collect();
        if cell.is_empty() {
            return Err(TableError::Missing { line, column });
        }
        for mark in cell.chars().filter(|c| matches!(c, '.' | ',')) {
            if self.mark.replace(Some(mark)).is_some_and(|before| before != mark) {
                return Err(TableError::MixedMarks { line, cell: quoted() });
            }
        }
        number(cell).ok_or_else(|| TableError::NotANumber { line, column, cell: quoted() })
    }
}

fn number(cell: &str) -> Option<f64> {
    cell.parse().ok().or_else(|| cell.replace(',', ".").replace('\u{2212}', "-").parse().ok())
}

fn is_comment(line: &str) -> bool {
    // A spreadsheet's error, such as `#DIV/0!`, is a bad cell, and its row must not vanish.
    let first = line.trim_start().split([',', ';', '|', ' ', '\t']).next().unwrap_or_default();
    let is_error =
        || first == "#N/A" || (first.ends_with(['!', '?']) && first == first.to_uppercase());
    COMMENT_MARKS.iter().any(|mark| first.starts_with(mark)) && !is_error()
}

/// A row with one bad cell still counts, so that it is refused and not skipped as a title.
fn is_numbers<'a>(line: &'a str, cells: &mut Vec<&'a str>) -> bool {
    let delimiter = delimiter_of(line);
    split(line, delimiter, cells);
    let numbers = cells.iter().filter(|cell| number(cell).is_some()).count();
    let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
    // A stray quote or delimiter can hide the cells.
    let words = || line.split([',', ';', '|', '"', ' ', '\t']).filter(|word| !word.is_empty());
    let loose = words().filter_map(number).count();
    (numbers >= 2 && 2 * numbers > filled)
        || (numbers >= 3 && delimiter != ' ')
        || (loose >= 3 && 3 * loose > 2 * words().count())
}

fn delimiter_of(line: &str) -> char {
    let bare: String = line.split('"').step_by(2).collect::<Vec<_>>().join("0");
    let words = || bare.split_whitespace();
    // As in `0,5 1,25 2`, and not as in `0.5, 1.25, 2`.
    let decimal_commas = words().count() > 1
        && words().all(|word| word.matches(',').count() < 2 && word.trim_matches(',') == word);
    match [';', '|'].into_iter().find(|&mark| bare.contains(mark)) {
        Some(mark) => mark,
        None if bare.contains(',') && !decimal_commas => ',',
        None if bare.contains('\t') && bare.split('\t').all(|cell| !is_several(cell)) => '\t',
        None => ' ',
    }
}

fn is_several(cell: &str) -> bool {
    cell.split_whitespace().filter_map(number).count() > 1
}

/// Fills `cells` with those of `line`, without their quotes and padding.
fn split<'a>(line: &'a str, delimiter: char, cells: &mut Vec<&'a str>) {
    let mut quoted = false;
    let parts = line.split(|c: char| {
        quoted ^= c == '"';
        !quoted && (c == delimiter || (delimiter == ' ' && c.is_whitespace()))
    });
    let parts = parts.filter(|part| delimiter != ' ' || !part.is_empty());
    cells.clear();
    cells
        .extend(parts.take(CELLS_MAX + 1).map(|part| part.trim().trim_matches(['"', '\'']).trim()));
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
}

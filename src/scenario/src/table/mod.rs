//! Rows of numbers in text, as programs and spreadsheets write them.

mod cells;
mod preamble;

use std::cell::Cell;

use cells::{CELLS_MAX, is_comment, number, records, split, uncommented};
pub use preamble::is_annotation;
use preamble::{PREAMBLE_MAX, Preamble, is_numbers};

/// The labels of rows that a spreadsheet computes from the others.
const SUMMARIES: [&str; 6] = ["total", "subtotal", "grand total", "sum", "mean", "average"];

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
    #[error(
        "line {line} may be a comment, or a row whose label begins as one does: put a space after \
         the comment's mark, or the label in quotes"
    )]
    CommentOrRow { line: usize },
    #[error(
        "line {line} is labelled `{label}`, as a spreadsheet's sums are: delete it, or rename it"
    )]
    Summary { line: usize, label: String },
    #[error("there is no row of numbers in its first {PREAMBLE_MAX} lines")]
    NoNumbers,
    #[error("it has no rows of numbers")]
    Empty,
    #[error("its header has numbers among its names: start the first row on a line of its own")]
    Header,
}

/// A text whose first row of numbers has been found.
pub struct Table<'a> {
    /// In lower case: the line above the numbers that names x and y, or else the last one that has
    /// several cells. A row of units below it is joined to it, as in `x (mm)`.
    pub header: Option<Vec<String>>,
    text: &'a str,
    preamble: Preamble<'a>,
}

/// A row of a [`Table`], without the empty cells at its end.
pub struct TableRow<'a> {
    /// Counts from one.
    pub line: usize,
    cells: &'a [&'a str],
    /// The decimal mark that the table has used so far.
    mark: &'a Cell<Option<char>>,
}

impl<'a> Table<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut preamble = Preamble::of(records(text).map(|(_, record)| record));
        Self { header: preamble.header.take(), text, preamble }
    }

    /// The header, if `is_header` takes it for one and not for a title. A header with a number in
    /// it is refused, since the first row has probably run into it.
    pub fn header_if(
        &self,
        is_header: impl FnOnce(&[String]) -> bool,
    ) -> Result<Option<&Vec<String>>, TableError> {
        match self.header.as_ref().filter(|cells| is_header(cells)) {
            Some(cells) if cells.iter().any(|cell| cell.parse::<f64>().is_ok()) => {
                Err(TableError::Header)
            }
            header => Ok(header),
        }
    }

    /// Whether the header names x and y, and is no comment.
    pub fn has_plain_header(&self) -> bool {
        self.preamble.has_plain_header
    }

    /// Whether there is more than comments and blank lines above the numbers.
    pub fn has_text_above(&self) -> bool {
        let is_text = |record: &&str| !is_comment(record) && cells::words(record).next().is_some();
        self.preamble.records.iter().any(is_text)
    }

    /// Visits every row from the first row of numbers on, but for blank rows and comments.
    pub fn for_each_row<E: From<TableError>>(
        &self,
        visit: impl FnMut(&TableRow<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        self.for_each_row_with(Err, visit)
    }

    /// As [`Self::for_each_row`], but `on_ambiguity` decides whether an ambiguous line is refused.
    /// If it accepts the line, a possible comment is skipped, and a possible sum is read as a row.
    pub fn for_each_row_with<E: From<TableError>>(
        &self,
        mut on_ambiguity: impl FnMut(TableError) -> Result<(), TableError>,
        mut visit: impl FnMut(&TableRow<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        let skipped = self.preamble.records.len();
        if skipped == PREAMBLE_MAX {
            return Err(TableError::NoNumbers.into());
        }
        let (mut cells, mark) = (Vec::new(), Cell::new(None));
        for (index, (line, record)) in records(self.text).enumerate() {
            if is_comment(record) {
                if self.may_be_row(record, &mut cells) {
                    on_ambiguity(TableError::CommentOrRow { line })?;
                }
                continue;
            }
            split(record, self.preamble.delimiter, &mut cells);
            if index < skipped || cells.is_empty() {
                continue;
            }
            if cells.len() > CELLS_MAX {
                return Err(TableError::TooWide { line }.into());
            }
            let is_summary =
                |cell: &&&str| SUMMARIES.iter().any(|it| cell.eq_ignore_ascii_case(it));
            if let Some(label) = cells.iter().find(is_summary) {
                on_ambiguity(TableError::Summary { line, label: label.to_string() })?;
            }
            visit(&TableRow { line, cells: &cells, mark: &mark })?;
        }
        Ok(())
    }

    /// Whether a comment could be a row with a label such as `#4`, in a table whose rows have labels.
    fn may_be_row(&self, comment: &'a str, cells: &mut Vec<&'a str>) -> bool {
        let Preamble { first_row, delimiter, has_plain_header, .. } = &self.preamble;
        match first_row.first() {
            _ if uncommented(comment).starts_with(' ') => false,
            None => *has_plain_header && is_numbers(comment, cells),
            Some(label) if number(label).is_none() => {
                split(comment, *delimiter, cells);
                let fits = |(a, b): (&&str, &&str)| number(a).is_none() || number(b).is_some();
                cells.len() == first_row.len() && first_row.iter().zip(&*cells).all(fits)
            }
            Some(_) => false,
        }
    }
}

impl TableRow<'_> {
    pub fn len(&self) -> usize {
        self.cells.len()
    }

    /// Whether a cell after the first `count` is a number, and stands before any comment.
    pub fn has_number_after(&self, count: usize) -> bool {
        let mut rest = self.cells.iter().skip(count).take_while(|cell| !is_comment(cell));
        rest.any(|cell| number(cell).is_some())
    }

    /// The text in a column, counting from zero.
    pub fn text(&self, index: usize) -> &str {
        self.cells.get(index).unwrap_or(&"")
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

#[cfg(test)]
mod tests {
    use super::Table;

    #[test]
    fn a_row_of_units_is_joined_to_the_header() {
        for text in ["ID,X,Y,Z\n,mm,mm,[cm]\n7,1,2,3", "id x y z\n\nmm mm cm\n7 1 2 3"] {
            assert_eq!(Table::new(text).header.unwrap(), ["id", "x (mm)", "y (mm)", "z (cm)"]);
        }
    }
}

//! A table of waypoints: x, y and z, and perhaps a time and a vehicle's id.

use sidestep_control::Vector;

use crate::table::{Table, TableError, TableRow};

/// The names that a header may give each column, without punctuation. Messages use the first.
const AXES: [&[&str]; 3] = [
    &["x", "px", "posx", "positionx"],
    &["y", "py", "posy", "positiony"],
    &["z", "pz", "posz", "positionz"],
];
const TIME: &[&str] = &["t", "time", "timestamp", "arrival"];
const ID: &[&str] = &["id", "agent", "vehicle", "drone", "robot"];
/// The units that a header may give, and how many of each make a metre or a second.
const LENGTHS: [(&str, f64); 6] =
    [("", 1.0), ("m", 1.0), ("meters", 1.0), ("metres", 1.0), ("cm", 100.0), ("mm", 1000.0)];
const TIMES: [(&str, f64); 5] =
    [("", 1.0), ("s", 1.0), ("sec", 1.0), ("seconds", 1.0), ("ms", 1000.0)];

/// Why a file of waypoints is refused.
#[derive(Debug, thiserror::Error)]
pub enum WaypointError {
    #[error(transparent)]
    Table(#[from] TableError),
    #[error("its header has no column `{0}`; it needs x, y and z")]
    NoColumn(&'static str),
    #[error("its header has two columns for `{0}`")]
    TwoColumns(&'static str),
    #[error(
        "the unit of its column `{0}` is not known; lengths are in m, cm or mm, and times in s or ms"
    )]
    Unit(String),
    #[error(
        "line {line} has {found} columns, but {wanted} are expected. Any beyond x, y and z need a \
         header that names them, such as `id,x,y,z,t`, and decimal commas need semicolons between \
         the columns"
    )]
    Width { line: usize, found: usize, wanted: usize },
    #[error("line {line} has a number that is not finite")]
    NotFinite { line: usize },
    #[error("line {line} is mostly digits, but no row of numbers: mend it, or put `#` before it")]
    Garbled { line: usize },
}

/// One row of a file.
pub struct WaypointRow {
    /// Counts from one.
    pub line: usize,
    /// In m.
    pub point: Vector,
    /// In s.
    pub time: Option<f64>,
    /// As [`plain_id`] writes it.
    pub id: Option<String>,
}

/// The content of a file of waypoints.
pub struct WaypointFile {
    /// In the file's order. Never empty.
    pub rows: Vec<WaypointRow>,
    /// The names of the columns that are not read.
    pub unread: Vec<String>,
}

/// A column of numbers.
#[derive(Clone, Copy)]
struct NumberColumn {
    index: usize,
    /// How many of its unit make the SI unit.
    divisor: f64,
}

impl NumberColumn {
    fn read(self, row: &TableRow<'_>) -> Result<f64, WaypointError> {
        let number = row.number(self.index)? / self.divisor;
        if number.is_finite() {
            Ok(number)
        } else {
            Err(WaypointError::NotFinite { line: row.line })
        }
    }
}

struct WaypointColumns {
    axes: [NumberColumn; 3],
    time: Option<NumberColumn>,
    id: Option<usize>,
    width: usize,
    unread: Vec<String>,
}

/// The waypoints in a file's text.
pub fn parse(text: &str) -> Result<WaypointFile, WaypointError> {
    let table = Table::new(text);
    // A line with a known name is a header. So is one with three unknown names, which may be axes
    // in another order and must be refused. Any other line above the numbers is a title.
    let is_header = |cells: &[String]| {
        let names = || AXES.into_iter().flatten().chain(TIME);
        cells.len() == 3
            || cells.iter().any(|cell| names().any(|name| *name == HeaderCell::of(cell).name))
    };
    let layout = match table.header_if(is_header)? {
        Some(header) => layout(header)?,
        None => layout(&["x", "y", "z"].map(String::from))?,
    };
    let mut rows = Vec::new();
    table.for_each_row(|row| {
        let (line, found, wanted) = (row.line, row.len(), layout.width);
        if found > wanted {
            return Err(WaypointError::Width { line, found, wanted });
        }
        let [x, y, z] = layout.axes.map(|axis| axis.read(row));
        let id = layout.id.map(|index| match row.text(index) {
            "" => Err(TableError::Missing { line, column: index + 1 }),
            id => Ok(plain_id(id)),
        });
        let (point, time) = (Vector::new(x?, y?, z?), layout.time.map(|time| time.read(row)));
        rows.push(WaypointRow { line, point, time: time.transpose()?, id: id.transpose()? });
        Ok(())
    })?;
    let first = rows.first().ok_or(TableError::Empty)?.line;
    match (1..first).zip(text.lines()).find(|(_, title)| is_garbled_row(title)) {
        Some((line, _)) => Err(WaypointError::Garbled { line }),
        None => Ok(WaypointFile { rows, unread: layout.unread }),
    }
}

/// Whether a line above the rows is likelier to be a damaged first row than a title.
fn is_garbled_row(line: &str) -> bool {
    let count = |is: fn(char) -> bool| line.chars().filter(|&c| is(c)).count();
    let is_comment = line.trim_start().starts_with(['#', '%', '/']);
    !is_comment && count(char::is_numeric) > count(char::is_alphabetic)
}

/// Normalises a vehicle's id for comparison: `1.0` and `01` are `1`, and `CF1` is `cf1`.
pub fn plain_id(id: &str) -> String {
    /// Beyond this, two whole numbers may be the same float.
    const EXACT: f64 = 1e15;
    let number = id.replace(',', ".").parse::<f64>().ok().filter(|number| number.abs() < EXACT);
    number.map_or_else(|| id.to_lowercase(), |number| number.to_string())
}

fn layout(header: &[String]) -> Result<WaypointColumns, WaypointError> {
    let find = |names: &[&'static str]| {
        let mut matches =
            (0..header.len()).filter(|&at| names.contains(&&*HeaderCell::of(&header[at]).name));
        let first = matches.next();
        matches.next().map_or(Ok(first), |_| Err(WaypointError::TwoColumns(names[0])))
    };
    let column = |index: usize, units: &[(&str, f64)]| {
        let unit = units.iter().find(|(unit, _)| *unit == HeaderCell::of(&header[index]).unit);
        let (_, divisor) = *unit.ok_or_else(|| WaypointError::Unit(header[index].clone()))?;
        Ok::<_, WaypointError>(NumberColumn { index, divisor })
    };
    let [x, y, z] =
        AXES.map(|names| column(find(names)?.ok_or(WaypointError::NoColumn(names[0]))?, &LENGTHS));
    let (axes, id) = ([x?, y?, z?], find(ID)?);
    let time = find(TIME)?.map(|index| column(index, &TIMES)).transpose()?;
    let is_read = |at| axes.iter().chain(&time).any(|it| it.index == at) || id == Some(at);
    let name = |at: usize| match &*header[at] {
        "" => format!("column {}", at + 1),
        name => format!("`{}`", name.chars().take(40).collect::<String>()),
    };
    let unread = (0..header.len()).filter(|&at| !is_read(at)).map(name).collect();
    Ok(WaypointColumns { axes, time, id, width: header.len(), unread })
}

/// A header's cell, such as `pos_x [mm]` or `x_mm`, taken apart.
struct HeaderCell<'a> {
    /// Without punctuation.
    name: String,
    /// Empty if the cell gives none.
    unit: &'a str,
}

impl<'a> HeaderCell<'a> {
    fn of(cell: &'a str) -> Self {
        let is_unit = |word: &str| LENGTHS.iter().chain(&TIMES).any(|(unit, _)| *unit == word);
        let suffixed = || cell.rsplit_once(['_', ' ', '/']).filter(|(_, unit)| is_unit(unit));
        let (name, unit) = cell.split_once(['[', '(']).or_else(suffixed).unwrap_or((cell, ""));
        Self {
            name: name.chars().filter(|c| c.is_alphanumeric()).collect(),
            unit: unit.trim_matches([']', ')', ' ']),
        }
    }
}

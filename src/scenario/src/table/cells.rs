//! From text to records, and from a record to its cells.
//!
//! The `csv` crate does not fit here. It cannot split at runs of spaces, and after a stray quote it
//! reads the following rows as one cell, which would drop obstacles without a word.

/// The most cells in a row.
pub const CELLS_MAX: usize = 1000;
const COMMENT_MARKS: [&str; 3] = ["#", "//", "%"];
const DELIMITERS: [char; 5] = [',', ';', '|', ' ', '\t'];

/// Each record, with the line that it starts on. A record is a line, or several where a cell in
/// quotes has line breaks.
pub fn records(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let (mut rest, mut line) = (text, 1);
    std::iter::from_fn(move || {
        let (record, after) = (!rest.is_empty()).then(|| rest.split_at(record_length(rest)))?;
        let first = line;
        line += record.bytes().filter(|&byte| byte == b'\n').count() + 1;
        rest = after.strip_prefix('\n').unwrap_or(after);
        Some((first, record.strip_suffix('\r').unwrap_or(record)))
    })
}

fn record_length(text: &str) -> usize {
    let line_end = |from: usize| text[from..].find('\n').map_or(text.len(), |at| from + at);
    let (mut at, mut end) = (0, line_end(0));
    while let Some(quote) = text[at..end].find('"').map(|found| at + found) {
        let opens =
            (quote == 0 || text[..quote].ends_with(DELIMITERS)) && !is_comment(&text[..end]);
        at = quote + opens.then(|| quoted_length(&text[quote..])).flatten().unwrap_or(1);
        if at > end {
            end = line_end(at);
        }
    }
    end
}

/// The length of the cell in quotes that `text` begins with. `None` if its quote is a stray one.
fn quoted_length(text: &str) -> Option<usize> {
    let mut at = 1;
    loop {
        at += text[at..].find('"')? + 1;
        let (inside, after) = (&text[1..at - 1], &text[at..]);
        if after.starts_with('"') {
            at += 1;
            continue;
        }
        let closes =
            after.is_empty() || after.starts_with(DELIMITERS) || after.starts_with(['\r', '\n']);
        // A lone `"` can mean "as above". Two of them in successive rows are not a quoted cell.
        let is_ditto = || {
            (inside.starts_with(DELIMITERS) || inside.starts_with(['\r', '\n']))
                && inside.contains('\n')
                && words(inside).filter_map(number).count() > 1
        };
        return (closes && !is_ditto()).then_some(at);
    }
}

/// Fills `cells` with those of `record`, without their quotes and padding. A space as the
/// `delimiter` stands for any run of white space.
pub fn split<'a>(record: &'a str, delimiter: char, cells: &mut Vec<&'a str>) {
    let is_delimiter = |c: char| c == delimiter || (delimiter == ' ' && c.is_whitespace());
    let is_padding = |c: char| c.is_whitespace() && (delimiter == ' ' || c != delimiter);
    cells.clear();
    let mut rest = record.trim_start_matches(is_padding);
    while !rest.is_empty() && cells.len() <= CELLS_MAX {
        let quoted = rest.starts_with('"').then(|| quoted_length(rest)).flatten().unwrap_or(0);
        let end = rest[quoted..].find(is_delimiter).map_or(rest.len(), |at| quoted + at);
        cells.push(rest[..end].trim().trim_matches(['"', '\'']).trim());
        let mut after = rest[end..].chars();
        after.next();
        rest = after.as_str().trim_start_matches(is_padding);
    }
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
}

/// Guesses the delimiter of a table from one of its records.
pub fn delimiter_of(record: &str) -> char {
    let mut parts: Vec<&str> = record.split('"').collect();
    // With an odd number of quotes, one is stray and hides nothing.
    if parts.len() % 2 == 1 {
        parts = parts.into_iter().step_by(2).collect();
    }
    let bare = parts.join("0");
    let words = || bare.split_whitespace();
    // As in `0,5 1,25 2`, and not as in `0.5, 1.25, 2`.
    let decimal_commas = words().count() > 1
        && words().all(|word| word.matches(',').count() < 2 && word.trim_matches(',') == word);
    let likely = match [';', '|'].into_iter().find(|&mark| bare.contains(mark)) {
        Some(mark) => mark,
        None if bare.contains(',') && !decimal_commas => ',',
        None if bare.contains('\t') && bare.split('\t').all(|cell| !is_several(cell)) => '\t',
        None => ' ',
    };
    // A label may hold another delimiter than the table's.
    let numbers = |mark: char| bare.split(mark).filter_map(|cell| number(cell.trim())).count();
    let fits = |&mark: &char| numbers(mark) > 2 && 2 * numbers(mark) > bare.split(mark).count();
    let better = ['\t', ';', ','].into_iter().find(fits);
    better.filter(|_| likely != ' ' && numbers(likely) < 2).unwrap_or(likely)
}

fn is_several(cell: &str) -> bool {
    cell.split_whitespace().filter_map(number).count() > 1
}

/// The words of `record`, split at every delimiter and quote, whichever the table uses.
pub fn words(record: &str) -> impl Iterator<Item = &str> {
    let parts = record.split(|c: char| DELIMITERS.contains(&c) || c == '"' || c.is_whitespace());
    parts.filter(|word| !word.is_empty())
}

pub fn number(cell: &str) -> Option<f64> {
    cell.parse().ok().or_else(|| cell.replace(',', ".").replace('\u{2212}', "-").parse().ok())
}

pub fn is_comment(record: &str) -> bool {
    // A spreadsheet's error, such as `#DIV/0!`, is a bad cell, and its row must not vanish.
    let first = record.trim_start().split(DELIMITERS).next().unwrap_or_default();
    COMMENT_MARKS.iter().any(|mark| first.starts_with(mark)) && !is_spreadsheet_error(first)
}

pub fn is_spreadsheet_error(word: &str) -> bool {
    let is_shouted = || word.ends_with(['!', '?']) && word == word.to_uppercase();
    word == "#N/A" || word.starts_with('#') && is_shouted()
}

/// The record without the mark that makes it a comment.
pub fn uncommented(record: &str) -> &str {
    record.trim_start().trim_start_matches(['#', '/', '%'])
}

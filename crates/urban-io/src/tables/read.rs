use std::collections::HashSet;
use std::path::Path;

use csv::{ReaderBuilder, StringRecord, Trim};
use urban_core::Table;

use super::{MISSING, needs_guard};
use crate::error::in_file;
use crate::format::Format;
use crate::{Error, Result, text};

const MISSING_MARKS: [&str; 6] = ["", MISSING, "NaN", "N/A", "#N/A", "null"];

/// The numbers of a CSV file, and what was left out.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[non_exhaustive]
pub struct TableFile {
    /// The columns of numbers.
    pub table: Table,
    /// A sentence for each column that was set aside.
    pub notes: Vec<String>,
}

/// Reads a CSV file whose first row names its columns.
///
/// Cells may be separated by commas, semicolons, tabs or bars, and numbers may have decimal commas.
/// An empty cell, `NA` and `NaN` are missing values. Lines of `#` above the names are skipped.
///
/// # Errors
/// If a row has the wrong length, a name is repeated, the last row is a total, a column
/// that is half numbers or more holds text, or a comma could be either a decimal mark or a
/// separator of thousands.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("districts.csv");
/// std::fs::write(&path, "city;density\nLyon;0,42\nRouen;NA\n")?;
/// let file = urban_io::read_table(&path)?;
/// assert_eq!(file.table.rows().collect::<Vec<_>>(), [[Some(0.42)], [None]]);
/// assert_eq!(file.notes.len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read_table(path: impl AsRef<Path>) -> Result<TableFile> {
    in_file(path.as_ref(), || parse(&text::read(path.as_ref())?))
}

fn malformed(reason: impl ToString) -> Error {
    Error::malformed(Format::Csv.name(), reason)
}

struct Row {
    line: usize,
    cells: StringRecord,
}

fn parse(text: &str) -> Result<TableFile> {
    let rows = rows(text)?;
    let (header, rows) = rows.split_first().ok_or_else(|| malformed("it has no rows"))?;
    if header.cells.iter().all(|name| name.is_empty() || number(name).is_some()) {
        return Err(malformed(format!("line {} holds numbers, not names", header.line)));
    }
    let width = header.cells.len();
    let misfits = |row: &&Row| {
        row.cells.len() < width || row.cells.iter().skip(width).any(|cell| !cell.is_empty())
    };
    if let Some(Row { line, cells }) = rows.iter().find(misfits) {
        let (found, first) = (cells.len(), header.line);
        return Err(malformed(format!(
            "line {line} has {found} cells, but line {first}, which must name the columns, has {width}"
        )));
    }

    let is_total = |cell: &str| ["total", "totals", "sum"].contains(&&*cell.to_lowercase());
    if let Some(Row { line, .. }) = rows.last().filter(|row| row.cells.iter().any(is_total)) {
        return Err(malformed(format!("line {line} is a total, not a row of data; remove it")));
    }

    let (mut kept, mut names, mut notes) = (Vec::new(), Vec::new(), Vec::new());
    let mut seen = HashSet::new();
    for (column, name) in header.cells.iter().enumerate() {
        let name = name.strip_prefix('\'').filter(|name| needs_guard(name)).unwrap_or(name);
        let filled = || rows.iter().filter(|row| !is_missing(&row.cells[column]));
        let texts: Vec<_> = filled().filter(|row| number(&row.cells[column]).is_none()).collect();
        if name.is_empty() {
            let note = |_| format!("column {} has no name, and is set aside", column + 1);
            notes.extend(filled().next().map(note));
        } else if 2 * texts.len() > filled().count() {
            notes.push(format!("column \"{name}\" holds text, and is set aside"));
        } else if let Some(Row { line, cells }) = texts.first() {
            let cell = &cells[column];
            return Err(malformed(format!(
                "line {line}: \"{cell}\" in column \"{name}\" is not a number"
            )));
        } else if !seen.insert(name.to_ascii_lowercase()) {
            return Err(malformed(format!("two columns are called \"{name}\"")));
        } else {
            kept.push(column);
            names.push(name);
        }
    }
    if kept.is_empty() {
        return Err(malformed(format!(
            "no column holds numbers below line {}, which must name the columns; remove any title above the names",
            header.line
        )));
    }
    check_commas(rows, &kept)?;
    let mut table = Table::new(names);
    for row in rows {
        table.push(kept.iter().map(|&column| number(&row.cells[column])))?;
    }
    Ok(TableFile { table, notes })
}

/// The rows that hold anything, from the names on.
fn rows(text: &str) -> Result<Vec<Row>> {
    let is_preamble = |line: &&str| {
        line.starts_with('#')
            || line.starts_with("sep=")
            || line.chars().all(|c| c.is_whitespace() || ",;".contains(c))
    };
    let preamble: Vec<&str> = text.split_inclusive('\n').take_while(is_preamble).collect();
    let body = &text[preamble.iter().map(|line| line.len()).sum()..];
    let mut builder = ReaderBuilder::new();
    builder.delimiter(delimiter(body)).has_headers(false).flexible(true).trim(Trim::All);
    let mut rows = Vec::new();
    for cells in builder.from_reader(body.as_bytes()).into_records() {
        let cells = cells.map_err(|error| Error::unparsed(Format::Csv.name(), error))?;
        let line = preamble.len() + cells.position().map_or(0, |at| at.line() as usize);
        if cells.iter().any(|cell| !cell.is_empty()) {
            rows.push(Row { line, cells });
        }
    }
    Ok(rows)
}

/// The commonest in the first row, outside quotes. A lone column gets `;`, and so keeps its commas.
fn delimiter(text: &str) -> u8 {
    let unquoted = text.split('"').step_by(2).flat_map(str::bytes);
    let names: Vec<u8> = unquoted.take_while(|&byte| byte != b'\n').collect();
    let count = |mark: &u8| names.iter().filter(|&byte| byte == mark).count();
    b",|\t;".iter().copied().max_by_key(count).unwrap_or(b',')
}

fn is_missing(cell: &str) -> bool {
    MISSING_MARKS.iter().any(|mark| mark.eq_ignore_ascii_case(cell))
}

fn number(cell: &str) -> Option<f64> {
    cell.parse().or_else(|_| cell.replace(',', ".").replace('−', "-").parse()).ok()
}

/// Commas are decimal if no number has a point, and one of them cannot separate thousands.
fn check_commas(rows: &[Row], columns: &[usize]) -> Result<()> {
    let cells = || rows.iter().flat_map(|row| columns.iter().map(move |&at| (row, &row.cells[at])));
    let with_comma = || cells().filter(|(_, cell)| cell.contains(','));
    let Some((row, cell)) = with_comma().next() else { return Ok(()) };
    let may_be_thousands = |cell: &str| {
        cell.trim_start_matches(['-', '+']).split_once(',').is_some_and(|(whole, rest)| {
            (1..=3).contains(&whole.len()) && !whole.starts_with('0') && rest.len() == 3
        })
    };
    if cells().any(|(_, cell)| cell.contains('.'))
        || with_comma().all(|(_, cell)| may_be_thousands(cell))
    {
        return Err(malformed(format!(
            "line {}: it is not clear whether the comma in \"{cell}\" is decimal; write every \
             number with a decimal point and no separator of thousands",
            row.line
        )));
    }
    Ok(())
}

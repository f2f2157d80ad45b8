//! MapInfo's interchange format: a header and shapes in `.mif`, and attributes in `.mid`.

mod coordsys;
mod header;
mod shapes;

use std::io::{BufRead, BufReader};
use std::path::Path;

use header::Header;
use shapes::{Object, Words};

use super::{Draft, Value, companion};
use crate::format::Format;
use crate::{Error, Result, text};

const NAME: &str = Format::Mif.name();

pub(super) fn read(path: &Path) -> Result<Draft> {
    let encoding = header::charset(&text::head(path)?);
    let mut words = Words::new(BufReader::new(text::open(path, encoding)?));
    let header = Header::parse(&mut words)?;
    let mut draft = Draft::new(Format::Mif);
    draft.ground = coordsys::parse(&header.coordsys);

    let table = companion(path, "mid").map(|path| text::open(&path, encoding)).transpose()?;
    let mut rows = table.map(|table| BufReader::new(table).lines());
    if rows.is_none() {
        draft.features.notes.push("there is no .mid file, so no attributes".into());
    }
    let mismatch = |fewer| Error::malformed(NAME, format!("its .mid has {fewer} rows than shapes"));
    let mut count = 0;
    while let Some(object) = shapes::next(&mut words, &header, &mut draft)? {
        count += 1;
        let attributes = match rows.as_mut().filter(|_| !header.columns.is_empty()) {
            Some(rows) => {
                attributes(&header, &rows.next().ok_or_else(|| mismatch("fewer"))??, count)?
            }
            None => Vec::new(),
        };
        match object {
            Object::Shape(shape) => draft.push(shape, attributes)?,
            Object::Unsupported => draft.cleaning().unsupported_shapes += 1,
        }
    }
    for row in rows.into_iter().flatten() {
        if !row?.trim().is_empty() {
            return Err(mismatch("more"));
        }
    }
    Ok(draft)
}

fn attributes<'a>(header: &'a Header, row: &str, number: usize) -> Result<Vec<(&'a str, Value)>> {
    let (cells, expected) = (split(row, header.delimiter), header.columns.len());
    if cells.len() != expected {
        let (found, delimiter) = (cells.len(), header.delimiter);
        let reason = format!(
            "row {number} of its .mid has {found} values between {delimiter:?}, not {expected}"
        );
        return Err(Error::malformed(NAME, reason));
    }
    Ok(header.columns.iter().zip(cells).map(|(it, cell)| (&*it.name, (it.parse)(&cell))).collect())
}

/// The cells of a row. Within quotes, a delimiter is text and a doubled quote is a quote.
fn split(row: &str, delimiter: char) -> Vec<String> {
    let (mut cells, mut cell, mut in_quotes) = (Vec::new(), String::new(), false);
    let mut characters = row.chars().peekable();
    while let Some(character) = characters.next() {
        match character {
            '"' if in_quotes && characters.next_if_eq(&'"').is_some() => cell.push('"'),
            '"' => in_quotes = !in_quotes,
            _ if character == delimiter && !in_quotes => cells.push(std::mem::take(&mut cell)),
            _ => cell.push(character),
        }
    }
    cells.push(cell);
    cells
}

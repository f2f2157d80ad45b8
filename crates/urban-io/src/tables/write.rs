use urban_core::Table;

use super::{FORMULA_STARTS, MISSING, needs_guard};
use crate::provenance::KEY;
use crate::{Provenance, Result};

pub(crate) fn encode(table: &Table, record: &Provenance) -> String {
    let mut text = comment(KEY, &record.to_string()) + &names(table.columns());
    table.rows().for_each(|row| push_row(&mut text, row));
    text
}

/// A table after a column that names its rows.
pub(crate) fn encode_named(
    heading: &str,
    row_names: &[String],
    table: &Table,
    record: &Provenance,
) -> Result<String> {
    let (expected, found) = (table.row_count(), row_names.len());
    if expected != found {
        return Err(urban_core::Error::WrongCount { what: "names of rows", expected, found }.into());
    }
    let columns = [heading].into_iter().chain(table.columns().iter().map(String::as_str));
    let mut text = comment(KEY, &record.to_string()) + &names(columns);
    for (name, row) in row_names.iter().zip(table.rows()) {
        // A spreadsheet rounds a number of more than 15 digits.
        let is_whole =
            name.len() <= 15 && name.parse().is_ok_and(|it: i64| it.to_string() == *name);
        text += &if is_whole { name.clone() } else { text_cell(name) };
        text.push(',');
        push_row(&mut text, row);
    }
    Ok(text)
}

/// A line of JSON in which no text can start a cell of a spreadsheet as a formula.
pub(super) fn comment(key: &str, json: &str) -> String {
    let mut line = format!("# {key} ");
    let (mut in_text, mut is_escaped, mut is_first) = (false, false, false);
    for character in json.chars() {
        let starts_formula = is_first && (character == ' ' || FORMULA_STARTS.contains(&character));
        match in_text && (starts_formula || matches!(character, ',' | ';')) {
            true => line += &format!("\\u{:04x}", u32::from(character)),
            false => line.push(character),
        }
        is_first = character == '"' && !is_escaped;
        in_text ^= is_first;
        is_escaped = character == '\\' && !is_escaped;
    }
    line + "\n"
}

/// The line of column names.
pub(super) fn names(names: impl IntoIterator<Item: AsRef<str>>) -> String {
    names.into_iter().map(|name| text_cell(name.as_ref())).collect::<Vec<_>>().join(",") + "\n"
}

fn text_cell(name: &str) -> String {
    let guard = if needs_guard(name) { "'" } else { "" };
    match guard.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_') {
        true => name.to_owned(),
        false => format!("\"{guard}{}\"", name.replace('"', "\"\"")),
    }
}

/// Adds values and ends the line.
pub(super) fn push_row(text: &mut String, values: &[Option<f64>]) {
    for (position, &value) in values.iter().enumerate() {
        text.extend((position > 0).then_some(','));
        push_value(text, value);
    }
    text.push('\n');
}

/// Adds the fewest digits that read back as the same number.
pub(super) fn push_value(text: &mut String, value: Option<f64>) {
    let mut buffer = zmij::Buffer::new();
    let finite = value.filter(|value| value.is_finite());
    let digits = finite.map_or(MISSING, |value| buffer.format_finite(value));
    text.push_str(digits.strip_suffix(".0").unwrap_or(digits));
}

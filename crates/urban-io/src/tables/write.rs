use urban_core::Table;

use super::{FORMULA_STARTS, MISSING, needs_guard};
use crate::Provenance;
use crate::provenance::KEY;

pub(crate) fn encode(table: &Table, record: &Provenance) -> String {
    let mut text = comment(KEY, &record.to_string()) + &names(table.columns());
    table.rows().for_each(|row| push_row(&mut text, row));
    text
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
    let cell = |name: &str| {
        let guard = if needs_guard(name) { "'" } else { "" };
        match guard.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_') {
            true => name.to_owned(),
            false => format!("\"{guard}{}\"", name.replace('"', "\"\"")),
        }
    };
    names.into_iter().map(|name| cell(name.as_ref())).collect::<Vec<_>>().join(",") + "\n"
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

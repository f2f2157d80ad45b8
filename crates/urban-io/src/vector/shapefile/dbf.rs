use std::borrow::Cow;
use std::ops::Range;
use std::path::Path;

use crate::charset::Charset;
use crate::vector::bytes::Bytes;
use crate::vector::{Value, companion};
use crate::{Error, Result, text};

/// Where the header names its code page.
const LANGUAGE_DRIVER: usize = 29;
const END_OF_FIELDS: u8 = 0x0d;
const DELETED: u8 = b'*';

/// A dBASE table: rows of one width, with every value as text.
pub(super) struct Table {
    bytes: Vec<u8>,
    rows: Range<usize>,
    width: usize,
    fields: Vec<Field>,
    /// What the `.cpg` file says, if there is one.
    label: Option<String>,
    declared: Option<Charset>,
    /// Whether the declaration holds even for a value that would also be valid as UTF-8.
    is_binding: bool,
}

struct Field {
    name: String,
    kind: u8,
    place: Range<usize>,
}

impl Field {
    /// Its bytes in a row. What follows a zero byte is left from an earlier value.
    fn cell<'a>(&self, row: &'a [u8]) -> &'a [u8] {
        let mut parts = row[self.place.clone()].split(|&byte| byte == 0);
        parts.next().unwrap_or_default().trim_ascii_end()
    }
}

impl Table {
    pub(super) fn read(path: &Path) -> Result<Self> {
        let label = companion(path, "cpg").map(|path| text::read(&path)).transpose()?;
        let label = label.map(|it| it.trim().to_owned()).filter(|it| !it.is_empty());
        Self::parse(std::fs::read(path)?, label)
            .ok_or_else(|| Error::malformed("dBASE table", "it is cut short or damaged"))
    }

    fn parse(bytes: Vec<u8>, label: Option<String>) -> Option<Self> {
        let driver = Charset::of_language_driver(*bytes.get(LANGUAGE_DRIVER)?);
        let declared = label.as_deref().and_then(Charset::named).or(driver);
        let mut header = Bytes::new(bytes.get(4..)?);
        let (count, start, width) = (header.count()?, header.short()?, header.short()?);
        let rows = start..count.checked_mul(width)?.checked_add(start)?;
        let (mut fields, mut end) = (Vec::new(), 1);
        let entries = bytes.get(32..start)?.as_chunks::<32>().0.iter();
        for entry in entries.take_while(|entry| entry[0] != END_OF_FIELDS) {
            let name = text::decode_as(entry[..11].split(|&byte| byte == 0).next()?, declared);
            let place = end..end + usize::from(entry[16]);
            end = place.end;
            fields.push(Field { name: name.trim().to_owned(), kind: entry[11], place });
        }
        (end <= width && rows.end <= bytes.len()).then_some(())?;
        let mut table = Self { bytes, rows, width, fields, label, declared, is_binding: false };
        table.is_binding = declared.is_some_and(|charset| !charset.yields_to_utf8(table.texts()));
        Some(table)
    }

    fn live_rows(&self) -> impl Iterator<Item = &[u8]> + Clone {
        self.bytes[self.rows.clone()].chunks(self.width).filter(|row| row[0] != DELETED)
    }

    /// The values that are more than ASCII.
    fn texts(&self) -> impl Iterator<Item = &[u8]> + Clone {
        let rows = self.live_rows().filter(|row| !row.is_ascii());
        rows.flat_map(|row| self.fields.iter().map(|it| it.cell(row))).filter(|it| !it.is_ascii())
    }

    /// What was left out or guessed.
    pub(super) fn notes(&self) -> Vec<String> {
        let (mut notes, deleted) = (Vec::new(), self.len() - self.live_rows().count());
        if deleted > 0 {
            notes.push(format!(
                "left out {deleted} of {} rows that are marked as deleted",
                self.len()
            ));
        }
        let is_guessed = self.declared.is_none_or(|charset| charset == Charset::UTF_8);
        if is_guessed && self.texts().any(|cell| self.utf8(cell).is_none()) {
            let stated = match &self.label {
                Some(label) => format!("its .cpg file says \"{label:.40}\""),
                None => "no .cpg file names its code page".to_owned(),
            };
            notes.push(format!("text that is not UTF-8 was read as Windows-1252; {stated}"));
        }
        notes
    }

    /// Writers cut a long value at the width of its field, even within a character.
    fn utf8<'a>(&self, cell: &'a [u8]) -> Option<&'a str> {
        let Err(error) = str::from_utf8(cell) else { return str::from_utf8(cell).ok() };
        let whole = str::from_utf8(&cell[..error.valid_up_to()]).ok()?;
        let is_likely = !whole.is_ascii() || self.declared == Some(Charset::UTF_8);
        (error.error_len().is_none() && is_likely).then_some(whole)
    }

    fn text<'a>(&self, cell: &'a [u8]) -> Cow<'a, str> {
        match self.utf8(cell).filter(|_| !self.is_binding) {
            Some(text) => text.into(),
            None => self
                .declared
                .filter(|&it| it != Charset::UTF_8)
                .unwrap_or(Charset::WESTERN)
                .decode(cell),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.rows.len() / self.width
    }

    /// The attributes in a row, unless it is marked as deleted.
    pub(super) fn row(&self, row: usize) -> Option<Vec<(&str, Value)>> {
        let bytes = &self.bytes[self.rows.start + row * self.width..][..self.width];
        let value = |field: &Field| {
            let text = self.text(field.cell(bytes));
            let text = text.trim_matches(' ');
            match field.kind {
                b'N' | b'F' => Value::numeric(text),
                b'L' => Value::logical(text),
                b'D' => Value::date(text),
                _ => Value::non_empty(text),
            }
        };
        let attributes = self.fields.iter().map(|field| (field.name.as_str(), value(field)));
        (bytes[0] != DELETED).then(|| attributes.collect())
    }
}

use std::ops::Range;
use std::path::Path;

use encoding_rs::Encoding;

use crate::vector::bytes::Bytes;
use crate::vector::{Value, companion};
use crate::{Error, Result, text};

const END_OF_FIELDS: u8 = 0x0d;
const DELETED: u8 = b'*';

/// A dBASE table: rows of one width, with every value as text.
pub(super) struct Table {
    bytes: Vec<u8>,
    rows: Range<usize>,
    width: usize,
    fields: Vec<Field>,
    encoding: Option<&'static Encoding>,
}

struct Field {
    name: String,
    kind: u8,
    place: Range<usize>,
}

impl Table {
    pub(super) fn read(path: &Path) -> Result<Self> {
        let label = companion(path, "cpg").map(|path| text::read(&path)).transpose()?;
        Self::parse(std::fs::read(path)?, label.as_deref().and_then(text::encoding))
            .ok_or_else(|| Error::malformed("dBASE table", "it is cut short or damaged"))
    }

    fn parse(bytes: Vec<u8>, encoding: Option<&'static Encoding>) -> Option<Self> {
        let mut header = Bytes::new(bytes.get(4..)?);
        let (count, start, width) = (header.count()?, header.short()?, header.short()?);
        let rows = start..count.checked_mul(width)?.checked_add(start)?;
        let (mut fields, mut end) = (Vec::new(), 1);
        let entries = bytes.get(32..start)?.as_chunks::<32>().0.iter();
        for entry in entries.take_while(|entry| entry[0] != END_OF_FIELDS) {
            let name = text::decode_as(entry[..11].split(|&byte| byte == 0).next()?, encoding);
            let place = end..end + usize::from(entry[16]);
            end = place.end;
            fields.push(Field { name: name.trim().to_owned(), kind: entry[11], place });
        }
        (end <= width && rows.end <= bytes.len()).then_some(Self {
            bytes,
            rows,
            width,
            fields,
            encoding,
        })
    }

    pub(super) fn len(&self) -> usize {
        self.rows.len() / self.width
    }

    /// The attributes in a row, unless it is marked as deleted.
    pub(super) fn row(&self, row: usize) -> Option<Vec<(&str, Value)>> {
        let bytes = &self.bytes[self.rows.start + row * self.width..][..self.width];
        let value = |field: &Field| {
            let text = text::decode_as(&bytes[field.place.clone()], self.encoding);
            let text = text.trim_matches([' ', '\0']);
            match field.kind {
                b'N' | b'F' => Value::numeric(text),
                b'L' => Value::logical(text),
                _ => Value::non_empty(text),
            }
        };
        let attributes = self.fields.iter().map(|field| (field.name.as_str(), value(field)));
        (bytes[0] != DELETED).then(|| attributes.collect())
    }
}

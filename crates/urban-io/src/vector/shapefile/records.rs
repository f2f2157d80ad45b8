//! Which bytes of a `.shp` belong to which row. An editor that reshapes a record may write it at
//! the end and leave the old one as a gap, so only the `.shx` knows.

use std::path::PathBuf;

use super::NAME;
use crate::error::in_file;
use crate::vector::bytes::Bytes;
use crate::{Error, Result};

const HEADER_BYTES: usize = 100;
/// A record starts with its number and its length.
const RECORD_HEADER_BYTES: usize = 8;

/// The content of each record of `file`, in the order of the rows.
pub(super) fn of<'a>(
    file: &'a [u8],
    index: Option<PathBuf>,
    notes: &mut Vec<String>,
) -> Result<Vec<&'a [u8]>> {
    let index = index.map(|path| in_file(&path, || Ok(std::fs::read(&path)?))).transpose()?;
    if let Some(records) = index.as_ref().and_then(|index| indexed(file, index)) {
        return Ok(records);
    }
    if index.is_some() {
        notes.push(
            "the .shx file does not fit the .shp, whose shapes were read by their numbers".into(),
        );
    }
    walked(file)
        .ok_or_else(|| Error::malformed(NAME, "it is cut short, or has gaps and no sound .shx"))
}

/// The next number, which is big-endian and counts words of two bytes, as bytes.
fn length(bytes: &mut Bytes<'_>) -> Option<usize> {
    bytes.big_endian = true;
    bytes.count()?.checked_mul(2)
}

/// What follows the header of a `.shp` or a `.shx`, up to the length that the header states.
fn body(file: &[u8]) -> Option<Bytes<'_>> {
    file.get(HEADER_BYTES..length(&mut Bytes::new(file.get(24..)?))?).map(Bytes::new)
}

fn indexed<'a>(file: &'a [u8], index: &[u8]) -> Option<Vec<&'a [u8]>> {
    let (mut entries, mut records, mut room) = (body(index)?, Vec::new(), file.len());
    while !entries.is_empty() {
        let (start, stated) = (length(&mut entries)?, length(&mut entries)?);
        if stated == 0 {
            records.push(&file[..0]);
            continue;
        }
        let mut record =
            Bytes::new(file.get(start.checked_add(4)?..).filter(|_| start >= HEADER_BYTES)?);
        // Some writers count the record's header in the index.
        let own = length(&mut record).filter(|own| {
            [Some(0), Some(RECORD_HEADER_BYTES)].contains(&stated.checked_sub(*own))
        })?;
        // Records do not overlap, so a small index cannot repeat a large one.
        room = room.checked_sub(own)?;
        records.push(record.take(own)?);
    }
    Some(records)
}

fn walked(file: &[u8]) -> Option<Vec<&[u8]>> {
    let (mut bytes, mut records) = (body(file)?, Vec::new());
    bytes.big_endian = true;
    while !bytes.is_empty() {
        let (number, length) = (bytes.count()?, length(&mut bytes)?);
        records.push((number, bytes.take(length)?));
    }
    // Not every writer numbers its records, so the numbers count only if each is there once.
    let mut by_number = records.clone();
    by_number.sort_by_key(|&(number, _)| number);
    let is_numbered = by_number.iter().map(|&(number, _)| number).eq(1..=records.len());
    Some(if is_numbered { by_number } else { records }.into_iter().map(|(_, it)| it).collect())
}

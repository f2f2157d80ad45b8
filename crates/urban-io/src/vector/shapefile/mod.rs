//! ESRI Shapefile: shapes in `.shp`, their order in `.shx`, attributes in `.dbf`, and the system
//! in `.prj`.

mod dbf;
mod records;

use std::path::Path;

use geo::{Geometry, Point};

use super::bytes::Bytes;
use super::metres::Ground;
use super::{Draft, companion, draft, rings};
use crate::error::in_file;
use crate::format::Format;
use crate::{Error, Result, text};

const NAME: &str = Format::Shapefile.name();
const MULTIPATCH: usize = 31;

pub(super) fn read(path: &Path) -> Result<Draft> {
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("shx")) {
        return Err(Error::malformed(NAME, "this is its index; name the .shp file"));
    }
    let mut draft = Draft::new(Format::Shapefile);
    if let Some(path) = companion(path, "prj") {
        draft.ground = in_file(&path, || Ground::parse(&text::read(&path)?));
    }
    let bytes = std::fs::read(path)?;
    let records = records::of(&bytes, companion(path, "shx"), &mut draft.features.notes)?;
    let table = companion(path, "dbf").map(|path| in_file(&path, || dbf::Table::read(&path)));
    let table = table.transpose()?;
    draft.features.notes.extend(table.iter().flat_map(dbf::Table::notes));
    match table.as_ref().map(dbf::Table::len) {
        None => draft.features.notes.push("there is no .dbf file, so no attributes".into()),
        Some(rows) if rows != records.len() => {
            let reason = format!("it has {} shapes, but its .dbf {rows} rows", records.len());
            return Err(Error::malformed(NAME, reason));
        }
        Some(_) => {}
    }
    for (row, record) in records.into_iter().enumerate() {
        let Some(attributes) = table.as_ref().map_or(Some(Vec::new()), |it| it.row(row)) else {
            continue;
        };
        let damaged = || Error::malformed(NAME, format!("shape {} is damaged", row + 1));
        let mut record = Bytes::new(record);
        match if record.is_empty() { 0 } else { record.count().ok_or_else(damaged)? } {
            0 => draft.push(None, attributes)?,
            MULTIPATCH => draft.cleaning().unsupported_shapes += 1,
            kind => {
                let shape = shape(kind, record, &mut draft).ok_or_else(damaged)?;
                draft.push(Some(shape), attributes)?;
            }
        }
    }
    Ok(draft)
}

/// Types 11 to 28 are those from 1 to 8, with Z or M values after all the points.
fn shape(kind: usize, mut bytes: Bytes<'_>, draft: &mut Draft) -> Option<Geometry> {
    draft.has_height = kind > 10;
    let kind = (kind < 30).then_some(kind % 10)?;
    if kind == 1 {
        return Some(Point(bytes.points(1, 2)?[0]).into());
    }
    let _bounds = bytes.take(32)?;
    let count = bytes.count()?;
    if kind == 8 {
        return Some(Geometry::MultiPoint(bytes.points(count, 2)?.into()));
    }
    let point_count = bytes.count()?;
    let mut starts: Vec<usize> = (0..count).map(|_| bytes.count()).collect::<Option<_>>()?;
    starts.push(point_count);
    let points = bytes.points(point_count, 2).filter(|_| starts[0] == 0)?;
    let parts = starts.windows(2).map(|ends| points.get(ends[0]..ends[1]));
    let parts: Vec<_> = parts.collect::<Option<Vec<_>>>()?.into_iter().map(<[_]>::to_vec).collect();
    match kind {
        3 => Some(draft::lines(parts)),
        5 => Some(rings::nest(parts.into_iter().filter_map(|part| draft.ring(part))).into()),
        _ => None,
    }
}

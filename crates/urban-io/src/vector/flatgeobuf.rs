//! FlatGeobuf: a header, an index and then features, each a FlatBuffer after its length.
//!
//! The `flatgeobuf` crate verifies and decodes each buffer. Its own loop over them, and over a
//! feature's values, believes the lengths in the file and panics on a wrong one, so those are here.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use flatgeobuf::packed_r_tree::PackedRTree;
use flatgeobuf::{
    Column, ColumnType, Crs, GeometryType, size_prefixed_root_as_feature,
    size_prefixed_root_as_header,
};
use geo::{Coord, Geometry, GeometryCollection, LineString, MultiPolygon, Point};

use super::bytes::Bytes;
use super::metres::Ground;
use super::{Draft, Value};
use crate::format::Format;
use crate::{Error, Result, parse_crs, text};

const NAME: &str = Format::FlatGeobuf.name();
const VERSION: u8 = 3;

enum Fault {
    Damaged,
    /// An arc or a solid.
    Unsupported,
}

pub(super) fn read(path: &Path) -> Result<Draft> {
    let (mut file, mut magic) = (BufReader::with_capacity(1 << 16, File::open(path)?), [0; 8]);
    file.read_exact(&mut magic).map_err(|_| cut_short())?;
    if magic[3] > VERSION {
        return Err(Error::malformed(
            NAME,
            format!("it is version {}, and up to {VERSION} is read", magic[3]),
        ));
    }
    let (mut first, mut buffer) = (Vec::new(), Vec::new());
    next(&mut file, &mut first)?;
    let header = size_prefixed_root_as_header(&first).map_err(|it| unverified("its header", it))?;
    let mut draft = Draft::new(Format::FlatGeobuf);
    draft.ground = header.crs().map_or(Ok(Ground::Unstated), ground);
    let columns: Vec<Column<'_>> = header.columns().into_iter().flatten().collect();
    columns.iter().for_each(|column| _ = draft.features.table.column(column.name()));
    // A count of 0 means that the writer did not know it.
    let (stated, size) = (header.features_count(), path.metadata()?.len());
    match header.index_node_size() {
        _ if stated > size => return Err(cut_short()),
        1 => return Err(Error::malformed(NAME, "its index is damaged")),
        2.. if stated > 0 => {
            file.seek_relative(
                PackedRTree::index_size(stated as usize, header.index_node_size()) as i64
            )?;
        }
        _ => {}
    }
    let mut count = 0;
    while !file.fill_buf()?.is_empty() {
        count += 1;
        next(&mut file, &mut buffer)?;
        let feature = size_prefixed_root_as_feature(&buffer)
            .map_err(|it| unverified(&format!("feature {count}"), it))?;
        let damaged = || Error::malformed(NAME, format!("feature {count} is damaged"));
        let own: Option<Vec<Column<'_>>> = feature.columns().map(|it| it.iter().collect());
        let bytes = feature.properties().map_or(&[][..], |it| it.bytes());
        let attributes = attributes(bytes, own.as_ref().unwrap_or(&columns)).ok_or_else(damaged)?;
        let mut shapes = Shapes { draft: &mut draft, room: buffer.len() };
        match feature.geometry().map_or(Ok(None), |it| shapes.decode(it, header.geometry_type())) {
            Ok(shape) => draft.push(shape, attributes)?,
            Err(Fault::Unsupported) => draft.cleaning().unsupported_shapes += 1,
            Err(Fault::Damaged) => return Err(damaged()),
        }
    }
    if stated > 0 && count != stated {
        let reason =
            format!("it is cut short or damaged: it has {count} features, and states {stated}");
        return Err(Error::malformed(NAME, reason));
    }
    Ok(draft)
}

fn cut_short() -> Error {
    Error::malformed(NAME, "it is cut short")
}

fn unverified(part: &str, cause: impl crate::error::Cause) -> Error {
    Error::malformed(NAME, format!("{part} is damaged")).caused_by(cause)
}

/// Puts the next FlatBuffer, with its length, in `buffer`.
fn next(file: &mut impl Read, buffer: &mut Vec<u8>) -> Result<()> {
    let mut length = [0; 4];
    file.read_exact(&mut length).map_err(|_| cut_short())?;
    buffer.clear();
    buffer.extend(length);
    let length = u64::from(u32::from_le_bytes(length));
    let read = file.take(length).read_to_end(buffer)?;
    if read as u64 == length { Ok(()) } else { Err(cut_short()) }
}

fn ground(crs: Crs<'_>) -> Result<Ground> {
    let is_registered = crs.org().is_none_or(|it| ["EPSG", "ESRI"].contains(&&*it.to_uppercase()));
    let code = Some(crs.code()).filter(|&code| code > 0 && is_registered);
    match (code.map(|code| parse_crs(&code.to_string())), crs.wkt()) {
        _ if crs.code_string() == Some("CRS84") => Ok(Ground::Placed(super::metres::wgs84())),
        (Some(Ok(crs)), _) => Ok(Ground::Placed(crs)),
        (_, Some(wkt)) => Ground::parse(wkt),
        (Some(Err(error)), None) => Err(error),
        (None, None) => Ok(Ground::Unstated),
    }
}

/// Each value follows the number of its column.
fn attributes<'a>(bytes: &[u8], columns: &[Column<'a>]) -> Option<Vec<(&'a str, Value)>> {
    fn array<const N: usize>(bytes: &mut Bytes<'_>) -> Option<[u8; N]> {
        bytes.take(N)?.try_into().ok()
    }
    let (bytes, mut attributes) = (&mut Bytes::new(bytes), Vec::new());
    // Some writers leave one spare byte.
    while let Some(number) = bytes.short() {
        let column = columns.get(number)?;
        let value: Value = match column.type_() {
            ColumnType::Bool => (bytes.byte()? != 0).into(),
            ColumnType::Byte => i32::from(bytes.byte()?.cast_signed()).into(),
            ColumnType::UByte => i32::from(bytes.byte()?).into(),
            ColumnType::Short => i32::from(i16::from_le_bytes(array(bytes)?)).into(),
            ColumnType::UShort => bytes.short()?.into(),
            ColumnType::Int => i32::from_le_bytes(array(bytes)?).into(),
            ColumnType::UInt => bytes.count()?.into(),
            ColumnType::Long => i64::from_le_bytes(array(bytes)?).into(),
            ColumnType::ULong => {
                let number = u64::from_le_bytes(array(bytes)?);
                number.try_into().map_or(Value::Real(number as f64), Value::Integer)
            }
            ColumnType::Float => f64::from(f32::from_le_bytes(array(bytes)?)).into(),
            ColumnType::Double => f64::from_le_bytes(array(bytes)?).into(),
            ColumnType::String | ColumnType::Json | ColumnType::DateTime => {
                let content = bytes.count().and_then(|length| bytes.take(length))?;
                text::decode_as(content, None).as_ref().into()
            }
            ColumnType::Binary => {
                bytes.count().and_then(|it| bytes.take(it)).map(|_| Value::Null)?
            }
            _ => return None,
        };
        attributes.push((column.name(), value));
    }
    Some(attributes)
}

struct Shapes<'a> {
    draft: &'a mut Draft,
    /// The bytes of the feature that are not yet accounted for. Parts can point at the same bytes,
    /// and so make a small feature a huge one.
    room: usize,
}

impl Shapes<'_> {
    /// The verifier has limited how deep parts nest.
    fn decode(
        &mut self,
        shape: flatgeobuf::Geometry<'_>,
        kind: GeometryType,
    ) -> Result<Option<Geometry>, Fault> {
        let numbers = shape.xy().map_or(&[][..], |it| it.bytes());
        let ends = shape.ends().map(|it| it.iter().map(|end| end as usize).collect::<Vec<_>>());
        let taken = 4 + numbers.len() + 4 * ends.as_ref().map_or(0, Vec::len);
        self.room = self.room.checked_sub(taken).ok_or(Fault::Damaged)?;
        self.draft.has_height |= shape.z().is_some() || shape.m().is_some();
        let points =
            Bytes::new(numbers).points(numbers.len().div_ceil(16), 2).ok_or(Fault::Damaged)?;
        let mut parts = |kind| -> Result<Vec<Geometry>, Fault> {
            let parts = shape.parts().into_iter().flatten();
            parts.filter_map(|part| self.decode(part, kind).transpose()).collect()
        };
        Ok(match if kind == GeometryType::Unknown { shape.type_() } else { kind } {
            GeometryType::Point => {
                points.first().filter(|it| !it.x.is_nan()).map(|&it| Point(it).into())
            }
            GeometryType::MultiPoint => Some(Geometry::MultiPoint(points.into())),
            GeometryType::LineString => Some(LineString(points).into()),
            GeometryType::MultiLineString => {
                Some(Geometry::MultiLineString(runs(points, ends)?.into_iter().collect()))
            }
            GeometryType::Polygon if points.is_empty() => None,
            GeometryType::Polygon => self.draft.polygon(runs(points, ends)?).map(Into::into),
            GeometryType::MultiPolygon => {
                let polygons =
                    parts(GeometryType::Polygon)?.into_iter().flat_map(TryInto::try_into);
                Some(MultiPolygon(polygons.collect()).into())
            }
            // The last three often hold only straight parts.
            GeometryType::GeometryCollection
            | GeometryType::CompoundCurve
            | GeometryType::MultiCurve
            | GeometryType::MultiSurface => Some(Geometry::GeometryCollection(GeometryCollection(
                parts(GeometryType::Unknown)?,
            ))),
            GeometryType(8..=17) => return Err(Fault::Unsupported),
            _ => return Err(Fault::Damaged),
        })
    }
}

/// The points, cut at these ends.
fn runs(points: Vec<Coord>, ends: Option<Vec<usize>>) -> Result<Vec<Vec<Coord>>, Fault> {
    let Some(ends) = ends.filter(|ends| !ends.is_empty()) else { return Ok(vec![points]) };
    let starts = [0].into_iter().chain(ends.iter().copied());
    let runs = starts.zip(&ends).map(|(start, &end)| points.get(start..end).map(<[_]>::to_vec));
    runs.collect::<Option<_>>().filter(|_| ends.last() == Some(&points.len())).ok_or(Fault::Damaged)
}

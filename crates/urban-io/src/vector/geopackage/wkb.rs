//! A GeoPackage's geometries: a short header, and then well-known binary.

use geo::{Coord, Geometry, GeometryCollection, LineString, Point, Polygon};

use crate::vector::Draft;
use crate::vector::bytes::Bytes;

pub(super) const DEEPEST_NESTING: usize = 16;
const LITTLE_ENDIAN: u8 = 1;

/// Why a blob gave no geometry.
pub(super) enum Fault {
    Damaged,
    /// An arc or a solid.
    Unsupported,
    TooDeep,
}

pub(super) fn decode(blob: &[u8], draft: &mut Draft) -> Result<Option<Geometry>, Fault> {
    let [b'G', b'P', _, flags, ..] = *blob else { return Err(Fault::Damaged) };
    let envelope = [0, 32, 48, 48, 64].get(usize::from(flags >> 1 & 7)).ok_or(Fault::Damaged)?;
    let mut bytes = Bytes::new(blob.get(8 + envelope..).ok_or(Fault::Damaged)?);
    geometry(&mut bytes, draft, 0)
}

fn geometry(
    bytes: &mut Bytes<'_>,
    draft: &mut Draft,
    depth: usize,
) -> Result<Option<Geometry>, Fault> {
    if depth >= DEEPEST_NESTING {
        return Err(Fault::TooDeep);
    }
    let order = bytes.byte().filter(|&order| order <= LITTLE_ENDIAN);
    bytes.big_endian = order.ok_or(Fault::Damaged)? != LITTLE_ENDIAN;
    let code = bytes.count().ok_or(Fault::Damaged)?;
    // ISO marks Z and M by thousands, and older writers by the two top bits.
    let (flags, code) = ((code >> 30).count_ones() as usize, code & 0x3fff_ffff);
    let dimensions = flags + [2, 3, 3, 4].get(code / 1000).ok_or(Fault::Damaged)?;
    draft.has_height |= dimensions > 2;
    let count = if code % 1000 == 1 { 1 } else { bytes.count().ok_or(Fault::Damaged)? };
    let mut members = |bytes: &mut Bytes<'_>| -> Result<Vec<Geometry>, Fault> {
        (0..count).filter_map(|_| geometry(bytes, draft, depth + 1).transpose()).collect()
    };
    Ok(match code % 1000 {
        1 => {
            let point = bytes.points(1, dimensions).ok_or(Fault::Damaged)?[0];
            (!point.x.is_nan()).then(|| Point(point).into())
        }
        2 => Some(LineString(bytes.points(count, dimensions).ok_or(Fault::Damaged)?).into()),
        3 => {
            let ring = |_| bytes.count().and_then(|count| bytes.points(count, dimensions));
            let rings = (0..count).map(ring).collect::<Option<_>>().ok_or(Fault::Damaged)?;
            draft.polygon(rings).map(Into::into)
        }
        4 => Some(Geometry::MultiPoint(all::<Point, _>(members(bytes)?)?)),
        5 => Some(Geometry::MultiLineString(all::<LineString, _>(members(bytes)?)?)),
        6 => Some(Geometry::MultiPolygon(all::<Polygon, _>(members(bytes)?)?)),
        // Compound curves, multi-curves and multi-surfaces often hold only straight parts.
        7 | 9 | 11 | 12 => Some(Geometry::GeometryCollection(GeometryCollection(members(bytes)?))),
        8 | 10 | 13..=17 => return Err(Fault::Unsupported),
        _ => return Err(Fault::Damaged),
    })
}

fn all<T: TryFrom<Geometry>, Many: FromIterator<T>>(members: Vec<Geometry>) -> Result<Many, Fault> {
    members.into_iter().map(|member| member.try_into().map_err(|_| Fault::Damaged)).collect()
}

pub(super) fn encode(shape: &Geometry, system: i32) -> Vec<u8> {
    let mut blob = Blob(vec![b'G', b'P', 0, LITTLE_ENDIAN]);
    blob.0.extend(system.to_le_bytes());
    blob.geometry(shape);
    blob.0
}

/// The name of a shape's type in `gpkg_geometry_columns`.
pub(super) fn type_name(shape: &Geometry) -> &'static str {
    let names = ["POINT", "LINESTRING", "POLYGON", "MULTIPOINT", "MULTILINESTRING", "MULTIPOLYGON"];
    names.get(type_code(shape) - 1).unwrap_or(&"GEOMETRYCOLLECTION")
}

fn type_code(shape: &Geometry) -> usize {
    match shape {
        Geometry::Point(_) => 1,
        Geometry::Line(_) | Geometry::LineString(_) => 2,
        Geometry::Polygon(_) | Geometry::Rect(_) | Geometry::Triangle(_) => 3,
        Geometry::MultiPoint(_) => 4,
        Geometry::MultiLineString(_) => 5,
        Geometry::MultiPolygon(_) => 6,
        Geometry::GeometryCollection(_) => 7,
    }
}

struct Blob(Vec<u8>);

impl Blob {
    fn geometry(&mut self, shape: &Geometry) {
        self.0.push(LITTLE_ENDIAN);
        self.count(type_code(shape));
        match shape {
            Geometry::Point(point) => self.point(point.0),
            Geometry::Line(line) => self.path(&line.into()),
            Geometry::LineString(line) => self.path(line),
            Geometry::Polygon(polygon) => self.rings(polygon),
            Geometry::Rect(rectangle) => self.rings(&rectangle.to_polygon()),
            Geometry::Triangle(triangle) => self.rings(&triangle.to_polygon()),
            Geometry::MultiPoint(points) => self.members(&points.0),
            Geometry::MultiLineString(lines) => self.members(&lines.0),
            Geometry::MultiPolygon(polygons) => self.members(&polygons.0),
            Geometry::GeometryCollection(members) => self.members(&members.0),
        }
    }

    fn members(&mut self, members: &[impl Clone + Into<Geometry>]) {
        self.count(members.len());
        members.iter().for_each(|member| self.geometry(&member.clone().into()));
    }

    fn rings(&mut self, polygon: &Polygon) {
        self.count(1 + polygon.interiors().len());
        self.path(polygon.exterior());
        polygon.interiors().iter().for_each(|hole| self.path(hole));
    }

    fn path(&mut self, line: &LineString) {
        self.count(line.0.len());
        line.coords().for_each(|&point| self.point(point));
    }

    fn point(&mut self, point: Coord) {
        self.0.extend([point.x, point.y].map(f64::to_le_bytes).as_flattened());
    }

    fn count(&mut self, count: usize) {
        self.0.extend((count as u32).to_le_bytes());
    }
}

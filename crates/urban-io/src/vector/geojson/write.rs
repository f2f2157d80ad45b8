use geo::orient::{Direction, Orient};
use geo::{Coord, CoordsIter, Geometry, LineString, MapCoords, Polygon};
use serde_json::{Map, Value as Json, json};

use super::NAME;
use crate::provenance::KEY;
use crate::vector::metres::{LOCAL_METRES, project, wgs84};
use crate::{Error, Features, Projection, Provenance, Result};

/// One feature a line, in longitude and latitude, or in local metres with a `crs` that says so.
pub(crate) fn encode<G: Clone + Into<Geometry>>(
    features: &Features<G>,
    record: &Provenance,
) -> Result<Vec<u8>> {
    let mut text = format!("{{\"type\":\"FeatureCollection\",\n\"{KEY}\":{record},\n");
    if features.crs().is_none() {
        let crs = json!({"type": "name", "properties": {"name": LOCAL_METRES}});
        text += &format!("\"crs\":{crs},\n");
    }
    text += "\"features\":[";
    let projection = features.crs().map_or(Ok(Projection::IDENTITY), Projection::to_degrees)?;
    let mut shapes =
        features.geometries().iter().map(|shape| Into::<Geometry>::into(shape.clone()));
    let projection = &match shapes.find_map(|shape| shape.coords_iter().next()) {
        Some(first) => projection.near(urban_core::Position::new(first.x, first.y)),
        None => projection,
    };
    let degrees = &wgs84();
    for (row, shape) in features.geometries().iter().enumerate() {
        let shape: Geometry = shape.clone().into();
        if !shape.coords_iter().all(|point| point.x.is_finite() && point.y.is_finite()) {
            return Err(Error::unwritable(NAME, format!("feature {row} is not finite")));
        }
        let shape =
            with_all_corners(shape).try_map_coords(|point| project(projection, point, degrees))?;
        let columns = features.table.columns.iter();
        let properties: Map<_, _> =
            columns.filter_map(|it| Some((it.name.clone(), json!(it.get(row)?)))).collect();
        let feature =
            json!({"type": "Feature", "properties": properties, "geometry": geometry(&shape)});
        text += if row == 0 { "\n" } else { ",\n" };
        text += &feature.to_string();
    }
    Ok((text + "\n]}\n").into_bytes())
}

/// A `Rect` is only two corners, and would stay upright when projected.
fn with_all_corners(shape: Geometry) -> Geometry {
    match shape {
        Geometry::Rect(rectangle) => rectangle.to_polygon().into(),
        Geometry::GeometryCollection(members) => {
            Geometry::GeometryCollection(members.into_iter().map(with_all_corners).collect())
        }
        other => other,
    }
}

fn geometry(shape: &Geometry) -> Json {
    let (kind, coordinates) = match shape {
        Geometry::Point(point) => ("Point", position(point.0)),
        Geometry::MultiPoint(points) => {
            ("MultiPoint", points.coords_iter().map(position).collect())
        }
        Geometry::LineString(line) => ("LineString", path(line)),
        Geometry::MultiLineString(lines) => ("MultiLineString", lines.iter().map(path).collect()),
        Geometry::Polygon(polygon) => ("Polygon", rings(polygon)),
        Geometry::MultiPolygon(parts) => ("MultiPolygon", parts.iter().map(rings).collect()),
        Geometry::Line(line) => ("LineString", path(&line.into())),
        Geometry::Rect(rectangle) => ("Polygon", rings(&rectangle.to_polygon())),
        Geometry::Triangle(triangle) => ("Polygon", rings(&triangle.to_polygon())),
        Geometry::GeometryCollection(members) => {
            let members: Json = members.iter().map(geometry).collect();
            return json!({"type": "GeometryCollection", "geometries": members});
        }
    };
    json!({"type": kind, "coordinates": coordinates})
}

/// The RFC wants outlines anticlockwise and holes clockwise.
fn rings(polygon: &Polygon) -> Json {
    let polygon = polygon.orient(Direction::Default);
    [polygon.exterior()].into_iter().chain(polygon.interiors()).map(path).collect()
}

fn path(line: &LineString) -> Json {
    line.coords_iter().map(position).collect()
}

fn position(point: Coord) -> Json {
    json!([point.x, point.y])
}

//! How `geo`'s types are stored: as GeoJSON nests them, down to `[x, y]` points.
#![allow(clippy::missing_errors_doc, reason = "it is hidden from the documentation")]

use geo::{Coord, LineString, MultiPolygon, Polygon};
use serde::de::Error;
use urban_core::support::check;

use crate::geometry::MOST_METRES;

/// A polygon's rings, the outer one first.
pub(crate) type Rings = Vec<Vec<[f64; 2]>>;

/// Keys that a later release added are left out while they say nothing.
pub(crate) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

pub(crate) fn rings(polygon: &Polygon) -> Rings {
    let rings = [polygon.exterior()].into_iter().chain(polygon.interiors());
    rings.map(|ring| ring.coords().map(|&point| point.into()).collect()).collect()
}

pub(crate) fn polygons(stored: Vec<Rings>) -> urban_core::Result<MultiPolygon> {
    let polygons = stored.into_iter().map(|mut rings| {
        check::at_least("the number of a polygon's rings", rings.len(), 1)?;
        let outer = LineString::from(rings.remove(0));
        Ok(Polygon::new(outer, rings.into_iter().map(LineString::from).collect()))
    });
    polygons.collect::<Result<_, _>>().map(MultiPolygon::new)
}

fn place<E: Error>(point: [f64; 2]) -> Result<Coord, E> {
    for value in point {
        check::within("a coordinate", value, -MOST_METRES..=MOST_METRES).map_err(E::custom)?;
    }
    crate::geometry::checked(point.into(), 0).map_err(E::custom)
}

pub(crate) mod point {
    use geo::Coord;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub(crate) fn serialize<S: Serializer>(point: &Coord, to: S) -> Result<S::Ok, S::Error> {
        [point.x, point.y].serialize(to)
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Coord, D::Error> {
        super::place(Deserialize::deserialize(from)?)
    }
}

pub mod polygon {
    use geo::Polygon;
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<S: Serializer>(polygon: &Polygon, to: S) -> Result<S::Ok, S::Error> {
        super::rings(polygon).serialize(to)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Polygon, D::Error> {
        let rings = super::Rings::deserialize(from)?;
        rings.iter().flatten().try_for_each(|&point| super::place::<D::Error>(point).map(drop))?;
        Ok(super::polygons(vec![rings]).map_err(D::Error::custom)?.0.remove(0))
    }
}

pub mod line {
    use geo::Line;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub fn serialize<S: Serializer>(line: &Line, to: S) -> Result<S::Ok, S::Error> {
        [line.start, line.end].map(|end| [end.x, end.y]).serialize(to)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Line, D::Error> {
        let [start, end] = <[[f64; 2]; 2]>::deserialize(from)?;
        Ok(Line::new(super::place::<D::Error>(start)?, super::place::<D::Error>(end)?))
    }
}

//! Only one feature at a time is held as JSON.

use std::fmt;
use std::io::BufReader;
use std::path::Path;

use geo::{Coord, Geometry, GeometryCollection, LineString, MultiPolygon, Point};
use serde::de::{DeserializeSeed, Deserializer, Error as _, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value as Json};

use super::NAME;
use super::nan::WithoutNan;
use crate::format::Format;
use crate::provenance::KEY;
use crate::vector::metres::{Ground, wgs84};
use crate::vector::{Draft, Value};
use crate::{Error, Provenance, Result, parse_crs, text};

/// Errors are plain reasons until the parser has added their line.
type Parsed<T> = Result<T, String>;

pub(in crate::vector) fn read(path: &Path) -> Result<Draft> {
    let mut draft = Draft::new(Format::GeoJson);
    draft.ground = Ok(Ground::PresumedDegrees);
    let text = WithoutNan::new(text::open(path, None)?);
    let mut json = serde_json::Deserializer::from_reader(BufReader::new(text));
    // A sequence has one object on each line.
    loop {
        json.deserialize_map(Document(&mut draft)).map_err(explain)?;
        if json.end().is_ok() {
            return Ok(draft);
        }
    }
}

fn explain(error: serde_json::Error) -> Error {
    let advice = match error.to_string() {
        reason if reason.starts_with("expected value") => "; JSON has no comments and no Infinity",
        reason if reason.starts_with("invalid escape") => "; it may need saving as UTF-8",
        reason if reason.starts_with("recursion limit") => "; it may nest at most 128 deep",
        _ => "",
    };
    Error::malformed(NAME, format!("{error}{advice}")).caused_by(error)
}

/// A collection, a feature or a bare geometry.
struct Document<'a>(&'a mut Draft);

impl<'de> Visitor<'de> for Document<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a GeoJSON object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let (mut rest, mut is_collection) = (Map::new(), false);
        while let Some(key) = map.next_key::<String>()? {
            if key.trim().eq_ignore_ascii_case("features") {
                map.next_value_seed(Collection(self.0))?;
                is_collection = true;
            } else {
                rest.insert(key, map.next_value()?);
            }
        }
        let rest = Json::Object(rest);
        if let Some(crs) = member(&rest, "crs") {
            self.0.ground = ground(crs);
        }
        if let Some(record) = member(&rest, KEY) {
            let record = Provenance::parse(&record.to_string()).map_err(A::Error::custom)?;
            self.0.features.provenance = Some(record);
        }
        if is_collection { Ok(()) } else { feature(&rest, self.0).map_err(A::Error::custom) }
    }
}

/// The array of features.
struct Collection<'a>(&'a mut Draft);

impl<'de> DeserializeSeed<'de> for Collection<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        json.deserialize_seq(self)
    }
}

impl<'de> Visitor<'de> for Collection<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array of features")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        while let Some(item) = items.next_element()? {
            feature(&item, self.0).map_err(A::Error::custom)?;
        }
        Ok(())
    }
}

/// The member of this name, in any letter case.
fn member<'a>(object: &'a Json, name: &str) -> Option<&'a Json> {
    let mut members = object.as_object()?.iter();
    members.find(|(key, _)| key.trim().eq_ignore_ascii_case(name)).map(|(_, value)| value)
}

fn kind(object: &Json) -> Parsed<String> {
    let kind = member(object, "type").and_then(Json::as_str);
    Ok(kind.ok_or("an object has no \"type\"")?.trim().to_ascii_lowercase())
}

fn ground(crs: &Json) -> Result<Ground> {
    let property = |name| member(member(crs, "properties")?, name);
    let name = match property("name").or(property("code")).unwrap_or(crs) {
        Json::Null => return Ok(Ground::Unstated),
        Json::String(name) => name.trim().to_owned(),
        other => other.to_string(),
    };
    // URNs and URLs end with the code.
    let (upper, code) = (name.to_ascii_uppercase(), name.rsplit([':', '/']).next());
    match code.filter(|_| upper.starts_with("URN:") || upper.starts_with("HTTP")) {
        _ if upper.ends_with("CRS84") => Ok(Ground::Placed(wgs84())),
        Some(code) => parse_crs(code).map(Ground::Placed),
        None => Ground::parse(&name),
    }
}

fn feature(object: &Json, draft: &mut Draft) -> Parsed<()> {
    let shape = match member(object, "geometry") {
        Some(shape) => shape,
        None if kind(object)? == "feature" => return Err("a feature has no \"geometry\"".into()),
        None => object,
    };
    let shape = geometry(shape, draft)?;
    let properties = member(object, "properties").and_then(Json::as_object).into_iter().flatten();
    let id = member(object, "id").map(|id| ("id", id));
    let attributes = properties.map(|(name, json)| (name.as_str(), json)).chain(id);
    draft.push(shape, attributes.map(|(name, json)| (name, value(json)))).map_err(|error| {
        if let Error::Malformed { reason, .. } = error { reason } else { error.to_string() }
    })
}

fn value(json: &Json) -> Value {
    match json {
        Json::Null => Value::Null,
        Json::Object(members) if members.is_empty() => Value::Null,
        Json::Bool(value) => Value::Bool(*value),
        Json::Number(number) => number.as_i64().map_or(number.as_f64().into(), Value::Integer),
        Json::String(text) => text.as_str().into(),
        nested => nested.to_string().into(),
    }
}

fn geometry(object: &Json, draft: &mut Draft) -> Parsed<Option<Geometry>> {
    if object.is_null() {
        return Ok(None);
    }
    let needed = |name| member(object, name).ok_or_else(|| format!("a geometry has no \"{name}\""));
    let coordinates = needed("coordinates");
    Ok(match kind(object)?.as_str() {
        _ if coordinates.as_ref().is_ok_and(|json| json.as_array().is_some_and(Vec::is_empty)) => {
            None
        }
        "point" => Some(Point(position(coordinates?, draft)?).into()),
        "multipoint" => Some(Geometry::MultiPoint(path(coordinates?, draft)?.into())),
        "linestring" => Some(LineString(path(coordinates?, draft)?).into()),
        "multilinestring" => {
            Some(Geometry::MultiLineString(each(coordinates?, draft, path)?.into_iter().collect()))
        }
        "polygon" => polygon(coordinates?, draft)?.map(Into::into),
        "multipolygon" => {
            let parts = each(coordinates?, draft, polygon)?;
            Some(MultiPolygon(parts.into_iter().flatten().collect()).into())
        }
        "geometrycollection" => {
            let members = each(needed("geometries")?, draft, geometry)?.into_iter().flatten();
            Some(Geometry::GeometryCollection(GeometryCollection(members.collect())))
        }
        "featurecollection" => return Err("a collection has no \"features\"".into()),
        other => return Err(format!("\"{other}\" is not a type of geometry")),
    })
}

fn each<T>(
    array: &Json,
    draft: &mut Draft,
    parse: fn(&Json, &mut Draft) -> Parsed<T>,
) -> Parsed<Vec<T>> {
    let items = array.as_array().ok_or("coordinates are not nested as their type demands")?;
    let mut parsed = Vec::with_capacity(items.len());
    for item in items {
        parsed.push(parse(item, draft)?);
    }
    Ok(parsed)
}

fn polygon(rings: &Json, draft: &mut Draft) -> Parsed<Option<geo::Polygon>> {
    let rings = each(rings, draft, path)?;
    Ok(draft.polygon(rings))
}

fn path(positions: &Json, draft: &mut Draft) -> Parsed<Vec<Coord>> {
    each(positions, draft, position)
}

fn position(numbers: &Json, draft: &mut Draft) -> Parsed<Coord> {
    let number = |axis: usize| value(numbers.get(axis)?).number();
    draft.has_height |= numbers.get(2).is_some();
    let point = number(0).zip(number(1)).map(Coord::from);
    point.ok_or_else(|| format!("{:.60} is not a position of two numbers", numbers.to_string()))
}

use std::path::Path;

use rusqlite::types::ValueRef;
use rusqlite::{Connection, OptionalExtension};

use super::database::{Database, damaged};
use super::wkb::{self, DEEPEST_NESTING, Fault};
use super::{NAME, RECORD_URI, quoted};
use crate::format::Format;
use crate::vector::metres::{Ground, wgs84};
use crate::vector::{Draft, Theme, Value};
use crate::{Error, Provenance, Result, foreign, parse_crs, text};

struct Layer {
    name: String,
    geometry_column: String,
    geometry_type: String,
    system: i64,
}

pub(in crate::vector) fn layer_names(path: &Path) -> Result<Vec<String>> {
    let layers = Database::open(path)?.within_limits(layers)?;
    // It may be a raster.
    match layers.is_empty().then(|| foreign::named(path)).flatten() {
        Some(error) => Err(error),
        None => Ok(layers.into_iter().map(|layer| layer.name).collect()),
    }
}

pub(in crate::vector) fn read(path: &Path, name: Option<&str>, theme: Theme) -> Result<Draft> {
    Database::open(path)?.within_limits(|database| read_layer(database, name, theme))
}

fn read_layer(database: &Database, name: Option<&str>, theme: Theme) -> Result<Draft> {
    let layers = layers(database)?;
    let layer = choose(&layers, name, theme)?;
    let mut draft = Draft::new(Format::GeoPackage);
    if layers.len() > 1 && name.is_none() {
        draft.features.notes.push(format!("read the layer {}, of {}", layer.name, layers.len()));
    }
    draft.ground = ground(database, layer.system);
    // The table of metadata is optional.
    let query = "SELECT metadata FROM gpkg_metadata WHERE md_standard_uri = ?";
    let record: Option<String> = database.query_row(query, [RECORD_URI], |row| row.get(0)).ok();
    draft.features.provenance = record.as_deref().map(Provenance::parse).transpose()?;
    read_rows(database, layer, &mut draft)?;
    Ok(draft)
}

fn layers(database: &Database) -> Result<Vec<Layer>> {
    let query = "SELECT table_name, column_name, upper(geometry_type_name), srs_id
                 FROM gpkg_geometry_columns ORDER BY table_name";
    let mut layers = Vec::new();
    database.for_each_row(query, |row| {
        let (name, geometry_column, geometry_type, system) = row.try_into().map_err(damaged)?;
        layers.push(Layer { name, geometry_column, geometry_type, system });
        Ok(())
    })?;
    Ok(layers)
}

fn choose<'a>(layers: &'a [Layer], name: Option<&str>, theme: Theme) -> Result<&'a Layer> {
    let names = |layers: &[&Layer]| layers.iter().map(|layer| layer.name.clone()).collect();
    let named = |layers: &[&'a Layer], name: &str| {
        layers.iter().copied().find(|layer| layer.name.eq_ignore_ascii_case(name))
    };
    let all: Vec<&Layer> = layers.iter().collect();
    if let Some(name) = name {
        let missing = || Error::NoSuchLayer { name: name.to_owned(), known: names(&all) };
        return named(&all, name).ok_or_else(missing);
    }
    let (wanted, types): (_, &[&str]) = match theme {
        Theme::Streets => ("lines", &["LINE", "GEOMETRY", "CURVE"]),
        Theme::Buildings => ("buildings", &["POLYGON", "GEOMETRY", "SURFACE"]),
        Theme::Polygons => ("polygons", &["POLYGON", "GEOMETRY", "SURFACE"]),
        Theme::Everything => ("features", &[""]),
    };
    let suits = |layer: &&Layer| types.iter().any(|part| layer.geometry_type.contains(part));
    match &layers.iter().filter(suits).collect::<Vec<_>>()[..] {
        [] => Err(Error::NoFeatures { wanted, found: "no layer is of that kind" }),
        [only] => Ok(only),
        several => theme
            .usual(several, |layer| &layer.name)
            .copied()
            .ok_or_else(|| Error::AmbiguousLayer { wanted, known: names(several) }),
    }
}

fn ground(database: &Connection, system: i64) -> Result<Ground> {
    let query = "SELECT upper(organization), organization_coordsys_id, definition
                 FROM gpkg_spatial_ref_sys WHERE srs_id = ?";
    let row = database.query_row(query, [system], |row| <(String, i64, String)>::try_from(row));
    let Some((register, code, definition)) = row.optional().map_err(damaged)? else {
        return Ok(Ground::Unstated);
    };
    match (register.as_str(), parse_crs(&code.to_string())) {
        ("EPSG" | "ESRI", Ok(crs)) => Ok(Ground::Placed(crs)),
        ("EPSG", _) if code == 4979 => Ok(Ground::Placed(wgs84())),
        _ if definition.eq_ignore_ascii_case("undefined") => Ok(Ground::Unstated),
        _ => Ground::parse(&definition),
    }
}

fn read_rows(database: &Database, layer: &Layer, draft: &mut Draft) -> Result<()> {
    let query = "SELECT name, upper(type) = 'BOOLEAN' FROM pragma_table_info(?1)
                 WHERE name <> ?2 COLLATE NOCASE";
    let mut query = database.prepare(query).map_err(damaged)?;
    let fields = query.query_map([&layer.name, &layer.geometry_column], |row| row.try_into());
    let fields: Vec<(String, bool)> = fields.and_then(Iterator::collect).map_err(damaged)?;
    let table = quoted(&layer.name);
    // A qualified name cannot be mistaken for a string.
    let names = [&layer.geometry_column].into_iter().chain(fields.iter().map(|(name, _)| name));
    let names: Vec<String> = names.map(|name| format!("{table}.{}", quoted(name))).collect();
    let query = format!("SELECT {} FROM {table}", names.join(", "));
    database.for_each_row(&query, |row| {
        let shape = match row.get_ref(0).map_err(damaged)? {
            ValueRef::Null => Ok(None),
            ValueRef::Blob(blob) => wkb::decode(blob, draft),
            _ => Err(Fault::Damaged),
        };
        let attributes = fields.iter().zip(1..).map(|((name, is_logical), position)| {
            (name, row.get_ref(position).map_or(Value::Null, |cell| value(cell, *is_logical)))
        });
        match shape {
            Ok(shape) => draft.push(shape, attributes)?,
            Err(Fault::Unsupported) => draft.cleaning().unsupported_shapes += 1,
            Err(Fault::Damaged) => {
                return Err(Error::malformed(NAME, format!("a geometry in {table} is damaged")));
            }
            Err(Fault::TooDeep) => {
                let reason = format!(
                    "a geometry in {table} nests beyond the limit of {DEEPEST_NESTING} levels"
                );
                return Err(Error::malformed(NAME, reason));
            }
        }
        Ok(())
    })
}

fn value(cell: ValueRef<'_>, is_logical: bool) -> Value {
    match cell {
        ValueRef::Integer(number) if is_logical => Value::Bool(number != 0),
        ValueRef::Integer(number) => number.into(),
        ValueRef::Real(number) => number.into(),
        ValueRef::Text(bytes) => text::decode_as(bytes, None).as_ref().into(),
        ValueRef::Null | ValueRef::Blob(_) => Value::Null,
    }
}

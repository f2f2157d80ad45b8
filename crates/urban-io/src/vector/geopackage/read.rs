use std::path::Path;

use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags, OptionalExtension};

use super::wkb::{self, Fault};
use super::{NAME, RECORD_URI, quoted};
use crate::format::Format;
use crate::vector::metres::{Ground, wgs84};
use crate::vector::{Draft, Theme, Value};
use crate::{Error, Provenance, Result, parse_crs, text};

struct Layer {
    name: String,
    geometry_column: String,
    geometry_type: String,
    system: i64,
}

pub(in crate::vector) fn layer_names(path: &Path) -> Result<Vec<String>> {
    Ok(layers(&open(path)?).map_err(damaged)?.into_iter().map(|layer| layer.name).collect())
}

pub(in crate::vector) fn read(path: &Path, name: Option<&str>, theme: Theme) -> Result<Draft> {
    let database = open(path)?;
    let layers = layers(&database).map_err(damaged)?;
    let layer = choose(&layers, name, theme)?;
    let mut draft = Draft::new(Format::GeoPackage);
    if layers.len() > 1 && name.is_none() {
        draft.features.notes.push(format!("read the layer {}, of {}", layer.name, layers.len()));
    }
    draft.ground = ground(&database, layer.system);
    // The table of metadata is optional.
    let query = "SELECT metadata FROM gpkg_metadata WHERE md_standard_uri = ?";
    let record: Option<String> = database.query_row(query, [RECORD_URI], |row| row.get(0)).ok();
    draft.features.provenance = record.as_deref().map(Provenance::parse).transpose()?;
    read_rows(&database, layer, &mut draft)?;
    Ok(draft)
}

fn damaged(error: rusqlite::Error) -> Error {
    Error::unparsed(NAME, error)
}

/// Opens the file as immutable unless a log lies beside it, so that reading leaves no files.
fn open(path: &Path) -> Result<Connection> {
    let path = std::path::absolute(path)?;
    let has_log = ["-wal", "-journal"].iter().any(|suffix| {
        let mut name = path.clone().into_os_string();
        name.push(suffix);
        Path::new(&name).exists()
    });
    let bytes = path.as_os_str().as_encoded_bytes().iter();
    let escaped: String = bytes.map(|byte| format!("%{byte:02x}")).collect();
    let uri = format!("file:{escaped}?immutable={}", u8::from(!has_log));
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
    let database = Connection::open_with_flags(uri, flags).map_err(damaged)?;
    // SQLite would fill up a last page that is cut short with zeros.
    let page: u32 =
        database.query_row("PRAGMA page_size", [], |row| row.get(0)).map_err(damaged)?;
    match path.metadata()?.len().is_multiple_of(page.into()) {
        true => Ok(database),
        false => Err(Error::malformed(NAME, "the file is cut short")),
    }
}

fn layers(database: &Connection) -> rusqlite::Result<Vec<Layer>> {
    let mut query = database.prepare(
        "SELECT table_name, column_name, upper(geometry_type_name), srs_id
         FROM gpkg_geometry_columns ORDER BY table_name",
    )?;
    let layers = query.query_map([], |row| {
        let (name, geometry_column, geometry_type, system) = row.try_into()?;
        Ok(Layer { name, geometry_column, geometry_type, system })
    })?;
    layers.collect()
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
    let (wanted, types, usual): (_, &[&str], _) = match theme {
        Theme::Streets => ("lines", &["LINE", "GEOMETRY", "CURVE"], Some("streets")),
        Theme::Buildings => ("buildings", &["POLYGON", "GEOMETRY", "SURFACE"], Some("buildings")),
        Theme::Polygons => ("polygons", &["POLYGON", "GEOMETRY", "SURFACE"], None),
        Theme::Everything => ("features", &[""], None),
    };
    let suits = |layer: &&Layer| types.iter().any(|part| layer.geometry_type.contains(part));
    match &layers.iter().filter(suits).collect::<Vec<_>>()[..] {
        [] => Err(Error::NoFeatures { wanted, found: "no layer is of that kind" }),
        [only] => Ok(only),
        several => usual
            .and_then(|name| named(several, name))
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

fn read_rows(database: &Connection, layer: &Layer, draft: &mut Draft) -> Result<()> {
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
    let mut query = database.prepare(&query).map_err(damaged)?;
    let mut rows = query.query([]).map_err(damaged)?;
    while let Some(row) = rows.next().map_err(damaged)? {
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
        }
    }
    Ok(())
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

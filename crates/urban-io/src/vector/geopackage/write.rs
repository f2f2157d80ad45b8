use std::collections::HashSet;
use std::path::Path;

use geo::{CoordsIter, Geometry};
use rusqlite::types::Value as Sql;
use rusqlite::{Connection, params, params_from_iter};
use urban_core::Crs;

use super::{NAME, RECORD_URI, quoted, wkb};
use crate::crs::write::to_wkt;
use crate::vector::metres::{LOCAL_METRES, wgs84};
use crate::vector::table::Column;
use crate::{Error, Features, Provenance, Result, Value};

/// The number, within the file, of a system that has no EPSG code.
const UNREGISTERED: i32 = 100_000;
/// The format demands a date. A fixed one lets the same run write the same bytes.
const NO_DATE: &str = "1970-01-01T00:00:00.000Z";

/// One layer named after the file, in the features' own system.
pub(crate) fn encode<G: Clone + Into<Geometry>>(
    path: &Path,
    features: &Features<G>,
    record: &Provenance,
) -> Result<Vec<u8>> {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let is_reserved = ["gpkg", "sqlite_"].iter().any(|it| stem.to_lowercase().starts_with(it));
    encode_layers(&[(if is_reserved { "features" } else { &stem }, features)], record)
}

/// The layers have the coordinate system of the first.
pub(crate) fn encode_layers<G: Clone + Into<Geometry>>(
    layers: &[(&str, &Features<G>)],
    record: &Provenance,
) -> Result<Vec<u8>> {
    let shapes_of =
        |it: &Features<G>| Features::new(it.geometries().iter().map(|it| it.clone().into()), None);
    let shapes: Vec<Features> = layers.iter().map(|(_, features)| shapes_of(features)).collect();
    let mut points = shapes.iter().flat_map(Features::geometries).flat_map(Geometry::coords_iter);
    if !points.all(|point| point.x.is_finite() && point.y.is_finite()) {
        return Err(Error::unwritable(NAME, "a coordinate is not finite"));
    }
    let crs = layers.first().and_then(|(_, features)| features.crs());
    let systems = [System::of(Some(&wgs84()))?, System::of(crs)?];
    let write = || {
        let mut database = Connection::open_in_memory()?;
        database.execute_batch(include_str!("schema.sql"))?;
        let batch = database.transaction()?;
        systems.iter().try_for_each(|system| system.write(&batch))?;
        for ((name, features), shapes) in layers.iter().zip(&shapes) {
            write_layer(&batch, name, shapes, &features.table.columns, systems[1].id)?;
        }
        write_record(&batch, record)?;
        batch.commit()?;
        database.serialize("main").map(|bytes| bytes.to_vec())
    };
    write().map_err(|error| Error::unencoded(NAME, error))
}

struct System {
    name: String,
    id: i32,
    definition: String,
}

impl System {
    fn of(crs: Option<&Crs>) -> Result<Self> {
        Ok(Self {
            name: crs.map_or("Local metres".to_owned(), Crs::to_string),
            id: crs.and_then(|crs| crs.epsg()?.try_into().ok()).unwrap_or(UNREGISTERED),
            definition: crs.map_or(Ok(LOCAL_METRES.to_owned()), to_wkt)?,
        })
    }

    fn write(&self, database: &Connection) -> rusqlite::Result<()> {
        let register = if self.id == UNREGISTERED { "NONE" } else { "EPSG" };
        let insert = "INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?1, ?2, ?3, ?2, ?4, NULL)";
        database.execute(insert, params![self.name, self.id, register, self.definition]).map(drop)
    }
}

fn write_record(database: &Connection, record: &Provenance) -> rusqlite::Result<()> {
    let insert = "INSERT INTO gpkg_metadata VALUES (1, 'dataset', ?, 'application/json', ?)";
    database.execute(insert, [RECORD_URI, &record.to_string()])?;
    let insert = "INSERT INTO gpkg_metadata_reference (reference_scope, timestamp, md_file_id)
                  VALUES ('geopackage', ?, 1)";
    database.execute(insert, [NO_DATE]).map(drop)
}

fn write_layer(
    database: &Connection,
    name: &str,
    shapes: &Features,
    columns: &[Column],
    system: i32,
) -> rusqlite::Result<()> {
    let types: HashSet<&str> = shapes.geometries().iter().map(wkb::type_name).collect();
    let kind = types.iter().next().filter(|_| types.len() == 1).unwrap_or(&"GEOMETRY");
    // SQL ignores letter case in names, and the fields have the first pick.
    let mut taken = HashSet::new();
    let mut unique = |name: &str| {
        let mut name = name.to_owned();
        while !taken.insert(name.to_ascii_lowercase()) {
            name.push('_');
        }
        name
    };
    let declare = |it: &Column| format!(", {} {}", quoted(&unique(&it.name)), sql_type(it));
    let fields: String = columns.iter().map(declare).collect();
    let (table, key, shape) = (quoted(name), unique("fid"), unique("geom"));
    database.execute_batch(&format!(
        "CREATE TABLE {table} ({key} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, {shape} {kind}{fields})"
    ))?;
    let (low, high) = shapes.bounds().map(|bounds| (bounds.min(), bounds.max())).unzip();
    let [(west, south), (east, north)] = [low, high].map(|at| at.map(|at| at.x_y()).unzip());
    database.execute(
        "INSERT INTO gpkg_contents VALUES (?1, 'features', ?1, '', ?2, ?3, ?4, ?5, ?6, ?7)",
        params![name, NO_DATE, west, south, east, north, system],
    )?;
    let insert = "INSERT INTO gpkg_geometry_columns VALUES (?, ?, ?, ?, 0, 0)";
    database.execute(insert, params![name, shape, kind, system])?;

    let slots = ", ?".repeat(columns.len());
    let mut insert = database.prepare(&format!("INSERT INTO {table} VALUES (NULL, ?{slots})"))?;
    for (row, shape) in shapes.geometries().iter().enumerate() {
        let values = columns.iter().map(|column| column.get(row).map_or(Sql::Null, sql_value));
        let blob = Sql::Blob(wkb::encode(shape, system));
        insert.execute(params_from_iter([blob].into_iter().chain(values)))?;
    }
    Ok(())
}

/// The narrowest type that holds all of a column.
fn sql_type(column: &Column) -> &'static str {
    let all = |is: fn(&Value) -> bool| column.values().all(is);
    if all(|value| matches!(value, Value::Integer(_))) {
        "INTEGER"
    } else if all(|value| matches!(value, Value::Integer(_) | Value::Real(_))) {
        "REAL"
    } else if all(|value| matches!(value, Value::Bool(_))) {
        "BOOLEAN"
    } else {
        "TEXT"
    }
}

fn sql_value(value: &Value) -> Sql {
    match value {
        Value::Null => Sql::Null,
        Value::Bool(value) => Sql::Integer((*value).into()),
        Value::Integer(value) => Sql::Integer(*value),
        Value::Real(value) => Sql::Real(*value),
        Value::Text(value) => Sql::Text(value.to_string()),
    }
}

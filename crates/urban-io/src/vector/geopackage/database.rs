//! Opens an SQLite file as it was last saved, and keeps its views within limits. A view is a query
//! that the file holds, so it can run for ever or give far more than the file could store.

use std::cell::Cell;
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use rusqlite::limits::Limit;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, ErrorCode, OpenFlags, Row};
use tempfile::TempDir;

use super::NAME;
use crate::{Error, Result};

/// SQLite keeps changes in one of these beside the file until they are complete.
const LOGS: [&str; 2] = ["-wal", "-journal"];
/// How many steps of a query lie between two looks at its limits.
const STRIDE: u64 = 200;
/// About what a feature, and each of its values, takes in memory beside its content.
const ROW_BYTES: u64 = 200;
const VALUE_BYTES: u64 = 32;

pub(super) struct Database {
    connection: Connection,
    /// Only a file with views has any.
    limits: Option<Limits>,
    yielded: Cell<u64>,
    /// Holds the copy that is read, if one had to be made.
    _folder: Option<TempDir>,
}

/// Each grows with the file, so that a view of its own tables stays within them.
#[derive(Clone, Copy)]
struct Limits {
    steps: u64,
    /// For the few steps that can take long.
    time: Duration,
    value_bytes: u64,
    total_bytes: u64,
}

impl Limits {
    fn for_file_of(bytes: u64) -> Self {
        Self {
            steps: 20_000_000 + bytes.saturating_mul(100),
            time: Duration::from_secs(20 + bytes / 10_000_000),
            value_bytes: bytes.clamp(100_000, i32::MAX as u64),
            total_bytes: 200_000_000 + bytes.saturating_mul(4),
        }
    }
}

/// What an SQLite file holds.
pub(crate) enum Holding {
    Features,
    Tiles,
    /// It is no GeoPackage.
    Other,
}

/// What the SQLite file at `path` holds, unless it is damaged.
pub(crate) fn holding(path: &Path) -> Option<Holding> {
    let database = Database::open(path).ok()?;
    let has =
        |rows: &str| database.query_row(&format!("SELECT 1 FROM {rows}"), [], |_| Ok(())).is_ok();
    let count = "SELECT count(*) FROM sqlite_schema WHERE name LIKE 'gpkg%'";
    let is_geopackage = database.query_row(count, [], |row| row.get(0)).ok()?;
    Some(match () {
        () if has("gpkg_geometry_columns") => Holding::Features,
        () if has("gpkg_tile_matrix_set") || has("tiles") => Holding::Tiles,
        () if is_geopackage => Holding::Features,
        () => Holding::Other,
    })
}

pub(super) fn damaged(error: rusqlite::Error) -> Error {
    Error::unparsed(NAME, error)
}

impl Database {
    /// Leaves no file beside `path`, and needs no right to write there.
    pub(super) fn open(path: &Path) -> Result<Self> {
        // The logs lie beside the file itself, and not beside a link to it.
        let path = &path.canonicalize()?;
        let logs = LOGS.into_iter().filter(|end| size(&beside(path, end)) > 0);
        let logs: Vec<&str> = logs.collect();
        let bytes = size(path) + logs.iter().map(|end| size(&beside(path, end))).sum::<u64>();
        // A program that has the file open shares its log through the -shm file.
        let is_shared = logs != ["-wal"] || beside(path, "-shm").exists();
        let (connection, folder) = match is_shared.then(|| connect(path, logs.is_empty())) {
            Some(Ok(connection)) => (connection, None),
            Some(Err(error)) if logs.is_empty() || is_busy(&error) => return Err(damaged(error)),
            _ => recover(path, &logs).map(|(connection, folder)| (connection, Some(folder)))?,
        };
        // SQLite would fill up a last page that is cut short with zeros.
        let page: u32 =
            connection.query_row("PRAGMA page_size", [], |row| row.get(0)).map_err(damaged)?;
        if !size(path).is_multiple_of(page.into()) {
            return Err(Error::malformed(NAME, "the file is cut short"));
        }
        // What makes a view is its statement, whatever the column of types says.
        let views = "SELECT count(*) FROM sqlite_schema WHERE sql LIKE '%view%select%' OR sql LIKE '%view%values%'";
        let has_views: bool = connection.query_row(views, [], |row| row.get(0)).map_err(damaged)?;
        let limits = has_views.then(|| Limits::for_file_of(bytes));
        let mut database = Self { connection, limits, yielded: Cell::new(0), _folder: folder };
        database.enforce_limits().map_err(damaged)?;
        Ok(database)
    }

    fn enforce_limits(&mut self) -> rusqlite::Result<()> {
        let Some(limits) = self.limits else { return Ok(()) };
        self.connection.set_limit(Limit::SQLITE_LIMIT_LENGTH, limits.value_bytes as i32)?;
        let (start, mut steps) = (Instant::now(), 0);
        let is_spent = move || {
            steps += STRIDE;
            steps > limits.steps || start.elapsed() > limits.time
        };
        self.connection.progress_handler(STRIDE as i32, Some(is_spent))
    }

    /// Does `work`, and names the limit if it was stopped by one.
    pub(super) fn within_limits<T>(&self, work: impl FnOnce(&Self) -> Result<T>) -> Result<T> {
        work(self).map_err(|error| {
            let cause = std::error::Error::source(&error).and_then(|it| it.downcast_ref());
            match (self.limits, cause.and_then(rusqlite::Error::sqlite_error_code)) {
                (Some(Limits { steps, time, .. }), Some(ErrorCode::OperationInterrupted)) => {
                    beyond(&format!("{steps} steps or {} seconds", time.as_secs()))
                }
                (Some(limits), Some(ErrorCode::TooBig | ErrorCode::OutOfMemory)) => {
                    beyond(&format!("{} bytes in one value", limits.value_bytes))
                }
                _ => error,
            }
        })
    }

    /// Passes each row of `query` to `take`.
    pub(super) fn for_each_row(
        &self,
        query: &str,
        mut take: impl FnMut(&Row<'_>) -> Result<()>,
    ) -> Result<()> {
        let mut query = self.prepare(query).map_err(damaged)?;
        let columns = query.column_count();
        let mut rows = query.query([]).map_err(damaged)?;
        while let Some(row) = rows.next().map_err(damaged)? {
            if let Some(Limits { total_bytes, .. }) = self.limits {
                let weight = |column| match row.get_ref(column) {
                    Ok(ValueRef::Text(it) | ValueRef::Blob(it)) => VALUE_BYTES + it.len() as u64,
                    Ok(ValueRef::Null) => 0,
                    _ => VALUE_BYTES,
                };
                self.yielded.update(|sum| sum + ROW_BYTES + (0..columns).map(weight).sum::<u64>());
                if self.yielded.get() > total_bytes {
                    return Err(beyond(&format!("{total_bytes} bytes")));
                }
            }
            take(row)?;
        }
        Ok(())
    }
}

impl Deref for Database {
    type Target = Connection;

    fn deref(&self) -> &Connection {
        &self.connection
    }
}

fn beyond(limit: &str) -> Error {
    let advice = "if it has an end, save it as a table, as with `ogr2ogr out.gpkg FILE LAYER`";
    Error::malformed(NAME, format!("a view goes beyond the limit of {limit}; {advice}"))
}

fn beside(path: &Path, end: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(end);
    name.into()
}

fn size(path: &Path) -> u64 {
    path.metadata().map_or(0, |file| file.len())
}

fn is_busy(error: &rusqlite::Error) -> bool {
    error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy)
}

fn connect(path: &Path, is_immutable: bool) -> rusqlite::Result<Connection> {
    let bytes = path.as_os_str().as_encoded_bytes().iter();
    let escaped: String = bytes.map(|byte| format!("%{byte:02x}")).collect();
    let uri = format!("file:{escaped}?immutable={}", u8::from(is_immutable));
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
    let connection = Connection::open_with_flags(uri, flags)?;
    // The log is not looked at before the first read.
    connection.query_row("PRAGMA schema_version", [], |_| Ok(()))?;
    Ok(connection)
}

/// To apply a log SQLite must write, so it gets a copy.
fn recover(path: &Path, logs: &[&str]) -> Result<(Connection, TempDir)> {
    let folder = tempfile::Builder::new().prefix("urban-").tempdir()?;
    let copy = folder.path().join("copy.gpkg");
    for end in [""].iter().chain(logs) {
        // Unlike `fs::copy`, this does not pass on that a file is read-only.
        let mut source = std::fs::File::open(beside(path, end))?;
        std::io::copy(&mut source, &mut std::fs::File::create(beside(&copy, end))?)?;
    }
    let connection = Connection::open(copy).map_err(damaged)?;
    connection.query_row("PRAGMA schema_version", [], |_| Ok(())).map_err(damaged)?;
    Ok((connection, folder))
}

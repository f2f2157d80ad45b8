//! GeoPackage: an SQLite database with a table for each layer.

mod database;
mod read;
mod wkb;
mod write;

pub(crate) use database::{Holding, holding};
pub(super) use read::{layer_names, read};
pub(crate) use write::{encode, encode_layers};

const NAME: &str = crate::format::Format::GeoPackage.name();
/// Marks the row of `gpkg_metadata` that holds a provenance record.
const RECORD_URI: &str = "urn:urban-growth:provenance";

/// `name` as an SQL identifier.
fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

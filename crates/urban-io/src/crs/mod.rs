//! Coordinate systems: naming them, projecting between them, and measuring cells on the ground.

mod epsg;
pub(crate) mod geokeys;
pub(crate) mod ground;
mod projection;
pub(crate) mod wkt;

pub(crate) use epsg::WEB_MERCATOR;
pub use ground::measure_cells;
pub use projection::{Projection, true_north, utm_zone};
use urban_core::Crs;

use crate::{Error, Result};

/// The coordinate system named by an EPSG code, a PROJ string or WKT (OGC or ESRI).
///
/// WKT that spells out a system of the EPSG register gets that system's code.
///
/// # Errors
/// If the code is unknown, or the definition cannot be understood.
///
/// ```
/// use urban_core::Unit;
///
/// assert_eq!(urban_io::parse_crs("EPSG:4326")?.unit(), Unit::Degrees);
/// assert_eq!(urban_io::parse_crs("+proj=moll +datum=WGS84")?.unit(), Unit::Metres(1.0));
/// # Ok::<(), urban_io::Error>(())
/// ```
pub fn parse_crs(text: &str) -> Result<Crs> {
    let text = text.trim();
    let lower = text.to_ascii_lowercase();
    let number =
        ["epsg:", "esri:", ""].iter().find_map(|name| lower.strip_prefix(name)?.parse().ok());
    match number {
        Some(code) => epsg::lookup(code).ok_or_else(|| unusable(text, "the code is not known")),
        None if text.starts_with('+') => Ok(Crs::from_definition(text, projection::unit_of(text)?)),
        None => wkt::parse(text),
    }
}

fn unusable(crs: &str, reason: impl ToString) -> Error {
    Error::BadCrs { crs: crs.chars().take(120).collect(), reason: reason.to_string() }
}

//! Vector formats. Each reader fills a [`Draft`], which is then sifted and put into metres.

mod bytes;
mod collections;
mod distance;
mod draft;
mod features;
#[cfg(feature = "geojson")]
pub(crate) mod geojson;
#[cfg(feature = "geopackage")]
pub(crate) mod geopackage;
mod highways;
mod info;
mod metres;
#[cfg(feature = "mif")]
mod mif;
#[cfg(any(feature = "osm-pbf", feature = "osm-xml"))]
mod osm;
mod rasteriser;
mod reader;
mod rings;
#[cfg(feature = "serde")]
mod serialised;
#[cfg(feature = "shapefile")]
mod shapefile;
mod table;
mod value;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

pub use distance::distance_layer;
use draft::Draft;
pub use features::{Cleaning, Features};
pub use highways::Highways;
pub use info::{LayerInfo, VectorInfo};
pub use rasteriser::{Rasteriser, frame_around};
pub use reader::{VectorReader, read_buildings, read_streets};
pub use value::Value;

use crate::format::Format;
use crate::{Error, Result, text};

const FORMATS: [Format; 6] = [
    Format::OsmPbf,
    Format::OsmXml,
    Format::GeoPackage,
    Format::Shapefile,
    Format::GeoJson,
    Format::Mif,
];

/// What is wanted from a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Theme {
    Streets,
    Buildings,
    Polygons,
    Everything,
}

/// Reads one layer, in the file's own coordinates.
fn read(path: &Path, layer: Option<&str>, theme: Theme) -> Result<Draft> {
    let format = format_of(path)?.ok_or_else(|| Format::none_of(&FORMATS))?;
    match (format, layer) {
        #[cfg(feature = "geopackage")]
        (Format::GeoPackage, _) => geopackage::read(path, layer, theme),
        (_, Some(name)) if format != Format::GeoPackage => {
            Err(Error::NoSuchLayer { name: name.to_owned(), known: Vec::new() })
        }
        #[cfg(feature = "geojson")]
        (Format::GeoJson, _) => geojson::read(path),
        #[cfg(feature = "mif")]
        (Format::Mif, _) => mif::read(path),
        #[cfg(feature = "osm-pbf")]
        (Format::OsmPbf, _) => osm::read(path, theme, osm::pbf::scan),
        #[cfg(feature = "osm-xml")]
        (Format::OsmXml, _) => osm::read(path, theme, osm::xml::scan),
        #[cfg(feature = "shapefile")]
        (Format::Shapefile, _) => shapefile::read(path),
        _ => Err(Format::none_of(&FORMATS)),
    }
}

/// The format that a file's first bytes show, or else its name.
fn format_of(path: &Path) -> Result<Option<Format>> {
    let mut head = Vec::new();
    File::open(path)?.take(4096).read_to_end(&mut head)?;
    let text = text::decode(&head).to_ascii_lowercase();
    // A cut through a character makes the text, and so its byte-order mark, look like Latin-1.
    let text = text.trim_start_matches(|c: char| !c.is_ascii_graphic());
    Ok(match &head[..] {
        [] => return Err(Error::malformed("vector file", "the file is empty")),
        [0, 0, 0x27, 0x0a, ..] => Some(Format::Shapefile),
        [0, 0, _, _, 0x0a, 9, rest @ ..] if rest.starts_with(b"OSMHeader") => Some(Format::OsmPbf),
        bytes if bytes.starts_with(b"SQLite format 3\0") => Some(Format::GeoPackage),
        _ if text.starts_with('{') => Some(Format::GeoJson),
        _ if text.starts_with('<') => Some(Format::OsmXml),
        _ if text.starts_with("version") => Some(Format::Mif),
        // Its own parser can say best what is wrong with it.
        _ => [Format::GeoJson, Format::Mif].into_iter().find(|format| format.is_named_by(path)),
    })
}

/// The file beside `path` with this extension, in either letter case.
fn companion(path: &Path, extension: &str) -> Option<PathBuf> {
    let spellings = [extension.to_owned(), extension.to_ascii_uppercase()];
    spellings.map(|spelling| path.with_extension(spelling)).into_iter().find(|path| path.is_file())
}

//! Vector formats. Each reader fills a [`Draft`], which is then sifted and put into metres.

mod bytes;
mod collections;
mod distance;
mod draft;
mod driving;
mod features;
#[cfg(feature = "flatgeobuf")]
mod flatgeobuf;
#[cfg(feature = "geojson")]
pub(crate) mod geojson;
#[cfg(feature = "geopackage")]
pub(crate) mod geopackage;
mod headroom;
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
mod road_classes;
#[cfg(feature = "serde")]
mod serialised;
#[cfg(feature = "shapefile")]
mod shapefile;
mod table;
mod theme;
mod value;
mod years;

use std::path::{Path, PathBuf};

pub use distance::distance_layer;
use draft::Draft;
pub use driving::OneWay;
pub use features::{Cleaning, Features};
pub use highways::Highways;
pub use info::{LayerInfo, VectorInfo};
pub use rasteriser::{Rasteriser, frame_around};
pub use reader::{VectorReader, read_buildings, read_streets};
pub(crate) use theme::Theme;
pub use value::Value;
pub use years::Dating;

use crate::archive::{Input, Request};
use crate::format::Format;
use crate::{Error, Result, foreign, text};

pub(crate) const FORMATS: [Format; 7] = [
    Format::OsmPbf,
    Format::OsmXml,
    Format::GeoPackage,
    Format::Shapefile,
    Format::FlatGeobuf,
    Format::GeoJson,
    Format::Mif,
];

/// Reads the layer that `request` asks for, in the file's own coordinates.
fn read(input: &Input, request: Request<'_>) -> Result<Draft> {
    let layer = request.layer.filter(|_| !input.is_named_layer());
    let mut draft = input.read(|path| explained(path, read_plain(path, layer, request.theme)))?;
    draft.features.notes.splice(..0, input.notes().iter().cloned());
    Ok(draft)
}

/// Many formats start as one of ours does, so a refusal is the time to ask what a file is.
fn explained<T>(path: &Path, result: Result<T>) -> Result<T> {
    result.map_err(|error| foreign::named(path).unwrap_or(error))
}

fn read_plain(path: &Path, layer: Option<&str>, theme: Theme) -> Result<Draft> {
    let format = format_of(path)?.ok_or_else(|| Format::none_of(&FORMATS))?;
    match (format, layer) {
        #[cfg(feature = "geopackage")]
        (Format::GeoPackage, _) => geopackage::read(path, layer, theme),
        (_, Some(name)) if format != Format::GeoPackage => {
            Err(Error::NoSuchLayer { name: name.to_owned(), known: Vec::new() })
        }
        #[cfg(feature = "flatgeobuf")]
        (Format::FlatGeobuf, _) => flatgeobuf::read(path),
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
    let head = text::first_bytes(path)?;
    if head.is_empty() {
        return Err(Error::malformed("vector file", "the file is empty"));
    }
    // Its own parser can say best what is wrong with it.
    let by_name = || [Format::GeoJson, Format::Mif].into_iter().find(|it| it.is_named_by(path));
    Ok(format_in(&head).or_else(by_name))
}

fn format_in(head: &[u8]) -> Option<Format> {
    let text = text::opening(head);
    Some(match head {
        [0, 0, 0x27, 0x0a, ..] => Format::Shapefile,
        [0, 0, _, _, 0x0a, 9, rest @ ..] if rest.starts_with(b"OSMHeader") => Format::OsmPbf,
        [b'f', b'g', b'b', _, b'f', b'g', b'b', ..] => Format::FlatGeobuf,
        bytes if bytes.starts_with(b"SQLite format 3\0") => Format::GeoPackage,
        _ if text.starts_with('{') => Format::GeoJson,
        _ if text.starts_with('<') => Format::OsmXml,
        _ if text.starts_with("version") => Format::Mif,
        _ => return None,
    })
}

/// Whether a file that starts with `head` is a vector file, and not just any JSON, XML or text.
pub(crate) fn is_shown_by(head: &[u8]) -> bool {
    let has = |words: &[&str]| words.iter().any(|word| text::opening(head).contains(word));
    match format_in(head) {
        Some(Format::GeoJson) => has(&["\"featurecollection\"", "\"features\"", "\"coordinates\""]),
        Some(Format::OsmXml) => has(&["<osm"]),
        Some(Format::Mif) => has(&["columns"]),
        other => other.is_some(),
    }
}

/// The file beside `path` with this extension, in any letter case.
fn companion(path: &Path, extension: &str) -> Option<PathBuf> {
    let spellings = [extension.to_owned(), extension.to_ascii_uppercase()];
    let usual = spellings.map(|it| path.with_extension(it)).into_iter().find(|it| it.is_file());
    // Windows, where most of these files are made, does not mind the case of the stem either.
    usual.or_else(|| {
        let name = path.with_extension(extension).file_name()?.to_owned();
        let folder = path.parent().filter(|it| !it.as_os_str().is_empty());
        let entries = std::fs::read_dir(folder.unwrap_or(Path::new("."))).ok()?.flatten();
        let alike = entries.map(|it| it.file_name()).filter(|it| it.eq_ignore_ascii_case(&name));
        Some(path.with_file_name(alike.min()?)).filter(|it| it.is_file())
    })
}

use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// What an output holds, which decides the formats that it can take.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Content {
    /// A town's growth: `.tif`, `.asc`, `.png` or `.gif`.
    History,
    /// One number a cell: `.tif`, `.asc` or `.png`.
    Layer,
    /// A report: `.html`.
    Page,
    /// Geometries with attributes: `.geojson`, `.gpkg`, `.svg` or `.png`.
    Features,
    /// A map, a rose or a chart: `.svg` or `.png`.
    Drawing,
    /// One class a cell: `.tif`, `.asc` or `.png`.
    Classes,
    /// The growth of several classes: `.tif`, `.asc`, `.png` or `.gif`.
    ClassHistory,
    /// Rows of numbers: `.csv`.
    Table,
    /// A typology, a scenario or another stored value: `.toml`.
    Stored,
    /// Several layers of vectors, or their map: `.gpkg`, `.geojson`, `.svg`, `.png` or `.gif`.
    Layers,
}

/// A file format. It displays as its usual name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Format {
    /// GeoTIFF.
    GeoTiff,
    /// Esri's ASCII grid.
    AsciiGrid,
    /// PNG.
    Png,
    /// GIF.
    Gif,
    /// HTML.
    Html,
    /// SVG.
    Svg,
    /// GeoJSON.
    GeoJson,
    /// GeoPackage.
    GeoPackage,
    /// Esri's Shapefile.
    Shapefile,
    /// MapInfo's MIF/MID.
    Mif,
    /// OpenStreetMap's binary format.
    OsmPbf,
    /// OpenStreetMap's XML.
    OsmXml,
    /// CSV.
    Csv,
    /// TOML.
    Toml,
    /// FlatGeobuf.
    FlatGeobuf,
}

impl Content {
    fn formats(self) -> &'static [Format] {
        match self {
            Self::History | Self::ClassHistory => {
                &[Format::GeoTiff, Format::AsciiGrid, Format::Png, Format::Gif]
            }
            Self::Layer | Self::Classes => &[Format::GeoTiff, Format::AsciiGrid, Format::Png],
            Self::Table => &[Format::Csv],
            Self::Stored => &[Format::Toml],
            Self::Page => &[Format::Html],
            Self::Features => &[Format::GeoJson, Format::GeoPackage, Format::Svg, Format::Png],
            Self::Layers => {
                &[Format::GeoPackage, Format::GeoJson, Format::Svg, Format::Png, Format::Gif]
            }
            Self::Drawing => &[Format::Svg, Format::Png],
        }
    }
}

impl Format {
    /// The format that the extension of `path` asks for.
    pub(crate) fn of_output(path: &Path, content: Content) -> Result<Self> {
        let named = |format: &Self| format.is_named_by(path);
        let formats = content.formats();
        let found = formats.iter().copied().filter(|format| format.is_built()).find(named);
        found.ok_or_else(|| Self::none_of(formats))
    }

    pub(crate) fn is_named_by(self, path: &Path) -> bool {
        let extension = path.extension().unwrap_or_default();
        self.extensions().iter().any(|known| extension.eq_ignore_ascii_case(known))
    }

    /// The error for a file that has none of these formats.
    pub(crate) fn none_of(formats: &[Self]) -> Error {
        let describe = |format: &Self| match format.is_built() {
            true => format!("{} (.{})", format.name(), format.extensions()[0]),
            false => format!("{} (left out of this build)", format.name()),
        };
        let names: Vec<String> = formats.iter().map(describe).collect();
        Error::UnknownFormat { expected: names.join(", "), found: None }
    }

    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::GeoTiff => "GeoTIFF",
            Self::AsciiGrid => "ASCII grid",
            Self::Png => "PNG",
            Self::Gif => "GIF",
            Self::Html => "HTML",
            Self::Svg => "SVG",
            Self::GeoJson => "GeoJSON",
            Self::GeoPackage => "GeoPackage",
            Self::Shapefile => "Shapefile",
            Self::Mif => "MIF/MID",
            Self::OsmPbf => "OSM PBF",
            Self::OsmXml => "OSM XML",
            Self::Csv => "CSV",
            Self::Toml => "TOML",
            Self::FlatGeobuf => "FlatGeobuf",
        }
    }

    fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::GeoTiff => &["tif", "tiff"],
            Self::AsciiGrid => &["asc"],
            Self::Png => &["png"],
            Self::Gif => &["gif"],
            Self::Html => &["html", "htm"],
            Self::Svg => &["svg"],
            Self::GeoJson => &["geojson", "json"],
            Self::GeoPackage => &["gpkg"],
            Self::Shapefile => &["shp"],
            Self::Mif => &["mif"],
            Self::OsmPbf => &["pbf"],
            Self::OsmXml => &["osm"],
            Self::Csv => &["csv"],
            Self::Toml => &["toml"],
            Self::FlatGeobuf => &["fgb"],
        }
    }

    #[allow(clippy::match_like_matches_macro, reason = "the arms differ from build to build")]
    fn is_built(self) -> bool {
        match self {
            Self::GeoTiff => cfg!(feature = "geotiff"),
            Self::AsciiGrid => cfg!(feature = "ascii-grid"),
            Self::Png => cfg!(feature = "png"),
            Self::Gif => cfg!(feature = "gif"),
            Self::Html => cfg!(feature = "html"),
            Self::Svg => cfg!(feature = "svg"),
            Self::GeoJson => cfg!(feature = "geojson"),
            Self::GeoPackage => cfg!(feature = "geopackage"),
            Self::Shapefile => cfg!(feature = "shapefile"),
            Self::Mif => cfg!(feature = "mif"),
            Self::OsmPbf => cfg!(feature = "osm-pbf"),
            Self::OsmXml => cfg!(feature = "osm-xml"),
            Self::Csv => cfg!(feature = "csv"),
            Self::Toml => cfg!(feature = "toml"),
            Self::FlatGeobuf => cfg!(feature = "flatgeobuf"),
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

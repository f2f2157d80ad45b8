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
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    GeoTiff,
    AsciiGrid,
    Png,
    Gif,
    Html,
}

impl Content {
    fn formats(self) -> &'static [Format] {
        match self {
            Self::History => &[Format::GeoTiff, Format::AsciiGrid, Format::Png, Format::Gif],
            Self::Layer => &[Format::GeoTiff, Format::AsciiGrid, Format::Png],
            Self::Page => &[Format::Html],
        }
    }
}

impl Format {
    /// The format that the extension of `path` asks for.
    pub(crate) fn of_output(path: &Path, content: Content) -> Result<Self> {
        let extension = path.extension().unwrap_or_default();
        let named = |format: &Self| {
            format.extensions().iter().any(|known| extension.eq_ignore_ascii_case(known))
        };
        let formats = content.formats();
        let found = formats.iter().copied().filter(|format| format.is_built()).find(named);
        found.ok_or_else(|| Self::none_of(formats))
    }

    /// The error for a file that has none of these formats.
    pub(crate) fn none_of(formats: &[Self]) -> Error {
        let describe = |format: &Self| match format.is_built() {
            true => format!("{} (.{})", format.name(), format.extensions()[0]),
            false => format!("{} (left out of this build)", format.name()),
        };
        let names: Vec<String> = formats.iter().map(describe).collect();
        Error::UnknownFormat { expected: names.join(", ") }
    }

    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::GeoTiff => "GeoTIFF",
            Self::AsciiGrid => "ASCII grid",
            Self::Png => "PNG",
            Self::Gif => "GIF",
            Self::Html => "HTML",
        }
    }

    fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::GeoTiff => &["tif", "tiff"],
            Self::AsciiGrid => &["asc"],
            Self::Png => &["png"],
            Self::Gif => &["gif"],
            Self::Html => &["html", "htm"],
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
        }
    }
}

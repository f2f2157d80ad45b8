//! Maps as pictures: a view gives each pixel its cell, and a palette gives it a colour.

#[cfg(feature = "gif")]
mod animation;
mod classes;
mod layer;
pub(crate) mod palette;
mod sheet;
mod view;

use std::fmt;

use base64::Engine;
use palette::Palette;
use urban_core::{History, Land};
use view::View;

use crate::format::Format;
use crate::provenance::KEY;
use crate::{Error, Provenance, Result};

/// Larger maps are sampled down to this many pixels on their longer side.
const LARGEST_STILL: f64 = 4096.0;

/// A PNG, a GIF or an SVG in memory, with its [`Provenance`] inside.
///
/// North is up and cells have their true proportions. A small map is enlarged by a whole factor
/// towards 800 pixels, and nodata is transparent.
///
/// ```
/// use urban_core::{BuiltMap, Demand, GrowthModel, Scatter, Seed, Shape};
/// use urban_io::{Picture, Provenance};
///
/// let town = BuiltMap::central_cell(Shape::square(32)?);
/// let history = Scatter.grow(&town, Demand::cells(100), Seed::new(7))?;
/// let picture = Picture::of_history(&history, &Provenance::new("scatter"))?;
/// assert!(picture.data_uri().starts_with("data:image/png;base64,"));
/// # Ok::<(), urban_io::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct Picture {
    pub(crate) media_type: &'static str,
    pub(crate) bytes: Vec<u8>,
}

impl Picture {
    /// A PNG coloured by age: the start near black, then growth from violet through red to amber.
    /// Vacant land is cream and excluded land green.
    ///
    /// # Errors
    /// If the encoder fails.
    pub fn of_history(history: &History, provenance: &Provenance) -> Result<Self> {
        let view = View::of(history.last().frame(), LARGEST_STILL);
        let ages = Ages::of(history, &view);
        Self::png(view.size(), &ages.after(history.step_count()), &Palette::ages(), provenance)
    }

    /// The bytes of the file.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The picture as a `data:` URI, for use inside a page.
    pub fn data_uri(&self) -> String {
        let data = base64::engine::general_purpose::STANDARD.encode(&self.bytes);
        format!("data:{};base64,{data}", self.media_type)
    }

    fn png(
        [width, height]: [u16; 2],
        pixels: &[u8],
        palette: &Palette,
        provenance: &Provenance,
    ) -> Result<Self> {
        let mut layout = png::Info::with_size(width.into(), height.into());
        layout.color_type = png::ColorType::Indexed;
        layout.palette = Some(palette.bytes().into());
        layout.trns = Some(palette::OPACITY.into());
        Self::encode_png(layout, pixels, provenance)
    }

    pub(crate) fn encode_png(
        layout: png::Info<'_>,
        pixels: &[u8],
        provenance: &Provenance,
    ) -> Result<Self> {
        let mut bytes = Vec::new();
        let encode = || {
            let is_indexed = layout.color_type == png::ColorType::Indexed;
            let mut encoder = png::Encoder::with_info(&mut bytes, layout)?;
            if is_indexed {
                // Differences between indices mean nothing, and longer searches find little more.
                encoder.set_deflate_compression(png::DeflateCompression::Level(4));
                encoder.set_filter(png::Filter::NoFilter);
            }
            encoder.add_text_chunk(KEY.to_owned(), provenance.to_string())?;
            let mut writer = encoder.write_header()?;
            writer.write_image_data(pixels)?;
            writer.finish()
        };
        encode().map_err(|error| Error::unencoded(Format::Png.name(), error))?;
        Ok(Self { media_type: "image/png", bytes })
    }
}

impl From<Picture> for Vec<u8> {
    fn from(picture: Picture) -> Self {
        picture.bytes
    }
}

impl fmt::Debug for Picture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Picture({}, {} bytes)", self.media_type, self.bytes.len())
    }
}

/// Each pixel's final colour, and the step from which it shows.
struct Ages(Vec<(u8, u32)>);

impl Ages {
    fn of(history: &History, view: &View) -> Self {
        let codes = history.to_grid();
        let span = history.step_count().saturating_sub(1) as f64;
        let share = |step: u32| if span > 0.0 { f64::from(step - 1) / span } else { 0.5 };
        Self(view.paint(|cell| match cell.and_then(|cell| Some((*codes.get(cell)?, cell))) {
            None => (palette::NODATA, 0),
            Some((0, cell)) if history.last().get(cell) == Land::Excluded => (palette::EXCLUDED, 0),
            Some((0, _)) => (palette::VACANT, 0),
            Some((1, _)) => (palette::START, 0),
            Some((code, _)) => (palette::on_ramp(share(code - 1)), code - 1),
        }))
    }

    fn after(&self, step: usize) -> Vec<u8> {
        let shown = |&(colour, from): &(u8, u32)| {
            if from as usize <= step { colour } else { palette::VACANT }
        };
        self.0.iter().map(shown).collect()
    }
}

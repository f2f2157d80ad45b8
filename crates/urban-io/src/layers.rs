//! Several layers of features that make one map. They serve `urban-study` alone.
#![allow(missing_docs, reason = "it is hidden from the documentation")]

use std::path::Path;

use geo::Geometry;
use urban_core::Colour;

use crate::disk::Part;
use crate::format::Format;
use crate::{Content, Features, Result, Writer, vector};

/// The field of a merged file that names each feature's layer.
pub(crate) const LAYER_FIELD: &str = "layer";
/// The field that says in which step of an animation a feature appears.
pub(crate) const TIME_FIELD: &str = "built_at";

/// Layers in one coordinate system, from the bottom up.
#[derive(Clone, Debug, Default)]
pub struct Layers {
    pub title: String,
    pub layers: Vec<Layer>,
}

#[derive(Clone, Debug)]
pub struct Layer {
    pub name: &'static str,
    pub features: Features<Geometry>,
    pub paint: Paint,
}

/// How a layer is drawn.
#[derive(Clone, Copy, Debug)]
pub enum Paint {
    Filled(Colour),
    /// Filled, and with a fine line around each shape.
    Outlined {
        fill: Colour,
        line: Colour,
    },
    /// Lines as wide on the ground as a field says.
    Stroked {
        colour: Colour,
        width_field: &'static str,
    },
    /// Coloured by a field, with a key.
    Shaded {
        field: &'static str,
        legend: &'static str,
    },
}

impl Writer {
    /// Writes all the layers to one file, or draws them.
    #[doc(hidden)]
    pub fn layers(&self, path: impl AsRef<Path>, layers: &Layers) -> Result<()> {
        let path = path.as_ref();
        self.write(path, Content::Layers, |format, record| {
            let bytes: Result<Vec<u8>> = match format {
                #[cfg(feature = "geojson")]
                Format::GeoJson => {
                    vector::geojson::encode(&Features::merged(&layers.layers), record)
                }
                #[cfg(feature = "geopackage")]
                Format::GeoPackage => {
                    let named = layers.layers.iter().map(|it| (it.name, &it.features));
                    vector::geopackage::encode_layers(&Vec::from_iter(named), record)
                }
                #[cfg(feature = "png")]
                Format::Svg | Format::Png => crate::writer::drawn(&layers.draw()?, format, record),
                #[cfg(feature = "gif")]
                Format::Gif => layers.animation(record).map(Into::into),
                _ => Err(Format::none_of(&[Format::GeoJson, Format::GeoPackage])),
            };
            Ok(vec![Part::new(path, bytes?)])
        })
    }
}

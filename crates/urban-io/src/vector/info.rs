use std::path::Path;

use geo::{Geometry, Rect};
use urban_core::Crs;

use super::{Cleaning, Draft, Theme};
use crate::format::Format;
use crate::{Provenance, Result};

/// What a vector file holds, from [`VectorReader::info`](crate::VectorReader::info).
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[non_exhaustive]
pub struct VectorInfo {
    /// The file's format.
    pub format: Format,
    /// Its layers. Only a GeoPackage has more or fewer than one.
    pub layers: Vec<LayerInfo>,
    /// What made the file, if these libraries did.
    pub provenance: Option<Provenance>,
}

/// One layer of a [`VectorInfo`].
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[non_exhaustive]
pub struct LayerInfo {
    /// Its name, in a format that has layers.
    pub name: Option<String>,
    /// The number of features that have a geometry.
    pub features: usize,
    /// How many are points or multi-points.
    pub points: usize,
    /// How many are lines or multi-lines.
    pub lines: usize,
    /// How many are polygons or multipolygons.
    pub polygons: usize,
    /// The file's coordinate system, if it has one that is understood.
    pub crs: Option<Crs>,
    /// The extent in the file's coordinates, if there are features.
    pub bounds: Option<Rect>,
    /// The names of the fields.
    pub fields: Vec<String>,
    /// What was dropped or repaired.
    pub cleaning: Cleaning,
}

impl VectorInfo {
    pub(super) fn of(path: &Path, layer: Option<&str>) -> Result<Self> {
        let names = match (super::format_of(path)?, layer) {
            #[cfg(feature = "geopackage")]
            (Some(Format::GeoPackage), None) => {
                super::geopackage::layer_names(path)?.into_iter().map(Some).collect()
            }
            _ => vec![layer.map(str::to_owned)],
        };
        let mut info = Self { format: Format::GeoPackage, layers: vec![], provenance: None };
        for name in names {
            let draft = super::read(path, name.as_deref(), Theme::Everything)?;
            info.layers.push(LayerInfo::of(name, &draft));
            (info.format, info.provenance) = (draft.format, draft.features.provenance);
        }
        Ok(info)
    }
}

impl LayerInfo {
    fn of(name: Option<String>, Draft { features, ground, .. }: &Draft) -> Self {
        use Geometry::{LineString, MultiLineString, MultiPoint, MultiPolygon, Point, Polygon};
        let count = |is: fn(&&Geometry) -> bool| features.geometries.iter().filter(is).count();
        let bounds = features.bounds();
        Self {
            name,
            features: features.len(),
            points: count(|shape| matches!(shape, Point(_) | MultiPoint(_))),
            lines: count(|shape| matches!(shape, LineString(_) | MultiLineString(_))),
            polygons: count(|shape| matches!(shape, Polygon(_) | MultiPolygon(_))),
            crs: ground.as_ref().ok().and_then(|ground| ground.crs(bounds)),
            bounds,
            fields: features.fields().map(str::to_owned).collect(),
            cleaning: features.cleaning,
        }
    }
}

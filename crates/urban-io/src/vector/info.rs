use std::path::Path;

use geo::{Geometry, Rect};
use urban_core::Crs;

use super::{Cleaning, Draft};
use crate::archive::{Input, Request};
use crate::format::Format;
use crate::{Error, Provenance, Result};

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
    /// Its layers. Only a GeoPackage or a zip archive has more or fewer than one.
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
    pub(super) fn of(path: &Path, request: Request<'_>) -> Result<Self> {
        let mut info = Self { format: Format::GeoPackage, layers: vec![], provenance: None };
        match request.open(path) {
            Ok(input) => info.add(&input, request, None)?,
            Err(error) => match error.root() {
                Error::AmbiguousMember { archive, known } if request.layer.is_none() => {
                    for member in known {
                        let mut path = archive.clone();
                        path.as_mut_os_string().push(format!("/{member}"));
                        info.add(&request.open(&path)?, request, Some(member))?;
                    }
                }
                _ => return Err(error),
            },
        }
        Ok(info)
    }

    /// Adds the layers of one file, which may be a `member` of an archive.
    fn add(&mut self, input: &Input, request: Request<'_>, member: Option<&str>) -> Result<()> {
        let layer = request.layer.filter(|_| !input.is_named_layer());
        let names = input.read(|path| super::explained(path, layer_names(path, layer)))?;
        for name in names {
            let read = |path: &Path| super::read_plain(path, name.as_deref(), request.theme);
            let draft = input.read(|path| super::explained(path, read(path)))?;
            let name = name.or(member.or(request.layer).map(str::to_owned));
            self.layers.push(LayerInfo::of(name, &draft));
            (self.format, self.provenance) = (draft.format, draft.features.provenance);
        }
        Ok(())
    }
}

fn layer_names(path: &Path, layer: Option<&str>) -> Result<Vec<Option<String>>> {
    Ok(match (super::format_of(path)?, layer) {
        #[cfg(feature = "geopackage")]
        (Some(Format::GeoPackage), None) => {
            super::geopackage::layer_names(path)?.into_iter().map(Some).collect()
        }
        _ => vec![layer.map(str::to_owned)],
    })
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

use std::path::Path;

use geo::{Geometry, LineString, MultiPolygon};
use urban_core::Crs;

use super::metres::{Ground, Target};
use super::{Cleaning, Draft, Features, Highways, Theme, VectorInfo};
use crate::archive::{self, Kind, Request};
use crate::error::in_file;
use crate::{Error, Result};

/// The streets in a vector file, in metres. [`VectorReader`] has the options and an example.
///
/// # Errors
/// As for [`VectorReader::streets`].
pub fn read_streets(path: impl AsRef<Path>) -> Result<Features<LineString>> {
    VectorReader::new().streets(path)
}

/// The footprints in a vector file, in metres. [`VectorReader`] has the options and an example.
///
/// # Errors
/// As for [`VectorReader::buildings`].
pub fn read_buildings(path: impl AsRef<Path>) -> Result<Features<MultiPolygon>> {
    VectorReader::new().buildings(path)
}

/// Reads OSM PBF and XML, GeoPackage, Shapefile, FlatGeobuf, GeoJSON and MIF/MID, told by their
/// content. A file may be packed as `.zip`, `.gz` or `.bz2`, and a path may go on inside a zip
/// archive, as in `county.zip/roads.shp`.
///
/// Results are in true metres: in the file's system if that is in metres and true to scale within
/// 1%, and else in the local UTM zone, with a [note](Features::notes).
///
/// ```
/// # #[cfg(feature = "geojson")] {
/// use urban_io::VectorReader;
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("quay.geojson");
///
/// std::fs::write(&path, r#"{"type": "LineString", "coordinates": [[4.83, 45.75], [4.83, 45.76]]}"#)?;
/// let streets = VectorReader::new().streets(&path)?;
/// assert_eq!(streets.notes(), ["projected from EPSG:4326 to EPSG:32631"]);
/// assert_eq!(streets.bounds().map(|bounds| bounds.height().round()), Some(1111.0));
/// # }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct VectorReader {
    layer: Option<String>,
    highways: Highways,
    stated: Option<Ground>,
    target: Target,
    unpacking_limit: Option<u64>,
}

impl VectorReader {
    /// A reader with the default filter of [`Highways`].
    pub fn new() -> Self {
        Self::default()
    }

    /// Whether `path` is a file that starts as one of the vector formats does, or an archive that
    /// holds such a file and no raster.
    pub fn recognises(path: impl AsRef<Path>) -> bool {
        let path = path.as_ref();
        match archive::is_packed(path) {
            true => archive::holds(path, Kind::Vector) && !archive::holds(path, Kind::Raster),
            false => matches!(super::format_of(path), Ok(Some(_))),
        }
    }

    /// Lets an archive unpack to this many bytes. The default is 100 times its size, and at least
    /// 128 MiB.
    #[must_use]
    pub fn with_unpacking_limit(self, bytes: u64) -> Self {
        Self { unpacking_limit: Some(bytes), ..self }
    }

    /// Reads this layer of a GeoPackage, or this file of a zip archive. Without it, the only one
    /// with the right kind of shapes is read, or else the one whose name says that it holds
    /// streets, roads or buildings.
    #[must_use]
    pub fn with_layer(self, name: impl Into<String>) -> Self {
        Self { layer: Some(name.into()), ..self }
    }

    /// Sets which lines [`streets`](Self::streets) keeps.
    #[must_use]
    pub fn with_highways(self, highways: Highways) -> Self {
        Self { highways, ..self }
    }

    /// Takes the coordinates to be in `crs`, whatever the file says. `None` is local metres.
    #[must_use]
    pub fn with_crs(self, crs: impl Into<Option<Crs>>) -> Self {
        Self { stated: Some(crs.into().map_or(Ground::Local(1.0), Ground::Placed)), ..self }
    }

    /// Gives results in `crs`, whatever its unit, to match another map. `None` is local metres,
    /// which only a file with no system can match.
    #[must_use]
    pub fn projected_to(self, crs: impl Into<Option<Crs>>) -> Self {
        Self { target: Target::Given(crs.into()), ..self }
    }

    /// The lines that pass the filter of [`Highways`]. Each part of a multi-line is a feature.
    ///
    /// # Errors
    /// As for [`features`](Self::features), or if there is no such line.
    pub fn streets(&self, path: impl AsRef<Path>) -> Result<Features<LineString>> {
        let all = self.read(path.as_ref(), Theme::Streets, |features| {
            let mut lines = features.split(|_, geometry, cleaning| {
                let parts = parts_of(geometry, 1, cleaning);
                cleaning.split_multi_lines += usize::from(parts.len() > 1);
                parts
            });
            some(&lines, "lines")?;
            let kept = self.highways.sift(&mut lines)?;
            Ok(lines.split(|row, line, cleaning| {
                cleaning.filtered_lines += usize::from(!kept[row]);
                kept[row].then_some(line)
            }))
        })?;
        Ok(all.split(|_, line, _| line.try_into().ok()))
    }

    /// The footprints: of an OSM file, the areas whose `building` tag is not `no`; of any other,
    /// every polygon. If a field `layer` marks some features as `buildings`, only those are read.
    ///
    /// # Errors
    /// As for [`features`](Self::features), or if there are none.
    pub fn buildings(&self, path: impl AsRef<Path>) -> Result<Features<MultiPolygon>> {
        self.areas(path.as_ref(), Theme::Buildings)
    }

    /// Every polygon, such as land lots or a boundary.
    ///
    /// # Errors
    /// As for [`features`](Self::features), or if there are none.
    pub fn polygons(&self, path: impl AsRef<Path>) -> Result<Features<MultiPolygon>> {
        self.areas(path.as_ref(), Theme::Polygons)
    }

    /// Everything in one layer; of an OSM file, the nodes, ways and areas that have tags.
    ///
    /// # Errors
    /// If the file is missing, damaged or of another format; if it is not clear which layer is
    /// meant; or if the coordinates cannot be put into metres or into the system asked for.
    pub fn features(&self, path: impl AsRef<Path>) -> Result<Features> {
        self.read(path.as_ref(), Theme::Everything, Ok)
    }

    /// A summary of every layer, or of the one named, in the file's own coordinates.
    ///
    /// # Errors
    /// If the file is missing, damaged or of another format, or lacks the layer.
    pub fn info(&self, path: impl AsRef<Path>) -> Result<VectorInfo> {
        in_file(path.as_ref(), || VectorInfo::of(path.as_ref(), self.request(Theme::Everything)))
    }

    fn request(&self, theme: Theme) -> Request<'_> {
        let mut request = Request::new(Kind::Vector);
        (request.layer, request.theme) = (self.layer.as_deref(), theme);
        request.limit = self.unpacking_limit;
        request
    }

    fn areas(&self, path: &Path, theme: Theme) -> Result<Features<MultiPolygon>> {
        let all = self.read(path, theme, |features| {
            let features =
                if theme == Theme::Buildings { features.of_layer("buildings") } else { features };
            let areas = features.split(|_, geometry, cleaning| {
                let parts = parts_of(geometry, 2, cleaning).into_iter();
                let area = MultiPolygon(parts.filter_map(|part| part.try_into().ok()).collect());
                (!area.0.is_empty()).then_some(Geometry::MultiPolygon(area))
            });
            some(&areas, if theme == Theme::Buildings { "buildings" } else { "polygons" })?;
            Ok(areas)
        })?;
        Ok(all.split(|_, area, _| area.try_into().ok()))
    }

    /// Sifting comes first, so that what is left out has no say in the projection.
    fn read(
        &self,
        path: &Path,
        theme: Theme,
        sift: impl FnOnce(Features) -> Result<Features>,
    ) -> Result<Features> {
        in_file(path, || {
            let request = self.request(theme);
            let Draft { features, ground, .. } = super::read(&request.open(path)?, request)?;
            let mut features = sift(features)?;
            let is_certain = self.stated.is_some() || features.provenance.is_some();
            features.settle(&self.stated.clone().map_or(ground, Ok)?, is_certain, &self.target)?;
            Ok(features)
        })
    }
}

fn some<'a>(features: &'a Features, wanted: &'static str) -> Result<&'a Features> {
    let Cleaning { other_shapes, unsupported_shapes, segments_missing_nodes, broken_areas, .. } =
        features.cleaning;
    let found = match () {
        () if !features.is_empty() => return Ok(features),
        () if segments_missing_nodes + broken_areas > 0 => "its ways lack nodes or are broken",
        () if unsupported_shapes > 0 => "its shapes are curves, labels or solids",
        () if other_shapes > 0 => "its shapes are of other kinds",
        () => "nothing of that kind was found",
    };
    Err(Error::NoFeatures { wanted, found })
}

/// The single lines (1) or polygons (2) in `geometry`. The rest is counted.
fn parts_of(geometry: Geometry, dimension: usize, cleaning: &mut Cleaning) -> Vec<Geometry> {
    match (geometry, dimension) {
        (one @ Geometry::LineString(_), 1) | (one @ Geometry::Polygon(_), 2) => vec![one],
        (Geometry::MultiLineString(lines), 1) => lines.into_iter().map(Into::into).collect(),
        (Geometry::MultiPolygon(polygons), 2) => polygons.into_iter().map(Into::into).collect(),
        (Geometry::GeometryCollection(members), _) => {
            members.into_iter().flat_map(|member| parts_of(member, dimension, cleaning)).collect()
        }
        _ => {
            cleaning.other_shapes += 1;
            Vec::new()
        }
    }
}

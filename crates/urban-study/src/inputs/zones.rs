//! From a raster of codes, or from polygons, to zones on a town's grid.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use urban_core::support::listed;
use urban_core::{BuiltMap, Frame, Land, ZoneCode, Zones};
use urban_io::geo::MultiPolygon;
use urban_io::{Features, Rasteriser, Value, VectorReader};

use super::area::in_file;
use crate::{Error, MapReader, Result, StudyArea};

/// A file that divides a town into [`Zones`], such as its wards. See [`StudyArea::zones`].
///
/// In a **raster**, each whole number is the code of a zone, and nodata is in no zone. The code 0
/// is a zone like any other, unless the file marks it as nodata.
///
/// With **polygons**, a field gives each polygon's code, which is a number or a text. Polygons with
/// the same code are one zone, and one without a code is left out. A cell belongs to the polygon
/// that holds its centre, and to the last in the file if several do. Unless you
/// [name the field](Self::with_field), it is the first of these that exists:
///
/// 1. the field called `zone`;
/// 2. the only field;
/// 3. the only field that gives every polygon a text or a whole number of its own.
///
/// The field `fid`, by which a GeoPackage numbers its rows, counts only if there is no other.
/// Polygons that have no fields are numbered from 1.
///
/// ```no_run
/// use urban_study::{MapReader, ZoneFile};
///
/// let mut area = MapReader::new().read("urban_2018.tif")?;
/// let wards = area.zones(&ZoneFile::new("wards.gpkg").with_field("name"))?;
/// println!("{} wards. {:?}", wards.codes().len(), area.notes());
/// # Ok::<(), urban_study::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ZoneFile {
    path: PathBuf,
    field: Option<String>,
}

/// Polygons that belong to zones.
struct Outlines<'a> {
    polygons: &'a Features<MultiPolygon>,
    /// In the order of the file.
    parts: Vec<Part<'a>>,
}

#[derive(Clone)]
struct Part<'a> {
    code: ZoneCode,
    outline: &'a MultiPolygon,
}

impl ZoneFile {
    /// The zones of a raster or of a vector file.
    pub fn new(path: impl AsRef<Path>) -> Self {
        Self { path: path.as_ref().to_owned(), field: None }
    }

    /// Takes each polygon's code from the field of this name.
    #[must_use]
    pub fn with_field(self, name: impl Into<String>) -> Self {
        Self { field: Some(name.into()), ..self }
    }

    /// The file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// `reader`, told that this file will be read.
    pub(crate) fn announced(&self, reader: MapReader) -> MapReader {
        reader.expecting(None::<&Path>, [&self.path])
    }

    pub(super) fn read(&self, area: &mut StudyArea) -> Result<Zones> {
        let mut notes = Vec::new();
        let zones = match VectorReader::recognises(&self.path) {
            true => self.of_polygons(area, &mut notes)?,
            false => self.of_raster(area, &mut notes)?,
        };
        self.check_cover(&zones, area.map(), &mut notes)?;
        area.ledger.add_file(&self.path, &notes);
        Ok(zones)
    }

    fn of_raster(&self, area: &mut StudyArea, notes: &mut Vec<String>) -> Result<Zones> {
        if let Some(field) = &self.field {
            let reason = format!("it is a raster, so it has no field `{field}` to name its zones");
            return Err(Error::unsuitable(&self.path, reason));
        }
        let zones = Zones::from_grid(&area.codes(&self.path)?)?;
        if zones.index_of(&0.into()).is_some() {
            notes.push(
                "0 is read as the code of a zone; if it stands for no zone, mark it as nodata"
                    .into(),
            );
        }
        Ok(zones)
    }

    fn of_polygons(&self, area: &mut StudyArea, notes: &mut Vec<String>) -> Result<Zones> {
        let polygons = area.vectors(&self.path, |reader| reader.polygons(&self.path))?;
        let codes = self.codes_of(&polygons, notes)?.into_iter().zip(polygons.geometries());
        let parts = codes.filter_map(|(code, outline)| Some(Part { code: code?, outline }));
        let mut outlines = Outlines { polygons: &polygons, parts: parts.collect() };
        let lay = |outlines: &Outlines<'_>| outlines.on(area.frame()).map_err(in_file(&self.path));
        let zones = lay(&outlines)?;

        // A cell is in two zones just if the highest code on it is not the lowest.
        outlines.parts.sort_by(|one, other| one.code.cmp(&other.code));
        let highest = lay(&outlines)?;
        outlines.parts.reverse();
        let lowest = lay(&outlines)?;
        let pairs = lowest.indices().zip(highest.indices()).filter(|(low, high)| low != high);
        let mut shared = pairs.filter_map(|(low, high)| low.zip(high));
        if let Some((low, high)) = shared.next() {
            let (count, codes) = (1 + shared.count(), zones.codes());
            notes.push(format!(
                "zones overlap on {count} cells, as {} and {} do; each such cell belongs to the last of its polygons in the file",
                codes[low], codes[high]
            ));
        }
        Ok(zones)
    }

    fn codes_of(
        &self,
        polygons: &Features<MultiPolygon>,
        notes: &mut Vec<String>,
    ) -> Result<Vec<Option<ZoneCode>>> {
        let field = match &self.field {
            Some(field) => field,
            None if polygons.fields().next().is_none() => {
                notes.push("its polygons have no fields, so they are numbered from 1".into());
                return Ok((1_i64..).take(polygons.len()).map(|at| Some(at.into())).collect());
            }
            None => {
                let field = obvious_field(polygons).ok_or_else(|| Error::AmbiguousZoneField {
                    path: self.path.clone(),
                    fields: polygons.fields().map(String::from).collect(),
                })?;
                notes.push(format!("the zones are named by the field `{field}`"));
                field
            }
        };
        // Of the ways to read a field, this one names the others if it is missing.
        polygons.numbers(field).map_err(in_file(&self.path))?;
        let all = polygons.len();
        let codes = Vec::from_iter((0..all).map(|row| code_of(polygons.value(row, field)?)));
        match codes.iter().filter(|code| code.is_none()).count() {
            0 => {}
            blank if blank == all => {
                let reason = format!("no polygon has a value in the field `{field}`");
                return Err(Error::unsuitable(&self.path, reason));
            }
            blank => notes.push(format!(
                "{blank} of its {all} polygons have no value in the field `{field}`, and are left out"
            )),
        }
        Ok(codes)
    }

    /// Tells of land that is in no zone, and of zones that have no land.
    fn check_cover(&self, zones: &Zones, map: &BuiltMap, notes: &mut Vec<String>) -> Result<()> {
        let (mut has_land, mut gaps) = (vec![false; zones.codes().len()], 0);
        for (zone, _) in zones.indices().zip(map.as_slice()).filter(|it| *it.1 != Land::NoData) {
            match zone {
                Some(zone) => has_land[zone] = true,
                None => gaps += 1,
            }
        }
        let all = map.valid_count();
        if gaps == all {
            let reason = "none of its zones covers the centre of a cell of the study area";
            return Err(Error::unsuitable(&self.path, reason));
        }
        if gaps > 0 {
            let share = 100.0 * gaps as f64 / all as f64;
            notes.push(format!(
                "its zones leave a gap: {gaps} of the study area's {all} cells ({share:.1}%) are in no zone"
            ));
        }
        let empty = zones.codes().iter().zip(has_land).filter(|(_, has_land)| !has_land);
        let empty = Vec::from_iter(empty.map(|(code, _)| code.to_string()));
        if !empty.is_empty() {
            let empty = listed(&empty);
            notes.push(format!("these zones hold no cell of the study area: {empty}"));
        }
        Ok(())
    }
}

impl Outlines<'_> {
    /// The zones on `frame`. Where parts overlap, the later one wins.
    fn on(&self, frame: &Frame) -> urban_io::Result<Zones> {
        let outlines = self.parts.iter().map(|part| part.outline.clone());
        let features = Features::new(outlines, self.polygons.crs().cloned());
        let parts = Rasteriser::of_polygons(&features).indices(frame)?;
        Ok(Zones::from_parts(&parts, self.parts.iter().map(|part| part.code.clone()))?)
    }
}

fn obvious_field(polygons: &Features<MultiPolygon>) -> Option<&str> {
    let tells_apart = |field: &&str| {
        let is_name = |value: &&Value| !matches!(value, Value::Real(real) if real.fract() != 0.0);
        let values = (0..polygons.len()).filter_map(|row| polygons.value(row, field));
        BTreeSet::from_iter(values.filter(is_name).filter_map(code_of)).len() == polygons.len()
    };
    let own_fields = || polygons.fields().filter(|field| !field.eq_ignore_ascii_case("fid"));
    (polygons.fields().find(|field| field.eq_ignore_ascii_case("zone")))
        .or_else(|| only(polygons.fields()))
        .or_else(|| only(own_fields()))
        .or_else(|| only(own_fields().filter(tells_apart)))
}

fn only<T>(mut items: impl Iterator<Item = T>) -> Option<T> {
    items.next().filter(|_| items.next().is_none())
}

/// A real number without a fraction prints as a whole one, and so becomes one.
fn code_of(value: &Value) -> Option<ZoneCode> {
    Some(value.to_string().trim()).filter(|text| !text.is_empty()).map(ZoneCode::from)
}

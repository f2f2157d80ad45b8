//! From files of streets and polygons to the site of a town.

use std::path::PathBuf;

use urban_io::geo::{BoundingRect, InteriorPoint, MultiPolygon};
use urban_io::{Features, VectorReader};
use urban_town::Site;

use crate::inputs::Ledger;
use crate::{Error, NetworkReader, Result};

#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct SiteFiles {
    pub(super) streets: Option<PathBuf>,
    pub(super) boundary: Option<PathBuf>,
    pub(super) water: Vec<PathBuf>,
    pub(super) excluded: Vec<PathBuf>,
}

impl SiteFiles {
    /// The first file decides the coordinate system, and the others are projected to it.
    pub(super) fn read(&self, reader: &VectorReader, ledger: &mut Ledger) -> Result<Site> {
        let (mut site, mut reader, mut crs) = (None, reader.clone(), None);
        if let Some(path) = &self.streets {
            let survey = NetworkReader::new().with_reader(reader.clone()).read(path)?;
            ledger.add_file(path, survey.notes());
            reader = reader.projected_to(survey.network().crs().cloned());
            site = Some(Site::with_streets(survey.network().clone()));
        }
        let mut land = |paths: &[PathBuf]| -> Result<MultiPolygon> {
            let mut polygons = Vec::new();
            for path in paths {
                let areas: Features<MultiPolygon> =
                    reader.polygons(path).map_err(Error::side_file)?;
                ledger.add_file(path, areas.notes());
                crs = areas.crs().cloned();
                reader = reader.clone().projected_to(crs.clone());
                polygons.extend(areas.into_geometries().into_iter().flatten());
            }
            Ok(MultiPolygon(polygons))
        };
        let (boundary, water, excluded) =
            (land(self.boundary.as_slice())?, land(&self.water)?, land(&self.excluded)?);

        let barred: MultiPolygon = water.iter().chain(&excluded).cloned().collect();
        let middle = boundary
            .interior_point()
            .map(|it| it.0)
            .or(barred.bounding_rect().map(|it| it.center()));
        let site = match site {
            Some(site) => site,
            None => Site::around(middle.unwrap_or_default(), crs)?,
        };
        let site = if self.boundary.is_some() { site.within(&boundary)? } else { site };
        Ok(site.with_water(&water)?.with_excluded_land(&excluded)?)
    }
}

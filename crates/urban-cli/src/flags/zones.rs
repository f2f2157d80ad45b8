use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use urban_growth::study::ZoneFile;

#[derive(Debug, Args, Serialize)]
pub(crate) struct ZoneFlags {
    /// Zones, such as wards: a raster of whole numbers, or polygons
    #[arg(long, help_heading = "Zones", value_name = "FILE")]
    zones: Option<PathBuf>,
    /// The field that names each polygon's zone [default: the only one that can]
    #[arg(long, help_heading = "Zones", value_name = "NAME", requires = "zones")]
    zone_field: Option<String>,
}

impl ZoneFlags {
    pub(crate) fn file(&self) -> Option<ZoneFile> {
        let file = ZoneFile::new(self.zones.as_ref()?);
        Some(self.zone_field.iter().fold(file, ZoneFile::with_field))
    }
}

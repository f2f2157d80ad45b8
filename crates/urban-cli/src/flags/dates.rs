use std::path::{Path, PathBuf};

use clap::Args;
use serde::Serialize;
use urban_growth::study::{self, Study};

use super::{Global, MapFlags};

/// A town at several dates, from rasters.
#[derive(Debug, Args, Serialize)]
#[command(mut_arg("year", |year| year.conflicts_with_all(["maps", "year_built"])))]
pub(crate) struct DateFlags {
    /// The town in one year, as in 2000=urban_2000.tif. Repeat it for each date, in any order.
    /// FILE:2 takes the second band
    #[arg(long = "map", value_name = "YEAR=FILE", value_parser = dated_file, conflicts_with = "years")]
    maps: Vec<DatedFile>,
    /// A raster of the year in which each cell was built, and 0 where it is vacant
    #[arg(
        long,
        value_name = "FILE",
        requires = "years",
        conflicts_with = "built",
        group = "dated"
    )]
    year_built: Option<PathBuf>,
    /// The dates to take from the years of building, as in 1990,2000,2015
    #[arg(long, value_name = "YEARS", value_delimiter = ',')]
    pub(crate) years: Vec<i32>,
    #[command(flatten)]
    #[serde(flatten)]
    pub(crate) reading: MapFlags,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct DatedFile {
    year: i32,
    file: PathBuf,
    band: Option<usize>,
}

impl From<&DatedFile> for study::DatedFile {
    fn from(DatedFile { year, file, band }: &DatedFile) -> Self {
        band.iter().fold(Self::new(*year, file), |map, &band| map.with_band(band))
    }
}

pub(crate) fn dated_file(text: &str) -> Result<DatedFile, &'static str> {
    let parse = |(year, file): (&str, &str)| {
        // A file may have a colon in its own name.
        let banded = file.rsplit_once(':').filter(|_| !Path::new(file).exists());
        let banded = banded.and_then(|(file, band)| Some((file, band.parse().ok()?)));
        let (file, band) = banded.map_or((file, None), |(file, band)| (file, Some(band)));
        Some(DatedFile { year: year.parse().ok()?, file: file.into(), band })
    };
    text.split_once('=').and_then(parse).ok_or("expected YEAR=FILE, as in 2000=urban_2000.tif")
}

impl DateFlags {
    pub(crate) fn study(&self, global: &Global) -> Study<'static> {
        let study = match &self.year_built {
            Some(path) => Study::of_year_built(path, self.years.clone()),
            None => Study::of_maps(&self.maps),
        };
        study.with_reader(self.reading.reader(global))
    }
}

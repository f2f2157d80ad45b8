use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use urban_growth::prelude::*;

use super::{Global, MapFlags, Town};
use crate::failure::{Failure, Result};

/// A town at several dates, from rasters.
#[derive(Debug, Args, Serialize)]
#[command(mut_arg("year", |year| year.conflicts_with_all(["maps", "year_built"])))]
pub(crate) struct DateFlags {
    /// The town in one year, as in 2000=urban_2000.tif. Repeat it for each date, in any order
    #[arg(long = "map", value_name = "YEAR=FILE", value_parser = dated_file, conflicts_with = "years")]
    maps: Vec<DatedFile>,
    /// A raster of the year in which each cell was built, and 0 where it is vacant
    #[arg(long, value_name = "FILE", requires = "years", conflicts_with = "built")]
    year_built: Option<PathBuf>,
    /// The dates to take from the years of building, as in 1990,2000,2015
    #[arg(long, value_name = "YEARS", value_delimiter = ',')]
    years: Vec<i32>,
    #[command(flatten)]
    #[serde(flatten)]
    pub(crate) reading: MapFlags,
}

#[derive(Clone, Debug, Serialize)]
struct DatedFile {
    year: i32,
    file: PathBuf,
}

fn dated_file(text: &str) -> std::result::Result<DatedFile, &'static str> {
    let parse = |(year, file): (&str, &str)| {
        Some(DatedFile { year: year.parse().ok()?, file: file.into() })
    };
    text.split_once('=').and_then(parse).ok_or("expected YEAR=FILE, as in 2000=urban_2000.tif")
}

impl DateFlags {
    /// The years of `--years`, earliest first.
    pub(crate) fn years(&self) -> Vec<i32> {
        let mut years = self.years.clone();
        years.sort_unstable();
        years
    }

    /// The maps, with nothing excluded yet, and a town that reads layers on their grid.
    pub(crate) fn read(&self, global: &Global) -> Result<(Vec<DatedMap>, Town)> {
        if let Some(path) = &self.year_built {
            let history = self.reading.reader(global).history(path, &self.years())?;
            let dates = self.years().into_iter().zip(history.maps());
            let dates = dates.map(|(year, map)| DatedMap::new(year, map)).collect();
            return Ok((dates, Town::of_file(history.start(), path, global)));
        }
        let (first, others) =
            self.maps.split_first().ok_or_else(|| Failure::new("there is no map"))?;
        let mut town =
            Town::of_file(self.reading.built_map(&first.file, global)?, &first.file, global);
        let mut dates = vec![DatedMap::new(first.year, town.map.clone())];
        for DatedFile { year, file } in others {
            dates.push(DatedMap::new(*year, town.other_date(file, &self.reading, global)?));
        }
        Ok((dates, town))
    }
}

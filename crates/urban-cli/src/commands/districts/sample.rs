use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use urban_growth::io::Content;
use urban_growth::morph::{DistrictWindows, filter_districts};
use urban_growth::prelude::*;

use crate::failure::{Failure, Result};
use crate::flags::{Global, SeedFlag, metres, vector_reader};
use crate::report::Report;

/// Cut windows from a city's buildings, and write their indicators
#[derive(Debug, Args, Serialize)]
#[command(
    after_help = "Example:\n  urban districts sample monaco.osm.pbf --count 200 --out real.csv"
)]
pub(crate) struct Sample {
    /// Vector file with the buildings' footprints
    file: PathBuf,
    /// Layer of a GeoPackage [default: the only one with polygons, or "buildings"]
    #[arg(long, value_name = "NAME")]
    layer: Option<String>,
    /// The system that the file is in, as in EPSG:4326, or "local" [default: the file's own]
    #[arg(long)]
    crs: Option<String>,
    /// Draw this many windows at random [default: tile the city]
    #[arg(long, value_name = "N")]
    count: Option<usize>,
    /// Side of a window
    #[arg(long, value_name = "METRES", default_value_t = 500.0, value_parser = metres)]
    side: f64,
    /// Side of a window, in cells
    #[arg(long, value_name = "N", default_value_t = 50)]
    size: usize,
    /// Keep every window with a building, not only those of density between 0.05 and 0.8
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    #[serde(skip)]
    seed: SeedFlag,
    /// Table to write: .csv
    #[arg(long, short, value_name = "FILE")]
    #[serde(skip)]
    out: PathBuf,
}

impl Sample {
    pub(super) fn run(&self, global: &Global) -> Result<Report> {
        let (side, seed) = (global.square(self.size)?.rows(), self.seed.get());
        let reader = vector_reader(self.layer.as_deref(), self.crs.as_deref())?;
        let buildings = reader.buildings(&self.file)?;
        let record = Provenance::new("districts sample")
            .with("flags", self)
            .with("crs", buildings.crs().map(ToString::to_string))
            .with_seed(seed);
        let writer = Writer::new(record).protecting([&self.file]);
        writer.check(&self.out, Content::Table)?;

        let bounds = buildings.bounds().ok_or(Failure::new("no building has any extent"))?;
        let [low, high] = [bounds.min(), bounds.max()].map(|at| at.x_y().into());
        let windows = DistrictWindows::over(low, high, buildings.crs().cloned())?
            .with_size(self.side, side)?;
        let frames: Box<dyn Iterator<Item = Frame>> = match self.count {
            Some(count) => Box::new(windows.sample(count, seed)?),
            None => Box::new(windows.tiles()?),
        };
        let (rasteriser, middle) = (Rasteriser::of_polygons(&buildings), side as f64 / 2.0);
        let (mut table, mut count) =
            (Table::new(["x", "y"].into_iter().chain(Indicators::NAMES)), 0);
        for frame in frames {
            count += 1;
            let Position { x, y } = frame.transform().position(middle, middle);
            let district = BuiltMap::from_grid(&rasteriser.mask(frame)?)?;
            if district.built_count() > 0 {
                let values = Indicators::of_seeded(&district, seed).values();
                table.push([Some(x), Some(y)].into_iter().chain(values))?;
            }
        }
        let table = if self.all { table } else { filter_districts(&table)? };
        writer.table(&self.out, &table)?;
        Ok(Report::default()
            .value("buildings", buildings.len())
            .crs(buildings.crs())
            .value("windows", count)
            .value("districts", table.row_count())
            .notes(buildings.notes())
            .counts("cleaning", buildings.cleaning())
            .outputs(std::slice::from_ref(&self.out)))
    }
}

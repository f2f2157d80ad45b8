//! Groups of flags that several commands share, and the parsers of their values.

mod dates;
mod drivers;
mod lots;
mod map;
mod network;
mod raster;
mod values;
mod zones;

use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
pub(crate) use dates::{DateFlags, DatedFile, dated_file};
pub(crate) use drivers::DriverFlags;
pub(crate) use lots::LotFlags;
pub(crate) use map::MapFlags;
pub(crate) use network::{NetworkFlags, vector_reader};
pub(crate) use raster::{CutFlags, RasterFlags};
use serde::Serialize;
use urban_growth::Shard;
use urban_growth::prelude::*;
use urban_growth::study::{Outputs, Product};
pub(crate) use values::{
    Coefficient, NamedFile, WeightedFile, headcount, length, metres, position,
};
pub(crate) use zones::ZoneFlags;

use crate::failure::Result;

#[derive(Debug, Args)]
#[command(next_help_heading = "General")]
pub(crate) struct Global {
    /// Print one JSON object in place of the table
    #[arg(long, global = true, display_order = 900)]
    pub(crate) json: bool,
    /// Threads to use; results do not depend on it [default: every core]
    #[arg(long, global = true, display_order = 901, value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub(crate) threads: Option<u16>,
    /// Refuse a grid of more cells than this
    #[arg(long, global = true, display_order = 902, value_name = "CELLS")]
    #[arg(default_value_t = Shape::DEFAULT_CELL_LIMIT)]
    pub(crate) max_cells: u64,
}

impl Global {
    pub(crate) fn reader(&self) -> Reader {
        Reader::new().with_cell_limit(self.max_cells)
    }

    pub(crate) fn square(&self, side: usize) -> Result<Shape> {
        Ok(Shape::with_limit(side, side, self.max_cells)?)
    }
}

#[derive(Debug, Args)]
pub(crate) struct SeedFlag {
    /// The source of all randomness: the same seed gives the same result
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

impl SeedFlag {
    pub(crate) fn get(&self) -> Seed {
        Seed::new(self.seed)
    }
}

#[derive(Debug, Args)]
pub(crate) struct OutFlag {
    /// File to write: .tif, .asc, .png or, for one run's growth, .gif. May be repeated
    #[arg(long = "out", short = 'o', value_name = "FILE", required = true)]
    pub(crate) paths: Vec<PathBuf>,
}

/// Outputs that carry `record`, with these paths for the job's main result.
pub(crate) fn outputs<'a, 'b>(
    record: Provenance,
    paths: impl IntoIterator<Item = &'b PathBuf>,
) -> Outputs<'a> {
    Outputs::none().with(Product::Main, paths).recording(record)
}

/// Parses one of a library's values by name. A name may be followed by `|` and an alias.
pub(crate) fn one_of<T: Copy + Send + Sync>(
    choices: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    let value = |&(names, _): &(&'static str, T)| match names.split_once('|') {
        Some((name, alias)) => PossibleValue::new(name).alias(alias),
        None => PossibleValue::new(names),
    };
    PossibleValuesParser::new(choices.iter().map(value)).try_map(|given: String| {
        let found = choices.iter().find(|(names, _)| names.split('|').any(|name| name == given));
        found.map(|&(_, value)| value).ok_or("it is not one of the possible values")
    })
}

pub(crate) fn shard(text: &str) -> std::result::Result<Shard, &'static str> {
    let parse = |(part, of): (&str, &str)| Shard::new(part.parse().ok()?, of.parse().ok()?).ok();
    text.split_once('/').and_then(parse).ok_or("expected I/N with I from 1 to N, as in 2/8")
}

#[derive(Debug, Args, Serialize)]
pub(crate) struct FieldFlags {
    /// How fast the field's correlation falls: its covariance at l cells is (1 + l²)^(−α/2)
    #[arg(long, value_name = "A", default_value_t = default_alpha())]
    alpha: f64,
    /// Draw independent cells in place of a correlated field
    #[arg(long, conflicts_with = "alpha")]
    uncorrelated: bool,
}

fn default_alpha() -> f64 {
    CorrelatedField::default().correlation_decay().expect("the default field is correlated")
}

impl FieldFlags {
    pub(crate) fn get(&self) -> Result<CorrelatedField> {
        Ok(if self.uncorrelated {
            CorrelatedField::uncorrelated()
        } else {
            CorrelatedField::new(self.alpha)?
        })
    }
}

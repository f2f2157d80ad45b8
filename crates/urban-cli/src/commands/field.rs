use clap::Args;
use urban_growth::io::Provenance;
use urban_growth::study::{sample_field, sample_field_fast};

use crate::failure::Result;
use crate::flags::{FieldFlags, Global, OutFlag, SeedFlag, outputs};
use crate::report::Report;

/// Draw a long-range correlated Gaussian field, as float32
#[derive(Debug, Args)]
#[command(allow_negative_numbers = true)]
#[command(
    after_help = "Example:\n  urban field --size 1024 --alpha 0.6 --out field.tif --out field.png"
)]
pub(crate) struct Field {
    /// Side of the square grid, in cells
    #[arg(long, value_name = "N")]
    size: usize,
    #[command(flatten)]
    field: FieldFlags,
    /// Draw a large field in about half the time; a seed's values then differ in their last digits
    #[arg(long)]
    fast: bool,
    #[command(flatten)]
    seed: SeedFlag,
    #[command(flatten)]
    out: OutFlag,
}

impl Field {
    pub(crate) fn run(&self, global: &Global) -> Result<Report> {
        let (field, shape, seed) = (self.field.get()?, global.square(self.size)?, self.seed.get());
        let record = Provenance::new("field").with("size", self.size).with("field", &self.field);
        let record = if self.fast { record.with("fast", true) } else { record };
        let draw = if self.fast { sample_field_fast } else { sample_field };
        let sample = draw(&field, shape, &outputs(record, &self.out.paths), seed)?;
        Ok(Report::default()
            .grid(sample.values.frame())
            .value("alpha", field.correlation_decay())
            .value("clipped_mass", sample.clipped_mass)
            .value("seed", seed)
            .outputs(&self.out.paths))
    }
}

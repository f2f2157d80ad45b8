use clap::Args;
use urban_growth::io::{Content, Provenance};

use crate::failure::Result;
use crate::flags::{FieldFlags, Global, Outputs, SeedFlag};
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
    #[command(flatten)]
    seed: SeedFlag,
    #[command(flatten)]
    out: Outputs,
}

impl Field {
    pub(crate) fn run(&self, global: &Global) -> Result<Report> {
        let (field, shape, seed) = (self.field.get()?, global.square(self.size)?, self.seed.get());
        let record = Provenance::new("field").with("size", self.size).with("field", &self.field);
        let writer = self.out.writer(record.with_seed(seed), &[], Content::Layer)?;
        let sampler = field.sampler(shape)?;
        let values = sampler.sample(seed);
        self.out.write_layer(&writer, &values)?;
        Ok(Report::default()
            .grid(values.frame())
            .value("alpha", field.correlation_decay())
            .value("clipped_mass", sampler.clipped_mass())
            .value("seed", seed)
            .outputs(&self.out.paths))
    }
}

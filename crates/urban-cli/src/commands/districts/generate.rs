use clap::{Args, Subcommand};
use serde::Serialize;
use urban_growth::prelude::*;
use urban_growth::study::generate_district;
use urban_growth::town::{Preset, TownDistrict};

use crate::commands::town::PRESETS;
use crate::failure::Result;
use crate::flags::{Global, OutFlag, SeedFlag, metres, one_of, outputs};
use crate::report::Report;

/// Generate one district, and measure it
#[derive(Debug, Subcommand)]
#[command(after_help = example("blocks"))]
pub(crate) enum Generate {
    /// Each cell is built independently
    #[command(after_help = example("random --probability 0.3"))]
    Random {
        /// Chance that a cell is built
        #[arg(long, value_name = "P", default_value_t = RandomCells::default().probability())]
        probability: f64,
        #[command(flatten)]
        canvas: Canvas,
    },
    /// Rectangular buildings on random cells
    #[command(after_help = example("blocks --blocks 30 --min-side 2 --max-side 8"))]
    Blocks {
        /// Number of blocks
        #[arg(long, value_name = "N", default_value_t = Blocks::default().count())]
        blocks: usize,
        /// Shortest side of a block
        #[arg(long, value_name = "CELLS", default_value_t = *Blocks::default().sides().start())]
        min_side: usize,
        /// Longest side of a block
        #[arg(long, value_name = "CELLS", default_value_t = *Blocks::default().sides().end())]
        max_side: usize,
        #[command(flatten)]
        canvas: Canvas,
    },
    /// A mixture of exponential kernels, cut at a threshold
    #[command(after_help = example("kernels --kernels 20 --range 2"))]
    Kernels {
        /// Number of kernels
        #[arg(long, value_name = "N", default_value_t = KernelMixture::default().count())]
        kernels: usize,
        /// Range of a kernel
        #[arg(long, value_name = "CELLS", default_value_t = KernelMixture::default().range())]
        range: f64,
        /// Sum of kernels from which a cell is built
        #[arg(long, value_name = "T", default_value_t = KernelMixture::default().threshold())]
        threshold: f64,
        #[command(flatten)]
        canvas: Canvas,
    },
    /// Streets percolate on a lattice, and the rest is built
    #[command(after_help = example("percolation --exits 12"))]
    Percolation {
        /// Chance that a closed link opens in a round
        #[arg(long, value_name = "P", default_value_t = NetworkPercolation::default().probability())]
        probability: f64,
        /// Nodes on the edge that the streets must join
        #[arg(long, value_name = "N", default_value_t = NetworkPercolation::default().exits())]
        exits: usize,
        /// Width of a street
        #[arg(long, value_name = "CELLS", default_value_t = NetworkPercolation::default().street_width())]
        street_width: f64,
        #[command(flatten)]
        canvas: Canvas,
    },
    /// The middle of a whole town, grown in cells of 10 m
    #[command(after_help = example("town --preset grid"))]
    Town {
        /// The kind of town
        #[arg(long, value_name = "NAME", value_parser = one_of(PRESETS), default_value = "medieval")]
        preset: Preset,
        /// The town's area over the district's
        #[arg(long, value_name = "X", default_value_t = TownDistrict::default().extent())]
        extent: f64,
        #[command(flatten)]
        canvas: Canvas,
    },
}

fn example(arguments: &str) -> String {
    format!("Example:\n  urban districts generate {arguments} --out district.png")
}

#[derive(Debug, Args)]
pub(crate) struct Canvas {
    /// Side of the district, in cells
    #[arg(long, value_name = "N", default_value_t = 50)]
    size: usize,
    /// Side of a cell
    #[arg(long, value_name = "METRES", value_parser = metres, default_value_t = 10.0)]
    cell_size: f64,
    #[command(flatten)]
    seed: SeedFlag,
    #[command(flatten)]
    out: OutFlag,
}

impl Generate {
    pub(super) fn run(&self, global: &Global) -> Result<Report> {
        match *self {
            Self::Random { probability, ref canvas } => {
                canvas.draw("random", RandomCells::new(probability)?, global)
            }
            Self::Blocks { blocks, min_side, max_side, ref canvas } => {
                canvas.draw("blocks", Blocks::new(blocks, min_side..=max_side)?, global)
            }
            Self::Kernels { kernels, range, threshold, ref canvas } => {
                canvas.draw("kernels", KernelMixture::new(kernels, range, threshold)?, global)
            }
            Self::Percolation { probability, exits, street_width, ref canvas } => {
                let generator = NetworkPercolation::new(probability, exits, street_width)?;
                canvas.draw("percolation", generator, global)
            }
            Self::Town { preset, extent, ref canvas } => {
                canvas.draw("town", TownDistrict::new(TownGrowth::preset(preset), extent)?, global)
            }
        }
    }
}

impl Canvas {
    fn draw(
        &self,
        name: &str,
        generator: impl Generator + Serialize,
        global: &Global,
    ) -> Result<Report> {
        let (shape, seed) = (global.square(self.size)?, self.seed.get());
        let frame = Frame::local(shape, CellSize::square(self.cell_size)?);
        let record = Provenance::new(format!("districts generate {name}"))
            .with("generator", &generator)
            .with("size", self.size)
            .with("cell_size", self.cell_size);
        let district =
            generate_district(&generator, frame, &outputs(record, &self.out.paths), seed)?;
        Ok(Report::default()
            .value("generator", name)
            .fields(district.indicators)
            .value("seed", seed)
            .outputs(&self.out.paths))
    }
}

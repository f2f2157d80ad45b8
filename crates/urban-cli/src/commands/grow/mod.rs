//! `urban grow`. Each model is a subcommand, so that it accepts only the flags that apply to it.

mod gravitation;
mod land_use;
mod lots;
mod merge;
mod mrf;
mod percolation;
mod run;

use clap::{Args, Subcommand};
use gravitation::{DlaFlags, DlgFlags, SgmFlags};
use percolation::{DensityFlags, GradientFlags, HarmoniousFlags, MultiFactorFlags};
use run::Growth;

use crate::failure::Result;
use crate::flags::Global;
use crate::report::Report;

/// Grow a town from one cell or from a real map
#[derive(Debug, Args)]
#[command(subcommand_value_name = "MODEL", subcommand_help_heading = "Models")]
#[command(
    disable_help_subcommand = true,
    after_help = "\
Examples:
  urban grow density --from urban_2000.tif --add 1384 --out grown.tif --out grown.png
  urban grow dlg --size 200 --add 7000 --out dendrites.gif

`urban grow MODEL --help` lists the flags of each model.
A grown raster holds 0 for vacant, 1 for built at the start, and k + 1 for built in step k."
)]
pub(crate) struct Grow {
    #[command(subcommand)]
    model: Box<Model>,
}

#[derive(Debug, Subcommand)]
enum Model {
    /// Correlated percolation whose threshold falls with the distance to a centre
    #[command(after_help = example("gradient --size 300 --add 12000 --range 25cells --out town.png"))]
    Gradient(Growth<GradientFlags>),
    /// Correlated percolation whose threshold is the local density
    #[command(after_help = example("density --from urban_2000.tif --add 1384 --out grown.tif"))]
    Density(Growth<DensityFlags>),
    /// Correlated percolation whose threshold anticipates its own growth; also runs backward
    #[command(after_help = example("harmonious --from urban_2000.tif --backward --add 500 --out past.tif"))]
    Harmonious(Growth<HarmoniousFlags>),
    /// Correlated percolation weighing density, centres, a river, accessibility and other layers
    #[command(after_help = example("multi-factor --from urban_2000.tif --add 1384 --driver slope.tif=0.1 --out grown.tif"))]
    MultiFactor(Growth<MultiFactorFlags>),
    /// Stochastic gravitation: built cells attract by a power of distance
    #[command(after_help = example("sgm --size 200 --add 7000 --gamma 3 --out town.png"))]
    #[command(visible_alias = "gravitation")]
    Sgm(Growth<SgmFlags>),
    /// Diffusion-limited gravitation: random walkers settle by that attraction
    #[command(after_help = example("dlg --size 200 --add 7000 --gamma 8 --out town.gif"))]
    Dlg(Growth<DlgFlags>),
    /// Diffusion-limited aggregation: random walkers stick where they touch the town
    #[command(after_help = example("dla --size 400 --add 8000 --out cluster.png"))]
    Dla(Growth<DlaFlags>),
    /// Markov random field: land uses attract and repel each other at every scale
    #[command(after_help = example("mrf --size 315 --add 8000 --beta 16 --out town.png
  urban grow mrf --preset city --size 300 --out city.gif
  urban grow mrf --preset city --save-scenario city.toml
  urban grow mrf --scenario city.toml --from uses.tif --layer slope=slope.tif --out grown.tif"))]
    #[command(visible_alias = "random-field")]
    Mrf(Box<mrf::Mrf>),
    /// The multi-factor model on land lots, each built whole: polygons in, polygons with a year out
    #[command(after_help = example("lots --lots lots.geojson --year-field year --years 1930,1950 --out grown.geojson"))]
    Lots(Box<lots::Lots>),
    /// Not a model: joins the shards of --runs into the file that one unsharded run writes
    #[command(after_help = example("sgm --size 200 --add 7000 --runs 100 --shard 1/2 --out part-1.tif
  urban grow sgm --size 200 --add 7000 --runs 100 --shard 2/2 --out part-2.tif
  urban grow merge part-1.tif part-2.tif --out chance.tif"))]
    Merge(merge::Merge),
}

fn example(arguments: &str) -> String {
    format!("Example:\n  urban grow {arguments}")
}

impl Grow {
    pub(crate) fn run(&self, global: &Global) -> Result<Report> {
        match &*self.model {
            Model::Gradient(command) => command.run(global),
            Model::Density(command) => command.run(global),
            Model::Harmonious(command) => command.run(global),
            Model::MultiFactor(command) => command.run(global),
            Model::Sgm(command) => command.run(global),
            Model::Dlg(command) => command.run(global),
            Model::Dla(command) => command.run(global),
            Model::Mrf(command) => command.run(global),
            Model::Lots(command) => command.run(global),
            Model::Merge(command) => command.run(global),
        }
    }
}

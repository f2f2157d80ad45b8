//! Learning a scenario from dated maps, and predicting with it.
//!
//! A record is sampled (`sample`), three nested regressions are made on the sample (`estimation`),
//! and their sum is written as a scenario. To predict, each site's energies are blended with what
//! its recent past says (`weighing`), and the sites are shared out (`allocation`).

mod allocation;
mod counts;
mod ease;
mod estimation;
mod fit;
mod interaction;
mod prediction;
mod projection;
mod record;
mod sample;
mod score;
mod weighing;
mod windows;

pub use counts::{TransitionCount, TransitionCounts};
pub use fit::LandUseFit;
pub use interaction::{Interaction, LayerResponse};
pub use prediction::LandUsePrediction;
pub use record::LandUseRecord;
pub use score::ChangeScore;

/// The levels that are fitted: windows of 3, 9, 27 and 81 cells a side.
const LEVELS: usize = 4;

/// Four significant digits, which is more than any fit can tell, and keeps its file readable.
fn rounded(value: f64) -> f64 {
    format!("{value:.3e}").parse::<f64>().map_or(value, |rounded| rounded + 0.0)
}

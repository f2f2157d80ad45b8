//! Running any model over its parameters: everywhere, towards a target, or towards anything new.

mod coverage;
mod experiment;
mod explorer;
mod hypercube;
mod optimiser;
mod pattern_space;
mod scoreboard;
mod search;
mod sweep;

pub use experiment::Experiment;
pub use explorer::{Exploration, Explorer, Pattern};
pub use optimiser::{Optimiser, Optimum};
pub use pattern_space::PatternSpace;
pub use scoreboard::{Scoreboard, SharpeRatio, TargetFit};
pub use sweep::Sweep;

use crate::Spread;

/// The losses of one parameter point, if at least nine in ten exist. A point that often gives an
/// empty map must not win on its few good runs.
fn reliable(losses: impl ExactSizeIterator<Item = Option<f64>>) -> Option<Spread> {
    let runs = losses.len();
    Spread::of(losses.flatten()).filter(|spread| 10 * spread.count >= 9 * runs)
}

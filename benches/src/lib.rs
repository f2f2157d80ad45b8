//! What the benchmark suites share: timing, peers, peak memory and targets.
//!
//! A suite prints one row a measurement, and exits with status 1 if it misses a target. Words
//! after `--` pick the cases whose names contain one of them.

mod generators;
mod measure;
mod suite;

pub use generators::generators;
pub use measure::{cli, data, median_seconds, peer, python, succeed};
pub use suite::{Cost, Suite, Target};

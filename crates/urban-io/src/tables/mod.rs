//! CSV files: tables of numbers, and sweeps.

mod merge;
mod read;
mod sweep_header;
mod sweep_reader;
mod sweep_writer;
pub(crate) mod write;

pub use merge::merge_sweeps;
pub use read::{TableFile, read_table};
pub use sweep_reader::SweepReader;
pub use sweep_writer::SweepWriter;

/// How a missing value is written. An empty cell would make a row of one column vanish.
const MISSING: &str = "NA";
/// A spreadsheet takes a cell that starts with one of these for a formula.
const FORMULA_STARTS: [char; 6] = ['=', '+', '-', '@', '\t', '\r'];

/// Whether a name needs an apostrophe before it, to be neither a formula, a number nor a comment.
fn needs_guard(name: &str) -> bool {
    let name = name.trim_start_matches('\'');
    name.trim_start_matches(' ').starts_with(FORMULA_STARTS)
        || name.starts_with('#')
        || name.parse::<f64>().is_ok()
}

//! The process: drawing streets, ranking lots and building them.

mod density;
mod luck;
mod market;
mod remoteness;
mod run;
mod snapshot;

pub use run::TownRun;

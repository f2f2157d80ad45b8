//! Each model against a slow, literal reading of its paper.

mod field;
mod gravitation;
mod invariants;
mod lot_factors;
mod lots;
mod percolation;
mod storing;

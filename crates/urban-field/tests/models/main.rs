//! Each model against a slow, literal reading of its paper.

mod field;
mod gravitation;
mod invariants;
mod lots;
mod percolation;
mod storing;

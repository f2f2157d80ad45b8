//! Fitting growth models to a real history, through `urban-core`'s traits.

mod candidate;
mod chances;
mod fitter;
mod grain;
mod likelihood;
mod member;
mod model;
mod momentum;
mod order;
mod pool;
mod record;
mod sample;
mod search;

pub use candidate::Candidate;
pub(crate) use chances::{Hazards, highest};
pub use fitter::{Fitter, Weighting};
pub use model::{Estimate, FittedMember, FittedModel};
pub(crate) use momentum::momentum;
pub(crate) use pool::Pool;
pub use record::{DatedMap, Record};

//! Fitting growth models to a real history, through `urban-core`'s traits.

mod basis;
mod blend;
mod candidate;
mod chances;
mod driver_ranges;
mod fitter;
mod grain;
mod landscape;
mod member;
mod model;
mod momentum;
mod order;
mod parsimony;
mod patches;
mod pool;
mod readings;
mod record;
mod response;
mod sample;
mod search;
mod window;

pub use blend::Blend;
pub use candidate::Candidate;
pub(crate) use chances::{Hazards, highest};
pub(crate) use fitter::Fitted;
pub use fitter::{Fitter, Weighting};
pub use landscape::Landscape;
pub(crate) use landscape::{Blur, log_distances};
pub use model::{Estimate, FittedMember, FittedModel};
pub(crate) use momentum::carried_over;
pub(crate) use patches::{Contacts, typical_size};
pub(crate) use pool::Pool;
pub(crate) use record::Scene;
pub use record::{DatedMap, Record};
pub use response::{Response, ResponseKind};

//! Running a fitted model forward: into the future, or to a date that it was not shown.

mod accuracy;
mod backward;
mod forecast;
mod form;
mod growth;
mod hindcast;
mod luck;
mod market;
mod reliability;
mod scores;
mod texture;
mod verdict;

pub use backward::BackwardForward;
pub use forecast::{Forecast, Forecaster};
pub use form::Form;
pub use hindcast::{Hindcast, Hindcaster};
#[cfg(feature = "serde")]
pub(crate) use luck::lead_if_independent;
pub use market::Allotment;
pub use reliability::ReliabilityBin;

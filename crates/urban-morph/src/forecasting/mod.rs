//! Running a fitted model forward: into the future, or to a date that it was not shown.

mod backward;
mod forecast;
mod form;
mod hindcast;
mod scores;

pub use backward::BackwardForward;
pub use forecast::{Forecast, Forecaster};
pub use form::Form;
pub use hindcast::{Hindcast, Hindcaster};

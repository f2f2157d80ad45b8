//! `urban fit`, `urban hindcast` and `urban forecast`.

mod addition;
mod fit;
mod forecast;
mod hindcast;
mod models;
mod study;
mod summary;

pub(super) use fit::Fit;
pub(super) use forecast::Forecast;
pub(super) use hindcast::Hindcast;

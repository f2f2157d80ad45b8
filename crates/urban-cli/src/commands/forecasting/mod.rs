//! `urban fit`, `urban hindcast` and `urban forecast`.

mod figures;
mod fit;
mod folder;
mod forecast;
mod hindcast;
mod models;
mod page;
mod study;
mod summary;

pub(super) use figures::Illustrator;
pub(super) use fit::Fit;
pub(super) use forecast::Forecast;
pub(super) use hindcast::Hindcast;
pub(super) use models::{Driver, Family, candidates};
pub(super) use page::scores;

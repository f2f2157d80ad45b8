//! Whole towns: growing one, fitting one to a real district, and writing it.

mod build;
mod district;
mod fit;
mod form;
mod guess;
mod land;
mod layers;

pub use build::{TownBuild, TownReport};
pub use form::TownForm;
pub(crate) use layers::layers_of;

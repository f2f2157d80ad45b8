//! Types of district: principal components of their indicators, and k-means among those.

mod builder;
mod k_means;
mod model;

pub use builder::TypologyBuilder;
pub use model::{Placement, Typology, diversity};

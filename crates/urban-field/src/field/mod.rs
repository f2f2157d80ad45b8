//! The correlated Gaussian field, and the uniform noise that is made from it.

mod correlated;
mod embedding;
mod noise;

pub use correlated::{CorrelatedField, FieldSampler};
pub(crate) use noise::NoiseSource;
pub use noise::{Marginal, Noise};

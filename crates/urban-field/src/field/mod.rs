//! The correlated Gaussian field, and the uniform noise that is made from it.

mod correlated;
mod eigenvalues;
mod embedding;
mod estimate;
mod lookalike;
mod noise;
mod normals;
mod pace;

pub use correlated::{CorrelatedField, FieldSampler};
pub use estimate::{CorrelationEstimate, CorrelationEstimator};
pub(crate) use noise::NoiseSource;
pub use noise::{Marginal, Noise};

//! Whole-grid computations that several models need.

mod convolution;
mod distance;

pub use convolution::Convolution;
pub use distance::distance_transform;

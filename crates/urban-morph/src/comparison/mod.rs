//! How close a simulated map is to a real one.

mod density_error;
mod overlay;

pub use density_error::DensityError;
pub use overlay::{Comparison, Outcome};

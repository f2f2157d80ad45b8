//! How close a simulated map is to a real one.

mod density_error;
mod kappa;
mod overlay;
mod zonal;

pub use density_error::DensityError;
pub use kappa::Kappa;
pub use overlay::{Comparison, Outcome};
pub use zonal::ZoneComparison;

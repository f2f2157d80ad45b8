//! Correlated percolation: a cell is built when its noise η falls below its threshold p.

mod centre;
mod density;
mod engine;
mod factor;
mod gradient;
mod harmonious;
mod multi_factor;
mod smoothing;

pub use centre::Centre;
pub use density::Density;
pub use factor::Factor;
pub use gradient::Gradient;
pub use harmonious::Harmonious;
pub use multi_factor::MultiFactor;

//! Growth by attraction that falls as a power of distance, with and without random walkers.

mod dla;
mod dlg;
mod kernel;
mod offsets;
mod pyramid;
mod sgm;
mod sgm_sampler;
mod walk;

pub use dla::DiffusionLimitedAggregation;
pub use dlg::DiffusionLimitedGravitation;
pub use sgm::Gravitation;

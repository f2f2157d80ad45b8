//! Jobs that run one model: on cells, on land uses, on lots, or as a bare field.

mod cells;
mod field;
mod land_uses;
mod lots;

pub use cells::{ClassTotal, EnsembleReport, GrowthReport};
pub use field::{FieldSample, sample_field};
pub use land_uses::LandUseGrowth;
pub use lots::LotReport;

//! Jobs that run one model: on cells, on land uses, on lots, or as a bare field.

mod cells;
mod ensemble;
mod field;
mod land_uses;
mod lots;
mod shards;

pub use cells::{ClassTotal, GrowthReport};
pub use ensemble::EnsembleReport;
pub use field::{FieldSample, sample_field, sample_field_fast};
pub use land_uses::LandUseGrowth;
pub use lots::LotReport;
pub use shards::{MergeReport, merge_ensembles};

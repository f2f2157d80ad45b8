//! The field with any number of land-use classes.

mod class;
mod history;
mod landscape;
mod model;
mod preset;
mod queue;
mod scenario;

pub use class::{LandUse, Role};
pub use history::LandUseHistory;
pub use landscape::Landscape;
pub use model::LandUseModel;
pub use scenario::Scenario;

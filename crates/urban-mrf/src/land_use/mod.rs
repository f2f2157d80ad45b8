//! The field with any number of land-use classes.

mod changes;
mod class;
mod history;
mod landscape;
mod model;
mod preset;
mod queue;
mod scenario;
mod transition;

pub(crate) use changes::Terms;
pub use class::{LandUse, Role};
pub use history::LandUseHistory;
pub use landscape::Landscape;
pub use model::LandUseModel;
pub use scenario::Scenario;
pub(crate) use scenario::check_distinct;
pub use transition::Transition;

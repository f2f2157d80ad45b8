//! Growth by division and extension (sections IV and V).

mod boulevard;
#[cfg(feature = "serde")]
mod form;
mod history;
mod links;
mod model;
mod plan;
mod planner;
mod population;
mod potential;
mod quarters;
mod rays;
mod rules;
mod run;
mod shadow;
mod town;
mod window;

pub use boulevard::Boulevard;
pub use history::{Settlement, StreetHistory};
pub use model::StreetGrowth;
pub use plan::GridPlan;
pub use population::Population;
pub use potential::Potential;
pub use rules::Rules;
pub use run::StreetRun;
pub use window::Window;

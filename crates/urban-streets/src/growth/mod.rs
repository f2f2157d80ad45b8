//! Growth by division and extension (sections IV and V).

#[cfg(feature = "serde")]
mod form;
mod history;
mod links;
mod model;
mod potential;
mod rules;
mod run;
mod shadow;
mod town;
mod window;

pub use history::{Settlement, StreetHistory};
pub use model::StreetGrowth;
pub use potential::Potential;
pub use rules::Rules;
pub use run::StreetRun;
pub use window::Window;

//! Running a model: what is asked of it, how it is driven, and what it leaves behind.

mod demand;
mod ensemble;
mod generator;
mod history;
mod model;
mod proximity;
mod run;
mod sampler;
mod scatter;
mod step;

pub use demand::Demand;
pub use ensemble::{Ensemble, Probabilities};
pub use generator::Generator;
pub use history::History;
pub use model::{GrowthModel, Process, Starter};
pub use proximity::Proximity;
pub use run::Run;
pub use sampler::{WeightedSampler, Weights};
pub use scatter::Scatter;
pub use step::Step;

//! The regression by which models are fitted to where land changed, and its validation on blocks of
//! land that it did not see.

#![allow(missing_docs, reason = "this is plumbing, and lies outside the API")]

mod likelihood;
mod validation;

pub use likelihood::{Coefficient, Column, Data, Observation, Regression, Solution};
pub use validation::{Validation, slope};

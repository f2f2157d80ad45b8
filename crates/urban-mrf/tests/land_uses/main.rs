//! Landscapes and histories: what they hold, how they are stored, and how they fail.

mod errors;
mod landscape;
mod storing;

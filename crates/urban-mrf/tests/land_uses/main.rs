//! Landscapes, transitions, fits and histories: what they hold, how they are stored, and how they fail.

mod errors;
mod fitting;
mod landscape;
mod storing;
mod transitions;

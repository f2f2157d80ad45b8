//! The figures that the papers report, or that literal versions of their rules give.
//!
//! Run with `--nocapture` to see each measured value beside its reference.

mod gravitation;

//! The figures that the papers report, or that literal versions of their rules give.
//!
//! Run with `--nocapture` to see each measured value beside its reference.

mod calibration;
mod gravitation;
mod mean_field;
mod streets;

fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    urban_growth::morph::Spread::of(values).unwrap().mean
}

//! The flags that choose a generator and the ranges of its parameters.

use std::ops::RangeInclusive;

use clap::Args;
use serde::Serialize;
use urban_growth::Parameter;
use urban_growth::morph::{Experiment, Spread};
use urban_growth::study::{Subject, rounded};

use crate::failure::Result;
use crate::flags::{Global, one_of};

const SUBJECTS: &[(&str, Subject)] = &[
    ("random", Subject::Random),
    ("blocks", Subject::Blocks),
    ("kernels", Subject::Kernels),
    ("percolation", Subject::Percolation),
    ("town", Subject::Town),
    ("density", Subject::Density),
    ("gradient", Subject::Gradient),
    ("sgm", Subject::Sgm),
    ("dlg", Subject::Dlg),
];

#[derive(Debug, Args, Serialize)]
pub(super) struct SubjectFlags {
    /// A generator, or a growth model that grows from the central cell
    #[arg(value_parser = one_of(SUBJECTS))]
    generator: Subject,
    /// Side of a district, in cells
    #[arg(long, value_name = "N", default_value_t = 50)]
    size: usize,
    /// Replace a parameter's range, or fix it with NAME=VALUE. May be repeated
    #[arg(long, value_name = "NAME=LOW:HIGH", value_parser = named_range)]
    vary: Vec<NamedRange>,
}

impl SubjectFlags {
    pub(super) fn experiment(&self, global: &Global) -> Result<Experiment<'static>> {
        let mut experiment = self.generator.experiment(global.square(self.size)?)?;
        for NamedRange { name, range } in &self.vary {
            experiment = experiment.with_range(name, range.clone())?;
        }
        Ok(experiment)
    }
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct NamedRange {
    pub(super) name: String,
    pub(super) range: RangeInclusive<f64>,
}

pub(super) fn named_range(text: &str) -> std::result::Result<NamedRange, &'static str> {
    let parse = |(name, range): (&str, &str)| {
        let (low, high) = range.split_once(':').unwrap_or((range, range));
        Some(NamedRange {
            name: name.replace('-', "_"),
            range: low.parse().ok()?..=high.parse().ok()?,
        })
    };
    text.split_once('=').and_then(parse).ok_or("expected NAME=LOW:HIGH or NAME=VALUE")
}

/// As in "0.058 ± 0.021 at blocks 12, min_side 2".
pub(super) fn distance_at(distance: Spread, parameters: &[Parameter], values: &[f64]) -> String {
    let named = parameters.iter().zip(values);
    let values = Vec::from_iter(named.map(|(it, &at)| format!("{} {}", it.name, rounded(at))));
    let spread = distance.deviation.map_or(String::new(), |spread| format!(" ± {spread:.3}"));
    format!("{:.3}{spread} at {}", distance.mean, values.join(", "))
}

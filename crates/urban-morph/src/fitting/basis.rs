//! Turning a measure into the columns of a regression, and their coefficients into a response.

use std::collections::BTreeMap;

use urban_core::{Error, Result};

use super::readings::Reading;
use super::{Response, ResponseKind};
use urban_core::support::regression::{Column, Data};

/// The precisions of the priors, for each event. The terms of the plain allocator are held loosely
/// and all else more tightly, so a thin record falls back towards that allocator.
const PLAIN_RIDGE: f64 = 1.0;
const FURTHER_RIDGE: f64 = 5.0;
/// A curve may bend at these shares of the sites.
const KNOTS: [f64; 2] = [1.0 / 3.0, 2.0 / 3.0];
/// The commonest codes get an effect, up to this many.
const MOST_CODES: usize = 64;
/// A driver with more codes than this holds amounts, or the names of things.
const MOST_CATEGORIES: usize = 1000;

/// The functions of one measure whose weighted sum is its response.
pub(super) struct Basis {
    reading: Reading,
    functions: Vec<Function>,
    /// The values at which the response is tabulated.
    table: Vec<f64>,
}

#[derive(Clone, Copy)]
enum Function {
    Line { mean: f64, deviation: f64 },
    Bend { knot: f64, deviation: f64 },
    Code(f64),
}

impl Function {
    fn at(self, value: f64) -> f64 {
        match self {
            Self::Line { mean, deviation } => (value - mean) / deviation,
            Self::Bend { knot, deviation } => 0.5 * (value - knot).abs() / deviation,
            Self::Code(code) => f64::from(u8::from(value == code)),
        }
    }
}

/// Shares that add up to 1, half of it on the gained sites, so that curves are detailed where the
/// town grows and not only out in the country.
pub(super) fn balanced_shares(data: &Data) -> Vec<f64> {
    let others = data.observations.iter().filter(|it| !it.is_gained).map(|it| it.weight).sum();
    let totals: [f64; 2] = [others, data.gains()];
    data.observations.iter().map(|it| 0.5 * it.weight / totals[usize::from(it.is_gained)]).collect()
}

fn mean_and_deviation(values: &[f64], shares: &[f64]) -> [f64; 2] {
    let weighted = || values.iter().zip(shares);
    let mean: f64 = weighted().map(|(value, share)| share * value).sum();
    [mean, weighted().map(|(value, share)| share * (value - mean).powi(2)).sum::<f64>().sqrt()]
}

impl Basis {
    pub(super) fn new(reading: Reading, shares: &[f64]) -> Result<Self> {
        match reading.kind.is_categorical() {
            true => Self::of_codes(reading, shares),
            false => Ok(Self::of_amounts(reading, shares)),
        }
    }

    fn of_codes(reading: Reading, shares: &[f64]) -> Result<Self> {
        let mut found = BTreeMap::<i32, f64>::new();
        for (&code, share) in reading.values.iter().zip(shares).filter(|(code, _)| !code.is_nan()) {
            *found.entry(code as i32).or_default() += share;
        }
        if reading.kind == ResponseKind::Categories && found.len() > MOST_CATEGORIES {
            let reason = format!(
                "it has {} codes or more, and a categorical driver may have {MOST_CATEGORIES}",
                found.len()
            );
            return Err(Error::BadLayer { name: reading.name, reason });
        }
        let mut found = Vec::from_iter(found);
        found.sort_by(|a, b| b.1.total_cmp(&a.1));
        found.truncate(if found.len() > 1 { MOST_CODES } else { 0 });
        found.sort_by_key(|&(code, _)| code);
        let table = Vec::from_iter(found.into_iter().map(|(code, _)| f64::from(code)));
        Ok(Self { reading, functions: table.iter().copied().map(Function::Code).collect(), table })
    }

    fn of_amounts(reading: Reading, shares: &[f64]) -> Self {
        let [mean, deviation] = mean_and_deviation(&reading.values, shares);
        let mut sorted = Vec::from_iter(reading.values.iter().copied().zip(shares));
        sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let quantile = |wanted: f64| {
            let mut below = 0.0;
            let mut reaches = |&&(_, share): &&(f64, &f64)| {
                below += share;
                below >= wanted
            };
            sorted.iter().find(&mut reaches).or(sorted.last()).map(|&(value, _)| value)
        };
        let shares = [0.0].into_iter().chain(KNOTS).chain([f64::INFINITY]);
        let mut table = Vec::from_iter(shares.filter_map(quantile));
        table.dedup();
        let (true, [_, knots @ .., _]) = (deviation > 1e-6 * mean.abs(), &table[..]) else {
            return Self { reading, functions: Vec::new(), table: Vec::new() };
        };
        let bends = knots.iter().map(|&knot| Function::Bend { knot, deviation });
        let functions = [Function::Line { mean, deviation }].into_iter().chain(bends).collect();
        Self { reading, functions, table }
    }

    pub(super) fn is_of_shape(&self) -> bool {
        self.reading.kind == ResponseKind::Shape
    }

    /// The number of its columns.
    pub(super) fn width(&self) -> usize {
        self.functions.len()
    }

    pub(super) fn columns(&self, sites_an_event: f64) -> impl Iterator<Item = Column> {
        self.functions.iter().map(move |&function| {
            let is_plain = self.reading.is_plain && !matches!(function, Function::Bend { .. });
            Column {
                values: self.reading.values.iter().map(|&value| function.at(value)).collect(),
                ridge: Some(sites_an_event * if is_plain { PLAIN_RIDGE } else { FURTHER_RIDGE }),
            }
        })
    }

    /// Takes the coefficients of its own columns from the front of `slopes`.
    pub(super) fn response(self, slopes: impl Iterator<Item = f64>, shares: &[f64]) -> Response {
        let terms = Vec::from_iter(self.functions.iter().zip(slopes));
        let effect = |&value: &f64| terms.iter().map(|(it, slope)| slope * it.at(value)).sum();
        let at_sites: Vec<f64> = self.reading.values.iter().map(effect).collect();
        Response {
            name: self.reading.name,
            kind: self.reading.kind,
            strength: mean_and_deviation(&at_sites, shares)[1],
            effects: self.table.iter().map(effect).collect(),
            values: self.table,
        }
    }
}

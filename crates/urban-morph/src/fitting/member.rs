//! Fitting one candidate.

use urban_core::Result;

use super::basis::{Basis, balanced_shares};
use super::parsimony::{Tier, simpler};
use super::readings::{Reading, visit_readings};
use super::sample::{Design, Sample, keep};
use super::{Candidate, Estimate, FittedMember, search};
use urban_core::support::regression::{Coefficient, Column, Data, Regression};
use urban_core::support::regression::{Validation, slope};

/// A coefficient is a finding once its 90% interval leaves out 0.
const CLEAR_OF_ZERO: f64 = 1.645;
/// Priors hold a landscape back, so hidden land may show it to be too timid, by up to this factor.
const MOST_SHARPENING: f64 = 1.25;

/// A fitted candidate, before it is weighed against the others.
pub(super) struct Fit {
    pub(super) member: FittedMember,
    pub(super) slope_on_last_period: Option<f64>,
    /// Whether its search was made in a window.
    pub(super) is_of_window: bool,
    /// Its offset at every site of the last period, if that was at hand and it has no terms.
    pub(super) latest_offsets: Option<Vec<f64>>,
}

/// `window` is a sample of part of the map, if it is large. `check_in` is called between passes.
pub(super) fn fit(
    candidate: &Candidate<'_>,
    sample: &Sample<'_>,
    window: Option<&Sample<'_>>,
    latest_sites: &[usize],
    check_in: &dyn Fn() -> Result<()>,
) -> Result<Fit> {
    let window = window.filter(|_| candidate.is_portable);
    let (mut design, mut estimates) = searched(candidate, window.unwrap_or(sample), check_in)?;
    let values = Vec::from_iter(estimates.iter().map(|estimate| estimate.value));
    let mut latest_offsets = None;
    if window.is_some() {
        design = sample.design_showing(candidate, &values, |offset| {
            latest_offsets = Some(latest_sites.iter().map(|&site| offset[site]).collect());
        })?;
        latest_offsets = latest_offsets.filter(|_| design.parameters.is_empty());
    }
    let is_moving = match design.parameters.is_empty() {
        true => Vec::new(),
        false => sample.moving_terms(candidate, &values, &design)?,
    };
    let Design { mut data, parameters: linear, is_kept } = design;
    let shares = balanced_shares(&data);
    let bases = kept_readings(candidate, sample, &is_kept)?.into_iter();
    let bases = bases.map(|reading| Basis::new(reading, &shares)).collect::<Result<Vec<_>>>()?;
    data.columns.extend(bases.iter().flat_map(|basis| basis.columns(sample.sites_an_event)));
    check_in()?;

    let regression = Regression::new(&data);
    let solution = regression.best();
    let coefficients =
        if linear.is_empty() { Vec::new() } else { regression.coefficients(&solution) };
    for (((&parameter, coefficient), column), is_moving) in
        linear.iter().zip(coefficients).zip(&data.columns).zip(&is_moving)
    {
        solved(&mut estimates[parameter], coefficient, is_moving.then_some(column));
    }

    let simple = simpler(&data, &tiers(&is_moving, &bases), regression.log_likelihood(&solution));
    let (data, regression, solution) =
        simple.as_ref().map_or((&data, regression, solution), |data| {
            let regression = Regression::new(data);
            let solution = regression.best();
            (data, regression, solution)
        });
    let mut slopes = regression.slopes(&solution).into_iter();
    for (&parameter, slope) in linear.iter().zip(&mut slopes) {
        estimates[parameter].in_forecasts = simple.is_some().then_some(slope);
    }
    let responses = bases.into_iter().map(|basis| basis.response(&mut slopes, &shares)).collect();

    let (validation, sharpness) = if candidate.is_landscape() {
        let validation = Validation::of(data, &regression, &solution);
        let sharpness = validation.slope_on_land.min(MOST_SHARPENING);
        (validation, sharpness)
    } else {
        let scores = (0..data.offsets.len()).map(|index| regression.score(&solution, index));
        let in_sample = slope(data, scores.collect());
        let validation = with_free_offset(data);
        let sharpness = in_sample * validation.slope_on_land.min(1.0);
        (validation, sharpness)
    };
    let Validation { skill, slope_on_last_period, .. } = validation;
    // A model that is right only with its ranking reversed has nothing to give the pool.
    let skill = if sharpness > 0.0 { skill } else { 0.0 };
    estimates.iter_mut().for_each(|estimate| estimate.is_identified &= skill > 0.0);
    let name = candidate.name().into();
    let member = FittedMember { name, weight: 0.0, skill, sharpness, estimates, responses };
    Ok(Fit { member, slope_on_last_period, is_of_window: window.is_some(), latest_offsets })
}

/// The design at the best values of the parameters that have no term, and an estimate of each.
fn searched(
    candidate: &Candidate<'_>,
    sample: &Sample<'_>,
    check_in: &dyn Fn() -> Result<()>,
) -> Result<(Design, Vec<Estimate>)> {
    let parameters = candidate.parameters();
    let mut values: Vec<f64> = parameters.iter().map(|parameter| parameter.value).collect();
    let mut design = sample.design(candidate, &values)?;
    let axes: Vec<usize> =
        (0..values.len()).filter(|parameter| !design.parameters.contains(parameter)).collect();
    let (mut best, mut trial_values) = (f64::NEG_INFINITY, values.clone());
    let is_pinned = search::maximise(axes.len(), sample.sites_an_event, |point| {
        check_in()?;
        axes.iter().zip(point).for_each(|(&parameter, &fraction)| {
            trial_values[parameter] = parameters[parameter].at(fraction)
        });
        let trial = sample.design(candidate, &trial_values)?;
        let condensed = trial.data.condensed();
        let regression = Regression::new(condensed.as_ref().unwrap_or(&trial.data));
        let likelihood = regression.log_likelihood(&regression.best());
        if likelihood > best {
            (best, design, values) = (likelihood, trial, trial_values.clone());
        }
        Ok(likelihood)
    })?;
    let mut estimates = Vec::from_iter(
        parameters.iter().zip(values).map(|(parameter, value)| Estimate::new(parameter, value)),
    );
    axes.into_iter().zip(is_pinned).for_each(|(axis, it)| estimates[axis].is_identified = it);
    Ok((design, estimates))
}

/// The tier of each term, and then of each column of `bases`.
fn tiers(is_moving: &[bool], bases: &[Basis]) -> Vec<Tier> {
    let terms = is_moving.iter().map(|&is_moving| (is_moving, 1));
    let mut town = [Tier::First].into_iter();
    let mut tiers = Vec::new();
    for (is_of_town, columns) in terms.chain(bases.iter().map(|it| (it.is_of_shape(), it.width())))
    {
        let tier = if is_of_town { town.next().unwrap_or(Tier::Further) } else { Tier::Fixed };
        tiers.extend(std::iter::repeat_n(tier, columns));
    }
    tiers
}

/// Fills in the estimate of a parameter that has a term. `moving` is its column, if that changes
/// as the town grows.
fn solved(estimate: &mut Estimate, coefficient: Option<Coefficient>, moving: Option<&Column>) {
    estimate.value = coefficient.map_or(0.0, |coefficient| coefficient.value);
    estimate.standard_error = coefficient.and_then(|coefficient| coefficient.standard_error);
    estimate.is_redundant = coefficient.is_none();
    estimate.is_identified =
        estimate.standard_error.is_some_and(|error| estimate.value.abs() > CLEAR_OF_ZERO * error);
    estimate.term_range = moving.and_then(|Column { values, .. }| {
        Some([values.iter().copied().reduce(f64::min)?, values.iter().copied().reduce(f64::max)?])
    });
}

/// The candidate's readings at the sample's sites, one period after another.
fn kept_readings(
    candidate: &Candidate<'_>,
    sample: &Sample<'_>,
    is_kept: &[bool],
) -> Result<Vec<Reading>> {
    let mut all: Vec<Reading> = Vec::new();
    for part in &sample.parts {
        let mut place = 0;
        visit_readings(candidate, part.start, &part.sites, &mut |reading| {
            match all.get_mut(place) {
                Some(earlier) => earlier.values.extend(reading.values),
                None => all.push(reading),
            }
            place += 1;
        })?;
    }
    all.iter_mut().for_each(|reading| keep(&mut reading.values, is_kept));
    Ok(all)
}

/// Validates a model whose offset may take any coefficient, as its sharpness allows it to.
fn with_free_offset(data: &Data) -> Validation {
    let offset = Column::free(data.offsets.clone());
    let free = data.on([offset].into_iter().chain(data.columns.iter().cloned()));
    let regression = Regression::new(&free);
    Validation::of(&free, &regression, &regression.best())
}

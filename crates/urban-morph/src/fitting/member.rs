//! Fitting one candidate, and measuring its skill on blocks that it did not see.

use urban_core::Result;

use super::likelihood::{Data, Observation, Regression};
use super::sample::{Design, FOLDS, Sample};
use super::{Candidate, Estimate, FittedMember, search};

/// A gain in held-out log-likelihood below this could be luck.
const LEAST_ADVANTAGE: f64 = 4.0;

/// `check_in` is called between passes over the map.
pub(super) fn fit(
    candidate: &Candidate<'_>,
    sample: &Sample<'_>,
    check_in: &dyn Fn() -> Result<()>,
) -> Result<FittedMember> {
    let parameters = candidate.parameters();
    let mut values: Vec<f64> = parameters.iter().map(|parameter| parameter.value).collect();
    let mut design = sample.design(candidate, &values)?;
    let searched: Vec<usize> =
        (0..values.len()).filter(|parameter| !design.parameters.contains(parameter)).collect();
    let mut best = f64::NEG_INFINITY;
    let mut trial_values = values.clone();
    search::maximise(searched.len(), |point| {
        check_in()?;
        searched.iter().zip(point).for_each(|(&parameter, &fraction)| {
            trial_values[parameter] = parameters[parameter].at(fraction)
        });
        let trial = sample.design(candidate, &trial_values)?;
        let regression = Regression::new(&trial.data);
        let likelihood = regression
            .log_likelihood(&regression.maximise(&regression.first_guess(), |_| true), |_| true);
        if likelihood > best {
            (best, design, values) = (likelihood, trial, trial_values.clone());
        }
        Ok(likelihood)
    })?;

    let Design { data, parameters: linear } = design;
    let is_moving =
        if linear.is_empty() { Vec::new() } else { sample.moving_terms(candidate, &values)? };
    let mut estimates: Vec<Estimate> = parameters
        .iter()
        .zip(values)
        .map(|(parameter, value)| Estimate::new(parameter, value))
        .collect();
    let mut scores = data.offsets.clone();
    for (((&parameter, coefficient), column), is_moving) in
        linear.iter().zip(coefficients(&data)).zip(&data.columns).zip(is_moving)
    {
        let estimate = &mut estimates[parameter];
        estimate.value = coefficient.map_or(0.0, |coefficient| coefficient.value);
        estimate.standard_error = coefficient.and_then(|coefficient| coefficient.standard_error);
        estimate.is_redundant = coefficient.is_none();
        estimate.term_range = column
            .iter()
            .copied()
            .reduce(f64::min)
            .zip(column.iter().copied().reduce(f64::max))
            .filter(|_| is_moving)
            .map(Into::into);
        scores.iter_mut().zip(column).for_each(|(score, x)| *score += estimate.value * x);
    }

    let on_columns = |columns: Vec<Vec<f64>>| Data {
        periods: data.periods,
        observations: data.observations.clone(),
        offsets: vec![0.0; data.offsets.len()],
        columns,
    };
    let sharpness = coefficients(&on_columns(vec![scores]))[0]
        .map_or(0.0, |coefficient| coefficient.value.max(0.0));
    let gains: f64 = data
        .observations
        .iter()
        .filter(|observation| observation.is_gained)
        .map(|observation| observation.weight)
        .sum();
    let free = on_columns([vec![data.offsets.clone()], data.columns.clone()].concat());
    let advantage = held_out_likelihood(&free) - held_out_likelihood(&on_columns(Vec::new()));
    let skill = if advantage > LEAST_ADVANTAGE { advantage / gains.max(1.0) } else { 0.0 };
    Ok(FittedMember { name: candidate.name().into(), weight: 0.0, skill, sharpness, estimates })
}

fn coefficients(data: &Data) -> Vec<Option<super::likelihood::Coefficient>> {
    let regression = Regression::new(data);
    regression.coefficients(&regression.maximise(&regression.first_guess(), |_| true))
}

/// The log-likelihood of each fold under the fit to the others.
fn held_out_likelihood(data: &Data) -> f64 {
    let regression = Regression::new(data);
    let whole = regression.maximise(&regression.first_guess(), |_| true);
    let of_fold = |fold: usize| {
        let is_held = move |observation: &Observation| observation.fold == fold;
        regression.log_likelihood(
            &regression.maximise(&whole, |observation| !is_held(observation)),
            is_held,
        )
    };
    (0..FOLDS).map(of_fold).sum()
}

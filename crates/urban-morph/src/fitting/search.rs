//! Searching the parameters that a likelihood is not linear in. Each trial costs a pass over the
//! whole map, so the trials are few.

use nalgebra::{DMatrix, DVector};
use urban_core::Result;

/// A line is searched until its best point is known to this share of a parameter's range.
const RESOLUTION: f64 = 0.01;
/// A round that gains less log-likelihood than this is the last.
const LEAST_GAIN: f64 = 0.5;
const MOST_ROUNDS: usize = 3;
/// Later rounds look this far either way along an axis.
const LATER_REACH: f64 = 0.1;
const GOLDEN: f64 = 0.381_966;
/// The curvature at the top is measured over this share of each range.
const PROBE: f64 = 0.04;
/// A parameter is not pinned down if its standard error is above this share of its range, or is
/// this many times what it would be if the others were known.
const MOST_ERROR: f64 = 0.1;
const MOST_INFLATION: f64 = 3.0;

#[derive(Clone, Copy)]
struct Trial {
    at: f64,
    value: f64,
}

/// Calls `value` at points of the unit cube that lead to its highest: along each axis in turn, and
/// then on along the way that the round has gone, which follows a ridge.
///
/// `value` is a log-likelihood that overstates the evidence by `dispersion`. The result says for
/// each axis whether the evidence pins it down.
pub(super) fn maximise(
    axes: usize,
    dispersion: f64,
    mut value: impl FnMut(&[f64]) -> Result<f64>,
) -> Result<Vec<bool>> {
    if axes == 0 {
        return Ok(Vec::new());
    }
    let mut point = DVector::from_element(axes, GOLDEN);
    let mut best = value(point.as_slice())?;
    for round in 0..if axes == 1 { 1 } else { MOST_ROUNDS } {
        let (origin, before) = (point.clone(), best);
        for line in 0..axes + usize::from(round > 0) {
            let way = if line < axes {
                DVector::from_fn(axes, |axis, _| f64::from(u8::from(axis == line)))
            } else {
                &point - &origin
            };
            let Some(way) = way.try_normalize(RESOLUTION) else { continue };
            let reach = if round > 0 && line < axes { LATER_REACH } else { 1.0 };
            let room = |sign: f64| {
                point
                    .iter()
                    .zip(&way)
                    .map(|(at, way)| if sign * way > 0.0 { 1.0 - at } else { *at } / way.abs())
                    .fold(reach, f64::min)
            };
            let found =
                along(best, [-room(-1.0), room(1.0)], |at| value((&point + &way * at).as_slice()))?;
            (point, best) = (point + way * found.at, found.value);
        }
        if round > 0 && best - before < LEAST_GAIN {
            break;
        }
    }
    pinned(&point, |point| Ok((value(point)? - best) / dispersion))
}

/// For each axis, whether `value`, which is 0 at `top`, falls clearly on both sides of it. A top at
/// the end of a range, or on a ridge along which two parameters trade off, does not.
fn pinned(top: &DVector<f64>, mut value: impl FnMut(&[f64]) -> Result<f64>) -> Result<Vec<bool>> {
    let inner =
        Vec::from_iter((0..top.len()).filter(|&axis| (PROBE..=1.0 - PROBE).contains(&top[axis])));
    let mut fall = |moved: &[usize]| {
        let mut at = |sign: f64| {
            let mut point = top.clone();
            moved.iter().for_each(|&place| point[inner[place]] += sign * PROBE);
            value(point.as_slice())
        };
        Ok::<_, urban_core::Error>(-(at(1.0)? + at(-1.0)?) / (PROBE * PROBE))
    };
    let mut information = DMatrix::zeros(inner.len(), inner.len());
    for row in 0..inner.len() {
        information[(row, row)] = fall(&[row])?;
        for col in 0..row {
            let both = fall(&[row, col])?;
            information[(row, col)] =
                (both - information[(row, row)] - information[(col, col)]) / 2.0;
        }
    }
    let mut is_pinned = vec![false; top.len()];
    if let Some(covariance) = information.clone().cholesky().map(|root| root.inverse()) {
        for (place, &axis) in inner.iter().enumerate() {
            let error = covariance[(place, place)].sqrt();
            is_pinned[axis] =
                error < MOST_ERROR && error * information[(place, place)].sqrt() < MOST_INFLATION;
        }
    }
    Ok(is_pinned)
}

/// Golden sections from 0, with a jump to the top of the parabola through the best three trials
/// whenever that lies inside the bracket.
fn along(
    at_zero: f64,
    [mut low, mut high]: [f64; 2],
    mut value: impl FnMut(f64) -> Result<f64>,
) -> Result<Trial> {
    let mut trials = vec![Trial { at: 0.0, value: at_zero }];
    while high - low > 2.0 * RESOLUTION && trials.len() < 14 {
        let best = trials[0];
        let top = vertex(&trials).filter(|top| (low..high).contains(top));
        let is_here = |top: &f64| (top - best.at).abs() < RESOLUTION / 2.0;
        // A parabola through distant trials says little about the top.
        if top.as_ref().is_some_and(is_here)
            && trials.iter().take(3).all(|trial| (trial.at - best.at).abs() < LATER_REACH)
        {
            break;
        }
        let golden = best.at
            + GOLDEN * if high - best.at > best.at - low { high - best.at } else { low - best.at };
        let at = top.filter(|top| !is_here(top)).unwrap_or(golden);
        let trial = Trial { at, value: value(at)? };
        let (inner, outer) = if trial.value > best.value { (trial, best) } else { (best, trial) };
        *if outer.at < inner.at { &mut low } else { &mut high } = outer.at;
        trials.push(trial);
        trials.sort_by(|a, b| b.value.total_cmp(&a.value));
    }
    Ok(trials[0])
}

fn vertex(trials: &[Trial]) -> Option<f64> {
    let [a, b, c, ..] = *trials else { return None };
    let slope = |from: Trial, to: Trial| (to.value - from.value) / (to.at - from.at);
    let curvature = (slope(a, b) - slope(a, c)) / (b.at - c.at);
    (curvature < 0.0).then(|| (a.at + b.at - slope(a, b) / curvature) / 2.0)
}

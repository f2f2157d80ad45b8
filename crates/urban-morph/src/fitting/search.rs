//! Searching the parameters that a likelihood is not linear in. Each trial costs a pass over the
//! whole map, so the trials are few.

use urban_core::Result;

/// The search ends when the best point is known to this share of a parameter's range.
const RESOLUTION: f64 = 0.02;
/// Later rounds look this far either way, to follow the other parameters' moves.
const LATER_REACH: f64 = 0.12;
const GOLDEN: f64 = 0.381_966;

#[derive(Clone, Copy)]
struct Trial {
    at: f64,
    value: f64,
}

/// The point of the unit cube with the highest `value`, one axis at a time.
pub(super) fn maximise(
    axes: usize,
    mut value: impl FnMut(&[f64]) -> Result<f64>,
) -> Result<Vec<f64>> {
    let (mut point, mut best) = (vec![GOLDEN; axes], None);
    for round in 0..axes.min(2) {
        for axis in 0..axes {
            let reach = if round == 0 { 1.0 } else { LATER_REACH };
            let start = Trial { at: point[axis], value: best.map_or_else(|| value(&point), Ok)? };
            let found =
                along(start, [(start.at - reach).max(0.0), (start.at + reach).min(1.0)], |at| {
                    point[axis] = at;
                    value(&point)
                })?;
            (point[axis], best) = (found.at, Some(found.value));
        }
    }
    Ok(point)
}

/// Golden sections, with a jump to the top of the parabola through the best three trials whenever
/// that lies inside the bracket.
fn along(
    start: Trial,
    [mut low, mut high]: [f64; 2],
    mut value: impl FnMut(f64) -> Result<f64>,
) -> Result<Trial> {
    let mut trials = vec![start];
    while high - low > 2.0 * RESOLUTION && trials.len() < 12 {
        let best = trials[0];
        let top = vertex(&trials).filter(|top| (low..high).contains(top));
        if top.is_some_and(|top| (top - best.at).abs() < RESOLUTION / 4.0) && trials.len() > 3 {
            break;
        }
        let golden = best.at
            + GOLDEN * if high - best.at > best.at - low { high - best.at } else { low - best.at };
        let at = top.filter(|top| (top - best.at).abs() >= RESOLUTION / 4.0).unwrap_or(golden);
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

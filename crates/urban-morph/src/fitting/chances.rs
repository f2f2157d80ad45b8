//! From log weights to probabilities that add up to a demand.

use urban_core::support::parallel;
use urban_core::{Error, Result};

use super::Pool;
use super::record::Period;

/// Sums are taken in parts of this many sites, so that the threads cannot change their rounding.
const SITES_A_PART: usize = 1 << 15;

/// Each site's ln(rate), such that the chances 1 − exp(−rate) add up to the demand.
pub(crate) struct Hazards(pub(crate) Vec<f64>);

impl Hazards {
    /// `scores` may be −∞, for sites that are never built.
    pub(crate) fn new(mut scores: Vec<f64>, demand: usize) -> Result<Self> {
        Self::shift(&mut scores, demand).map(|()| Self(scores))
    }

    /// Turns `scores` into such logarithms where they lie.
    pub(crate) fn shift(scores: &mut [f64], demand: usize) -> Result<()> {
        let mut possible: Vec<f64> =
            scores.iter().copied().filter(|score| score.is_finite()).collect();
        if demand > possible.len() {
            return Err(Error::DemandExceedsVacant { demand, vacant: possible.len() });
        }
        let shift = match demand {
            0 => f64::NEG_INFINITY,
            _ => {
                // At the solution the marginal site's rate is neither negligible nor certain.
                let marginal =
                    *possible.select_nth_unstable_by(demand - 1, |a, b| b.total_cmp(a)).1;
                parallel::update(&mut possible, |_, it| *it = (*it - marginal).min(50.0).exp());
                scale_for(&possible, demand as f64).ln() - marginal
            }
        };
        scores.iter_mut().for_each(|score| {
            *score = if score.is_finite() { *score + shift } else { f64::NEG_INFINITY }
        });
        Ok(())
    }

    /// What `pool` expects of a real period, given only how many sites it gained.
    pub(crate) fn of_period(period: &Period<'_>, pool: &Pool<'_>) -> Result<Self> {
        Self::given_gains(period, pool.scores(period.scene(), &period.sites)?)
    }

    /// The same for the `scores` of its sites.
    pub(crate) fn given_gains(period: &Period<'_>, scores: Vec<f64>) -> Result<Self> {
        let possible = scores
            .iter()
            .zip(&period.is_gained)
            .filter(|&(score, &gained)| gained && score.is_finite())
            .count();
        Self::new(scores, possible)
    }

    pub(crate) fn chances(&self) -> impl Iterator<Item = f64> + '_ {
        self.0.iter().map(|log_rate| -(-log_rate.exp()).exp_m1())
    }
}

/// The expected count is concave in the scale, so Newton's method rises to it from 0.
fn scale_for(weights: &[f64], demand: f64) -> f64 {
    let mut scale = 0.0_f64;
    for _ in 0..200 {
        let parts = parallel::map(weights.chunks(SITES_A_PART), |weights| {
            weights.iter().fold([0.0; 2], |[count, slope], weight| {
                let spared = if scale == 0.0 { 1.0 } else { (-scale * weight).exp() };
                [count + 1.0 - spared, slope + weight * spared]
            })
        });
        let [count, slope] = [0, 1].map(|sum| parts.iter().map(|part| part[sum]).sum::<f64>());
        if demand - count < 1e-6 * demand {
            break;
        }
        scale += (demand - count) / slope;
    }
    scale
}

/// The positions of the `count` highest `values`; of equal ones, those that `tie` puts first.
pub(crate) fn highest(values: &[f64], count: usize, tie: impl Fn(usize) -> u64) -> Vec<usize> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    if count < order.len() {
        order.select_nth_unstable_by(count, |&a, &b| {
            values[b].total_cmp(&values[a]).then_with(|| tie(a).cmp(&tie(b)))
        });
        order.truncate(count);
    }
    order
}

//! What the models miss about a place tends to last, as the paper's one η for a whole run has it.

use ndarray::{Array2, Zip};
use urban_core::{BuiltMap, Convolution, Result};

use super::record::Period;
use super::{Hazards, Pool, Record};

/// The ranges, in cells, over which gains are pooled. They count equally.
const RANGES: [f64; 3] = [2.0, 6.0, 18.0];
const REACH_IN_RANGES: f64 = 10.0;
/// Sites added to both counts, which draws the ratio to 1 where little was expected.
const PRIOR_SITES: f64 = 3.0;

/// For each cell, ln(gains around it / gains that `pool` expected there), over the latest periods
/// that together gained `demand` sites, or over all.
pub(crate) fn momentum(record: &Record, pool: &Pool<'_>, demand: usize) -> Result<Vec<f64>> {
    let map = &record.last().map;
    let (mut gained, mut expected) =
        (vec![0.0; map.shape().cell_count()], vec![0.0; map.shape().cell_count()]);
    let mut seen = 0;
    for period in record.periods().rev().filter(|period| period.is_informative()) {
        let hazards = Hazards::of_period(&period, pool)?;
        for ((&site, &is_gained), chance) in
            period.sites.iter().zip(&period.is_gained).zip(hazards.chances())
        {
            gained[site] += f64::from(u8::from(is_gained));
            expected[site] += chance;
        }
        seen += period.gains;
        if seen >= demand {
            break;
        }
    }
    log_ratio(map, &gained, &expected)
}

/// Whether the growth before the last of `periods` points to the growth in it better than a lottery.
///
/// Lots are often built an estate at a time. What is still vacant in a finished estate is then what
/// nobody wanted, and momentum would rank it first. The test is against a lottery because the models
/// were fitted to this very period. With one period, the earlier growth is the whole first map.
pub(super) fn growth_follows_growth(record: &Record, periods: &[Period<'_>]) -> Result<bool> {
    let Some((last, earlier)) = periods.split_last() else { return Ok(false) };
    let founding = record.founding(last.start);
    let before = earlier.last().unwrap_or(&founding);
    let cells = last.start.shape().cell_count();
    let (mut gained, mut expected) = (vec![0.0; cells], vec![0.0; cells]);
    for (&site, &is_gained) in before.sites.iter().zip(&before.is_gained) {
        gained[site] = f64::from(u8::from(is_gained));
        expected[site] = before.gains as f64 / before.sites.len() as f64;
    }
    let momentum = log_ratio(last.start, &gained, &expected)?;
    let log_likelihood = |strength: f64| -> Result<f64> {
        let scores = last.sites.iter().map(|&site| strength * momentum[site]).collect();
        let hazards = Hazards::new(scores, last.gains)?;
        let outcomes = hazards.chances().zip(&last.is_gained);
        Ok(outcomes.map(|(chance, &gained)| if gained { chance } else { 1.0 - chance }.ln()).sum())
    };
    Ok(log_likelihood(1.0)? > log_likelihood(0.0)?)
}

/// For each cell, ln(`gained` around it / `expected` around it), averaged over the ranges.
fn log_ratio(map: &BuiltMap, gained: &[f64], expected: &[f64]) -> Result<Vec<f64>> {
    let mut sum = Array2::<f64>::zeros(map.shape().dim());
    for range in RANGES {
        let kernel = Convolution::radial(
            map.shape(),
            map.cell_size().normalised(),
            REACH_IN_RANGES * range,
            |distance| (-distance / range).exp(),
        )?;
        let around = |counts: &[f64]| {
            kernel.apply(
                ndarray::ArrayView2::from_shape(map.shape().dim(), counts)
                    .expect("there is one count a cell"),
                |&count| count,
            )
        };
        Zip::from(&mut sum).and(&around(gained)?).and(&around(expected)?).for_each(
            |sum, gained, expected| {
                *sum +=
                    ((gained + PRIOR_SITES) / (expected + PRIOR_SITES)).ln() / RANGES.len() as f64;
            },
        );
    }
    Ok(sum.into_raw_vec_and_offset().0)
}

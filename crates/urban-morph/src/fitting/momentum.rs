//! What the models miss about a place tends to last, as the paper's one η for a whole run has it.

use ndarray::Array2;
use urban_core::support::parallel;
use urban_core::{BuiltMap, Convolution, Land, Result, Seed};

use super::record::Period;
use super::sample::Sample;
use super::{Blend, Hazards, Pool, Record};
use urban_core::support::regression::Column;

/// The ranges, in cells, over which gains are pooled. They count equally.
const RANGES: [f64; 3] = [2.0, 6.0, 18.0];
const REACH_IN_RANGES: f64 = 10.0;
/// Sites added to both counts, which draws the ratio to 1 where little was expected.
const PRIOR_SITES: f64 = 3.0;
/// The strength of momentum differs by about this much between towns, and as much between the
/// periods of one town.
const SPREAD_OF_STRENGTH: f64 = 0.3;
/// The strength is tested on this many of the latest periods.
const MOST_TESTS: usize = 3;

/// For each cell, what the recent past adds to its log weight. That past is the latest periods
/// that together gained `demand` sites, or all of them. `latest` is what `pool` expects of the last
/// one, if that is known already.
pub(crate) fn carried_over(
    record: &Record,
    pool: &Pool<'_>,
    blend: Blend,
    demand: usize,
    mut latest: Option<Hazards>,
) -> Result<Vec<f64>> {
    let (now, mut since) = (record.last(), record.last());
    let mut counts = Counts::on(&now.map);
    for period in record.latest_periods(demand) {
        since = period.date;
        if blend.momentum > 0.0 {
            let hazards = latest.take().map_or_else(|| Hazards::of_period(&period, pool), Ok)?;
            counts.add(&period, hazards.chances());
        }
    }
    let mut sums = counts.log_ratio(&now.map)?;
    sums.iter_mut().for_each(|sum| *sum *= blend.momentum);

    let recent = Vec::from_iter(record.dates().iter().filter(|date| date.year >= since.year));
    let covers = since.cover().zip(now.cover());
    for (index, (sum, cell)) in sums.iter_mut().zip(now.map.shape().cells()).enumerate() {
        let codes = covers.and_then(|(then, now)| then.get(cell).zip(now.get(cell)));
        if recent.iter().any(|date| date.map.as_slice()[index] == Land::Built) {
            *sum += blend.reverted;
        } else if codes.is_some_and(|(then, now)| then != now) {
            *sum += blend.changed_cover;
        }
    }
    Ok(sums)
}

/// The strength of momentum, once `prior` is corrected by how well each of the latest periods was
/// foretold by the one before it. `latest` is what `pool` expects of the last.
pub(super) fn earned_strength(
    record: &Record,
    periods: &[Period<'_>],
    pool: &Pool<'_>,
    latest: &Hazards,
    prior: f64,
    seed: Seed,
) -> Result<f64> {
    let periods = &periods[periods.len().saturating_sub(MOST_TESTS + 1)..];
    if periods.len() < 2 {
        return Ok(prior);
    }
    let (cells, earlier) = (record.last().map.shape().cell_count(), &periods[..periods.len() - 1]);
    let earlier = parallel::try_map_layers(cells, earlier, |it| Hazards::of_period(it, pool))?;
    let hazards = Vec::from_iter(earlier.iter().chain([latest]));
    let mut precision = SPREAD_OF_STRENGTH.powi(-2);
    let mut sum = prior * precision;
    for later in 1..periods.len() {
        let (period, mut counts) = (&periods[later], Counts::on(periods[later].start));
        counts.add(&periods[later - 1], hazards[later - 1].chances());
        let momentum = counts.log_ratio(period.start)?;
        let mut log_rates = vec![0.0; momentum.len()];
        period.sites.iter().zip(&hazards[later].0).for_each(|(&site, &it)| log_rates[site] = it);

        let sample = Sample::new(record, std::slice::from_ref(period), seed);
        let sites = || sample.parts[0].sites.iter();
        let column = Column::free(sites().map(|&site| momentum[site]).collect());
        let mut data = sample.data().on([column]);
        data.offsets = sites().map(|&site| log_rates[site].max(-50.0)).collect();
        let found = data.coefficients()[0].and_then(|it| Some([it.value, it.standard_error?]));
        if let Some([strength, error]) = found {
            let weight = (error.powi(2) + SPREAD_OF_STRENGTH.powi(2)).recip();
            (sum, precision) = (sum + weight * strength, precision + weight);
        }
    }
    Ok((sum / precision).clamp(0.0, 1.0))
}

/// Whether the growth before the last of `periods` points to the growth in it better than a lottery.
///
/// Lots are often built an estate at a time. What is still vacant in a finished estate is then what
/// nobody wanted, and momentum would rank it first. The test is against a lottery because the models
/// were fitted to this very period. With one period, the earlier growth is the whole first map.
pub(super) fn growth_follows_growth(record: &Record, periods: &[Period<'_>]) -> Result<bool> {
    let Some((last, earlier)) = periods.split_last() else { return Ok(false) };
    let founding = record.founding(last.date);
    let (before, mut counts) = (earlier.last().unwrap_or(&founding), Counts::on(last.start));
    counts.add(before, std::iter::repeat(before.gains as f64 / before.sites.len() as f64));
    let momentum = counts.log_ratio(last.start)?;
    let log_likelihood = |strength: f64| -> Result<f64> {
        let scores = last.sites.iter().map(|&site| strength * momentum[site]).collect();
        let hazards = Hazards::new(scores, last.gains)?;
        let outcomes = hazards.chances().zip(&last.is_gained);
        Ok(outcomes.map(|(chance, &gained)| if gained { chance } else { 1.0 - chance }.ln()).sum())
    };
    Ok(log_likelihood(1.0)? > log_likelihood(0.0)?)
}

/// The gains in each cell, real and expected.
struct Counts {
    gained: Array2<f64>,
    expected: Array2<f64>,
}

impl Counts {
    fn on(map: &BuiltMap) -> Self {
        let zeros = || Array2::zeros(map.shape().dim());
        Self { gained: zeros(), expected: zeros() }
    }

    fn add(&mut self, period: &Period<'_>, chances: impl Iterator<Item = f64>) {
        let [gained, expected] =
            [&mut self.gained, &mut self.expected].map(|it| it.as_slice_mut().unwrap_or_default());
        for ((&site, &is_gained), chance) in period.sites.iter().zip(&period.is_gained).zip(chances)
        {
            gained[site] += f64::from(u8::from(is_gained));
            expected[site] += chance;
        }
    }

    /// For each cell, ln(gained around it / expected around it), averaged over the ranges.
    fn log_ratio(&self, map: &BuiltMap) -> Result<Vec<f64>> {
        let mut sums = vec![0.0; map.shape().cell_count()];
        for range in RANGES {
            let kernel = Convolution::radial(
                map.shape(),
                map.cell_size().normalised(),
                REACH_IN_RANGES * range,
                |distance| (-distance / range).exp(),
            )?;
            let around = |counts: &Array2<f64>| kernel.apply(counts.view(), |&count| count);
            let [gained, expected] = [around(&self.gained)?, around(&self.expected)?]
                .map(|it| it.into_raw_vec_and_offset().0);
            parallel::update(&mut sums, |cell, sum| {
                let ratio = (gained[cell] + PRIOR_SITES) / (expected[cell] + PRIOR_SITES);
                *sum += ratio.ln() / RANGES.len() as f64;
            });
        }
        Ok(sums)
    }
}

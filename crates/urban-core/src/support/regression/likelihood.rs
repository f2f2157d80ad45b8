//! Maximum likelihood for P(gained) = 1 − exp(−e^s), where s is an offset, plus a constant for each
//! period, plus a linear part. This is the chance of a site in a race at the rate e^s.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};
use ndarray::linalg::general_mat_mul;
use ndarray::{Array2, ArrayView2};

use crate::support::parallel;

/// A weak prior on each standardised coefficient, which keeps it finite when a term separates the
/// gains from the rest completely.
const RIDGE: f64 = 0.01;
/// A standardised column with less than this left of it, after the earlier ones, adds nothing.
const REDUNDANT: f64 = 1e-10;
const MOST_ITERATIONS: usize = 100;
/// Rows are multiplied this many at a time, which keeps them in the processor's cache.
const ROWS_A_PRODUCT: usize = 256;
const ROWS_A_TASK: usize = 1 << 14;
const NARROW: usize = 3;

#[derive(Clone, Copy, Debug)]
pub struct Observation {
    pub period: usize,
    /// The square of land that it lies in. Sites of one block are not taken to be independent.
    pub block: usize,
    pub fold: usize,
    pub is_gained: bool,
    pub weight: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Data {
    pub periods: usize,
    pub observations: Vec<Observation>,
    pub offsets: Vec<f64>,
    pub columns: Vec<Column>,
}

impl Data {
    /// The same observations with no offset, and these columns.
    pub fn on(&self, columns: impl IntoIterator<Item = Column>) -> Self {
        Self {
            periods: self.periods,
            observations: self.observations.clone(),
            offsets: vec![0.0; self.offsets.len()],
            columns: columns.into_iter().collect(),
        }
    }

    /// Data with the same likelihood, if there is no column. A site that is not gained costs its
    /// rate, so one observation can then stand for all those of a period.
    pub fn condensed(&self) -> Option<Self> {
        self.columns.is_empty().then_some(())?;
        let (mut few, all) =
            (Self { periods: self.periods, ..Self::default() }, &self.observations);
        let mut push = |observation: Observation, offset: f64| {
            few.observations.push(observation);
            few.offsets.push(offset);
        };
        let others = |period: usize| {
            all.iter()
                .zip(&self.offsets)
                .filter(move |(it, _)| it.period == period && !it.is_gained)
        };
        all.iter().zip(&self.offsets).filter(|it| it.0.is_gained).for_each(|it| push(*it.0, *it.1));
        for (&first, &top) in
            (0..self.periods).filter_map(|it| others(it).max_by(|a, b| a.1.total_cmp(b.1)))
        {
            let weight =
                others(first.period).map(|(it, offset)| it.weight * (offset - top).exp()).sum();
            push(Observation { weight, ..first }, top);
        }
        Some(few)
    }

    /// The number of gained sites that the observations stand for.
    pub fn gains(&self) -> f64 {
        self.observations.iter().filter(|it| it.is_gained).map(|it| it.weight).sum()
    }

    /// The most likely coefficients; `None` for a column that adds nothing.
    pub fn coefficients(&self) -> Vec<Option<Coefficient>> {
        let regression = Regression::new(self);
        regression.coefficients(&regression.best())
    }
}

/// What one coefficient multiplies.
#[derive(Clone, Debug, Default)]
pub struct Column {
    pub values: Vec<f64>,
    /// The precision of a normal prior that draws the coefficient to 0. With none, the coefficient
    /// is free, and the column is dropped if it repeats earlier free ones.
    pub ridge: Option<f64>,
}

impl Column {
    pub fn free(values: Vec<f64>) -> Self {
        Self { values, ridge: None }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Coefficient {
    pub value: f64,
    pub standard_error: Option<f64>,
}

/// [`Data`] with its columns standardised, and those dropped that add nothing.
#[derive(Debug)]
pub struct Regression<'a> {
    data: &'a Data,
    /// For each column of the data, its standard deviation if it is kept.
    scales: Vec<Option<f64>>,
    /// The kept columns, observation by observation.
    rows: Vec<f64>,
    /// For each kept column, the precision of its prior.
    ridges: Vec<f64>,
}

/// The periods' constants, and then the standardised coefficients.
#[derive(Clone, Debug)]
pub struct Solution(DVector<f64>);

/// The log-likelihood near one solution.
struct Expansion {
    value: f64,
    gradient: DVector<f64>,
    information: DMatrix<f64>,
}

impl<'a> Regression<'a> {
    pub fn new(data: &'a Data) -> Self {
        let count = data.observations.len();
        let (mut kept, mut basis): (Vec<DVector<f64>>, Vec<DVector<f64>>) =
            (Vec::new(), Vec::new());
        let mut ridges = Vec::new();
        let scales = data.columns.iter().map(|Column { values, ridge }| {
            let column = DVector::from_column_slice(values);
            let centred = column.add_scalar(-column.mean());
            let spread = Some(centred.norm() / (count as f64).sqrt())
                .filter(|&spread| spread > REDUNDANT * column.amax())?;
            if ridge.is_none() {
                let rest = basis
                    .iter()
                    .fold(centred.normalize(), |rest, unit| &rest - unit * unit.dot(&rest));
                basis.push(Some(rest).filter(|it| it.norm_squared() > REDUNDANT)?.normalize());
            }
            let scale = if ridge.is_none() { spread } else { 1.0 };
            kept.push(centred / scale);
            ridges.push(ridge.unwrap_or(RIDGE));
            Some(scale)
        });
        let scales = scales.collect();
        let mut rows = Vec::with_capacity(count * kept.len());
        (0..count).for_each(|row| rows.extend(kept.iter().map(|column| column[row])));
        Self { data, scales, rows, ridges }
    }

    /// The solution for all the observations.
    pub fn best(&self) -> Solution {
        self.maximise(&self.first_guess(), |_| true)
    }

    fn row(&self, index: usize) -> &[f64] {
        &self.rows[index * self.ridges.len()..][..self.ridges.len()]
    }

    /// The score s of one observation.
    #[inline]
    pub fn score(&self, Solution(at): &Solution, index: usize) -> f64 {
        let slopes = &at.as_slice()[self.data.periods..];
        self.data.offsets[index]
            + at.as_slice()[self.data.observations[index].period]
            + dot(self.row(index), slopes)
    }

    /// No linear part, and for each period the constant that would be right if gains were rare.
    fn first_guess(&self) -> Solution {
        let mut guess = DVector::zeros(self.data.periods + self.ridges.len());
        for (period, constant) in guess.iter_mut().take(self.data.periods).enumerate() {
            let own = || {
                self.data
                    .observations
                    .iter()
                    .zip(&self.data.offsets)
                    .filter(|(observation, _)| observation.period == period)
            };
            let top = own().map(|(_, &offset)| offset).reduce(f64::max).unwrap_or(0.0);
            let gains: f64 = own()
                .filter(|(observation, _)| observation.is_gained)
                .map(|(observation, _)| observation.weight)
                .sum();
            let mass: f64 =
                own().map(|(observation, offset)| observation.weight * (offset - top).exp()).sum();
            *constant = ((gains + 0.5) / (mass + 0.5)).ln() - top;
        }
        Solution(guess)
    }

    /// Newton's method on the observations that `uses` accepts. The likelihood is concave.
    pub fn maximise(
        &self,
        start: &Solution,
        uses: impl Fn(&Observation) -> bool + Copy + Sync,
    ) -> Solution {
        let (mut at, mut here) = (start.clone(), self.expand(start, uses));
        for _ in 0..MOST_ITERATIONS {
            let Some(step) =
                here.information.clone().cholesky().map(|root| root.solve(&here.gradient))
            else {
                break;
            };
            if step.dot(&here.gradient) < 1e-3 {
                break;
            }
            // So near the top the likelihood is a parabola, and the step needs no check.
            if step.dot(&here.gradient) < 0.5 && step.amax() < 0.05 {
                return Solution(at.0 + step);
            }
            // Far from the top the curvature says little, so long steps are cut short.
            let lengths =
                (0..30).map(|halvings| (10.0 / step.amax()).min(1.0) / 2f64.powi(halvings));
            let mut trials = lengths
                .map(|length| Solution(&at.0 + &step * length))
                .map(|next| (self.expand(&next, uses), next));
            let Some(better) = trials.find(|(there, _)| there.value > here.value) else { break };
            (here, at) = better;
        }
        at
    }

    pub fn log_likelihood(&self, solution: &Solution) -> f64 {
        let observations = self.data.observations.iter().enumerate();
        observations.map(|(index, it)| it.log_likelihood(self.score(solution, index))).sum()
    }

    /// For each column of the data, in its own units; `None` for one that was dropped.
    ///
    /// A standard error is the larger of two: that of independent sites, and that which the spread
    /// between blocks of land shows.
    pub fn coefficients(&self, solution: &Solution) -> Vec<Option<Coefficient>> {
        let inverse =
            self.expand(solution, |_| true).information.cholesky().map(|root| root.inverse());
        let variances = inverse.map(|inverse| {
            let [sampled, blocked] =
                self.gradient_variances(solution).map(|variance| &inverse * variance * &inverse);
            (inverse + sampled).diagonal().sup(&blocked.diagonal())
        });
        let mut places = self.data.periods..;
        let coefficient = |scale: &Option<f64>| {
            let (scale, place) = ((*scale)?, places.next()?);
            let standard_error = variances
                .as_ref()
                .map(|variances| variances[place].sqrt() / scale)
                .filter(|error| error.is_finite());
            Some(Coefficient { value: solution.0[place] / scale, standard_error })
        };
        self.scales.iter().map(coefficient).collect()
    }

    /// The standard errors of weighted sums of the coefficients, each given as a weight for each
    /// column of the data. They are found as for [`coefficients`](Self::coefficients), but
    /// `sites_an_event` gained sites count as one. The priors must have been scaled by as much.
    pub fn errors_of(
        &self,
        solution: &Solution,
        sums: &[Vec<f64>],
        sites_an_event: f64,
    ) -> Vec<f64> {
        let root = self.expand(solution, |_| true).information.cholesky();
        let [sampled, blocked] = self.gradient_variances(solution);
        let error = |weights: &Vec<f64>| {
            // Of a column that was dropped, only its prior is known.
            let (mut kept, mut unseen) = (vec![0.0; self.data.periods], 0.0);
            for ((weight, scale), column) in
                weights.iter().zip(&self.scales).zip(&self.data.columns)
            {
                match scale {
                    Some(scale) => kept.push(weight / scale),
                    None => {
                        unseen += weight * weight * sites_an_event / column.ridge.unwrap_or(RIDGE)
                    }
                }
            }
            let weights = DVector::from_vec(kept);
            let Some(along) = root.as_ref().map(|root| root.solve(&weights)) else {
                return f64::MAX.sqrt();
            };
            let independent =
                sites_an_event * along.dot(&weights) + along.dot(&(&sampled * &along));
            (unseen + independent.max(along.dot(&(&blocked * &along)))).sqrt()
        };
        sums.iter().map(error).collect()
    }

    /// The solution with these coefficients, if the offsets hold all the rest of the scores.
    pub fn solution_with(&self, slopes: &[f64]) -> Solution {
        let kept = || self.scales.iter().zip(slopes).zip(&self.data.columns);
        let mean = |column: &Column| column.values.iter().sum::<f64>() / column.values.len() as f64;
        let constant: f64 = kept().map(|((_, slope), column)| slope * mean(column)).sum();
        let slopes = kept().filter_map(|((scale, slope), _)| Some(slope * (*scale)?));
        let values = std::iter::repeat_n(constant, self.data.periods).chain(slopes);
        Solution(DVector::from_vec(values.collect()))
    }

    /// The coefficients alone, with 0 for a column that was dropped.
    pub fn slopes(&self, Solution(at): &Solution) -> Vec<f64> {
        let mut slopes = at.iter().skip(self.data.periods);
        let slope = |scale: &Option<f64>| scale.and_then(|scale| Some(slopes.next()? / scale));
        self.scales.iter().map(slope).map(Option::unwrap_or_default).collect()
    }

    /// The variance that drawing a sample of the sites adds to the gradient, and the whole variance
    /// of the gradient as the blocks show it.
    fn gradient_variances(&self, solution: &Solution) -> [DMatrix<f64>; 2] {
        let (size, observations) = (solution.0.len(), &self.data.observations);
        let blocks = observations.iter().map(|it| it.block + 1).max().unwrap_or(0);
        let (mut sampled, mut by_block) =
            (DMatrix::zeros(size, size), DMatrix::zeros(size, blocks));
        let mut row = DVector::zeros(size);
        for (index, &Observation { period, block, is_gained, weight, .. }) in
            observations.iter().enumerate()
        {
            row.fill(0.0);
            row[period] = 1.0;
            row.as_mut_slice()[self.data.periods..].copy_from_slice(self.row(index));
            let [_, slope, _] = site_likelihood(self.score(solution, index), is_gained);
            by_block.column_mut(block).axpy(weight * slope, &row, 1.0);
            if weight > 1.0 {
                sampled.ger(weight * (weight - 1.0) * slope * slope, &row, &row, 1.0);
            }
        }
        [sampled, &by_block * by_block.transpose()]
    }

    fn expand(&self, solution: &Solution, uses: impl Fn(&Observation) -> bool + Sync) -> Expansion {
        let (Solution(at), count) = (solution, self.data.observations.len());
        let mut parts = parallel::map((0..count.max(1)).step_by(ROWS_A_TASK), |first| {
            self.expand_rows(solution, first..count.min(first + ROWS_A_TASK), &uses)
        });
        let mut whole = parts.remove(0);
        for Expansion { value, gradient, information } in parts {
            whole.value += value;
            whole.gradient += gradient;
            whole.information += information;
        }
        let priors = std::iter::repeat_n(&0.0, self.data.periods).chain(&self.ridges);
        for (place, prior) in priors.enumerate() {
            whole.value -= 0.5 * prior * at[place] * at[place];
            whole.gradient[place] -= prior * at[place];
            whole.information[(place, place)] += prior + 1e-9;
        }
        whole
    }

    /// What some observations add to the expansion.
    fn expand_rows(
        &self,
        solution: &Solution,
        rows: Range<usize>,
        uses: impl Fn(&Observation) -> bool,
    ) -> Expansion {
        let (Solution(at), periods, width) = (solution, self.data.periods, self.ridges.len());
        let (mut value, mut gradient) = (0.0, DVector::zeros(at.len()));
        let mut information = DMatrix::zeros(at.len(), at.len());
        let (mut products, mut batch) = (Array2::zeros([width, width]), Vec::new());
        let multiply = |batch: &mut Vec<f64>, products: &mut Array2<f64>| {
            let rows = ArrayView2::from_shape([batch.len() / width.max(1), width], batch);
            let rows = rows.expect("the batch holds whole rows");
            general_mat_mul(1.0, &rows.t(), &rows, 1.0, products);
            batch.clear();
        };
        let observations = rows.clone().zip(&self.data.observations[rows]);
        for (index, observation) in observations.filter(|(_, observation)| uses(observation)) {
            let (row, period) = (self.row(index), observation.period);
            let [log, slope, curvature] =
                site_likelihood(self.score(solution, index), observation.is_gained)
                    .map(|part| part * observation.weight);
            value += log;
            gradient[period] += slope;
            let with_period = &mut information.as_mut_slice()[period * at.len()..][..at.len()];
            with_period[period] += curvature;
            let sums = gradient.as_mut_slice()[periods..].iter_mut();
            for ((sum, crossed), x) in sums.zip(&mut with_period[periods..]).zip(row) {
                *sum += slope * x;
                *crossed += curvature * x;
            }
            // A matrix product pays only for wide rows.
            if width <= NARROW {
                let lines =
                    products.as_slice_mut().unwrap_or_default().chunks_exact_mut(width.max(1));
                for (line, x) in lines.zip(row) {
                    line.iter_mut().zip(row).for_each(|(sum, y)| *sum += curvature * x * y);
                }
                continue;
            }
            let root = curvature.max(0.0).sqrt();
            batch.extend(row.iter().map(|x| root * x));
            if batch.len() > ROWS_A_PRODUCT * width {
                multiply(&mut batch, &mut products);
            }
        }
        multiply(&mut batch, &mut products);
        for ((row, col), &product) in products.indexed_iter() {
            information[(periods + row, periods + col)] = product;
        }
        // Cholesky reads the lower triangle only.
        Expansion { value, gradient, information }
    }
}

impl Observation {
    /// Its weighted log-likelihood at `score`.
    pub fn log_likelihood(&self, score: f64) -> f64 {
        self.weight * site_likelihood(score, self.is_gained)[0]
    }
}

/// In four sums side by side, which the processor can overlap.
#[inline]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_fours, a_rest), (b_fours, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let fours = a_fours.iter().zip(b_fours);
    let sums =
        fours.fold([0.0; 4], |sums, (a, b)| std::array::from_fn(|it| sums[it] + a[it] * b[it]));
    a_rest
        .iter()
        .zip(b_rest)
        .fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |sum, (a, b)| sum + a * b)
}

/// One site's log-likelihood, its slope in the score, and minus its curvature.
#[inline]
fn site_likelihood(score: f64, is_gained: bool) -> [f64; 3] {
    let rate = score.min(300.0).exp();
    match is_gained {
        false => [-rate, -rate, rate],
        true if rate < 1e-8 => [score, 1.0, rate / 2.0],
        true => {
            let chance = -(-rate).exp_m1();
            let slope = rate * (1.0 - chance) / chance;
            [chance.ln(), slope, slope * (slope + rate - 1.0)]
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn condensed_data_have_the_same_likelihood() {
        let observation = |index: usize| Observation {
            period: index % 3,
            block: 0,
            fold: 0,
            is_gained: index % 7 < 2,
            weight: 1.0 + (index % 5) as f64,
        };
        let (observations, offsets) =
            (0..300).map(|it| (observation(it), (it as f64).sin())).unzip();
        let data = Data { periods: 3, observations, offsets, columns: Vec::new() };
        let [whole, condensed] = [&data, &data.condensed().unwrap()].map(|data| {
            let regression = Regression::new(data);
            regression.log_likelihood(&regression.best())
        });
        assert!((whole - condensed).abs() < 1e-6, "{whole} against {condensed}");
    }
}

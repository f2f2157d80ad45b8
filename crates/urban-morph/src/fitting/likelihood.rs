//! Maximum likelihood for P(gained) = 1 − exp(−e^s), where s is an offset, plus a constant for each
//! period, plus a linear part. This is the chance of a site in a race at the rate e^s.

use nalgebra::{DMatrix, DVector};

/// A weak prior on each standardised coefficient, which keeps it finite when a term separates the
/// gains from the rest completely.
const RIDGE: f64 = 0.01;
/// A standardised column with less than this left of it, after the earlier ones, adds nothing.
const REDUNDANT: f64 = 1e-10;
const MOST_ITERATIONS: usize = 100;

#[derive(Clone, Copy)]
pub(super) struct Observation {
    pub(super) period: usize,
    pub(super) fold: usize,
    pub(super) is_gained: bool,
    pub(super) weight: f64,
}

#[derive(Clone, Default)]
pub(super) struct Data {
    pub(super) periods: usize,
    pub(super) observations: Vec<Observation>,
    pub(super) offsets: Vec<f64>,
    pub(super) columns: Vec<Vec<f64>>,
}

#[derive(Clone, Copy)]
pub(super) struct Coefficient {
    pub(super) value: f64,
    pub(super) standard_error: Option<f64>,
}

/// [`Data`] with its columns standardised, and those dropped that add nothing.
pub(super) struct Regression<'a> {
    data: &'a Data,
    /// For each column of the data, its standard deviation if it is kept.
    scales: Vec<Option<f64>>,
    /// The kept columns, observation by observation.
    rows: Vec<f64>,
    width: usize,
}

/// The periods' constants, and then the standardised coefficients.
#[derive(Clone)]
pub(super) struct Solution(DVector<f64>);

/// The log-likelihood near one solution.
struct Expansion {
    value: f64,
    gradient: DVector<f64>,
    information: DMatrix<f64>,
}

impl<'a> Regression<'a> {
    pub(super) fn new(data: &'a Data) -> Self {
        let count = data.observations.len();
        let (mut kept, mut basis): (Vec<DVector<f64>>, Vec<DVector<f64>>) =
            (Vec::new(), Vec::new());
        let scales = data.columns.iter().map(|column| {
            let column = DVector::from_column_slice(column);
            let centred = column.add_scalar(-column.mean());
            let scale = Some(centred.norm() / (count as f64).sqrt())
                .filter(|&scale| scale > REDUNDANT * column.amax())?;
            let rest =
                basis.iter().fold(centred.normalize(), |rest, unit| &rest - unit * unit.dot(&rest));
            (rest.norm_squared() > REDUNDANT).then(|| {
                basis.push(rest.normalize());
                kept.push(centred / scale);
                scale
            })
        });
        let scales = scales.collect();
        let rows = (0..count).flat_map(|row| kept.iter().map(move |column| column[row])).collect();
        Self { data, scales, rows, width: kept.len() }
    }

    /// No linear part, and for each period the constant that would be right if gains were rare.
    pub(super) fn first_guess(&self) -> Solution {
        let mut guess = DVector::zeros(self.data.periods + self.width);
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
    pub(super) fn maximise(
        &self,
        start: &Solution,
        uses: impl Fn(&Observation) -> bool + Copy,
    ) -> Solution {
        let (mut at, mut here) = (start.0.clone(), self.expand(&start.0, uses, RIDGE));
        for _ in 0..MOST_ITERATIONS {
            let Some(step) =
                here.information.clone().cholesky().map(|root| root.solve(&here.gradient))
            else {
                break;
            };
            if step.dot(&here.gradient) < 1e-4 {
                break;
            }
            // Far from the top the curvature says little, so long steps are cut short.
            let lengths =
                (0..30).map(|halvings| (10.0 / step.amax()).min(1.0) / 2f64.powi(halvings));
            let mut trials = lengths
                .map(|length| &at + &step * length)
                .map(|next| (self.expand(&next, uses, RIDGE), next));
            let Some(better) = trials.find(|(there, _)| there.value > here.value) else { break };
            (here, at) = better;
        }
        Solution(at)
    }

    pub(super) fn log_likelihood(
        &self,
        solution: &Solution,
        uses: impl Fn(&Observation) -> bool,
    ) -> f64 {
        self.expand(&solution.0, uses, 0.0).value
    }

    /// For each column of the data, in its own units; `None` for one that was dropped.
    pub(super) fn coefficients(&self, solution: &Solution) -> Vec<Option<Coefficient>> {
        let inverse = self
            .expand(&solution.0, |_| true, RIDGE)
            .information
            .cholesky()
            .map(|root| root.inverse());
        let covariance = inverse
            .map(|inverse| &inverse + &inverse * self.sampling_variance(solution) * &inverse);
        let mut places = self.data.periods..;
        let coefficient = |scale: &Option<f64>| {
            let (scale, place) = ((*scale)?, places.next()?);
            let standard_error = covariance
                .as_ref()
                .map(|covariance| covariance[(place, place)].sqrt() / scale)
                .filter(|error| error.is_finite());
            Some(Coefficient { value: solution.0[place] / scale, standard_error })
        };
        self.scales.iter().map(coefficient).collect()
    }

    /// What drawing a sample of the sites adds to the variance of the gradient.
    fn sampling_variance(&self, Solution(at): &Solution) -> DMatrix<f64> {
        let (mut variance, mut row) =
            (DMatrix::zeros(at.len(), at.len()), DVector::zeros(at.len()));
        for (index, observation) in self
            .data
            .observations
            .iter()
            .enumerate()
            .filter(|(_, observation)| observation.weight > 1.0)
        {
            row.fill(0.0);
            row[observation.period] = 1.0;
            row.as_mut_slice()[self.data.periods..]
                .copy_from_slice(&self.rows[index * self.width..][..self.width]);
            let [_, slope, _] =
                site_likelihood(self.data.offsets[index] + row.dot(at), observation.is_gained);
            variance.ger(
                observation.weight * (observation.weight - 1.0) * slope * slope,
                &row,
                &row,
                1.0,
            );
        }
        variance
    }

    fn expand(
        &self,
        at: &DVector<f64>,
        uses: impl Fn(&Observation) -> bool,
        ridge: f64,
    ) -> Expansion {
        let (periods, size) = (self.data.periods, at.len());
        let (mut value, mut gradient, mut information) =
            (0.0, vec![0.0; size], vec![0.0; size * size]);
        let slopes = &at.as_slice()[periods..];
        for (index, observation) in
            self.data.observations.iter().enumerate().filter(|(_, observation)| uses(observation))
        {
            let (row, period) =
                (&self.rows[index * self.width..][..self.width], observation.period);
            let score = self.data.offsets[index]
                + at[period]
                + row.iter().zip(slopes).map(|(x, slope)| x * slope).sum::<f64>();
            let [log, slope, curvature] =
                site_likelihood(score, observation.is_gained).map(|part| part * observation.weight);
            value += log;
            gradient[period] += slope;
            information[period * size + period] += curvature;
            for (column, x) in row.iter().enumerate() {
                gradient[periods + column] += slope * x;
                let line = &mut information[(periods + column) * size..][..size];
                line[period] += curvature * x;
                line[periods..]
                    .iter_mut()
                    .zip(row)
                    .for_each(|(sum, other)| *sum += curvature * x * other);
            }
        }
        for place in 0..size {
            let prior = if place < periods { 0.0 } else { ridge };
            value -= 0.5 * prior * at[place] * at[place];
            gradient[place] -= prior * at[place];
            information[place * size + place] += prior + 1e-9;
        }
        // Cholesky reads the lower triangle only.
        Expansion {
            value,
            gradient: gradient.into(),
            information: DMatrix::from_row_slice(size, size, &information),
        }
    }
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
            let slope = rate * (-rate).exp() / chance;
            [chance.ln(), slope, slope * (slope + rate - 1.0)]
        }
    }
}

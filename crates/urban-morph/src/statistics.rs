//! Small summaries of samples.

/// The mean and spread of a sample.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Spread {
    /// The mean.
    pub mean: f64,
    /// The standard deviation, with n − 1; `None` for a single value.
    pub deviation: Option<f64>,
    /// The number of values.
    pub count: usize,
}

impl Spread {
    /// Summarises the finite ones of `values`; `None` if there are none, or they overflow.
    ///
    /// ```
    /// let spread = urban_morph::Spread::of([1.0, 2.0, 3.0]);
    /// assert_eq!(spread.map(|spread| (spread.mean, spread.deviation)), Some((2.0, Some(1.0))));
    /// ```
    pub fn of(values: impl IntoIterator<Item = f64>) -> Option<Self> {
        let (mut count, mut mean, mut squares) = (0, 0.0, 0.0);
        for value in values.into_iter().filter(|value| value.is_finite()) {
            count += 1;
            let gap = value - mean;
            mean += gap / count as f64;
            squares += gap * (value - mean);
        }
        (count > 0 && squares.is_finite()).then(|| Self {
            mean,
            deviation: (count > 1).then(|| (squares / (count - 1) as f64).sqrt()),
            count,
        })
    }
}

/// `top / bottom`, unless `bottom` is 0.
pub(crate) fn ratio(top: usize, bottom: usize) -> Option<f64> {
    (bottom > 0).then(|| top as f64 / bottom as f64)
}

pub(crate) fn median(values: &mut [f64]) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    Some((values.get(values.len() / 2)? + values[(values.len() - 1) / 2]) / 2.0)
}

pub(crate) fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
}

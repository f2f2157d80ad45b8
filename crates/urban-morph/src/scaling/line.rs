/// The slope of a straight line through a town's measures, by least squares.
///
/// The points of such plots are not independent, so the standard error understates the doubt.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Scaling {
    /// The dimension, exponent or gradient.
    pub value: f64,
    /// Its standard error.
    pub standard_error: f64,
    /// The share of the variance that the line explains; `None` if there is no variance.
    pub r_squared: Option<f64>,
    /// The smallest radius or box side in metres, or perimeter in cells, that was fitted.
    pub from: f64,
    /// The largest.
    pub to: f64,
    /// The number of points, at least 3.
    pub points: usize,
}

/// A positive `measure` taken at one `scale`.
pub(super) struct Sample {
    pub(super) scale: f64,
    pub(super) measure: f64,
}

impl Scaling {
    /// The slope of ln(measure) against `abscissa(scale)`.
    pub(super) fn fit(
        samples: impl Iterator<Item = Sample>,
        abscissa: impl Fn(f64) -> f64,
    ) -> Option<Self> {
        let samples: Vec<Sample> = samples
            .filter(|sample| sample.measure > 0.0 && abscissa(sample.scale).is_finite())
            .collect();
        let count = samples.len() as f64;
        let centred = |values: Vec<f64>| {
            let mean = values.iter().sum::<f64>() / count;
            nalgebra::DVector::from_vec(values).add_scalar(-mean)
        };
        let x = centred(samples.iter().map(|sample| abscissa(sample.scale)).collect());
        let y = centred(samples.iter().map(|sample| sample.measure.ln()).collect());
        let scales = || samples.iter().map(|sample| sample.scale);
        let (from, to) = (scales().reduce(f64::min)?, scales().reduce(f64::max)?);
        (samples.len() >= 3 && from < to).then(|| {
            let value = x.dot(&y) / x.norm_squared();
            let unexplained = (&y - &x * value).norm_squared();
            Self {
                value,
                standard_error: (unexplained / (count - 2.0) / x.norm_squared()).sqrt(),
                r_squared: (y.norm_squared() > 1e-20).then(|| 1.0 - unexplained / y.norm_squared()),
                from,
                to,
                points: samples.len(),
            }
        })
    }
}

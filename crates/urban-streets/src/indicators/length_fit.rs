use std::f64::consts::{SQRT_2, TAU};

use urban_core::support::parallel;

use crate::Streets;

const LEAST_STREETS: usize = 10;
/// No component may be narrower than this share of the whole spread; a spike has no bound on its
/// likelihood.
const LEAST_WIDTH: f64 = 0.05;
/// Above this many streets, neighbours in length are fitted in groups.
const MOST_POINTS: usize = 4096;
const MOST_ITERATIONS: usize = 2000;

/// One component of a [`LengthFit`]: a normal law of the logarithm of length in metres.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct LengthComponent {
    /// Its share of the streets, p.
    pub weight: f64,
    /// The mean of ln(length), m.
    pub mean: f64,
    /// The standard deviation of ln(length), σ.
    pub deviation: f64,
}

impl LengthComponent {
    fn density(&self, log_length: f64) -> f64 {
        let score = (log_length - self.mean) / self.deviation;
        self.weight * (-0.5 * score * score).exp() / (self.deviation * TAU.sqrt())
    }

    fn share_below(&self, log_length: f64) -> f64 {
        self.weight * 0.5 * libm::erfc((self.mean - log_length) / (self.deviation * SQRT_2))
    }
}

/// One bar of the histogram of ln(length in metres).
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct LengthBin {
    /// Its lower edge.
    pub from: f64,
    /// Its upper edge.
    pub to: f64,
    /// The streets' density in it.
    pub observed: f64,
    /// The fit's mean density over it.
    pub fitted: f64,
}

/// The lengths of a town's streets, described as a mixture of a short kind and a long kind.
///
/// Each kind is *log-normal*: the logarithm of its lengths follows a bell curve (eq. 15). The two
/// curves and their shares are fitted by expectation-maximisation, an iterative search for the
/// likeliest values, and the best of five starts is kept.
///
/// ```
/// use urban_streets::LengthFit;
///
/// let lanes = (0..60).map(|i| 20.0 + f64::from(i % 10));
/// let avenues = (0..20).map(|i| 900.0 + 20.0 * f64::from(i));
/// let fit = LengthFit::of_lengths(lanes.chain(avenues)).ok_or("no fit")?;
/// assert!((fit.short.weight - 0.75).abs() < 1e-6);
/// # Ok::<(), &str>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct LengthFit {
    /// The component with the smaller mean.
    pub short: LengthComponent,
    /// The other.
    pub long: LengthComponent,
    /// The root mean square of observed minus fitted over the bins, relative to that of observed.
    /// The paper does not give its bins, so its residuals compare only roughly.
    pub residual: f64,
    /// The histogram: √n equal bins, but at least 8 and at most 50.
    pub bins: Vec<LengthBin>,
}

/// Streets of about one length.
struct Group {
    log_length: f64,
    share: f64,
}

struct Mixture {
    components: [LengthComponent; 2],
    log_likelihood: f64,
}

impl LengthFit {
    /// The fit to all the streets; `None` if they are under ten or all of one length.
    pub fn of(streets: &Streets<'_>) -> Option<Self> {
        Self::of_lengths(streets.ids().map(|street| streets.length(street)))
    }

    /// The fit to these lengths; `None` if they are under ten, all equal, or not all positive.
    pub fn of_lengths(lengths: impl IntoIterator<Item = f64>) -> Option<Self> {
        let mut logs: Vec<f64> = lengths.into_iter().map(f64::ln).collect();
        logs.sort_by(f64::total_cmp);
        let count = logs.len();
        if count < LEAST_STREETS
            || logs.iter().any(|log| !log.is_finite())
            || logs[count - 1] - logs[0] < 1e-6
        {
            return None;
        }
        let groups: Vec<Group> = logs
            .chunks(count.div_ceil(MOST_POINTS))
            .map(|logs| Group {
                log_length: logs.iter().sum::<f64>() / logs.len() as f64,
                share: logs.len() as f64 / count as f64,
            })
            .collect();
        let floor = LEAST_WIDTH * moments(&groups, |_| 1.0, 0.0).deviation;
        let fits = parallel::map([0.1, 0.3, 0.5, 0.7, 0.9], |share| {
            maximise(&groups, (share * groups.len() as f64) as usize, floor)
        });
        let [mut short, mut long] = fits
            .into_iter()
            .max_by(|a, b| a.log_likelihood.total_cmp(&b.log_likelihood))?
            .components;
        if short.mean > long.mean {
            std::mem::swap(&mut short, &mut long);
        }
        let bins = histogram(&logs, [short, long]);
        let squares =
            |of: fn(&LengthBin) -> f64| bins.iter().map(|bin| of(bin).powi(2)).sum::<f64>();
        let residual =
            (squares(|bin| bin.observed - bin.fitted) / squares(|bin| bin.observed)).sqrt();
        residual.is_finite().then_some(Self { short, long, residual, bins })
    }

    /// The fitted density of ln(length in metres).
    pub fn density(&self, log_length: f64) -> f64 {
        self.short.density(log_length) + self.long.density(log_length)
    }
}

/// The normal law of the groups, each counting with its `membership`.
fn moments(groups: &[Group], membership: impl Fn(usize) -> f64, floor: f64) -> LengthComponent {
    let sum = |of: &dyn Fn(f64) -> f64| -> f64 {
        groups
            .iter()
            .enumerate()
            .map(|(index, group)| membership(index) * group.share * of(group.log_length))
            .sum()
    };
    let weight = sum(&|_| 1.0).max(f64::MIN_POSITIVE);
    let mean = sum(&|log| log) / weight;
    LengthComponent {
        weight,
        mean,
        deviation: (sum(&|log| (log - mean).powi(2)) / weight).sqrt().max(floor),
    }
}

/// Expectation-maximisation, starting with the first `split` groups as the short streets.
fn maximise(groups: &[Group], split: usize, floor: f64) -> Mixture {
    let mut is_short: Vec<f64> =
        (0..groups.len()).map(|index| f64::from(u8::from(index < split))).collect();
    let (mut before, mut iterations) = (f64::NEG_INFINITY, 0);
    loop {
        let components = [
            moments(groups, |index| is_short[index], floor),
            moments(groups, |index| 1.0 - is_short[index], floor),
        ];
        let mut log_likelihood = 0.0;
        for (group, is_short) in groups.iter().zip(&mut is_short) {
            let [short, long] =
                components.map(|component| component.density(group.log_length) + f64::MIN_POSITIVE);
            *is_short = short / (short + long);
            log_likelihood += group.share * (short + long).ln();
        }
        iterations += 1;
        if log_likelihood - before < 1e-10 || iterations == MOST_ITERATIONS {
            return Mixture { components, log_likelihood };
        }
        before = log_likelihood;
    }
}

fn histogram(sorted: &[f64], components: [LengthComponent; 2]) -> Vec<LengthBin> {
    let count = sorted.len().isqrt().clamp(8, 50);
    let (first, width) = (sorted[0], (sorted[sorted.len() - 1] - sorted[0]) / count as f64);
    let fitted_below =
        |log: f64| components.iter().map(|component| component.share_below(log)).sum::<f64>();
    let below = |bin: usize| {
        if bin == count {
            sorted.len()
        } else {
            sorted.partition_point(|&log| log < first + bin as f64 * width)
        }
    };
    let bins = (0..count).map(|bin| {
        let (from, to) = (first + bin as f64 * width, first + (bin + 1) as f64 * width);
        let observed = (below(bin + 1) - below(bin)) as f64 / sorted.len() as f64 / width;
        LengthBin { from, to, observed, fitted: (fitted_below(to) - fitted_below(from)) / width }
    });
    bins.collect()
}

use rand::RngExt;
use rand_distr::Binomial;
use urban_core::support::parallel;
use urban_core::{Seed, Stream};

use super::PowerLaw;
use super::zeta::Zeta;

const RESAMPLES: usize = 999;
/// Small sizes are drawn as counts while this many clusters of each are expected.
const LEAST_EXPECTED: f64 = 4.0;

/// A test of whether the largest cluster is a *primate city*: one that is too large for the
/// [`PowerLaw`] that the other clusters follow.
///
/// Rybski and others (2021) compare the exponents with and without the largest cluster, and leave a
/// test open. This test asks how unlikely so large a maximum is under the law fitted to the rest.
/// It ranks the answer among those of 999 samples drawn from the law fitted to all the sizes. It
/// assumes that the sizes follow a power law, and does not test that.
///
/// ```
/// use urban_morph::{Primacy, Seed};
///
/// let mut sizes: Vec<usize> = (1..=10).flat_map(|size| vec![size; 1000 / (size * size * size)]).collect();
/// sizes.push(50_000);
/// let primacy = Primacy::of(&sizes, 1, Seed::new(1)).ok_or("no fit")?;
/// assert!(primacy.p_value < 0.01);
/// # Ok::<(), &str>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Primacy {
    /// The fit to all the sizes.
    pub with_largest: PowerLaw,
    /// The fit to all but the largest; `None` if they are all of the least size.
    pub without_largest: Option<PowerLaw>,
    /// The chance of a maximum that stands out as much, if all sizes follow one law. It is at
    /// least 0.001.
    pub p_value: f64,
}

impl Primacy {
    /// Tests the `sizes` of `lower_bound` or more; `None` if they are under three, or
    /// have no [fit](PowerLaw::fit).
    pub fn of(sizes: &[usize], lower_bound: usize, seed: Seed) -> Option<Self> {
        let mut rest = sizes.to_vec();
        let largest = rest.swap_remove((0..sizes.len()).max_by_key(|&index| sizes[index])?);
        let (with_largest, without_largest) = (
            PowerLaw::fit(sizes, lower_bound).filter(|fit| fit.count > 2)?,
            PowerLaw::fit(&rest, lower_bound),
        );
        let observed = without_largest
            .map_or(Zeta::steepest(lower_bound as f64), |fit| fit.law())
            .survival(largest as f64);

        let (law, count) = (with_largest.law(), with_largest.count);
        let sizes = (0..).map(|above| law.lower + f64::from(above));
        let common = sizes.take_while(|&size| {
            count as f64 * law.survival(size) * law.hazard(size) >= LEAST_EXPECTED
        });
        let hazards: Vec<f64> = common.map(|size| law.hazard(size)).collect();
        let chances = parallel::map(0..RESAMPLES, |resample| {
            chance_of_maximum(law, &hazards, count, &mut seed.child(resample).stream())
        });

        let (tested, as_extreme) = (
            chances.iter().flatten().count(),
            chances.iter().flatten().filter(|&&chance| chance <= observed * (1.0 + 1e-9)).count(),
        );
        Some(Self {
            with_largest,
            without_largest,
            p_value: (1 + as_extreme) as f64 / (1 + tested) as f64,
        })
    }
}

/// Draws `count` sizes, and gives the chance of one as large as their maximum under the law fitted
/// to the others.
fn chance_of_maximum(law: Zeta, hazards: &[f64], count: usize, stream: &mut Stream) -> Option<f64> {
    let (mut left, mut logs, mut largest) = (count as u64, 0.0, law.lower);
    for (above, &hazard) in hazards.iter().enumerate() {
        let (size, drawn) =
            (law.lower + above as f64, stream.sample(Binomial::new(left, hazard.min(1.0)).ok()?));
        logs += drawn as f64 * (size / law.lower).ln();
        largest = if drawn > 0 { size } else { largest };
        left -= drawn;
    }
    for _ in 0..left {
        let size = draw_from(law.lower + hazards.len() as f64, law.exponent, stream);
        logs += (size / law.lower).ln();
        largest = largest.max(size);
    }
    let rest = Zeta::fit((logs - (largest / law.lower).ln()) / (count - 1) as f64, law.lower);
    Some(rest.unwrap_or(Zeta::steepest(law.lower)).survival(largest))
}

/// One size of `least` or more: the whole part of a Pareto variable, thinned to the discrete law.
fn draw_from(least: f64, exponent: f64, stream: &mut Stream) -> f64 {
    // The discrete mass at a size over the Pareto mass that rounds to it, which falls with size.
    let excess = |size: f64| -1.0 / (size * ((1.0 - exponent) * size.recip().ln_1p()).exp_m1());
    loop {
        let size = (least * (1.0 - stream.random::<f64>()).powf(-1.0 / (exponent - 1.0)))
            .floor()
            .min(1e100);
        if stream.random::<f64>() * excess(least) <= excess(size) {
            return size;
        }
    }
}

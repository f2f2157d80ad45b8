use super::zeta::Zeta;

/// An estimated lower bound leaves at least this many sizes to fit.
const LEAST_TAIL: usize = 10;
/// It is sought among this many of the smallest distinct sizes.
const MOST_BOUNDS: usize = 200;

/// A power law fitted to the sizes of clusters, also known as Zipf's law: the share of clusters
/// that have A cells is proportional to A^(−ζ).
///
/// The law covers whole sizes from a lower bound up, and is fitted by exact maximum likelihood. The
/// usual closed-form estimate is far off at a lower bound of 1, so this one solves the likelihood
/// equation with Hurwitz's zeta function. ζ is one more than the exponent of a plot of rank against
/// size.
///
/// ```
/// use urban_morph::PowerLaw;
///
/// let sizes: Vec<usize> = (1..=300).flat_map(|size| vec![size; 90_000 / (size * size)]).collect();
/// let law = PowerLaw::fit(&sizes, 1).ok_or("no fit")?;
/// assert!((law.exponent - 2.0).abs() < 0.05);
/// # Ok::<(), &str>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[doc(alias = "Zipf", alias = "zeta")]
#[non_exhaustive]
pub struct PowerLaw {
    /// The exponent ζ. The larger it is, the rarer large clusters are.
    pub exponent: f64,
    /// Its standard error, from Fisher's information, taking the lower bound as known.
    pub standard_error: f64,
    /// The smallest size that the law covers.
    pub lower_bound: usize,
    /// The number of sizes from that bound up.
    pub count: usize,
    /// The Kolmogorov-Smirnov distance between those sizes and the law.
    pub ks_distance: f64,
}

/// The sizes that are equal.
struct Tie {
    size: usize,
    count: usize,
}

impl PowerLaw {
    /// The fit to the `sizes` of `lower_bound` or more; `None` if the bound is 0, or the sizes are
    /// under two or fall off faster than any exponent up to 50.
    pub fn fit(sizes: &[usize], lower_bound: usize) -> Option<Self> {
        let ties = ties(sizes);
        Self::of_ties(&ties[ties.partition_point(|tie| tie.size < lower_bound)..], lower_bound)
    }

    /// The fit at the lower bound that gives the least distance (Clauset, Shalizi and Newman),
    /// among the 200 smallest sizes that leave ten or more; `None` if there is none.
    pub fn fit_tail(sizes: &[usize]) -> Option<Self> {
        let ties = ties(sizes);
        let fits = (0..ties.len().min(MOST_BOUNDS))
            .filter_map(|first| Self::of_ties(&ties[first..], ties[first].size));
        fits.filter(|fit| fit.count >= LEAST_TAIL)
            .min_by(|a, b| a.ks_distance.total_cmp(&b.ks_distance))
    }

    fn of_ties(ties: &[Tie], lower_bound: usize) -> Option<Self> {
        let (count, lower) = (ties.iter().map(|tie| tie.count).sum::<usize>(), lower_bound as f64);
        if count < 2 || lower_bound == 0 {
            return None;
        }
        let logs: f64 =
            ties.iter().map(|tie| tie.count as f64 * (tie.size as f64 / lower).ln()).sum();
        let law = Zeta::fit(logs / count as f64, lower)?;
        let (mut left, mut distance) = (count, 0.0f64);
        for tie in ties {
            for (size, passed) in [(tie.size as f64, 0), (tie.size as f64 + 1.0, tie.count)] {
                left -= passed;
                distance = distance.max((left as f64 / count as f64 - law.survival(size)).abs());
            }
        }
        let standard_error = 1.0 / (count as f64 * law.log_moments().variance).sqrt();
        Some(Self {
            exponent: law.exponent,
            standard_error,
            lower_bound,
            count,
            ks_distance: distance,
        })
    }

    /// The law's probability of one size; 0 below the bound.
    pub fn probability(&self, size: usize) -> f64 {
        let law = self.law();
        if size < self.lower_bound {
            0.0
        } else {
            law.survival(size as f64) * law.hazard(size as f64)
        }
    }

    pub(super) fn law(&self) -> Zeta {
        Zeta { exponent: self.exponent, lower: self.lower_bound as f64 }
    }
}

fn ties(sizes: &[usize]) -> Vec<Tie> {
    let mut sorted = sizes.to_vec();
    sorted.sort_unstable();
    sorted.chunk_by(usize::eq).map(|equal| Tie { size: equal[0], count: equal.len() }).collect()
}

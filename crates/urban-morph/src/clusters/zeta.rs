//! The discrete power law p(k) ∝ k^(−s), k ≥ lower.

/// Terms summed outright before the Euler-Maclaurin tail takes over.
const DIRECT_TERMS: u32 = 24;
/// Exponents are sought up to here, where all but 10⁻¹⁵ of the mass is at a lower bound of 1.
const LARGEST_EXPONENT: f64 = 50.0;

#[derive(Clone, Copy)]
pub(super) struct Zeta {
    pub(super) exponent: f64,
    pub(super) lower: f64,
}

/// The mean and variance of ln(k / lower).
pub(super) struct LogMoments {
    pub(super) mean: f64,
    pub(super) variance: f64,
}

impl Zeta {
    /// What stands in for the fit to sizes that are all at the bound.
    pub(super) fn steepest(lower: f64) -> Self {
        Self { exponent: LARGEST_EXPONENT, lower }
    }

    /// The maximum-likelihood law for a sample with this mean of ln(k / lower).
    pub(super) fn fit(mean_log: f64, lower: f64) -> Option<Self> {
        if Self::steepest(lower).log_moments().mean >= mean_log {
            return None;
        }
        // The mean falls and is convex, so Newton's method converges from any point below the root.
        let mut law = Self { exponent: 1.0 + 1.0 / (mean_log + 1.0), lower };
        for _ in 0..200 {
            let moments = law.log_moments();
            let step = (moments.mean - mean_log) / moments.variance;
            law.exponent += step;
            if step.abs() < 1e-11 {
                break;
            }
        }
        Some(law)
    }

    /// Σ (k / from)^(−s) · lnⁿ(k / from) over k ≥ from, for n = 0, 1, 2: Hurwitz's zeta function
    /// and its derivatives, scaled so that they cannot underflow.
    fn sums(self, from: f64) -> [f64; 3] {
        let (s, mut sums) = (self.exponent, [0.0; 3]);
        for term in 0..DIRECT_TERMS {
            let log = (f64::from(term) / from).ln_1p();
            let weight = (-s * log).exp();
            sums = [sums[0] + weight, sums[1] + weight * log, sums[2] + weight * log * log];
        }
        // The tail is weight × g(s); g's derivatives in s give the moments.
        let next = from + f64::from(DIRECT_TERMS);
        let (log, gap, cubic) = ((next / from).ln(), s - 1.0, 720.0 * next.powi(3));
        let g = next / gap + 0.5 + s / (12.0 * next) - s * (s + 1.0) * (s + 2.0) / cubic;
        let slope =
            -next / gap.powi(2) + 1.0 / (12.0 * next) - (3.0 * s * s + 6.0 * s + 2.0) / cubic;
        let curve = 2.0 * next / gap.powi(3) - 6.0 * (s + 1.0) / cubic;
        let tail = [g, log * g - slope, log * log * g - 2.0 * log * slope + curve];
        std::array::from_fn(|order| sums[order] + (-s * log).exp() * tail[order])
    }

    pub(super) fn log_moments(self) -> LogMoments {
        let [total, first, second] = self.sums(self.lower);
        LogMoments { mean: first / total, variance: second / total - (first / total).powi(2) }
    }

    /// P(k = size | k ≥ size).
    pub(super) fn hazard(self, size: f64) -> f64 {
        1.0 / self.sums(size)[0]
    }

    /// P(k ≥ size), for a size not below the lower bound.
    pub(super) fn survival(self, size: f64) -> f64 {
        (size / self.lower).powf(-self.exponent) * self.hazard(self.lower) / self.hazard(size)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_gives_eulers_sums() {
        let law = |exponent| Zeta { exponent, lower: 1.0 };
        let pi = std::f64::consts::PI;
        assert!((1.0 / law(2.0).hazard(1.0) - pi.powi(2) / 6.0).abs() < 1e-10);
        assert!((1.0 / law(4.0).hazard(1.0) - pi.powi(4) / 90.0).abs() < 1e-10);
        assert!((law(2.0).survival(3.0) - (1.0 - 1.25 * 6.0 / pi.powi(2))).abs() < 1e-10);
        // −ζ′(2)/ζ(2).
        assert!((law(2.0).log_moments().mean - 0.569_960_993_094_532_8).abs() < 1e-10);
    }
}

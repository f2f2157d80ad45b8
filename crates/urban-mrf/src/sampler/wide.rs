use std::f64::consts::LOG2_E;
use std::ops::{Div, Mul};

const FRACTION_BITS: u32 = 52;
const BIAS: i64 = 1023;
/// Weights between these powers of two are plain.
const PLAIN: std::ops::Range<i64> = -480..480;

/// A weight as `mantissa × 2^exponent`, which neither underflows nor needs a logarithm to add.
///
/// A weight of ordinary size is *plain*: its exponent is 0, so it adds like any number.
#[derive(Clone, Copy, Debug)]
pub(super) struct Wide {
    mantissa: f64,
    exponent: i64,
}

impl Wide {
    /// Its exponent is below any other, and stays so when multiplied.
    pub(super) const ZERO: Self = Self { mantissa: 0.0, exponent: i64::MIN / 2 };
    pub(super) const ONE: Self = Self { mantissa: 1.0, exponent: 0 };
    /// Far beyond where an `f64` tells two logarithms apart, and far below overflow.
    const LARGEST_POWER: f64 = 1e17;

    #[inline]
    pub(super) fn exp(logarithm: f64) -> Self {
        let power = (logarithm * LOG2_E).clamp(-Self::LARGEST_POWER, Self::LARGEST_POWER);
        let exponent = power as i64;
        Self::new((power - exponent as f64).exp2(), exponent)
    }

    /// `mantissa` is near 1.
    #[inline]
    fn new(mantissa: f64, exponent: i64) -> Self {
        match PLAIN.contains(&exponent) {
            true => Self { mantissa: mantissa * power_of_two(exponent), exponent: 0 },
            false => Self { mantissa, exponent },
        }
    }

    /// Whether each is plain or 0, whose exponent has only its top two bits.
    #[inline]
    fn are_plain(parts: &[Self; 4]) -> bool {
        parts.iter().fold(0, |bits, part| bits | part.exponent) << 2 == 0
    }

    /// The parts, all divided by one power of two that keeps the largest in range.
    #[inline]
    pub(super) fn shares(parts: &[Self; 4]) -> [f64; 4] {
        if Self::are_plain(parts) {
            return parts.map(|part| part.mantissa);
        }
        let top = Self::top(parts);
        parts.map(|part| part.mantissa * power_of_two(part.exponent - top))
    }

    #[inline]
    pub(super) fn sum(parts: &[Self; 4]) -> Self {
        let [a, b, c, d] = Self::shares(parts);
        Self { mantissa: (a + b) + (c + d), exponent: Self::top(parts) }
    }

    #[inline]
    fn top(parts: &[Self; 4]) -> i64 {
        parts[0].exponent.max(parts[1].exponent).max(parts[2].exponent.max(parts[3].exponent))
    }

    /// As an ordinary number, 0 if it is too small and huge if it is too large.
    #[inline]
    pub(super) fn value(self) -> f64 {
        self.mantissa * power_of_two(self.exponent.min(900))
    }

    /// Moves the mantissa's own exponent out, so that repeated products stay in range.
    #[inline]
    fn normalised(mantissa: f64, exponent: i64) -> Self {
        if mantissa == 0.0 {
            return Self::ZERO;
        }
        let own = (mantissa.to_bits() >> FRACTION_BITS) as i64 - BIAS;
        let exponent = exponent.saturating_add(own).clamp(i64::MIN / 4, i64::MAX / 4);
        let fraction = mantissa.to_bits() & ((1 << FRACTION_BITS) - 1);
        Self::new(f64::from_bits(1.0_f64.to_bits() | fraction), exponent)
    }
}

/// 0 below 2⁻⁹⁰⁰, which keeps products clear of the slow subnormal numbers.
#[inline]
fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(if exponent < -900 { 0 } else { ((exponent + BIAS) as u64) << FRACTION_BITS })
}

impl Mul for Wide {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::normalised(self.mantissa * other.mantissa, self.exponent + other.exponent)
    }
}

impl Div for Wide {
    type Output = Self;

    #[inline]
    fn div(self, other: Self) -> Self {
        Self::normalised(self.mantissa / other.mantissa, self.exponent - other.exponent)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn products_ratios_and_sums_hold_on_both_sides_of_the_plain_range() {
        let logs = [-1e6, -700.0, -333.0, -332.0, -1.0, 0.0, 2.0, 332.0, 333.0, 700.0, 1e6];
        let is = |wide: Wide, log: f64| ((wide / Wide::exp(log)).value() - 1.0).abs() < 1e-8;
        for (a, b) in logs.into_iter().flat_map(|a| logs.map(|b| (a, b))) {
            let [x, y] = [a, b].map(Wide::exp);
            let sum = a.max(b) + (-(a - b).abs()).exp().ln_1p();
            assert!(is(x * y, a + b) && is(x / y, a - b), "{a} {b}");
            assert!(is(Wide::sum(&[x, Wide::ZERO, y, Wide::ZERO]), sum), "{a} {b}");
        }
    }
}

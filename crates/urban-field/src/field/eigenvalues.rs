//! The Fourier transform of the covariance on a torus.

use std::f64::consts::TAU;
use std::ops::Range;

use ndarray::{Array2, Axis, CowArray, Ix2};
use urban_core::CellSize;
use urban_core::support::radial;
use urban_core::support::spectrum::{transform_even, transform_rows};

/// A quadrant with fewer frequencies than this along either axis is transformed whole.
const FACTORED_FROM: usize = 1000;

/// One quadrant, by column frequency and then row frequency.
pub(super) enum Eigenvalues {
    Whole(Array2<f64>),
    /// The sum of the products of each row of `across` with the same row of `down`.
    Factored {
        across: Array2<f64>,
        down: Array2<f64>,
    },
}

impl Eigenvalues {
    /// The two ways round differently, and a seed's field is pinned, so the quicker must be asked for.
    pub(super) fn new(dim: [usize; 2], cell: CellSize, decay: f64, is_fast: bool) -> Self {
        let steps = [cell.width(), cell.height()];
        match !is_fast || dim[0].min(dim[1]) < FACTORED_FROM {
            true => Self::whole(dim, steps, decay),
            false => Self::factored(dim, steps, decay),
        }
    }

    fn whole(dim: [usize; 2], steps: [f64; 2], decay: f64) -> Self {
        let mut table = radial::quadrant(dim, steps, |squared| (1.0 + squared).powf(-decay / 2.0));
        transform_even(&mut table);
        Self::Whole(table)
    }

    /// A bell curve is the product of one along each axis, and so is its transform. That leaves a
    /// few hundred transforms to do, in place of thousands.
    fn factored(dim: [usize; 2], steps: [f64; 2], decay: f64) -> Self {
        let furthest = (dim[0] as f64 * steps[0]).hypot(dim[1] as f64 * steps[1]);
        let bells = bells(decay, furthest);
        let [mut across, down] = [0, 1].map(|axis| {
            let mut curves = Array2::from_shape_fn([bells.len(), dim[axis]], |(bell, lag)| {
                let exponent = bells[bell].steepness * (lag as f64 * steps[axis]).powi(2);
                if exponent < 100.0 { (-exponent).exp() } else { 0.0 }
            });
            transform_rows(curves.view_mut());
            curves
        });
        across.outer_iter_mut().zip(&bells).for_each(|(mut curve, bell)| curve *= bell.height);
        Self::Factored { across, down }
    }

    /// Those of some column frequencies.
    pub(super) fn columns(&self, frequencies: Range<usize>) -> CowArray<'_, f64, Ix2> {
        match self {
            Self::Whole(table) => table.slice_axis(Axis(0), frequencies.into()).into(),
            Self::Factored { across, down } => {
                across.slice_axis(Axis(1), frequencies.into()).t().dot(down).into()
            }
        }
    }
}

/// `height` × exp(−`steepness` × lag²).
struct Bell {
    height: f64,
    steepness: f64,
}

/// About a hundred bells whose sum is within 10⁻¹¹ of the covariance, up to the `furthest` lag.
///
/// With a = α/2, the covariance is ∫ tᵃ exp(−t) exp(−t lag²) d(ln t) / Γ(a), and this is the
/// trapezoid rule for that. Its points spread out fast where the bells are wider than the torus.
fn bells(decay: f64, furthest: f64) -> Vec<Bell> {
    let (power, flat) = (decay / 2.0, furthest.powi(-2));
    let (step, knee) = (TAU / (17.0 + 5.5 * power.sqrt()), flat.ln() - 1.0);
    let places = (0..).map(|index| knee - 3.5 + f64::from(index) * step);
    let bell = |place: f64| {
        let stretch = (knee - place).exp();
        let (log, steepness) = (place - stretch, (place - stretch).exp());
        let density = (power * log - steepness - libm::lgamma(power)).exp();
        Bell { height: step * (1.0 + stretch) * density, steepness }
    };
    let mut bells: Vec<Bell> = (places.take_while(|&place| place.exp() < 40.0 + 3.0 * power))
        .map(bell)
        .filter(|bell| bell.height > 1e-15 * bell.steepness.max(flat) * power.min(1.0))
        .collect();
    // All the wider ones are level, and make the variance up to 1. For a steep covariance they are
    // nothing, and the difference would be only the error of the others.
    if power < 1.0 {
        let height = 1.0 - bells.iter().map(|bell| bell.height).sum::<f64>();
        bells.push(Bell { height, steepness: 0.0 });
    }
    bells
}

#[cfg(test)]
mod tests {
    use super::*;

    const DECAYS: [f64; 7] = [1e-6, 0.001, 0.1, 0.6, 2.0, 15.0, 100.0];

    #[test]
    fn the_bells_add_up_to_the_covariance() {
        for (decay, furthest) in DECAYS.into_iter().flat_map(|it| [(it, 1400.0), (it, 1e5)]) {
            let bells = bells(decay, furthest);
            for lag in (0..).map(|index| 1.05f64.powi(index) - 1.0).take_while(|&it| it < furthest)
            {
                let terms = bells.iter().map(|it| it.height * (-it.steepness * lag * lag).exp());
                let error = terms.sum::<f64>() - (1.0 + lag * lag).powf(-decay / 2.0);
                assert!(error.abs() < 1e-11, "α {decay}, lag {lag}: {error}");
            }
        }
    }

    #[test]
    fn both_ways_give_the_same_eigenvalues() {
        let (dim, steps) = ([129, 76], [0.8, 1.25]);
        for decay in DECAYS {
            let [whole, factored] = [Eigenvalues::whole, Eigenvalues::factored]
                .map(|way| way(dim, steps, decay).columns(0..dim[0]).into_owned());
            for (whole, factored) in whole.iter().zip(&factored) {
                // The second term is the rounding of the whole transform.
                let error = (whole - factored).abs();
                assert!(error < 1e-7 * whole.abs() + 1e-11, "α {decay}: {factored} for {whole}");
            }
        }
    }
}

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use geo::Coord;
use urban_core::support::check;

use crate::{Network, Result};

/// Boeing's bins of 10°, over both directions of each street.
pub(super) const ENTROPY_BINS: usize = 36;
/// The bins of 5° in which eq. 14 is summed, over the half circle.
const ANISOTROPY_BINS: usize = 36;
/// Moves every bin's edge a hair, so that rounding cannot split a grid drawn at exactly 45°.
const EDGE_NUDGE: f64 = 1e-6;

#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
pub(super) struct Heading {
    /// Clockwise from north, modulo π.
    pub(super) bearing: f64,
    /// Of the network's length.
    pub(super) share: f64,
}

/// The directions of a network's streets, weighted by length (section III C).
///
/// Bearings run clockwise from the north of the coordinate system's grid, unless you
/// [say where true north is](Self::with_north).
///
/// ```
/// use urban_streets::{Network, Orientations, geo::wkt};
///
/// let block = wkt!(MULTILINESTRING((0. 0., 50. 0., 50. 50., 0. 50., 0. 0.)));
/// let orientations = Orientations::of(&Network::from_lines(&block)?);
/// assert!(orientations.anisotropy() > Some(0.999));
/// assert_eq!(orientations.rose(4)?, [0.25; 4]);
/// # Ok::<(), urban_streets::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Orientations {
    pub(super) headings: Vec<Heading>,
    pub(super) north: f64,
}

impl Orientations {
    /// The directions of the segments of `network`.
    pub fn of(network: &Network) -> Self {
        let total = network.length();
        let headings = network.segments().map(|segment| Heading {
            bearing: segment.line.dx().atan2(segment.line.dy()),
            share: segment.length() / total,
        });
        Self { headings: headings.collect(), north: 0.0 }
    }

    /// Measures bearings from the direction that lies `bearing` radians clockwise of grid north.
    ///
    /// # Errors
    /// If `bearing` is not finite.
    pub fn with_north(self, bearing: f64) -> Result<Self> {
        Ok(Self { north: check::finite("the bearing of north", bearing)?, ..self })
    }

    /// The share of length in each of `bins` sectors of the full circle, the first centred on
    /// north. Each street counts half in either direction.
    ///
    /// # Errors
    /// If `bins` is not from 1 to 3,600.
    pub fn rose(&self, bins: usize) -> Result<Vec<f64>> {
        Ok(self.shares(check::count("the number of bins", bins, 1..=3600)?, &[0.0, PI], TAU))
    }

    /// The share of length per radian (Ψ in eq. 13), in `bins` sectors of the half circle, the
    /// first centred on north. It is 1/π everywhere if no direction is favoured.
    ///
    /// # Errors
    /// If `bins` is not from 1 to 3,600.
    pub fn angular_density(&self, bins: usize) -> Result<Vec<f64>> {
        let shares = self.shares(check::count("the number of bins", bins, 1..=3600)?, &[0.0], PI);
        Ok(shares.into_iter().map(|share| share * bins as f64 / PI).collect())
    }

    /// How evenly the streets are spread over the directions: Shannon's entropy of the 36-bin
    /// [rose](Self::rose), in nats. It is ln 4 for a square grid, ln 36 if no direction is
    /// favoured, and `None` for an empty network.
    pub fn entropy(&self) -> Option<f64> {
        let shares =
            self.shares(ENTROPY_BINS, &[0.0, PI], TAU).into_iter().filter(|&share| share > 0.0);
        shares.map(|share| -share * share.ln()).reduce(|sum, term| sum + term)
    }

    /// How strongly the streets keep to a few directions: 1 for a square grid, and 0 if no
    /// direction is favoured. It is `None` if there is only one direction.
    ///
    /// It is 1 − λ₂/λ₁, where λ₁ and λ₂ are the eigenvalues of the covariance of the points
    /// (cos 2θ, sin 2θ), and θ is each segment's bearing. It is a relative of the paper's
    /// [`histogram_anisotropy`](Self::histogram_anisotropy) that needs no bins, and is often lower.
    pub fn anisotropy(&self) -> Option<f64> {
        let mean = |wave: fn(f64) -> f64, multiple: f64| -> f64 {
            self.headings
                .iter()
                .map(|heading| heading.share * wave(multiple * heading.bearing))
                .sum()
        };
        let (x, y) = (mean(f64::cos, 2.0), mean(f64::sin, 2.0));
        // The eigenvalues' sum and difference, from the second and fourth circular moments.
        let sum = 1.0 - x * x - y * y;
        let difference =
            (mean(f64::cos, 4.0) - x * x + y * y).hypot(mean(f64::sin, 4.0) - 2.0 * x * y);
        (!self.headings.is_empty() && sum > 1e-10)
            .then(|| (2.0 * difference / (sum + difference)).min(1.0))
    }

    /// The paper's anisotropy (eq. 14): 1 for a square grid, 0 if no direction is favoured, and
    /// `None` for an empty network.
    ///
    /// The [angular density](Self::angular_density), in 36 bins, is plotted around a circle at
    /// twice each bearing. The result is 1 − λ₂/λ₁, where λ₁ and λ₂ are the eigenvalues of that
    /// plot's inertia. A direction therefore weighs as the square of its length.
    pub fn histogram_anisotropy(&self) -> Option<f64> {
        let width = PI / ANISOTROPY_BINS as f64;
        let shares = self.shares(ANISOTROPY_BINS, &[0.0], PI).into_iter().enumerate();
        let plot: Vec<Coord> = shares
            .map(|(bin, share)| Coord::from((2.0 * width * bin as f64).sin_cos()) * (share / width))
            .collect();
        let centre = plot.iter().fold(Coord::zero(), |sum, &point| sum + point * width);
        let moment = |of: fn(Coord) -> f64| plot.iter().map(|&it| of(it - centre)).sum::<f64>();
        let (xx, yy) = (moment(|it| it.x * it.x), moment(|it| it.y * it.y));
        let difference = (xx - yy).hypot(2.0 * moment(|it| it.x * it.y));
        (!self.headings.is_empty()).then(|| (2.0 * difference / (xx + yy + difference)).min(1.0))
    }

    /// The orientation order φ, which puts the [entropy](Self::entropy) H on a scale from 0, if no
    /// direction is favoured, to 1 for a single grid: φ = 1 − ((H − ln 4) / (ln 36 − ln 4))². It is
    /// 1 for streets that all run one way too, and `None` for an empty network.
    pub fn order(&self) -> Option<f64> {
        let (grid, even) = (4.0_f64.ln(), (ENTROPY_BINS as f64).ln());
        Some(1.0 - ((self.entropy()? - grid) / (even - grid)).clamp(0.0, 1.0).powi(2))
    }

    /// The bearing of the square grid that the streets come nearest to, in radians from 0 to π/2.
    /// It is `None` for an empty network.
    pub fn grid_bearing(&self) -> Option<f64> {
        let wave =
            |it: &Heading| Coord::from((4.0 * (it.bearing - self.north)).sin_cos()) * it.share;
        let mean = self.headings.iter().map(wave).reduce(|sum, wave| sum + wave)?;
        Some((mean.x.atan2(mean.y) / 4.0).rem_euclid(FRAC_PI_2))
    }

    fn shares(&self, bins: usize, directions: &[f64], period: f64) -> Vec<f64> {
        let mut shares = vec![0.0; bins];
        for heading in &self.headings {
            for direction in directions {
                let turns = (heading.bearing + direction - self.north + EDGE_NUDGE)
                    .rem_euclid(period)
                    / period;
                shares[(turns * bins as f64).round() as usize % bins] +=
                    heading.share / directions.len() as f64;
            }
        }
        shares
    }
}

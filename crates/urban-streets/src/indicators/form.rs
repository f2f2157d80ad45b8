//! What is checked when indicators are read back.

use std::f64::consts::PI;

use urban_core::Result;
use urban_core::support::check;

use super::orientations::{ENTROPY_BINS, Heading};
use super::{
    Degrees, LengthBin, LengthComponent, LengthFit, NetworkIndicators, Orientations, Texture,
};

/// A sum of many shares may miss its exact value by this much.
const ROUNDING: f64 = 1e-6;

fn share(name: &'static str, value: f64) -> Result<f64> {
    check::that(name, value, (0.0..=1.0 + ROUNDING).contains(&value), "from 0 to 1")
}

fn whole(name: &'static str, sum: f64) -> Result<f64> {
    check::that(name, sum, (sum - 1.0).abs() <= ROUNDING, "1")
}

/// Passes each value that exists through `check`.
fn each<const N: usize>(
    check: impl Fn(&'static str, f64) -> Result<f64>,
    values: [(&'static str, Option<f64>); N],
) -> Result<()> {
    values
        .into_iter()
        .try_for_each(|(name, value)| value.map_or(Ok(()), |value| check(name, value).map(drop)))
}

urban_core::checked_deserialize!(Degrees { histogram: Vec<usize>, cycles: usize, #[serde(default)] cut_arms: usize });

impl Degrees {
    fn checked(self) -> Result<Self> {
        check::count("the number of vertices of degree 0", self.count(0), 0..=0)?;
        if let Some(&last) = self.histogram.last() {
            check::at_least("the last count of the histogram", last, 1)?;
        }
        let (mut vertices, mut ends) = (0.0, -(self.cut_arms as f64));
        for (degree, &count) in self.histogram.iter().enumerate() {
            (vertices, ends) = (vertices + count as f64, ends + degree as f64 * count as f64);
        }
        check::within("the number of vertices", vertices, 0.0..=u32::MAX.into())?;
        check::that("the sum of the degrees", ends, ends % 2.0 == 0.0, "even")?;
        // Cycles are segments − vertices + components, and a component has two vertices or more.
        let [least, most] = [vertices.min(1.0), (vertices / 2.0).floor()]
            .map(|components| ends / 2.0 - vertices + components);
        check::within("cycles", self.cycles as f64, least.max(0.0)..=most).map(|_| self)
    }
}

urban_core::checked_deserialize!(Orientations { headings: Vec<Heading>, north: f64 });

impl Orientations {
    fn checked(self) -> Result<Self> {
        for heading in &self.headings {
            check::within("bearing", heading.bearing, -PI..=PI)?;
            share("share", heading.share)?;
        }
        if !self.headings.is_empty() {
            whole(
                "the sum of the shares",
                self.headings.iter().map(|heading| heading.share).sum(),
            )?;
        }
        check::finite("the bearing of north", self.north).map(|_| self)
    }
}

urban_core::checked_deserialize!(LengthComponent { weight: f64, mean: f64, deviation: f64 });

impl LengthComponent {
    fn checked(self) -> Result<Self> {
        share("weight", self.weight)?;
        check::finite("mean", self.mean)?;
        check::positive("deviation", self.deviation).map(|_| self)
    }
}

urban_core::checked_deserialize!(LengthBin { from: f64, to: f64, observed: f64, fitted: f64 });

impl LengthBin {
    fn checked(self) -> Result<Self> {
        check::positive("the width of a bin", self.to - self.from)?;
        check::non_negative("observed", self.observed)?;
        let is_density = (-ROUNDING..f64::INFINITY).contains(&self.fitted);
        check::that("fitted", self.fitted, is_density, "finite and at least 0").map(|_| self)
    }
}

urban_core::checked_deserialize!(LengthFit {
    short: LengthComponent,
    long: LengthComponent,
    residual: f64,
    bins: Vec<LengthBin>,
});

impl LengthFit {
    fn checked(self) -> Result<Self> {
        whole("the sum of the two weights", self.short.weight + self.long.weight)?;
        check::non_negative("the long mean less the short", self.long.mean - self.short.mean)?;
        check::count("the number of bins", self.bins.len(), 8..=50)?;
        for pair in self.bins.windows(2) {
            let gap = pair[1].from - pair[0].to;
            check::that("the gap between two bins", gap, gap.abs() <= ROUNDING, "0")?;
        }
        check::non_negative("residual", self.residual).map(|_| self)
    }
}

urban_core::checked_deserialize!(Texture {
    organic_ratio: Option<f64>,
    meshedness: Option<f64>,
    dead_end_share: Option<f64>,
    length_spread: Option<f64>,
});

impl Texture {
    fn checked(self) -> Result<Self> {
        each(
            share,
            [("organic_ratio", self.organic_ratio), ("dead_end_share", self.dead_end_share)],
        )?;
        each(
            check::non_negative,
            [("meshedness", self.meshedness), ("length_spread", self.length_spread)],
        )?;
        Ok(self)
    }
}

urban_core::checked_deserialize!(NetworkIndicators {
    length_m: f64,
    components: usize,
    organic_ratio: Option<f64>,
    anisotropy: Option<f64>,
    histogram_anisotropy: Option<f64>,
    orientation_order: Option<f64>,
    orientation_entropy: Option<f64>,
    triangular_meshedness: Option<f64>,
    meshedness: Option<f64>,
    streets: usize,
    topological_radius: Option<usize>,
    topological_diameter: Option<usize>,
    length_fit: Option<LengthFit>,
});

impl NetworkIndicators {
    fn checked(self) -> Result<Self> {
        each(
            share,
            [
                ("organic_ratio", self.organic_ratio),
                ("anisotropy", self.anisotropy),
                ("histogram_anisotropy", self.histogram_anisotropy),
                ("orientation_order", self.orientation_order),
            ],
        )?;
        each(
            check::non_negative,
            [
                ("length_m", Some(self.length_m)),
                ("triangular_meshedness", self.triangular_meshedness),
                ("meshedness", self.meshedness),
            ],
        )?;
        if let Some(entropy) = self.orientation_entropy {
            let is_possible = (0.0..=(ENTROPY_BINS as f64).ln() + ROUNDING).contains(&entropy);
            check::that("orientation_entropy", entropy, is_possible, "from 0 to ln 36")?;
        }
        if let Some(diameter) = self.topological_diameter {
            check::count("topological_diameter", diameter, 0..=self.streets.saturating_sub(1))?;
            if let Some(radius) = self.topological_radius {
                check::count("topological_radius", radius, diameter.div_ceil(2)..=diameter)?;
            }
        }
        Ok(self)
    }
}

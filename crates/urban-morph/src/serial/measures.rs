use serde::{Deserialize, Deserializer, de};
use urban_core::{Result, check, checked_deserialize};

use super::{finite, share, size};
use crate::{
    Form, Indicators, Optimum, Placement, PowerLaw, Primacy, Scaling, SharpeRatio, SizeBin, Spread,
    TargetFit,
};

checked_deserialize!(Indicators {
    density: Option<f64>,
    components: usize,
    mean_component_cells: Option<f64>,
    moran: Option<f64>,
    mean_distance: Option<f64>,
    detour: Option<f64>,
    mean_open_cells: Option<f64>,
    erosion_steps: usize,
    dilation_steps: Option<usize>,
});

impl Indicators {
    fn checked(self) -> Result<Self> {
        share("density", self.density)?;
        size("mean_component_cells", self.mean_component_cells)?;
        finite("moran", self.moran)?;
        size("mean_distance", self.mean_distance)?;
        size("detour", self.detour)?;
        size("mean_open_cells", self.mean_open_cells).map(|()| self)
    }
}

/// Spelt out, since `serde` cannot refuse unknown keys beside a flattened field.
#[derive(Deserialize)]
#[serde(rename = "Form", deny_unknown_fields)]
struct FlatForm {
    density: Option<f64>,
    components: usize,
    mean_component_cells: Option<f64>,
    moran: Option<f64>,
    mean_distance: Option<f64>,
    detour: Option<f64>,
    mean_open_cells: Option<f64>,
    erosion_steps: usize,
    dilation_steps: Option<usize>,
    largest_cluster_share: Option<f64>,
    zipf_exponent: Option<f64>,
    box_dimension: Option<f64>,
    radial_dimension: Option<f64>,
}

impl FlatForm {
    fn checked(self) -> Result<Form> {
        share("largest_cluster_share", self.largest_cluster_share)?;
        size("zipf_exponent", self.zipf_exponent)?;
        finite("box_dimension", self.box_dimension)?;
        finite("radial_dimension", self.radial_dimension)?;
        let indicators = Indicators {
            density: self.density,
            components: self.components,
            mean_component_cells: self.mean_component_cells,
            moran: self.moran,
            mean_distance: self.mean_distance,
            detour: self.detour,
            mean_open_cells: self.mean_open_cells,
            erosion_steps: self.erosion_steps,
            dilation_steps: self.dilation_steps,
        };
        Ok(Form {
            indicators: indicators.checked()?,
            largest_cluster_share: self.largest_cluster_share,
            zipf_exponent: self.zipf_exponent,
            box_dimension: self.box_dimension,
            radial_dimension: self.radial_dimension,
        })
    }
}

impl<'de> Deserialize<'de> for Form {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        FlatForm::deserialize(from)?.checked().map_err(de::Error::custom)
    }
}

checked_deserialize!(SizeBin { from: usize, to: usize, density: f64 });

impl SizeBin {
    fn checked(self) -> Result<Self> {
        check::at_least("from", self.from, 1)?;
        check::at_least("to", self.to, self.from)?;
        share("density", self.density).map(|()| self)
    }
}

checked_deserialize!(PowerLaw {
    exponent: f64,
    standard_error: f64,
    lower_bound: usize,
    count: usize,
    ks_distance: f64,
});

impl PowerLaw {
    fn checked(self) -> Result<Self> {
        let is_law = self.exponent > 1.0 && self.exponent <= 50.0;
        check::that("exponent", self.exponent, is_law, "above 1 and at most 50")?;
        size("standard_error", self.standard_error)?;
        check::at_least("lower_bound", self.lower_bound, 1)?;
        check::at_least("count", self.count, 2)?;
        share("ks_distance", self.ks_distance).map(|()| self)
    }
}

checked_deserialize!(Primacy { with_largest: PowerLaw, without_largest: Option<PowerLaw>, p_value: f64 });

impl Primacy {
    fn checked(self) -> Result<Self> {
        share("p_value", self.p_value).map(|()| self)
    }
}

checked_deserialize!(Scaling {
    value: f64,
    standard_error: f64,
    r_squared: Option<f64>,
    from: f64,
    to: f64,
    points: usize,
});

impl Scaling {
    fn checked(self) -> Result<Self> {
        finite("value", [self.value])?;
        size("standard_error", self.standard_error)?;
        // Rounding can leave it just below 0.
        share("r_squared", self.r_squared.map(f64::abs))?;
        size("from", self.from)?;
        check::positive("the span between from and to", self.to - self.from)?;
        check::at_least("points", self.points, 3).map(|_| self)
    }
}

checked_deserialize!(Spread { mean: f64, deviation: Option<f64>, count: usize });

impl Spread {
    fn checked(self) -> Result<Self> {
        finite("mean", [self.mean])?;
        size("deviation", self.deviation)?;
        check::at_least("count", self.count, if self.deviation.is_some() { 2 } else { 1 })
            .map(|_| self)
    }
}

checked_deserialize!(Placement { coordinates: Vec<f64>, class: usize });

impl Placement {
    fn checked(self) -> Result<Self> {
        finite("a coordinate", self.coordinates.iter().copied()).map(|()| self)
    }
}

checked_deserialize!(Optimum { values: Vec<f64>, loss: Spread, runs: usize });

impl Optimum {
    fn checked(self) -> Result<Self> {
        finite("a parameter's value", self.values.iter().copied()).map(|()| self)
    }
}

checked_deserialize!(TargetFit { values: Vec<f64>, distance: Spread });

impl TargetFit {
    fn checked(self) -> Result<Self> {
        size("the mean distance", self.distance.mean)?;
        finite("a parameter's value", self.values.iter().copied()).map(|()| self)
    }
}

checked_deserialize!(SharpeRatio { output: String, min: Option<f64>, median: Option<f64> });

impl SharpeRatio {
    fn checked(self) -> Result<Self> {
        size("min", self.min)?;
        size("median", self.median).map(|()| self)
    }
}

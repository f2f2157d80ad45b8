use ndarray::Array2;

use crate::support::check;
use crate::{
    BuiltMap, Calibrate, Error, GrowthModel, Parameter, Process, Result, Seed, Terms, Tunable,
    WeightedSampler, distance_transform,
};

/// A model in which cells near the town are likelier to be built than cells far from it.
///
/// A cell's weight is d^(−k), where d is its distance to the nearest built cell at the start of the
/// step. At its [own pace](crate::Demand::own_pace) it builds one cell a step. It is a baseline for
/// other models to beat.
///
/// ```
/// use urban_core::{BuiltMap, Demand, GrowthModel, Proximity, Seed, Shape};
///
/// let town = BuiltMap::central_cell(Shape::square(50)?);
/// let history = Proximity::new(3.0)?.grow(&town, Demand::cells(200), Seed::new(1))?;
/// assert_eq!(history.added_count(), 200);
/// # Ok::<(), urban_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Proximity {
    distance_decay: f64,
}

impl Proximity {
    /// Weights that fall with the exponent `distance_decay` (k).
    ///
    /// # Errors
    /// If it is not within ±10⁶.
    pub fn new(distance_decay: f64) -> Result<Self> {
        Ok(Self { distance_decay: check::within("distance_decay", distance_decay, -1e6..=1e6)? })
    }

    /// The exponent k with which weights fall with distance.
    pub fn distance_decay(&self) -> f64 {
        self.distance_decay
    }
}

impl Default for Proximity {
    /// k = 2.
    fn default() -> Self {
        Self { distance_decay: 2.0 }
    }
}

/// −ln d.
fn log_nearness(map: &BuiltMap) -> Result<Array2<f64>> {
    let distances = distance_transform(map.built().view(), map.cell_size().normalised());
    Ok(distances
        .ok_or(Error::NothingBuilt { model: "proximity" })?
        .mapv_into(|cells| if cells > 0.0 { -cells.ln() } else { 0.0 }))
}

impl GrowthModel for Proximity {
    fn start(&self, _: &BuiltMap, seed: Seed) -> Result<Box<dyn Process + '_>> {
        Ok(WeightedSampler::process(self, seed))
    }
}

impl Tunable for Proximity {
    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::linear("distance_decay", self.distance_decay, 0.0..=8.0)]
    }

    fn with_values(&self, values: &[f64]) -> Result<Self> {
        let [distance_decay] = check::values(values)?;
        Self::new(distance_decay)
    }
}

impl Calibrate for Proximity {
    fn terms(&self, map: &BuiltMap) -> Result<Terms> {
        Terms::new(Array2::zeros(map.shape().dim())).with_term(0, log_nearness(map)?)
    }
}

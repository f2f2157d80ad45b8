use ndarray::Array2;
use rand::RngExt;

use crate::support::check;
use crate::{
    BuiltMap, Calibrate, Cell, Error, GrowthModel, Land, Parameter, Process, Result, Seed, Step,
    Terms, Tunable, distance_transform,
};

/// The simplest model with a place in mind: a cell's weight is d^(−k), where d is its distance to
/// the nearest built cell at the start of the step. Its own pace is one cell a step.
///
/// It is a baseline, and a short pattern for a model of your own that can be calibrated.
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

    /// k.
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
        let mut stream = seed.stream();
        Ok(Box::new(move |step: &mut Step<'_>| {
            // Each cell waits an exponential time at its own rate, and the first are built.
            let nearness = log_nearness(step.map())?;
            let mut log_wait = |cell: Cell| {
                (-(1.0 - stream.random::<f64>()).ln()).ln()
                    - self.distance_decay * nearness[[cell.row, cell.col]]
            };
            let mut race: Vec<(f64, Cell)> =
                step.map().cells(Land::Vacant).map(|cell| (log_wait(cell), cell)).collect();
            race.sort_by(|a, b| a.0.total_cmp(&b.0));
            race.into_iter()
                .take(step.quota().unwrap_or(1))
                .try_for_each(|(_, cell)| step.build(cell))
        }))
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

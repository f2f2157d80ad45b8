//! A model of your own: a town that grows at its edge and avoids steep land.
//!
//! The three traits are all that `urban-morph` needs in order to sweep the model, fit it to a real
//! town and pool it with other models.

use urban_core::ndarray::Array2;
use urban_core::{
    BuiltMap, Calibrate, Demand, Ensemble, Error, Grid, GrowthModel, Parameter, Process, Result,
    Seed, Shape, Terms, Tunable, WeightedSampler, check, distance_transform, driver,
};

/// A cell's weight is exp(−decay × distance to the town + slope_effect × slope).
struct Hillside<'a> {
    decay: f64,
    slope_effect: f64,
    slope: &'a Grid<f64>,
}

impl<'a> Hillside<'a> {
    fn new(decay: f64, slope_effect: f64, slope: &'a Grid<f64>) -> Result<Self> {
        Ok(Self {
            decay: check::finite("decay", decay)?,
            slope_effect: driver::check_coefficient(slope_effect)?,
            slope,
        })
    }
}

impl Tunable for Hillside<'_> {
    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::linear("decay", self.decay, 0.0..=3.0).in_unit("per cell"),
            driver::parameter("slope", self.slope_effect, self.slope),
        ]
    }

    fn with_values(&self, values: &[f64]) -> Result<Self> {
        let [decay, slope_effect] = check::values(values)?;
        Self::new(decay, slope_effect, self.slope)
    }
}

impl Calibrate for Hillside<'_> {
    fn terms(&self, map: &BuiltMap) -> Result<Terms> {
        let distances = distance_transform(map.built().view(), map.cell_size().normalised())
            .ok_or(Error::NothingBuilt { model: "hillside" })?;
        Terms::new(Array2::zeros(map.shape()))
            .with_term(0, -distances)?
            .with_term(1, driver::values("slope", self.slope, map)?)
    }
}

impl GrowthModel for Hillside<'_> {
    fn start(&self, _: &BuiltMap, seed: Seed) -> Result<Box<dyn Process + '_>> {
        Ok(WeightedSampler::process(self, seed))
    }
}

fn main() -> Result<()> {
    let town = BuiltMap::central_cell(Shape::square(15)?);
    let steeper_southwards = Grid::from_fn(town.frame(), |cell| cell.row as f64);
    let model = Hillside::new(1.5, -0.4, &steeper_southwards)?;

    let chances = Ensemble::new(500)?.grow(&model, &town, Demand::cells(50), Seed::new(1))?;
    for (row, values) in chances.to_grid().values().outer_iter().enumerate() {
        println!("row {row:2}: built with probability {:.2}", values.sum() / values.len() as f64);
    }
    Ok(())
}

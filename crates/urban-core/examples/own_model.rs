//! A model of your own, run as an ensemble: ribbon development along the middle row.

use urban_core::rand::RngExt;
use urban_core::{
    BuiltMap, Cell, Demand, Ensemble, GrowthModel, Land, Process, Result, Seed, Shape, Step,
};

struct Ribbon;

impl GrowthModel for Ribbon {
    fn start(&self, map: &BuiltMap, seed: Seed) -> Result<Box<dyn Process + '_>> {
        let (road, mut stream) = (map.shape().centre().row, seed.stream());
        let mut queue: Vec<Cell> = map.cells(Land::Vacant).collect();
        queue
            .sort_by_cached_key(|cell| cell.row.abs_diff(road) * 100 + stream.random_range(0..300));
        let mut queue = queue.into_iter();
        Ok(Box::new(move |step: &mut Step<'_>| {
            queue.by_ref().take(step.quota().unwrap_or(1)).try_for_each(|cell| step.build(cell))
        }))
    }
}

fn main() -> Result<()> {
    let town = BuiltMap::empty(Shape::new(9, 40)?);
    let chances =
        Ensemble::new(500)?.grow(&Ribbon, &town, Demand::cells(100), Seed::new(1))?.to_grid();
    for (row, values) in chances.values().outer_iter().enumerate() {
        println!("row {row}: built with probability {:.2}", values.sum() / values.len() as f64);
    }
    Ok(())
}

use rand::RngExt;

use crate::{BuiltMap, Cell, GrowthModel, Land, Process, Result, Seed, Step};

/// A model in which every vacant cell is equally likely to be built next: the baseline of pure
/// chance. At its [own pace](crate::Demand::own_pace) it builds one cell a step.
///
/// See the [crate's front page](crate) for an example.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Scatter;

impl GrowthModel for Scatter {
    fn start(&self, map: &BuiltMap, seed: Seed) -> Result<Box<dyn Process + '_>> {
        let mut vacant: Vec<Cell> = map.cells(Land::Vacant).collect();
        let mut stream = seed.stream();
        Ok(Box::new(move |step: &mut Step<'_>| {
            for _ in 0..step.quota().unwrap_or(1).min(vacant.len()) {
                step.build(vacant.swap_remove(stream.random_range(0..vacant.len())))?;
            }
            Ok(())
        }))
    }
}

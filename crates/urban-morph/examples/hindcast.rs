//! Fits a model to two dates of a simulated town, and predicts the third.

use urban_core::{Demand, GrowthModel, Proximity};
use urban_morph::{BuiltMap, Candidate, DatedMap, Hindcaster, Record, Result, Seed, Shape};

fn main() -> Result<()> {
    let village = BuiltMap::central_cell(Shape::square(120)?);
    let town =
        Proximity::new(3.5)?.grow(&village, Demand::schedule([300, 500, 500]), Seed::new(1))?;
    let record = Record::new(
        [1990, 2005, 2020]
            .into_iter()
            .zip(town.maps().skip(1))
            .map(|(year, map)| DatedMap::new(year, map)),
    )?;

    let hindcast = Hindcaster::new().hindcast(
        &record,
        &[Candidate::new("proximity", Proximity::default())],
        Seed::new(2),
    )?;
    for estimate in hindcast.fitted.members().iter().flat_map(|member| &member.estimates) {
        println!("{} = {:.2} ± {:.2?}", estimate.name, estimate.value, estimate.standard_error);
    }
    hindcast.verdict().iter().for_each(|sentence| println!("{sentence}"));
    Ok(())
}

//! Makes up a town with three dates, and writes a forecast of it into the folder `forecast`.

use urban_core::{BuiltMap, Demand, GrowthModel, Seed, Shape};
use urban_field::Gravitation;
use urban_morph::{DatedMap, Record};
use urban_study::{Outlook, Outputs, Study};

fn main() -> Result<(), urban_study::Error> {
    let (start, seed) = (BuiltMap::central_cell(Shape::square(150)?), Seed::new(1));
    let town = Gravitation::new(3.0)?.grow(&start, Demand::schedule([1_500, 800, 900]), seed)?;
    let dates = [2000, 2010, 2020].into_iter().zip(town.maps().skip(1));
    let record = Record::new(dates.map(|(year, map)| DatedMap::new(year, map)))?;

    let study = Study::of_record(record);
    let report = study.forecast(&Outlook::to(2030), &Outputs::to("forecast"), seed)?;
    println!("{} new cells by 2030. {}", report.forecast.demand, report.verdict.join(" "));
    report.written.iter().for_each(|path| println!("wrote {}", path.display()));
    Ok(())
}

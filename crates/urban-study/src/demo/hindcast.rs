use urban_core::{BuiltMap, CellSize, Demand, Frame, GrowthModel, Length, Shape};
use urban_field::{CorrelatedField, Factor, MultiFactor};
use urban_io::Page;
use urban_morph::{DatedMap, Record};

use super::Studio;
use crate::forecasting::{Illustrator, scores};
use crate::{Driver, Outputs, Result, Study};

const SIDE: usize = 120;
const YEARS: [i32; 3] = [1990, 2005, 2020];
const STEPS_A_PERIOD: usize = 4;

pub(super) fn add(page: Page, Studio { seed, record: provenance }: &Studio) -> Result<Page> {
    let shape = Shape::square(SIDE)?;
    let frame = Frame::local(shape, CellSize::square(100.0)?);
    let slope = CorrelatedField::new(1.0)?
        .sample(&frame, seed.named("slope"))?
        .map(|&value| f64::from(value));
    let truth = MultiFactor::new(Length::Metres(300.0))?.with_factor(Factor::driver(
        "slope",
        slope.clone(),
        1.0,
    )?);
    let demand = Demand::cells(3_000).in_steps(YEARS.len() * STEPS_A_PERIOD);
    let town = truth.grow(&BuiltMap::central_cell(shape).with_frame(frame)?, demand, *seed)?;
    let dates = YEARS.into_iter().zip(town.maps().step_by(STEPS_A_PERIOD).skip(1));
    let record = Record::new(dates.map(|(year, map)| DatedMap::new(year, map)))?;

    let study = Study::of_record(record).with_driver(Driver::of_grid("slope", slope));
    let hindcast = study.hindcast(&Outputs::none(), *seed)?.hindcast;
    let page = page
        .heading("A hindcast")
        .paragraph(
            "This town was grown on hilly land. Six models were fitted to its maps of 1990 and \
             2005, and asked where the cells built by 2020 would lie.",
        )
        .figures(Illustrator(provenance).hindcast(&hindcast)?);
    Ok(scores(page, &hindcast)
        .paragraph(&hindcast.verdict().join(" "))
        .code("urban hindcast --map 1990=a.tif --map 2005=b.tif --map 2020=c.tif --driver slope.tif --out hindcast"))
}

use urban_core::{CellSize, Colour, Frame, Shape};
use urban_field::CorrelatedField;
use urban_io::Page;
use urban_mrf::{LandUse, LandUseModel, LandUseRecord, Landscape, Scenario, Transition};

use super::Studio;
use crate::uses::{interactions, maps, scores};
use crate::{LandUseStudy, Outputs, Result};

const SIDE: usize = 150;
const YEARS: [i32; 3] = [2000, 2010, 2020];

pub(super) fn add(page: Page, Studio { seed, record: provenance }: &Studio) -> Result<Page> {
    let frame = Frame::local(Shape::square(SIDE)?, CellSize::square(100.0)?);
    let relief = CorrelatedField::new(0.8)?.sample(&frame, seed.named("relief"))?;
    let mut sorted = Vec::from_iter(relief.iter().flatten().copied());
    sorted.sort_by(|a, b| a.total_cmp(b));
    // From the lowest land up: water, town, fields and forest.
    let bounds = [5, 13, 60].map(|percent| sorted[sorted.len() * percent / 100]);
    let start = relief.map(|value| bounds.partition_point(|bound| bound <= value) as u8);

    let truth = countryside()?;
    let mut landscapes = vec![Landscape::new(start)];
    for period in 1..YEARS.len() {
        let model = LandUseModel::new(&truth, &landscapes[period - 1])?;
        landscapes.push(model.grow_classes(truth.demand(), seed.child(period))?.last().into());
    }
    let record = LandUseRecord::new(truth.classes(), YEARS.into_iter().zip(landscapes))?;
    let report =
        LandUseStudy::of_record(record).with_samples(1).hindcast(&Outputs::none(), *seed)?;

    let page = page
        .heading("Learning several land uses")
        .paragraph(
            "In this simulated country, the town spreads over fields by its own edge and shuns the \
             forest, fields are cleared beside other fields, and lone houses are given up. The \
             random field was fitted to the maps of 2000 and 2010, and asked for that of 2020.",
        )
        .figures(maps(&report, report.record.map(YEARS[2]).as_ref(), provenance)?);
    Ok(interactions(report.scores.iter().fold(page, scores), &report)
        .code("urban uses hindcast --map 2000=a.tif --map 2010=b.tif --map 2020=c.tif --out uses"))
}

fn countryside() -> Result<Scenario> {
    let town = LandUse::changing("town", 1).with_colour(Colour::new(181, 64, 47));
    let field = LandUse::changing("field", 2).with_colour(Colour::new(226, 213, 150));
    let classes = [
        LandUse::fixed("water", 0).with_colour(Colour::new(110, 170, 215)),
        town.with_inhibition("town", [-0.6])?.with_inhibition("forest", [0.5, 3.0])?,
        field.with_inhibition("field", [-0.5, -2.0])?,
        LandUse::changing("forest", 3).with_colour(Colour::new(52, 117, 71)),
    ];
    let transitions = [
        Transition::new("field", "town", 900),
        Transition::new("forest", "field", 1_100),
        Transition::new("town", "field", 120),
    ];
    Ok(Scenario::of_transitions(1.0, classes, transitions)?)
}

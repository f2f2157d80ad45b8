//! The inner work of each library under Criterion, which says whether a change made it slower.
//! It needs neither data nor Python.

use criterion::Criterion;
use urban_core::*;
use urban_field::{
    CorrelatedField, Density, DiffusionLimitedAggregation, DiffusionLimitedGravitation, Gravitation,
};
use urban_morph::{Clusters, Indicators, Neighbours};
use urban_mrf::MeanField;
use urban_streets::{Network, NetworkIndicators, Rules, StreetGrowth};

const SEED: Seed = Seed::new(0);

fn rasters(criterion: &mut Criterion) -> Result<()> {
    let (shape, noise) = (Shape::square(512)?, CorrelatedField::new(0.6)?);
    let town = BuiltMap::from_grid(&noise.sample(shape, SEED)?.map(|&value| value > 0.0))?;
    let district =
        BuiltMap::from_grid(&noise.sample(Shape::square(50)?, SEED)?.map(|&value| value > 0.0))?;
    let (built, cell) = (town.built(), town.cell_size());
    let smoothing = Convolution::radial(shape, cell, 50.0, |metres| (-metres / 5.0).exp())?;
    criterion
        .bench_function("field", |timer| timer.iter(|| noise.sample(shape, SEED).unwrap()))
        .bench_function("convolution", |timer| {
            timer.iter(|| smoothing.apply(built.view(), |&built| f64::from(built)).unwrap())
        })
        .bench_function("distances", |timer| timer.iter(|| distance_transform(built.view(), cell)))
        .bench_function("clusters", |timer| timer.iter(|| Clusters::of(&town, Neighbours::Four)))
        .bench_function("indicators", |timer| timer.iter(|| Indicators::of(&district)));
    Ok(())
}

fn growth(criterion: &mut Criterion) -> Result<()> {
    let town = BuiltMap::central_cell(Shape::square(200)?);
    let models: [(&str, &dyn GrowthModel); 5] = [
        ("density", &Density::default()),
        ("sgm", &Gravitation::default()),
        ("dlg", &DiffusionLimitedGravitation::default()),
        ("dla", &DiffusionLimitedAggregation::new()),
        ("mrf", &MeanField::default()),
    ];
    for (name, model) in models {
        criterion.bench_function(name, |timer| {
            timer.iter(|| model.grow(&town, Demand::cells(2_000), SEED).unwrap())
        });
    }
    Ok(())
}

fn streets(criterion: &mut Criterion) -> urban_streets::Result<()> {
    let (model, start) = (StreetGrowth::new(Rules::default()), Network::single_street(20.0)?);
    let town = model.grow(&start, 2_000, SEED)?;
    criterion
        .bench_function("street-growth", |timer| {
            timer.iter(|| model.grow(&start, 200, SEED).unwrap())
        })
        .bench_function("street-indicators", |timer| {
            timer.iter(|| NetworkIndicators::of(town.last()))
        });
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut criterion = Criterion::default().sample_size(20).configure_from_args();
    rasters(&mut criterion)?;
    growth(&mut criterion)?;
    streets(&mut criterion)?;
    criterion.final_summary();
    Ok(())
}

//! Seeded output, pinned. A change here changes users' results, and needs a wrong result to excuse it.
//!
//! The maps are small, so that no cell is likely to lie within rounding of a threshold.

mod own_model;
mod promises;
mod stored;

use urban_growth::field::*;
use urban_growth::morph::{
    Blocks, Experiment, Generator, Indicators, KernelMixture, NetworkPercolation, RandomCells,
    Sweep,
};
use urban_growth::mrf::{LandUseModel, Landscape, MeanField, Scenario};
use urban_growth::streets::{Network, Rules, StreetGrowth};
use urban_growth::town::{Site, TownGrowth};
use urban_growth::{Proximity, Scatter};

const SEED: Seed = Seed::new(7);

/// FNV-1a.
fn fingerprint(values: impl IntoIterator<Item = usize>) -> u32 {
    values
        .into_iter()
        .fold(0x811c_9dc5, |hash, value| (hash ^ value as u32).wrapping_mul(0x0100_0193))
}

fn of_map(map: &BuiltMap) -> u32 {
    fingerprint(map.cells(Land::Built).flat_map(|cell| [cell.row, cell.col]))
}

fn shape() -> Shape {
    Shape::new(40, 50).unwrap()
}

#[test]
fn seeds() {
    assert_eq!(
        [SEED.child(1), SEED.named("noise")].map(Seed::number),
        [2875738036014693257, 753071333518981244]
    );
}

#[test]
fn the_field() {
    let field = CorrelatedField::new(0.6).unwrap().sample(shape(), SEED).unwrap();
    assert_eq!(
        [[0, 0], [20, 25], [39, 49]].map(|cell| (field.values()[cell] * 1000.0).round() as i32),
        [-1416, -464, 409]
    );
}

#[test]
fn growth_models() {
    let models: [&dyn GrowthModel; 10] = [
        &Scatter,
        &Proximity::default(),
        &Gradient::default(),
        &Density::default(),
        &Harmonious::default(),
        &MultiFactor::multi_scale(),
        &Gravitation::default(),
        &DiffusionLimitedGravitation::default(),
        &DiffusionLimitedAggregation::new(),
        &MeanField::default(),
    ];
    assert_eq!(
        models.map(|model| of_map(
            model.grow(&BuiltMap::central_cell(shape()), Demand::cells(120), SEED).unwrap().last()
        )),
        [
            3971005318, 687990554, 1406709463, 3396143232, 1282641122, 902185084, 273398825,
            982575712, 3051980503, 2459596181
        ]
    );
}

#[test]
fn the_fast_sampler_of_dlg() {
    let model = DiffusionLimitedGravitation::default().with_fast_sampler(true);
    let town = BuiltMap::central_cell(Shape::new(70, 130).unwrap());
    assert_eq!(of_map(model.grow(&town, Demand::cells(120), SEED).unwrap().last()), 1067053693);
}

#[test]
fn land_uses() {
    let model = LandUseModel::new(&Scenario::city(), &Landscape::valley(shape(), SEED)).unwrap();
    assert_eq!(
        fingerprint(
            model
                .grow_classes(Demand::cells(200), SEED)
                .unwrap()
                .last()
                .iter()
                .flatten()
                .map(|&code| code.into())
        ),
        2409440671
    );
}

#[test]
fn districts() {
    let generators: [&dyn Generator; 4] = [
        &RandomCells::default(),
        &Blocks::default(),
        &KernelMixture::default(),
        &NetworkPercolation::default(),
    ];
    let maps = generators.map(|generator| generator.generate(shape(), SEED).unwrap());
    assert_eq!(
        (maps.each_ref().map(of_map), (Indicators::of(&maps[0]).detour.unwrap() * 1e6).round()),
        ([1255277074, 1622968123, 3683758142, 326363388], 1352105.0)
    );
}

#[test]
fn sweeps() {
    let experiment = Experiment::districts("blocks", Blocks::default(), shape()).unwrap();
    let point = Sweep::new(&experiment, 10, 2, SEED).unwrap().points().nth(3).unwrap().unwrap();
    assert_eq!(
        (<[f64; 3]>::try_from(point.values).unwrap(), point.runs[1][0]),
        ([27.0, 12.0, 8.0], Some(0.7045))
    );
}

#[test]
fn streets() {
    let model = StreetGrowth::new(Rules::default().with_sprawl(0.1, 10.0).unwrap());
    let town = model.grow(&Network::single_street(20.0).unwrap(), 150, SEED).unwrap();
    assert_eq!((town.last().segment_count(), town.last().length().round()), (513, 16659.0));
}

#[test]
fn towns() {
    let town = TownGrowth::default().grow(&Site::open(), 90, SEED).unwrap();
    let storeys = town.buildings().iter().map(|it| usize::from(it.storeys));
    assert_eq!(
        (town.lots().len(), town.network().length().round(), fingerprint(storeys)),
        (109, 1464.0, 3234067800)
    );
}

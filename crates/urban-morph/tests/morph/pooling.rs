//! How fitted models are weighted, limited and carried forward.

use urban_core::ndarray::Array2;
use urban_core::{
    Calibrate, CellSize, Demand, Frame, GrowthModel, Parameter, Process, Proximity, Terms, Tunable,
    WeightedSampler, check,
};

use super::*;

const SEED: Seed = Seed::new(1);

fn start() -> BuiltMap {
    drawn(40, 60, |cell| cell.col == 0)
}

fn grown(model: &dyn GrowthModel) -> Record {
    let history = model.grow(&start(), Demand::schedule([300]), SEED).unwrap();
    Record::new((2000..).zip(history.maps()).map(|(year, map)| DatedMap::new(year, map))).unwrap()
}

/// A cell's log weight is −decay × layer(cell, map).
#[derive(Clone, Copy)]
struct Falling {
    decay: f64,
    layer: fn(Cell, &BuiltMap) -> f64,
}

impl Tunable for Falling {
    fn parameters(&self) -> Vec<Parameter> {
        vec![Parameter::linear("decay", self.decay, 0.0..=1.0)]
    }

    fn with_values(&self, values: &[f64]) -> Result<Self> {
        check::values(values).map(|[decay]| Self { decay, ..*self })
    }
}

impl Calibrate for Falling {
    fn terms(&self, map: &BuiltMap) -> Result<Terms> {
        let layer = Array2::from_shape_fn(map.shape(), |at| -(self.layer)(at.into(), map));
        Terms::new(Array2::zeros(map.shape())).with_term(0, layer)
    }
}

impl GrowthModel for Falling {
    fn start(&self, _: &BuiltMap, seed: Seed) -> Result<Box<dyn Process + '_>> {
        Ok(WeightedSampler::process(self, seed))
    }
}

#[test]
fn weights_follow_the_square_of_skill_or_all_go_to_the_best() {
    let record = grown(&Proximity::default());
    let crude = Falling { decay: 0.0, layer: |cell, _| f64::from(cell.col > 20) };
    let candidates = [Candidate::new("true", Proximity::default()), Candidate::new("crude", crude)];
    let fit = |weighting| {
        Fitter::new().with_weighting(weighting).fit(&record, &candidates, SEED).unwrap()
    };

    let fitted = fit(Weighting::BySkill);
    let [best, crude] = fitted.members() else { panic!("{fitted:?}") };
    assert!(0.0 < crude.skill && crude.skill < 0.8 * best.skill, "{fitted:?}");
    assert!((crude.weight / best.weight - (crude.skill / best.skill).powi(2)).abs() < 1e-12);
    assert!((crude.weight + best.weight - 1.0).abs() < 1e-12);
    assert!(fit(Weighting::Best).members().iter().map(|member| member.weight).eq([1.0, 0.0]));
}

#[test]
fn a_term_that_follows_the_town_is_held_within_what_the_fit_saw() {
    // The term runs from 1 to 59 in the fit, and is twice as large once the town has grown.
    let layer = |cell: Cell, map: &BuiltMap| {
        cell.col as f64 * if map.built_count() > 40 { 2.0 } else { 1.0 }
    };
    let model = Falling { decay: 0.05, layer };
    let (record, candidates) = (grown(&model), [Candidate::new("moving", model)]);
    let fitted = Fitter::new().fit(&record, &candidates, SEED).unwrap();
    let forecaster = Forecaster::new().with_momentum(false);
    let forecast = forecaster.forecast(&fitted, &record, &candidates, 100, SEED).unwrap();
    let chance = |col| {
        let cell = forecast.start.cells(Land::Vacant).find(|cell| cell.col == col).unwrap();
        *forecast.probability.get(cell).unwrap()
    };
    assert!(chance(29) > chance(30));
    assert_eq!(chance(30), chance(59));
}

#[test]
fn a_fit_is_refused_on_cells_of_another_size() {
    let (record, candidates) =
        (grown(&Proximity::default()), [Candidate::new("near", Proximity::default())]);
    let fitted = Fitter::new().fit(&record, &candidates, SEED).unwrap();
    let on_cells_of = |side| {
        let frame = Frame::local(start().shape(), CellSize::square(side).unwrap());
        let town = Record::new([DatedMap::new(2001, start().with_frame(frame).unwrap())]).unwrap();
        Forecaster::new().forecast(&fitted, &town, &candidates, 5, SEED)
    };
    assert!(on_cells_of(1.005).is_ok());
    for side in [0.98, 1.02] {
        assert!(matches!(on_cells_of(side), Err(Error::DoesNotApply { .. })));
    }
}

#[test]
fn demand_is_extrapolated_from_as_many_years_as_it_spans() {
    let date = |(year, built)| DatedMap::new(year, drawn(1, 200, |cell| cell.col < built));
    let record = Record::new([(1990, 1), (2000, 11), (2010, 31), (2020, 91)].map(date)).unwrap();
    // 6 a year in the last decade, 4 in the last two, and 3 in all three.
    let demands = [2025, 2030, 2035, 2040, 2060].map(|year| record.extrapolate(year).unwrap());
    assert_eq!(demands, [30, 60, 60, 80, 120]);
    assert!(record.extrapolate(2020).is_err());
}

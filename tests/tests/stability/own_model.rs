//! A user's own model, written from documented items alone: grown, swept, fitted and pooled.

use urban_growth::morph::{Estimate, Spread};
use urban_growth::ndarray::Array2;
use urban_growth::prelude::*;
use urban_growth::{
    Calibrate, Parameter, Process, Proximity, Result, Terms, Tunable, WeightedSampler, check,
    driver,
};

const SEED: Seed = Seed::new(3);

/// A cell's weight is exp(pull × exp(−distance to the first column / reach) + effect × slope).
#[derive(Clone)]
struct Coastal {
    pull: f64,
    reach: f64,
    is_reach_known: bool,
    effect: f64,
    slope: Grid<f64>,
}

impl Tunable for Coastal {
    fn parameters(&self) -> Vec<Parameter> {
        let reaches = if self.is_reach_known { self.reach..=self.reach } else { 2.0..=50.0 };
        vec![
            Parameter::linear("pull", self.pull, 0.0..=8.0),
            Parameter::logarithmic("reach", self.reach, reaches).in_unit("cells"),
            driver::parameter("slope", self.effect, &self.slope),
        ]
    }

    fn with_values(&self, values: &[f64]) -> Result<Self> {
        let [pull, reach, effect] = check::values(values)?;
        Ok(Self {
            pull: check::finite("pull", pull)?,
            reach: check::positive("reach", reach)?,
            effect: driver::check_coefficient(effect)?,
            ..self.clone()
        })
    }
}

impl Calibrate for Coastal {
    fn terms(&self, map: &BuiltMap) -> Result<Terms> {
        let nearness =
            Array2::from_shape_fn(map.shape(), |(_, col)| (-(col as f64) / self.reach).exp());
        Terms::new(Array2::zeros(map.shape()))
            .with_term(0, nearness)?
            .with_term(2, driver::values("slope", &self.slope, map)?)
    }
}

impl GrowthModel for Coastal {
    fn start(&self, _: &BuiltMap, seed: Seed) -> Result<Box<dyn Process + '_>> {
        Ok(WeightedSampler::process(self, seed))
    }
}

fn start() -> BuiltMap {
    BuiltMap::central_cell(Shape::square(100).unwrap())
}

fn coastal(pull: f64, reach: f64, effect: f64) -> Coastal {
    let slope = Grid::from_fn(start().frame(), |cell| (cell.row % 7) as f64);
    Coastal { pull, reach, is_reach_known: false, effect, slope }
}

fn record(maps: impl Iterator<Item = BuiltMap>) -> Record {
    Record::new((2000..).zip(maps).map(|(year, map)| DatedMap::new(year, map))).unwrap()
}

#[test]
fn it_is_swept() -> Result<()> {
    let experiment =
        Experiment::of_model("coastal", coastal(0.0, 10.0, 0.0), ["coast"], |model, seed| {
            let history = model.grow(&start(), Demand::schedule([300]), seed)?;
            Ok(vec![Some(history.added().filter(|cell| cell.col < 10).count() as f64 / 300.0)])
        })?;
    let experiment = experiment.with_range("reach", 10.0..=10.0)?.with_range("slope", 0.0..=0.0)?;
    let mut points = Sweep::new(&experiment, 8, 1, SEED)?.points().collect::<Result<Vec<_>>>()?;
    points.sort_by(|a, b| a.values[0].total_cmp(&b.values[0]));
    // A pull under 1 leaves the coast near its tenth of the growth, and one over 7 gives it nearly all.
    assert!(points[0].runs[0][0] < Some(0.25) && points[7].runs[0][0] > Some(0.9), "{points:?}");
    Ok(())
}

/// The values fitted from `guess` to a town that grew with a pull of 4, a reach of 15 and an effect
/// of −0.3.
fn fit(guess: &Coastal, seed: Seed) -> Result<Vec<Estimate>> {
    let history = coastal(4.0, 15.0, -0.3).grow(&start(), Demand::schedule([1000, 1000]), seed)?;
    let candidates = [Candidate::new("coastal", guess.clone())];
    let fitted = Fitter::new().fit(&record(history.maps()), &candidates, seed)?;
    Ok(fitted.members()[0].estimates.clone())
}

/// Standard errors take the searched parameters as known, so here the reach is.
#[test]
fn a_fit_recovers_its_coefficients_with_honest_standard_errors() -> Result<()> {
    let guess = Coastal { is_reach_known: true, ..coastal(0.0, 15.0, 0.0) };
    let fits = (0..16).map(|town| fit(&guess, SEED.child(town))).collect::<Result<Vec<_>>>()?;
    for (parameter, truth) in [(0, 4.0), (2, -0.3)] {
        let estimates = fits.iter().map(|fit| &fit[parameter]);
        let scores = Spread::of(
            estimates.map(|found| (found.value - truth) / found.standard_error.unwrap()),
        )
        .unwrap();
        // Three standard errors of the mean, and of the deviation, of 16 standard normal scores.
        assert!(
            scores.mean.abs() < 0.75 && (scores.deviation.unwrap() - 1.0).abs() < 0.55,
            "{scores:?}"
        );
    }
    Ok(())
}

#[test]
fn a_fit_finds_its_reach_by_search() -> Result<()> {
    let reach = &fit(&coastal(0.0, 3.0, 0.0), SEED)?[1];
    // A searched parameter has no standard error. The search resolves about 3% of its value.
    assert!((reach.value / 15.0 - 1.0).abs() < 0.1, "{reach:?}");
    Ok(())
}

#[test]
fn pooled_with_ours_it_predicts_better_than_either_alone() -> Result<()> {
    // In each period the town grows by both rules.
    let (mut maps, ours) = (vec![start()], Proximity::new(4.0)?);
    for period in 0..4 {
        let (half, seed) = (Demand::schedule([300]), SEED.child(period));
        let edge = ours.grow(&maps[period], half.clone(), seed.named("edge"))?;
        maps.push(coastal(2.0, 15.0, -1.0).grow(edge.last(), half, seed)?.last().clone());
    }
    let record = record(maps.into_iter().skip(1));
    let candidates =
        [Candidate::new("coastal", coastal(0.0, 3.0, 0.0)), Candidate::new("proximity", ours)];
    let hindcaster = Hindcaster::new().with_forecaster(Forecaster::new().with_momentum(false));
    let pooled = hindcaster.hindcast(&record, &candidates, SEED)?;
    assert!(
        pooled.fitted.members().iter().all(|member| member.weight > 0.1),
        "{:?}",
        pooled.fitted
    );
    for alone in candidates.chunks(1) {
        let area = hindcaster.hindcast(&record, alone, SEED)?.roc_area;
        assert!(pooled.roc_area > area, "{:?} against {area:?} for {alone:?}", pooled.roc_area);
    }
    Ok(())
}

//! Parameters come back from the histories that they made.

use urban_growth::field::*;
use urban_growth::morph::{
    Candidate, DatedMap, Experiment, FittedModel, Fitter, Forecaster, Hindcaster, Optimiser, Record,
};
use urban_growth::mrf::MeanField;
use urban_growth::streets::{Network, Rules, StreetGrowth, Texture};
use urban_growth::{Proximity, Scatter, WeightedSampler, Weights};

/// Many hamlets, so that there is much edge to learn from.
fn hamlets() -> BuiltMap {
    Scatter
        .grow(&BuiltMap::empty(Shape::square(160).unwrap()), Demand::cells(120), Seed::new(1))
        .unwrap()
        .last()
        .clone()
}

fn slope() -> Grid<f64> {
    CorrelatedField::new(1.0)
        .unwrap()
        .sample(hamlets().frame(), Seed::new(2))
        .unwrap()
        .map(|&value| f64::from(value))
}

fn grown(truth: &dyn GrowthModel, steps: usize) -> History {
    truth.grow(&hamlets(), Demand::cells(2400).in_steps(steps), Seed::new(3)).unwrap()
}

fn fit(history: &History, candidates: &[Candidate<'_>]) -> FittedModel {
    let record =
        Record::new((0..).zip(history.maps()).map(|(year, map)| DatedMap::new(year, map))).unwrap();
    Fitter::new().fit(&record, candidates, Seed::new(4)).unwrap()
}

/// Fits `start` to the history of `truth`. A linear coefficient must lie within four standard
/// errors, and a searched parameter within 15%.
fn assert_recovered<M: Calibrate>(truth: M, start: M, steps: usize) {
    let fitted = fit(&grown(&truth, steps), &[Candidate::new("model", start)]);
    for (estimate, parameter) in fitted.members()[0].estimates.iter().zip(truth.parameters()) {
        println!(
            "{}: {:.3} ± {:.3?} ({})",
            estimate.name, estimate.value, estimate.standard_error, parameter.value
        );
        assert!(
            (estimate.value - parameter.value).abs()
                < estimate.standard_error.map_or(0.15 * parameter.value, |error| 4.0 * error)
        );
    }
}

/// The likelihood takes sites as independent, as this noise makes them.
fn fresh_noise() -> Noise {
    Noise::new(CorrelatedField::uncorrelated()).with_redraw(true)
}

#[test]
fn the_density_range_is_recovered() {
    assert_recovered(
        Density::new(Length::Cells(2.5)).unwrap().with_noise(fresh_noise()),
        Density::default(),
        12,
    );
}

#[test]
fn the_harmonious_reach_is_recovered() {
    // Its threshold is that of the start, so the history is one step. Along a constant reach the
    // likelihood is all but flat, even with 6,000 new cells, so range and time cannot be told apart.
    let reach = |range: f64, time: f64| range / (1.0 - time).sqrt();
    let start = Scatter
        .grow(&BuiltMap::empty(Shape::square(640).unwrap()), Demand::cells(1500), Seed::new(1))
        .unwrap();
    let truth = Harmonious::new(Length::Cells(1.0), 0.8).unwrap().with_noise(fresh_noise());
    let history = truth.grow(start.last(), Demand::schedule([6000]), Seed::new(3)).unwrap();
    let values =
        fit(&history, &[Candidate::new("model", Harmonious::default())]).members()[0].values();
    println!(
        "harmonious: {values:.2?}, reach {:.2} ({:.2})",
        reach(values[0], values[1]),
        reach(1.0, 0.8)
    );
    assert!((reach(values[0], values[1]) / reach(1.0, 0.8) - 1.0).abs() < 0.15);
}

#[test]
fn the_multi_factor_coefficients_are_recovered() {
    let model = |exponent, centre, steepness| {
        let factors = [
            Factor::density(Length::Cells(2.0), exponent),
            Factor::centres([Cell::new(80, 80)], centre),
            Factor::driver("slope", slope(), steepness),
        ];
        MultiFactor::from_factors(factors.map(Result::unwrap)).with_noise(fresh_noise())
    };
    assert_recovered(model(0.7, 12.0, 0.5), model(1.0, 0.0, 0.0), 12);
}

#[test]
fn gamma_is_recovered() {
    assert_recovered(Gravitation::new(3.2).unwrap(), Gravitation::default(), 24);
}

#[test]
fn the_random_fields_coefficients_are_recovered() {
    let model = |xi: [f64; 3], epsilon, steepness| {
        MeanField::new(1.0, xi)
            .unwrap()
            .with_isolation(epsilon)
            .unwrap()
            .with_driver("slope", slope(), steepness)
            .unwrap()
    };
    assert_recovered(model([0.3, -3.0, 6.0], 0.1, 0.4), model([0.0; 3], 0.5, 0.0), 48);
}

#[test]
fn validation_favours_the_true_family_and_drops_idle_drivers() {
    let drivers = [
        ("slope", slope()),
        ("slope again", slope().map(|value| 3.0 * value + 1.0)),
        ("flat", slope().map(|_| 7.0)),
    ];
    let with_drivers = MultiFactor::from_factors(
        drivers.map(|(name, layer)| Factor::driver(name, layer, 1.0).unwrap()),
    );
    let candidates = [
        Candidate::new("density", Density::default()),
        Candidate::new("gravitation", Gravitation::default()),
        Candidate::new("drivers", with_drivers),
    ];
    let fitted = fit(&grown(&Gravitation::new(3.2).unwrap(), 6), &candidates);
    let weights: Vec<f64> = fitted.members().iter().map(|member| member.weight).collect();
    assert!(weights[1] > weights[0] && weights[2] < 0.01, "{weights:?}");
    assert_eq!(fitted.members()[2].values()[1..], [0.0, 0.0]);
    assert!(
        fitted.notes()[0].contains("\"flat\" is constant")
            && fitted.notes()[1].contains("\"slope again\"")
    );
}

/// The texture of a town grown from one street.
fn texture(model: &StreetGrowth, seed: Seed) -> Result<Texture> {
    Ok(Texture::of(model.grow(&Network::single_street(20.0)?, 200, seed)?.last()))
}

/// The mean texture of many small towns, which stands for that of one large real town.
fn mean_texture(model: &StreetGrowth, seed: Seed) -> Texture {
    let towns: Vec<Texture> =
        (0..16).map(|town| texture(model, seed.child(town)).unwrap()).collect();
    let mut target = towns[0];
    [target.organic_ratio, target.meshedness, target.dead_end_share, target.length_spread] =
        std::array::from_fn(|index| {
            Some(super::mean(towns.iter().map(|town| town.values()[index].unwrap())))
        });
    target
}

/// Organization is held at its true value. A low one spreads the streets' lengths as sprawl does,
/// so the texture cannot tell the two apart.
///
/// Over ten seeds for each truth, the root mean square error is 0.01 for construction and 0.04 for
/// sprawl, and no error reaches the tolerance. The two searches share their seed and their truths
/// differ only in sprawl, by over three tolerances, so a fit that is blind to it cannot be lucky in
/// both. The construction is far from the default and from the middle of its range.
#[test]
fn the_street_models_construction_and_sprawl_are_recovered() {
    const ORGANIZATION: f64 = 0.8;
    const CONSTRUCTION: f64 = 0.25;
    const TOLERANCE: f64 = 0.1;
    let experiment =
        Experiment::of_model("streets", StreetGrowth::default(), Texture::NAMES, |model, seed| {
            Ok(texture(model, seed)?.values().into())
        })
        .and_then(|experiment| experiment.with_range("organization", ORGANIZATION..=ORGANIZATION))
        .unwrap();
    let optimiser = Optimiser::new(200).unwrap().with_scoring_runs(2).unwrap();
    for sprawl in [0.02, 0.35] {
        let rules = Rules::new(ORGANIZATION, CONSTRUCTION).unwrap().with_sprawl(sprawl, 10.0);
        let target = mean_texture(&StreetGrowth::new(rules.unwrap()), Seed::new(1));
        let best = optimiser.minimise(&experiment, |values| target.distance(values), Seed::new(2));
        let found = StreetGrowth::default().with_values(&best.unwrap().values).unwrap().rules_at(1);
        println!("streets: sprawl {sprawl} gave {found:?}");
        assert!((found.construction() - CONSTRUCTION).abs() < TOLERANCE, "{found:?}");
        assert!((found.sprawl_share() - sprawl).abs() < TOLERANCE, "{found:?}");
    }
}

/// Of `trials` towns grown at each α, how many intervals hold it.
fn covered(trials: u64, estimate: impl Fn(CorrelatedField, Seed) -> CorrelationEstimate) -> usize {
    let holds = |alpha: f64, trial: u64| {
        let found = estimate(
            CorrelatedField::new(alpha).unwrap(),
            Seed::new(trial).child(alpha.to_bits() as usize),
        );
        found.is_consistent
            && found.lower.is_none_or(|lower| lower <= alpha)
            && found.upper.is_none_or(|upper| alpha <= upper)
    };
    [0.15, 0.6, 1.2, 2.0]
        .iter()
        .map(|&alpha| (0..trials).filter(|&trial| holds(alpha, trial)).count())
        .sum()
}

#[test]
fn the_interval_for_alpha_holds_the_truth_nine_times_in_ten() {
    let estimator = CorrelationEstimator::new().with_runs(20).unwrap();
    let from_maps = covered(25, |field, seed| {
        let town = Gradient::default().with_noise(Noise::new(field)).grow(
            &BuiltMap::empty(Shape::square(64).unwrap()),
            Demand::cells(700).in_steps(1),
            seed,
        );
        estimator.of_map(town.unwrap().last(), seed.named("estimate")).unwrap()
    });
    let model = |field| Density::new(Length::Cells(4.0)).unwrap().with_noise(Noise::new(field));
    let estimator = estimator.with_steps_between_maps(1).unwrap();
    let from_histories = covered(25, |field, seed| {
        let town = model(field).grow(
            &BuiltMap::central_cell(Shape::square(48).unwrap()),
            Demand::cells(400).in_steps(2),
            seed,
        );
        estimator.of_history(&town.unwrap(), model, seed.named("estimate")).unwrap()
    });
    println!(
        "of 100 intervals, {from_maps} from one map and {from_histories} from a history hold α"
    );
    // Three standard deviations about 90.
    assert!((81..=99).contains(&from_maps) && (81..=99).contains(&from_histories));
}

#[test]
fn a_search_in_a_window_finds_the_range_that_the_whole_map_gives() {
    let villages = BuiltMap::from_fn(Shape::new(440, 480).unwrap(), |cell| {
        if cell.row % 40 < 4 && cell.col % 40 < 4 { Land::Built } else { Land::Vacant }
    });
    let mut maps = vec![villages.unwrap()];
    let model = Density::new(Length::Cells(2.0)).unwrap();
    for period in 0..2 {
        let weights = model.terms(&maps[period]).unwrap().log_weights(&[2.0]).unwrap();
        let mut sampler = WeightedSampler::new(Seed::new(period as u64));
        let mut map = maps[period].clone();
        let drawn = sampler.draw(&map, Weights::Log(weights.view()), 15_000).unwrap();
        drawn.into_iter().for_each(|cell| map.build(cell).unwrap());
        maps.push(map);
    }
    let record = Record::new((0..).zip(maps).map(|(year, map)| DatedMap::new(year, map))).unwrap();
    let (known, seed) = (record.without_last().unwrap(), Seed::new(1));
    let whole = [Candidate::new("density", Density::default())];
    let portable = whole.clone().map(Candidate::portable);
    let fits = [&whole, &portable].map(|it| Fitter::new().fit(&known, it, seed).unwrap());
    let [slow, quick] = fits.each_ref().map(|it| it.members()[0].estimates[0].value);
    // The search stops at a bracket of 2% of the span from 0.25 to 32, on a logarithmic scale.
    let is_found = |range: f64| (range / 2.0).ln().abs() < 0.02 * 128_f64.ln();
    assert!(slow != quick && is_found(slow) && is_found(quick), "{slow} {quick}");
    assert!(fits[0].notes().is_empty() && fits[1].notes()[0].contains("rows"));

    // A hindcast reuses layers of its fit, which a forecast works out anew.
    let forecaster = Forecaster::new().with_samples(0).unwrap();
    let hindcaster = Hindcaster::new().with_forecaster(forecaster.clone());
    assert_eq!(
        hindcaster.hindcast(&record, &portable, seed).unwrap().forecast,
        forecaster.forecast(&fits[1], &known, &portable, 15_000, seed).unwrap()
    );
}

#[test]
fn a_model_that_ranks_sites_backwards_has_no_skill() {
    let start = BuiltMap::central_cell(Shape::square(80).unwrap());
    let remote = Proximity::new(-6.0).unwrap().grow(&start, Demand::schedule([600]), Seed::new(1));
    let dates = (0..).zip([start, remote.unwrap().last().clone()]);
    let record = Record::new(dates.map(|(year, map)| DatedMap::new(year, map))).unwrap();
    let candidates = [Candidate::new("gravitation", Gravitation::default())];
    let fitted = Fitter::new().fit(&record, &candidates, Seed::new(1)).unwrap();
    assert_eq!((fitted.members()[0].skill, fitted.members()[0].weight), (0.0, 0.0));
}

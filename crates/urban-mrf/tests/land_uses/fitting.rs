//! Fits to histories that were simulated by known rules, and predictions from them.

use proptest::prelude::*;
use rand::RngExt;
use urban_core::support::testing::seeded;
use urban_mrf::*;

const NAMES: [&str; 4] = ["forest", "field", "town", "water"];

fn truth(demand: usize) -> Result<Scenario> {
    let forest = LandUse::changing("forest", 0)
        .with_inhibition("forest", [-0.2])?
        .with_inhibition("water", [0.0, -1.2])?;
    let field = LandUse::changing("field", 1)
        .with_inhibition("field", [-0.15, -0.8])?
        .with_inhibition("town", [0.0, 0.0, -1.0])?;
    let town = LandUse::changing("town", 2)
        .with_inhibition("town", [-0.25])?
        .with_inhibition("forest", [0.1, 1.5])?
        .with_suitability("slope", 0.05)?;
    let pairs = [[0, 1], [1, 0], [0, 2], [1, 2], [2, 1]];
    let transitions = pairs.map(|[from, to]| Transition::new(NAMES[from], NAMES[to], demand));
    Scenario::of_transitions(1.0, [forest, field, town, LandUse::fixed("water", 3)], transitions)
}

/// Squares of many sizes, laid one over another, on slopes that have nothing to do with them.
fn patchwork(side: usize, seed: Seed) -> Landscape {
    let (shape, mut stream) = (Shape::square(side).unwrap(), seed.stream());
    let mut codes = Grid::from_fn(shape, |_| 0);
    for width in [27, 9, 3, 1] {
        for _ in 0..(side * side / (width * width)).div_ceil(if width == 27 { 1 } else { 3 }) {
            let ([row, col], code) = (
                [(); 2].map(|()| stream.random_range(0..side)),
                [0, 0, 1, 1, 2, 2, 3][stream.random_range(0..7)],
            );
            for row in row..side.min(row + width) {
                (col..side.min(col + width)).for_each(|col| codes.values_mut()[[row, col]] = code);
            }
        }
    }
    Landscape::new(codes)
        .with_layer("slope", Grid::from_fn(shape, |_| stream.random_range(0.0..20.0)))
        .unwrap()
}

fn simulated(side: usize, demand: usize, periods: usize, seed: Seed) -> LandUseRecord {
    let (truth, mut dates) = (truth(demand).unwrap(), vec![patchwork(side, seed)]);
    for period in 0..periods {
        let grown = LandUseModel::new(&truth, &dates[period])
            .unwrap()
            .grow_classes(truth.demand(), seed.child(period));
        dates.push(dates[period].clone().with_codes(grown.unwrap().last()).unwrap());
    }
    LandUseRecord::new(truth.classes(), (2000..).zip(dates)).unwrap()
}

#[test]
fn interactions_are_recovered_within_their_stated_errors() {
    let (truth, mut misses, mut sure) = (truth(1).unwrap(), Vec::new(), 0);
    let class = |name: &str| truth.classes().iter().find(|class| class.name() == name).unwrap();
    for seed in (0..4).map(Seed::new) {
        let record = simulated(200, 250, 3, seed);
        let (fit, map) = (LandUseFit::of(&record, seed).unwrap(), record.map(2001).unwrap());
        let cover = |code: u8| map.iter().filter(|&it| it == Some(&code)).count() as f64 / 40_000.0;
        for found in fit.interactions() {
            let xi = |source: &str| {
                class(&found.class).inhibition(source).get(found.level - 1).copied().unwrap_or(0.0)
            };
            let real = xi(&found.source)
                - (0..).zip(NAMES).map(|(code, name)| cover(code) * xi(name)).sum::<f64>();
            misses.push((found.inhibition - real) / found.standard_error);
            sure += usize::from(
                found.inhibition * real.signum() > 3.0 * found.standard_error && real != 0.0,
            );
        }
        let slopes = fit.responses().into_iter();
        misses.extend(
            slopes.map(|it| {
                (it.per_unit - class(&it.class).suitability("slope")) / it.standard_error
            }),
        );
    }
    let share_within = |errors: f64| {
        misses.iter().filter(|it| it.abs() < errors).count() as f64 / misses.len() as f64
    };
    let spread = (misses.iter().map(|it| it * it).sum::<f64>() / misses.len() as f64).sqrt();
    println!(
        "{} estimates, {:.3} within two errors, spread {spread:.2}, {sure} sure",
        misses.len(),
        share_within(2.0)
    );
    assert_eq!(misses.len(), 4 * (3 * 4 * 4 + 3));
    assert!(share_within(2.0) >= 0.9 && share_within(4.0) == 1.0, "{misses:?}");
    // Errors that were merely huge would pass too.
    assert!(spread > 0.5 && sure >= 4 * 8, "{spread}, {sure}");
}

#[test]
fn a_prediction_beats_chance_and_its_realisations_follow_its_chances() {
    let (record, seed) = (simulated(80, 150, 2, Seed::new(1)), Seed::new(1));
    let (past, counts) = (record.until(2001).unwrap(), &record.transitions()[1]);
    let prediction = LandUseFit::of(&past, seed).unwrap().predict(&past, counts, seed).unwrap();
    let [start, real] = [2001, 2002].map(|year| record.map(year).unwrap());
    let merit =
        |map: &Grid<u8>| ChangeScore::of(&start, &real, map).unwrap().figure_of_merit().unwrap();
    assert!(merit(prediction.map()) > 1.5 * merit(&past.random_baseline(counts, seed).unwrap()));

    let (chances, mut stated, mut found) = (prediction.probability(2), [0.0; 3], [0.0; 3]);
    for sample in (0..100).map(|run| prediction.sample(seed.child(run))) {
        for cell in
            start.shape().cells().filter(|&cell| start.get(cell).is_some_and(|&code| code < 2))
        {
            let chance = f64::from(*chances.get(cell).unwrap());
            let band = [0.05, 0.15].partition_point(|&bound| bound < chance);
            stated[band] += chance;
            found[band] += f64::from(sample.get(cell) == Some(&2));
        }
    }
    assert!(
        stated.iter().zip(found).all(|(stated, found)| (found / stated - 1.0).abs() < 0.1),
        "{stated:?} {found:?}"
    );
}

#[test]
fn a_transition_that_never_occurred_goes_beside_its_new_class() {
    let (record, seed) = (simulated(80, 150, 1, Seed::new(2)), Seed::new(1));
    let fit = LandUseFit::of(&record, seed).unwrap();
    assert_eq!(fit.transitions().get(2, 0), 0);
    assert!(
        fit.ease(2, 0).unwrap() > 0.0 && fit.ease(2, 0).unwrap() < fit.ease(2, 1).unwrap() / 50.0
    );
    assert_eq!([fit.ease(2, 2), fit.ease(2, 3), fit.ease(2, 9)], [None; 3]);
    let prediction = fit.predict(&record, &TransitionCounts::new().with(2, 0, 30), seed).unwrap();
    let start = record.map(2001).unwrap();
    let changed = Vec::from_iter(
        start.shape().cells().filter(|&it| start.get(it) != prediction.map().get(it)),
    );
    let is_beside_forest = |cell: &Cell| {
        start.shape().cells().any(|it| {
            it.row.abs_diff(cell.row).max(it.col.abs_diff(cell.col)) == 1
                && start.get(it) == Some(&0)
        })
    };
    assert!(changed.len() == 30 && changed.iter().all(is_beside_forest));
}

#[test]
fn a_projection_applies_the_matrix_once_for_each_length_of_the_period() {
    let town = |width| {
        Landscape::new(Grid::from_fn(Shape::square(20).unwrap(), |it| u8::from(it.col < width)))
    };
    let classes =
        [LandUse::changing("field", 0), LandUse::changing("town", 1), LandUse::changing("none", 2)];
    let record = LandUseRecord::new(classes, [(2010, town(12)), (2000, town(4))]).unwrap();
    // Half of the fields go in ten years, and 160 cells of them are left.
    for (years, cells) in [(5, 40), (10, 80), (20, 120), (25, 130), (1000, 160)] {
        assert_eq!(record.projected(years).unwrap(), TransitionCounts::new().with(0, 1, cells));
    }
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn any_small_record_gives_maps_with_exactly_the_counts(
        cells in prop::collection::vec([0..5u8, 0..5u8, 0..5u8], 30),
        rows in prop::sample::select(vec![1, 5, 30]),
        barred in 0..30usize,
    ) {
        let (shape, seed) = (Shape::new(rows, 30 / rows).unwrap(), Seed::new(1));
        let index = |cell| shape.index_of(cell).unwrap();
        let date = |date: usize| {
            let codes = Grid::from_fn(shape, |cell| cells[index(cell)][date]).masked(|&code| code == 4);
            (date as i32, Landscape::new(codes).excluding(&Grid::from_fn(shape, |it| index(it) == barred)).unwrap())
        };
        let classes = truth(1).unwrap().classes().to_vec();
        let record = LandUseRecord::new(classes.clone(), [0, 1, 2].map(date)).unwrap();
        let (past, periods) = (record.until(1).unwrap(), record.transitions());
        prop_assume!(periods[0].total() > 0);
        let fit = LandUseFit::of(&past, seed).unwrap();
        prop_assert_eq!(&serde_json::from_str::<LandUseFit>(&serde_json::to_string(&fit).unwrap()).unwrap(), &fit);
        let prediction = fit.predict(&past, &periods[1], seed).unwrap();
        let baselines = [past.random_baseline(&periods[1], seed).unwrap(), past.nearest_baseline(&periods[1], seed).unwrap()];
        let start = past.map(1).unwrap();
        for map in [prediction.map().clone(), prediction.sample(seed)].into_iter().chain(baselines) {
            prop_assert_eq!(start.iter().zip(map.iter()).filter(|(a, b)| a != b).count(), periods[1].total());
            let after = LandUseRecord::new(classes.clone(), [date(1), (2, map.into())]).unwrap();
            prop_assert_eq!(&after.transitions()[0], &periods[1]);
        }
        let chances = [0, 1, 2, 3].map(|code| prediction.probability(code));
        for cell in shape.cells().filter(|&cell| start.get(cell).is_some()) {
            prop_assert!((chances.iter().map(|it| it.get(cell).unwrap()).sum::<f32>() - 1.0).abs() < 1e-4);
        }
    }
}

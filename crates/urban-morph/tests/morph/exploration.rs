use rand::RngExt;
use urban_core::{Parameter, Shard};

use super::*;

/// The distance to (0.7, 0.2, 0.5), with a shallower dip elsewhere, in noise that grows along x.
fn noisy_valleys() -> Experiment<'static> {
    let parameters = ["x", "y", "z"].map(|name| Parameter::linear(name, 0.0, 0.0..=1.0));
    let trial = |values: &[f64], seed: Seed| {
        // The noise differs from point to point, so shared seeds do not cancel it.
        let noise = seed.child(values[0].to_bits() as usize).stream().random_range(-1.0..1.0);
        Ok(vec![Some(depth(values) + noise * (0.5 - 0.4 * values[0]))])
    };
    Experiment::new("valleys", parameters.into(), ["loss"], trial).unwrap()
}

fn depth(values: &[f64]) -> f64 {
    let from = |centre: [f64; 3]| {
        values
            .iter()
            .zip(centre)
            .map(|(value, centre)| (value - centre).powi(2))
            .sum::<f64>()
            .sqrt()
    };
    from([0.7, 0.2, 0.5]).min(0.15 + from([0.1, 0.8, 0.5]))
}

#[test]
fn the_hypercube_has_one_point_in_each_slice_and_shards_make_the_whole() {
    let experiment = noisy_valleys();
    let sweep = Sweep::new(&experiment, 50, 3, Seed::new(1)).unwrap();
    let points: Vec<_> = sweep.points().map(Result::unwrap).collect();
    for axis in 0..3 {
        assert_eq!(
            points
                .iter()
                .map(|point| (point.values[axis] * 50.0) as usize)
                .collect::<BTreeSet<_>>()
                .len(),
            50
        );
    }
    let shards =
        (1..=7).flat_map(|number| sweep.points_in(Shard::new(number, 7).unwrap().points_of(50)));
    assert_eq!(shards.map(Result::unwrap).collect::<Vec<_>>(), points);
}

#[test]
fn the_optimiser_finds_the_deeper_valley_and_does_not_flatter_it() {
    let (experiment, mut bias) = (noisy_valleys(), Vec::new());
    for seed in 0..20 {
        let best = Optimiser::new(6000)
            .unwrap()
            .minimise(&experiment, |outputs| outputs[0], Seed::new(seed))
            .unwrap();
        assert!(depth(&best.values) < 0.08 && best.runs <= 6000, "{best:?}");
        bias.push(best.loss.mean - depth(&best.values));
    }
    let bias = Spread::of(bias).unwrap();
    assert!(bias.mean.abs() < 3.0 * bias.deviation.unwrap() / 20f64.sqrt());
}

#[test]
fn a_loss_that_never_exists_is_an_error() {
    assert!(matches!(
        Optimiser::new(100).unwrap().minimise(&noisy_valleys(), |_| None, Seed::new(1)),
        Err(Error::TooLittleData { .. })
    ));
    assert!(
        Optimiser::new(100)
            .unwrap()
            .minimise(&noisy_valleys(), |outputs| outputs[0], Seed::new(1))
            .unwrap()
            .runs
            <= 100
    );
}

#[test]
fn the_scoreboard_agrees_with_keeping_every_run() {
    let real = typology::blobs();
    let typology = Typology::fit(&real, Seed::new(1)).unwrap();
    let trial = |values: &[f64], seed: Seed| {
        let along = values[0] + seed.stream().random::<f64>();
        Ok(vec![Some(along), Some(-300.0 * along), Some(7.0)])
    };
    let experiment = Experiment::new(
        "line",
        vec![Parameter::linear("at", 0.0, 0.0..=6.0)],
        real.columns(),
        trial,
    )
    .unwrap();
    let sweep = Sweep::new(&experiment, 20, 6, Seed::new(1)).unwrap();
    let points: Vec<_> = sweep.points().map(Result::unwrap).collect();
    let mut board = Scoreboard::new(&typology, &real, sweep.design(), 0.004).unwrap();
    points.iter().for_each(|point| board.add(point).unwrap());

    let place = typology.placer(real.columns()).unwrap();
    let gap = |row: &[Option<f64>], to: &[f64]| {
        place(row).map(|at| (at.coordinates[0] - to[0]).hypot(at.coordinates[1] - to[1])).unwrap()
    };
    let is_covered = |row: &&[Option<f64>]| {
        points
            .iter()
            .flat_map(|point| &point.runs)
            .any(|run| gap(run, &place(row).unwrap().coordinates) <= 0.004)
    };
    assert_eq!(board.coverage(), Some(real.rows().filter(is_covered).count() as f64 / 600.0));
    assert!(board.coverage() > Some(0.1));
    for (centre, nearest) in typology.centres().iter().zip(board.nearest()) {
        let least = points
            .iter()
            .map(|point| point.runs.iter().map(|run| gap(run, centre)).sum::<f64>() / 6.0)
            .fold(f64::MAX, f64::min);
        assert!((nearest.as_ref().unwrap().distance.mean - least).abs() < 1e-12);
    }
    let ratios = points.iter().map(|point| {
        Spread::of(point.runs.iter().map(|run| run[0].unwrap()))
            .map(|spread| spread.mean / spread.deviation.unwrap())
    });
    assert_eq!(board.sharpe_ratios()[0].min, ratios.flatten().reduce(f64::min));
    assert_eq!(board.sharpe_ratios()[2].median, None);
}

/// Nearly all of the parameters' square maps to one corner of the outputs'.
fn lopsided() -> Experiment<'static> {
    let parameters = ["x", "y"].map(|name| Parameter::linear(name, 0.0, 0.0..=1.0));
    let trial = |values: &[f64], seed: Seed| {
        let noise = 0.01 * seed.stream().random::<f64>();
        Ok(vec![Some(values[0].powi(20) + noise), (values[1] > 0.1).then(|| values[1].powi(20))])
    };
    Experiment::new("lopsided", parameters.into(), ["a", "b"], trial).unwrap()
}

#[test]
fn exploring_reaches_what_a_hypercube_misses_and_each_pattern_can_be_made_again() {
    let space = PatternSpace::of_outputs([("b", 0.0..=1.0), ("a", 0.0..=1.0)]).unwrap();
    let (space, experiment) = (space.with_bins(20).unwrap(), lopsided());
    let explorer = Explorer::new(4000).unwrap();
    let found = explorer.explore(&experiment, &space, Seed::new(1)).unwrap();
    let even = explorer.hypercube(&experiment, &space, Seed::new(1)).unwrap();
    assert!(found.share > 0.9 && even.share < 0.4, "{} {}", found.share, even.share);
    assert!((400..430).contains(&even.stray_runs));

    let mut cells = BTreeSet::new();
    for pattern in &found.patterns {
        let again = experiment.run(&pattern.values, pattern.seed).unwrap();
        assert_eq!(pattern.coordinates, [again[1].unwrap(), again[0].unwrap()]);
        let bins = pattern.coordinates.iter().map(|it| ((it * 20.0) as usize).min(19));
        assert!(cells.insert(Vec::from_iter(bins)));
    }
    assert_eq!(found.share, cells.len() as f64 / 400.0);
    assert_eq!(found.patterns.iter().map(|it| it.hits).sum::<usize>() + found.stray_runs, 4000);

    let mut real = Table::new(["a", "b"]);
    [[0.01, 0.01], [3.0, 0.01]].iter().for_each(|row| real.push(row.map(Some)).unwrap());
    assert_eq!(found.coverage(&space, &real).unwrap(), Some(0.5));
}

#[test]
fn a_space_that_cannot_be_explored_is_refused_by_name() {
    let fault = |axes: &[(&str, std::ops::RangeInclusive<f64>)]| {
        let space = PatternSpace::of_outputs(axes.iter().cloned());
        let explore = |space| Explorer::new(9)?.explore(&lopsided(), &space, Seed::new(1));
        space.and_then(explore).unwrap_err().to_string()
    };
    assert!(fault(&[]).contains("number of axes"));
    assert!(fault(&[("a", 1.0..=1.0)]).contains("\"a\" cannot be used: it needs a finite range"));
    assert!(
        fault(&[("a", 0.0..=f64::INFINITY)])
            .contains("\"a\" cannot be used: it needs a finite range")
    );
    assert!(fault(&[("a", 0.0..=1.0), ("a", 0.0..=2.0)]).contains("given twice"));
    assert!(fault(&[("c", 0.0..=1.0)]).contains("\"c\""));
    assert!(PatternSpace::default().with_bins(usize::MAX).is_err());
}

//! A hindcast claims no more than the record shows.

use urban_core::Proximity;

use super::towns::*;
use super::*;

fn hindcast(maps: &[BuiltMap]) -> Hindcast {
    let candidates = [Candidate::new("proximity", Proximity::default()), landscape()];
    let forecaster = Forecaster::new().with_samples(1).unwrap();
    Hindcaster::new()
        .with_forecaster(forecaster)
        .hindcast(&record(maps), &candidates, SEED)
        .unwrap()
}

fn claims_skill(hindcast: &Hindcast) -> bool {
    !hindcast.verdict()[1].contains("no better than chance")
}

#[test]
fn estates_that_fall_at_random_are_not_called_skill() {
    let towns = (0..12).map(|seed| estates(seed, 8)).chain((0..8).map(|seed| estates(seed, 4)));
    let found = Vec::from_iter(towns.map(|maps| hindcast(&maps)));
    assert!(found.iter().filter(|it| claims_skill(it)).count() <= 2);
    assert!(found.iter().filter(|it| it.skill_interval.contains(&0.0)).count() >= 16);
    assert!(found.iter().all(|it| claims_skill(it) == (*it.skill_interval.start() > 0.0)));
    let skilful = found.iter().filter(|it| it.fitted.members().iter().any(|it| it.skill > 0.0));
    assert!(skilful.count() <= 2);
}

#[test]
fn growth_at_the_edge_is_skill_but_no_lead_over_the_nearest_cell() {
    let found = hindcast(&town(&[400, 400], 0, 1.0, |_, _| 0.0));
    let skill = found.figure_of_merit - found.random_figure_of_merit;
    assert!(claims_skill(&found) && found.skill_interval.contains(&skill), "{skill}");
    assert!(found.lead_interval.contains(&0.0), "{:?}", found.lead_interval);
}

#[test]
fn the_skill_interval_holds_the_mean_of_the_process() {
    let found = Vec::from_iter((0..30).map(|seed| {
        let maps = town(&[300, 300], seed, 4.0, |_, _| 0.0);
        let hindcaster =
            Hindcaster::new().with_forecaster(Forecaster::new().with_samples(0).unwrap());
        let candidates = [Candidate::new("proximity", Proximity::default())];
        hindcaster.hindcast(&record(&maps), &candidates, SEED).unwrap()
    }));
    let skills =
        Spread::of(found.iter().map(|it| it.figure_of_merit - it.random_figure_of_merit)).unwrap();
    assert!(found.iter().filter(|it| it.skill_interval.contains(&skills.mean)).count() >= 24);
    // An exact interval would be 3.3 standard deviations wide.
    let widths =
        Spread::of(found.iter().map(|it| it.skill_interval.end() - it.skill_interval.start()));
    assert!(widths.unwrap().mean < 2.0 * 3.3 * skills.deviation.unwrap(), "{widths:?} {skills:?}");
}

#[test]
fn reliability_counts_every_site_and_shows_a_change_of_habit() {
    // The first map is left out: no real town is a clean disc.
    let maps = town(&[400; 3], 1, 3.0, |_, _| 0.0).split_off(1);
    let steady = hindcast(&maps);
    let sum = |part: fn(&ReliabilityBin) -> f64| {
        steady.reliability.iter().map(|bin| bin.sites as f64 * part(bin)).sum::<f64>().round()
    };
    assert_eq!(sum(|_| 1.0), maps[1].vacant_count() as f64);
    assert_eq!([sum(|bin| bin.stated), sum(|bin| bin.observed)], [400.0, 400.0]);
    assert!((0.8..1.25).contains(&steady.calibration.unwrap()), "{:?}", steady.calibration);

    let clouded = |cell: Cell| if cell.col < 48 { maps[2].get(cell) } else { Land::NoData };
    let clouded = BuiltMap::from_fn(maps[2].frame(), clouded).unwrap();
    let half = hindcast(&[maps[0].clone(), maps[1].clone(), clouded]).calibration.unwrap();
    assert!((half / steady.calibration.unwrap() - 1.0).abs() < 0.2, "{half}");

    let edge = |period, cell: Cell| {
        (1 - period) as f64 * -0.5 * (cell.row as f64 - 47.5).hypot(cell.col as f64 - 47.5)
    };
    let changed = hindcast(&town(&[400, 400], 1, 8.0, edge));
    assert!(changed.calibration > Some(1.5) && changed.verdict().concat().contains("too bold"));
}

#[test]
fn the_textured_map_aims_like_the_consensus_and_has_the_patches_of_the_record() {
    // Estates of 2 × 2 cells, which favour the edge of town.
    let coarse = town(&[150, 150], 2, 3.0, |_, _| 0.0);
    let fine = |map: &BuiltMap| {
        drawn(2 * SIDE, 2 * SIDE, |it| map.get(Cell::new(it.row / 2, it.col / 2)) == Land::Built)
    };
    let maps = Vec::from_iter(coarse.iter().map(fine));
    let found = hindcast(&maps);
    let patches = |map| parts(new_cells(&maps[1], map).into_iter().collect(), &SIDES).len() as f64;
    let Forecast { textured, samples, .. } = &found.forecast;
    assert_eq!(textured.built_count(), maps[2].built_count());
    for map in [textured, &samples[0]] {
        assert!((patches(map) / patches(&maps[2])).ln().abs() < 1.5_f64.ln(), "{}", patches(map));
    }
    let merit =
        |map| Comparison::of_gains(&maps[1], &maps[2], map).unwrap().figure_of_merit.unwrap();
    assert!(merit(textured) > 0.75 * found.figure_of_merit && merit(textured) > merit(&samples[0]));
}

#[test]
fn momentum_is_earned_from_the_record() {
    let strength = |maps: &[BuiltMap]| {
        let candidates = [Candidate::new("proximity", Proximity::default())];
        Fitter::new().fit(&record(maps), &candidates, SEED).unwrap().blend().momentum
    };
    let side =
        |cell: Cell| if (cell.col / 24 + cell.row / 24).is_multiple_of(2) { 1.5 } else { -1.5 };
    let lasting = town(&[250; 4], 1, 8.0, |_, cell| side(cell));
    let fickle = town(&[250; 4], 1, 8.0, |period, cell| side(cell) * [1.0, -1.0][period % 2]);
    let untested = strength(&lasting[..2]);
    assert!(strength(&lasting) > untested && strength(&fickle) < 0.3 * untested);

    // A map that was drawn anew loses some of what the one before it had.
    let redrawn = drawn(SIDE, SIDE, |it| {
        lasting[1].get(it) == Land::Built && (it.row != 47 || it.col.abs_diff(47) > 12)
    });
    assert!(strength(&[lasting[0].clone(), redrawn]) < 0.1 * untested);
}

#[test]
fn a_hidden_last_period_corrects_the_tempering() {
    let tempering = |reach: [f64; 2]| {
        let pull = |period: usize, cell: Cell| {
            -(cell.row as f64 - 47.5).hypot(cell.col as f64 - 47.5) / reach[period]
        };
        let record = record(&town(&[400, 400], 1, f64::INFINITY, pull));
        Fitter::new().fit(&record, &[landscape()], SEED).unwrap().blend().tempering
    };
    assert!(tempering([3.0, 12.0]) < tempering([3.0, 3.0]) - 0.2);
}

#[test]
fn a_landscape_learns_a_curve_and_the_classes_of_the_land() {
    let (height, kinds) = (layer(|cell| cell.col as f64), soils(3));
    let pull = |_, cell: Cell| {
        [-2.0, 0.0, 2.0][*kinds.get(cell).unwrap()] - (cell.col as f64 - 48.0).abs() / 8.0
    };
    let maps = town(&[600], 1, f64::INFINITY, pull);
    let cover = kinds.map(|&kind| [41, 90, 82][kind]);
    let record =
        Record::new(dated(&maps).into_iter().map(|it| it.with_cover(cover.clone()))).unwrap();
    let candidates =
        [Candidate::of_landscape("landscape", Landscape::new().with_driver("height", height))];
    let fitted = Fitter::new().fit(&record, &candidates, SEED).unwrap();
    let response = |name| fitted.members()[0].responses.iter().find(|it| it.name == name).unwrap();
    let [low, middle, high] = [15.0, 48.0, 80.0].map(|it| response("height").effect_at(it));
    assert!(middle > low.max(high) + 1.0, "{low} {middle} {high}");
    let [forest, marsh, field] = [41.0, 90.0, 82.0].map(|it| response("land cover").effect_at(it));
    assert!(forest < marsh && marsh + 1.0 < field, "{forest} {marsh} {field}");
    assert_eq!(response("land cover").effect_at(60.0), 0.0);
}

#[test]
fn land_that_reverted_or_changed_its_cover_is_favoured() {
    let mut maps = town(&[400], 1, 6.0, |_, _| 0.0);
    let (cleared, hamlet) = (|cell: Cell| cell.row < 10 && cell.col < 48, Cell::new(90, 90));
    maps[0].build(hamlet).unwrap();
    let covers = [layer(|_| 1), layer(|cell| 1 + i32::from(cleared(cell)))];
    let record =
        Record::new(dated(&maps).into_iter().zip(covers).map(|(it, cover)| it.with_cover(cover)))
            .unwrap();
    let candidates = [Candidate::new("proximity", Proximity::default())];
    let fitted = Fitter::new().fit(&record, &candidates, SEED).unwrap();
    let forecast =
        |record| Forecaster::new().forecast(&fitted, record, &candidates, 50, SEED).unwrap();
    let (with, bare) = (forecast(&record), super::towns::record(&maps));
    let without = forecast(&bare);
    let lift = (expected(&with, cleared) / expected(&without, cleared)).ln();
    assert!(lift > 0.3 && (lift - fitted.blend().changed_cover).abs() < 0.05, "{lift}");
    let chance = |cell| with.probability.get(cell).unwrap();
    assert!(*chance(hamlet) > 1.2 * chance(Cell::new(90, 89)));
}

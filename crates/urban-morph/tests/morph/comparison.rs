use proptest::prelude::*;
use urban_core::support::testing::seeded;
use urban_morph::strategies::*;

use super::*;

#[test]
fn gains_are_scored_apart_from_the_old_town() {
    let strip = |built: &[usize]| drawn(1, 10, |cell| built.contains(&cell.col));
    let found =
        Comparison::of_gains(&strip(&[0, 1]), &strip(&[0, 1, 2, 3, 4, 5]), &strip(&[0, 1, 2, 9]))
            .unwrap();
    assert_eq!(
        (found.hits, found.misses, found.false_alarms, found.correct_rejections),
        (1, 3, 1, 3)
    );
    assert_eq!(
        (found.figure_of_merit, found.quantity_disagreement, found.allocation_disagreement),
        (Some(0.2), Some(0.2), Some(0.2))
    );
    assert_eq!(Comparison::of(&strip(&[]), &strip(&[])).unwrap().figure_of_merit, None);
    assert!(Comparison::of(&strip(&[]), &drawn(2, 5, |_| false)).is_err());
}

/// Kappa from shares of agreement, with chance taken apart in each of the `strata`.
fn literal_kappa(strata: &[Vec<[bool; 2]>]) -> Option<f64> {
    let all = strata.concat();
    let share = |cells: &[[bool; 2]], holds: fn(&&[bool; 2]) -> bool| {
        cells.iter().filter(holds).count() as f64 / cells.len() as f64
    };
    let by_chance = |cells: &Vec<[bool; 2]>| {
        let (real, simulated) = (share(cells, |it| it[0]), share(cells, |it| it[1]));
        (real * simulated + (1.0 - real) * (1.0 - simulated)) * cells.len() as f64
    };
    let chance = strata.iter().filter(|it| !it.is_empty()).map(by_chance).sum::<f64>();
    let chance = chance / all.len() as f64;
    (chance < 1.0).then(|| (share(&all, |it| it[0] == it[1]) - chance) / (1.0 - chance))
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn the_kappas_are_their_definitions(cells in prop::collection::vec([any_land(), any_land(), any_land()], 1..40)) {
        let map = |at: usize| BuiltMap::from_fn(Shape::new(1, cells.len()).unwrap(), |cell| cells[cell.col][at]).unwrap();
        let known = cells.iter().filter(|lands| !lands.contains(&Land::NoData)).map(|lands| lands.map(|it| it == Land::Built));
        let strata = [false, true].map(|start| Vec::from_iter(known.clone().filter(|it| it[0] == start).map(|it| [it[1], it[2]])));
        let found = Kappa::of_change(&map(0), &map(1), &map(2)).unwrap();
        for (found, literal) in [(found.cohen, literal_kappa(&[strata.concat()])), (found.simulation, literal_kappa(&strata))] {
            prop_assert_eq!(found.is_some(), literal.is_some());
            prop_assert!((found.unwrap_or(0.0) - literal.unwrap_or(0.0)).abs() < 1e-12);
        }
        prop_assert_eq!(Kappa::of(&map(1), &map(2)).unwrap().simulation, None);
    }

    #[test]
    fn tau_is_its_definition(history in histories(9), range in lengths()) {
        let (maps, size) = ([history.start(), history.last().clone()], history.last().cell_size());
        let valid: Vec<Cell> = maps[0].shape().cells().filter(|&cell| maps[0].get(cell) != Land::NoData).collect();
        let density = |map: &BuiltMap, cell| map.cells(Land::Built).map(|other| (-size.distance(cell, other) / range.in_metres(size)).exp()).sum::<f64>();
        let largest = valid.iter().flat_map(|&cell| maps.each_ref().map(|map| density(map, cell))).fold(1e-300, f64::max);
        let literal = Spread::of(valid.iter().map(|&cell| (density(&maps[0], cell) - density(&maps[1], cell)).abs() / largest));
        prop_assume!(!valid.is_empty());
        let found = DensityError::of(&maps[0], &maps[1], range).unwrap();
        prop_assert!((found.mean - literal.map_or(0.0, |tau| tau.mean)).abs() < 1e-10);
        prop_assert!(found.mean_squared <= found.mean && found.mean <= found.max + 1e-12);
    }
}

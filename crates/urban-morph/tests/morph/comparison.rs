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

proptest! {
    #![proptest_config(seeded(100))]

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

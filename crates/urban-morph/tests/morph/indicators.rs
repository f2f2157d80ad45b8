use proptest::prelude::*;
use urban_core::support::testing::seeded;
use urban_morph::strategies::*;

use super::*;

/// All but the detour, from their definitions.
fn assert_literal(map: &BuiltMap) {
    let built: BTreeSet<Cell> = map.cells(Land::Built).collect();
    let valid: BTreeSet<Cell> =
        map.shape().cells().filter(|&cell| map.get(cell) != Land::NoData).collect();
    let (n, total, size) = (built.len() as f64, valid.len() as f64, map.cell_size().normalised());
    let z = |cell| f64::from(u8::from(map.get(cell) == Land::Built)) - n / total;
    let (mut weight, mut covariation, mut distance) = (0.0, 0.0, 0.0);
    for (&a, &b) in
        valid.iter().flat_map(|a| valid.iter().map(move |b| (a, b))).filter(|(a, b)| a != b)
    {
        weight += 1.0 / size.distance(a, b);
        covariation += z(a) * z(b) / size.distance(a, b);
        distance += if z(a).min(z(b)) > 0.0 || n == total { size.distance(a, b) } else { 0.0 };
    }
    let (mut eroded, mut erosions) = (built.clone(), 0.0);
    while !eroded.is_empty() {
        eroded = eroded
            .iter()
            .copied()
            .filter(|&cell| SIDES.iter().all(|&step| eroded.contains(&beside(cell, step))))
            .collect();
        erosions += 1.0;
    }
    let (mut dilated, mut dilations) = (built.clone(), 0.0);
    while !built.is_empty() && !dilated.is_superset(&valid) {
        dilated = map
            .shape()
            .cells()
            .filter(|&cell| {
                dilated.contains(&cell)
                    || SIDES.iter().any(|&step| dilated.contains(&beside(cell, step)))
            })
            .collect();
        dilations += 1.0;
    }
    let components = parts(built.clone(), &SIDES).len() as f64;
    let variance = valid.iter().map(|&cell| z(cell).powi(2)).sum::<f64>();
    let literal = [
        ("density", n / total),
        ("components", components),
        ("mean_component_cells", n / components),
        ("moran", total / weight * covariation / variance),
        ("mean_distance", distance / (n * n) / (total / std::f64::consts::PI).sqrt()),
        ("mean_open_cells", (total - n) / parts(&valid - &built, &SIDES).len() as f64),
        ("erosion_steps", erosions),
        ("dilation_steps", if built.is_empty() { f64::NAN } else { dilations }),
    ];
    let values = Indicators::of(map).values();
    for (name, literal) in literal {
        let found = values[Indicators::NAMES.iter().position(|other| *other == name).unwrap()];
        assert!(
            found.map_or(literal.is_nan(), |found| (found - literal).abs() < 1e-10),
            "{name}: {found:?} against {literal}"
        );
    }
}

#[test]
fn edge_cases_and_word_boundaries_follow_the_definitions() {
    for (rows, cols) in [
        (1, 1),
        (1, 9),
        (9, 1),
        (5, 63),
        (5, 64),
        (5, 65),
        (11, 32),
        (11, 33),
        (9, 50),
        (64, 5),
        (65, 5),
        (4, 131),
    ] {
        for probability in [0.0, 0.5, 0.95, 1.0] {
            assert_literal(
                &RandomCells::new(probability)
                    .unwrap()
                    .generate(Shape::new(rows, cols).unwrap(), Seed::new(1))
                    .unwrap(),
            );
        }
    }
    assert_literal(&BuiltMap::from_fn(Shape::square(3).unwrap(), |_| Land::NoData).unwrap());
}

#[test]
fn the_detour_averages_over_all_connected_pairs() {
    // An L of three cells, a pair and a lone cell: of the 8 ordered pairs, 2 go round a corner.
    let map = drawn(3, 6, |cell| {
        ![(0, 0), (0, 1), (1, 1), (0, 4), (0, 5), (2, 3)].contains(&(cell.row, cell.col))
    });
    let mean =
        Spread::of((0..400).filter_map(|seed| Indicators::of_seeded(&map, Seed::new(seed)).detour))
            .unwrap();
    assert!(
        (mean.mean - (6.0 + 2.0 * 2f64.sqrt()) / 8.0).abs() < 4.0 * mean.deviation.unwrap() / 20.0
    );
    assert_eq!(Indicators::of(&drawn(4, 4, |cell| (cell.row + cell.col) % 2 == 0)).detour, None);
    assert_eq!(Indicators::of(&drawn(1, 200, |_| false)).detour, Some(1.0));
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn indicators_are_their_definitions(map in built_maps(12)) {
        assert_literal(&map);
    }
}

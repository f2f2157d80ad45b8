//! The sampler against the Gibbs distribution, enumerated from the paper's equations.

use proptest::prelude::*;
use urban_core::support::testing::{assert_drawn_from, assert_grew, seeded};
use urban_mrf::strategies::*;
use urban_mrf::*;

/// Eqs. 9 to 13 for one site, cell by cell.
fn literal_energy(scenario: &Scenario, codes: &Grid<u8>, class: &LandUse, site: Cell) -> f64 {
    let (mut energy, mut is_attached) = (0.0, false);
    for (cell, code) in codes.shape().cells().zip(codes.iter()) {
        let Some(other) = scenario.classes().iter().find(|other| Some(&other.code()) == code)
        else {
            continue;
        };
        let side = 2 * cell.row.abs_diff(site.row).max(cell.col.abs_diff(site.col)) + 1;
        is_attached |= side <= 3 && other.makes_an_edge();
        for (level, xi) in (1..)
            .zip(class.inhibition(other.name()))
            .filter(|&(level, _)| side <= 3usize.pow(level))
        {
            energy += if level == 1 { *xi } else { xi / 9f64.powi(level as i32) };
        }
    }
    energy - if is_attached { 1.0 - class.isolation() } else { class.isolation() }.ln()
}

/// Eq. 7 for every cell.
fn literal_chances(scenario: &Scenario, codes: &Grid<u8>, class: &LandUse) -> Vec<f64> {
    let is_open = |cell: &Cell| {
        scenario
            .classes()
            .iter()
            .any(|other| other.role() == Role::Open && codes.get(*cell) == Some(&other.code()))
    };
    let energies: Vec<_> = codes
        .shape()
        .cells()
        .map(|cell| is_open(&cell).then(|| literal_energy(scenario, codes, class, cell)))
        .collect();
    let least = energies.iter().flatten().copied().fold(f64::MAX, f64::min);
    let weights: Vec<f64> = energies
        .iter()
        .map(|energy| {
            energy.map_or(0.0, |energy| (scenario.selectivity() * (least - energy)).exp())
        })
        .collect();
    let total = weights.iter().sum::<f64>().max(1.0);
    weights.iter().map(|weight| weight / total).collect()
}

/// Follows many runs, and at each of their later steps adds the literal chances of the map as it
/// stands to what is expected. Bounds have gone stale by then, which the first draw would not test.
fn assert_gibbs(scenario: &Scenario, landscape: &Landscape, cells: usize, runs: u64) {
    let (model, shape) =
        (LandUseModel::new(scenario, landscape).unwrap(), landscape.codes().shape());
    // Outcomes by place, and by how likely the literal rule found them.
    let (mut counts, mut expected) = (
        [vec![0; shape.cell_count()], vec![0; 40]],
        [vec![0.0; shape.cell_count()], vec![0.0; 40]],
    );
    for seed in 0..runs {
        let history =
            model.grow_classes(Demand::cells(cells).in_steps(cells), Seed::new(seed)).unwrap();
        let step = seed as usize % cells;
        let class = scenario
            .classes()
            .iter()
            .find(|class| class.code() == history.added_codes()[step])
            .unwrap();
        let chances = literal_chances(scenario, &history.at(step).unwrap(), class);
        let chosen = shape.index_of(history.built().added().nth(step).unwrap()).unwrap();
        let rarity = |chance: f64| ((-2.0 * chance.log2()) as usize).min(39);
        counts[0][chosen] += 1;
        counts[1][rarity(chances[chosen])] += 1;
        for (index, &chance) in chances.iter().enumerate() {
            expected[0][index] += chance;
            expected[1][rarity(chance)] += chance;
        }
    }
    counts.iter().zip(&expected).for_each(|(counts, expected)| assert_drawn_from(counts, expected));
}

fn one_class(beta: f64, xi: [f64; 3], epsilon: f64) -> Scenario {
    let built = LandUse::growing("built", 1, 1)
        .with_inhibition("built", xi)
        .unwrap()
        .with_isolation(epsilon)
        .unwrap();
    Scenario::new(beta, [LandUse::open("open", 0), built]).unwrap()
}

fn seeded_plain() -> Landscape {
    Landscape::new(Grid::from_fn(Shape::new(7, 22).unwrap(), |cell| {
        u8::from(cell == Cell::new(3, 6))
    }))
}

#[test]
fn one_class_follows_the_gibbs_distribution_for_either_sign() {
    for xi in [[1.0, 1.0, 1.0], [0.3, 25.0, 200.0], [-0.3, -25.0, -200.0], [0.5, -30.0, 300.0]] {
        for epsilon in [0.5, 1e-9] {
            assert_gibbs(&one_class(1.5, xi, epsilon), &seeded_plain(), 16, 4000);
        }
    }
}

#[test]
fn weights_that_would_underflow_keep_their_proportions() {
    // Every site's weight is below e^−2000.
    let crowded = Landscape::new(Grid::from_fn(Shape::new(7, 22).unwrap(), |cell| {
        u8::from(cell.row % 2 == 0 && cell.col % 3 == 0)
    }));
    assert_gibbs(&one_class(100.0, [0.0, 0.5, 0.5], 1.0 - 1e-9), &crowded, 8, 4000);
}

#[test]
fn several_classes_follow_the_gibbs_distribution() {
    let housing = LandUse::growing("housing", 2, 3).with_isolation(0.2).unwrap();
    let housing = [
        ("housing", [0.3, -10.0, 50.0]),
        ("industry", [1.0, 30.0, -200.0]),
        ("forest", [-0.1, 12.0, 90.0]),
    ]
    .into_iter()
    .try_fold(housing, |class, (source, xi)| class.with_inhibition(source, xi));
    let industry = LandUse::growing("industry", 3, 2)
        .with_inhibition("road", [-0.2, -5.0])
        .unwrap()
        .with_inhibition("housing", [0.5, -20.0])
        .unwrap();
    let classes = [
        LandUse::open("field", 0),
        LandUse::open("forest", 1),
        housing.unwrap(),
        industry,
        LandUse::fixed("road", 4).with_edge(true).unwrap(),
    ];
    let codes = Grid::from_fn(Shape::new(8, 19).unwrap(), |cell| {
        if cell.col == 4 { 4 } else { [0, 1, 0, 0, 1, 0, 9][(cell.row + cell.col) % 7] }
    });
    assert_gibbs(
        &Scenario::new(1.2, classes).unwrap(),
        &Landscape::new(codes.masked(|&code| code == 9)),
        20,
        10_000,
    );
}

#[test]
fn an_empty_map_starts_anywhere_and_a_driver_tilts_it() {
    let map = BuiltMap::empty(Shape::new(3, 5).unwrap());
    let model = MeanField::unwilling_neighbour(64.0)
        .unwrap()
        .with_driver("east", Grid::from_fn(map.frame(), |cell| cell.col as f64), 0.01)
        .unwrap();
    let mut counts = [0; 15];
    for seed in 0..5000 {
        let first =
            model.grow(&map, Demand::cells(1), Seed::new(seed)).unwrap().added().next().unwrap();
        counts[first.row * 5 + first.col] += 1;
    }
    assert_drawn_from(
        &counts,
        &map.shape().cells().map(|cell| (-0.64 * cell.col as f64).exp()).collect::<Vec<_>>(),
    );
}

#[test]
fn the_one_class_model_is_the_one_class_scenario() {
    let (xi, demand, seed) = ([0.5, -3.0, 8.0], Demand::cells(60), Seed::new(4));
    let general = LandUseModel::new(&one_class(3.0, xi, 0.1), &seeded_plain()).unwrap();
    let simple = MeanField::new(3.0, xi).unwrap().with_isolation(0.1).unwrap();
    assert_eq!(
        &simple.grow(general.map(), demand.clone(), seed).unwrap(),
        general.grow_classes(demand, seed).unwrap().built()
    );
}

#[test]
fn faults_in_a_scenario_are_named() {
    let housing = || LandUse::growing("housing", 1, 5);
    let message = |classes: &[LandUse]| {
        Scenario::new(1.0, classes)
            .and_then(|scenario| LandUseModel::new(&scenario, &seeded_plain()))
            .unwrap_err()
            .to_string()
    };
    assert!(
        message(&[housing().with_inhibition("husing", [1.0]).unwrap()])
            .contains("unknown class `husing`; there are: housing")
    );
    assert!(
        message(&[housing(), LandUse::open("field", 1)])
            .contains("`field` has the name or the code")
    );
    assert!(message(&[housing()]).contains("holds the codes [0, 1]"));
    assert!(
        message(&[housing().with_suitability("slope", 1.0).unwrap(), LandUse::open("field", 0)])
            .contains("unknown layer `slope`")
    );
    assert!(LandUse::fixed("water", 2).with_isolation(0.5).is_err());
}

#[test]
fn the_local_field_settles_into_its_gibbs_distribution() {
    let coupling = |a: u8, b: u8, metres: f64| if a == b { -0.5 / metres } else { 0.1 };
    let field = LocalField::new(1.0, [0, 1], Length::Cells(1.5), coupling).unwrap();
    let shape = Shape::square(2).unwrap();
    let state =
        |bits: usize| Grid::from_fn(shape, |cell| (bits >> (2 * cell.row + cell.col) & 1) as u8);
    let weight = |bits: usize| {
        let pairs = (0..4).flat_map(|a| (0..a).map(move |b| (a, b)));
        (-pairs
            .map(|(a, b)| {
                coupling(
                    (bits >> a & 1) as u8,
                    (bits >> b & 1) as u8,
                    if a + b == 3 { 2f64.sqrt() } else { 1.0 },
                )
            })
            .sum::<f64>())
        .exp()
    };
    let mut counts = [0; 16];
    for seed in 0..5000 {
        let relaxed = field.relax(&state(0), 40, Seed::new(seed)).unwrap();
        counts[(0..16).find(|&bits| state(bits) == relaxed).unwrap()] += 1;
    }
    assert_drawn_from(&counts, &(0..16).map(weight).collect::<Vec<_>>());
    let chance = field.probability(&state(6), 1).unwrap().values()[[0, 0]];
    assert!((chance - weight(7) / (weight(6) + weight(7))).abs() < 1e-12);
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn energy_and_probability_maps_are_the_equations(scenario in scenarios(), landscape in landscapes(12)) {
        let (model, class) = (LandUseModel::new(&scenario, &landscape).unwrap(), &scenario.classes()[2]);
        let energies = model.energy("housing").unwrap();
        for cell in model.map().cells(Land::Vacant) {
            prop_assert!((energies.get(cell).unwrap() - literal_energy(&scenario, landscape.codes(), class, cell)).abs() < 1e-6);
        }
        for (found, literal) in model.probability("housing").unwrap().iter().zip(literal_chances(&scenario, landscape.codes(), class)) {
            prop_assert!((found.unwrap_or(&0.0) - literal).abs() < 1e-6);
        }
    }

    #[test]
    fn each_class_gets_its_share_and_no_draw_is_one_that_cannot_be(scenario in scenarios(), landscape in landscapes(10), seed in seeds()) {
        let model = LandUseModel::new(&scenario, &landscape).unwrap();
        let cells = model.map().vacant_count();
        let history = model.grow_classes(Demand::cells(cells).in_steps(cells), seed).unwrap();
        assert_grew(history.built(), model.map(), cells);
        let share = scenario.classes()[2].demand() as f64 / scenario.demand().cell_count().unwrap() as f64;
        prop_assert!((history.added_codes().iter().filter(|&&code| code == 2).count() as f64 - share * cells as f64).abs() <= 0.5 + 1e-9);
        for (step, (cell, &code)) in history.built().added().zip(history.added_codes()).enumerate() {
            let chances = literal_chances(&scenario, &history.at(step).unwrap(), &scenario.classes()[usize::from(code)]);
            prop_assert!(chances[landscape.codes().shape().index_of(cell).unwrap()] > 1e-9);
        }
    }

    #[test]
    fn a_local_field_gives_each_cell_a_whole_distribution(field in local_fields(), landscape in landscapes(6)) {
        let chances = [0, 1, 2, 3, 4].map(|code| field.probability(landscape.codes(), code).unwrap());
        for cell in landscape.codes().shape().cells().filter(|&cell| landscape.codes().get(cell).is_some()) {
            prop_assert!((chances.iter().map(|layer| layer.get(cell).unwrap()).sum::<f64>() - 1.0).abs() < 1e-9);
        }
    }

    #[test]
    fn terms_are_the_energy_up_to_a_constant(model in mean_field_models(), map in built_maps(12), seed in seeds()) {
        assert_grew(&model.grow(&map, Demand::cells(map.vacant_count()), seed).unwrap(), &map, map.vacant_count());
        let values: Vec<f64> = model.parameters().iter().map(|parameter| parameter.value).collect();
        prop_assert_eq!(&model.with_values(&values).unwrap(), &model);
        let (logs, energies) = (model.terms(&map).unwrap().log_weights(&values).unwrap(), model.energy(&map).unwrap());
        let gaps: Vec<f64> = map.cells(Land::Vacant).map(|cell| logs[[cell.row, cell.col]] + model.selectivity() * energies.get(cell).unwrap()).collect();
        prop_assert!(gaps.iter().all(|gap| (gap - gaps[0]).abs() < 1e-6));
    }
}

use proptest::prelude::*;
use urban_core::support::testing::seeded;
use urban_field::strategies::*;
use urban_field::*;

/// (values ∗ φ) at `cell`, term by term.
fn smoothed(map: &BuiltMap, range: Length, cell: Cell, value: impl Fn(Cell) -> f64) -> f64 {
    let (size, shape) = (map.cell_size(), map.shape());
    let phi = |from, to| (-size.distance(from, to) / range.in_metres(size)).exp();
    let offsets = Shape::new(2 * shape.rows() - 1, 2 * shape.cols() - 1).unwrap();
    let total: f64 = offsets.cells().map(|offset| phi(offsets.centre(), offset)).sum();
    shape.cells().map(|other| value(other) * phi(cell, other)).sum::<f64>() / total
}

fn density(map: &BuiltMap, range: Length, cell: Cell) -> f64 {
    smoothed(map, range, cell, |other| f64::from(u8::from(map.get(other) == Land::Built)))
}

fn village() -> BuiltMap {
    let start = BuiltMap::central_cell(Shape::new(31, 40).unwrap());
    Gravitation::default().grow(&start, Demand::cells(150), Seed::new(1)).unwrap().last().clone()
}

#[test]
fn the_gradient_models_steps_are_makses_thresholds() {
    let (map, seed) = (BuiltMap::empty(Shape::new(40, 50).unwrap()), Seed::new(2));
    let centres = [Cell::new(10, 10), Cell::new(30, 35)];
    let model = Gradient::new(Length::Cells(3.0)).unwrap().with_centres(centres);
    let eta = model.noise().sample(&map, seed).unwrap();
    for (time, grown) in
        model.grow(&map, Demand::own_pace(3), seed).unwrap().maps().enumerate().skip(1)
    {
        for cell in map.shape().cells() {
            let distance = centres
                .map(|centre| map.cell_size().distance(centre, cell))
                .into_iter()
                .fold(f64::MAX, f64::min);
            let is_built =
                f64::from(*eta.get(cell).unwrap()) < (-distance / 3.0 / time as f64).exp();
            assert_eq!(grown.get(cell) == Land::Built, is_built);
        }
    }
}

#[test]
fn an_exact_demand_takes_the_smallest_ratios_of_each_step() {
    let (model, seed) = (Density::new(Length::Cells(2.0)).unwrap(), Seed::new(5));
    let history = model.grow(&village(), Demand::cells(60).in_steps(2), seed).unwrap();
    let eta = model.noise().sample(&village(), seed).unwrap();
    for step in 1..=2 {
        let map = history.at(step - 1).unwrap();
        let ratio = |cell| f64::from(*eta.get(cell).unwrap()) / density(&map, model.range(), cell);
        let mut ranked: Vec<_> = map.cells(Land::Vacant).map(|cell| (ratio(cell), cell)).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        assert!(history.added_in(step).eq(ranked[..30].iter().map(|pair| pair.1)));
    }
}

#[test]
fn growth_beyond_the_kernels_reach_stays_round() {
    let start = BuiltMap::central_cell(Shape::square(201).unwrap());
    let history =
        Density::default().grow(&start, Demand::cells(11_000).in_steps(1), Seed::new(1)).unwrap();
    let radius = (11_000.0 / std::f64::consts::PI).sqrt();
    assert!(
        history
            .added()
            .all(|cell| start.cell_size().distance(cell, start.shape().centre()) < radius + 12.0)
    );
}

#[test]
fn the_multi_factor_threshold_is_equation_eight() {
    let (map, range, centre) = (village(), Length::Cells(2.0), Cell::new(5, 7));
    let access = |cell: Cell| (cell.row * cell.col) as f64;
    let model = MultiFactor::new(range)
        .unwrap()
        .with_factor(Factor::centres([centre], 50.0).unwrap())
        .with_factor(Factor::river(Grid::from_fn(map.frame(), |cell| cell.col == 3), 80.0).unwrap())
        .with_factor(Factor::accessibility(Grid::from_fn(map.frame(), access), 0.001).unwrap())
        .with_normaliser(0.25)
        .unwrap();
    let threshold = model.threshold(&map).unwrap();
    let values: Vec<f64> = model.parameters().iter().map(|parameter| parameter.value).collect();
    let from_terms = model.terms(&map).unwrap().log_weights(&values).unwrap();
    for cell in map.shape().cells() {
        let cost = 0.05 * map.cell_size().distance(cell, centre)
            + 0.08 * cell.col.abs_diff(3) as f64
            + 0.001 * access(cell);
        let literal = (-cost).exp() * density(&map, range, cell);
        assert!((threshold.get(cell).unwrap() * 0.25 / literal - 1.0).abs() < 1e-6);
        assert!((from_terms[[cell.row, cell.col]] - literal.ln()).abs() < 1e-6);
    }
}

#[test]
fn a_coefficient_changes_with_its_period() {
    let map = BuiltMap::empty(Shape::square(20).unwrap());
    let eastings = Grid::from_fn(map.frame(), |cell| cell.col as f64);
    let model = MultiFactor::from_factors([Factor::driver("east", eastings, 50.0)
        .unwrap()
        .changing_at(2, -50.0)
        .unwrap()]);
    let history = model.grow(&map, Demand::schedule([20, 20]), Seed::new(1)).unwrap();
    assert!(
        history.added_in(1).all(|cell| cell.col == 0)
            && history.added_in(2).all(|cell| cell.col == 19)
    );
}

#[test]
fn rivers_attract_and_stay_open() {
    let map = BuiltMap::empty(Shape::square(30).unwrap());
    let model = Density::default().with_water(Grid::from_fn(map.frame(), |cell| cell.row == 4));
    let history = model.grow(&map, Demand::cells(60).in_steps(1), Seed::new(1)).unwrap();
    assert!(history.added().all(|cell| (1..6).contains(&cell.row.abs_diff(4))));
    let too_many = model.grow(&map, Demand::cells(880), Seed::new(1));
    assert!(matches!(too_many, Err(Error::DemandExceedsVacant { demand: 880, vacant: 870 })));
}

#[test]
fn rewinding_is_growing_the_complement() {
    let (map, model, seed) =
        (village(), Harmonious::new(Length::Cells(2.0), 0.2).unwrap(), Seed::new(8));
    let swap = |map: &BuiltMap| {
        map.map(|land| if land == Land::Built { Land::Vacant } else { Land::Built })
    };
    let past = model.rewind(&map, Demand::own_pace(3), seed).unwrap();
    assert!(past.added_count() > 0);
    assert_eq!(
        past.start(),
        swap(model.grow(&swap(&map), Demand::own_pace(3), seed).unwrap().last())
    );
    assert_eq!(past.last(), &map);
}

#[test]
fn redrawn_noise_gives_the_cells_that_were_passed_over_a_new_chance() {
    // With no factors p is 1 / C, so each draw of η builds a quarter of the vacant land.
    let model = MultiFactor::from_factors([]).with_normaliser(4.0).unwrap();
    let map = BuiltMap::empty(Shape::square(100).unwrap());
    let second_step = |redrawn| {
        let noise = Noise::new(CorrelatedField::uncorrelated()).with_redraw(redrawn);
        let history = model.clone().with_noise(noise).grow(&map, Demand::own_pace(2), Seed::new(1));
        history.unwrap().added_in(2).len()
    };
    assert_eq!(second_step(false), 0);
    // 10,000 × ¾ × ¼ cells, give or take four standard deviations of 39.
    assert!(second_step(true).abs_diff(1875) < 156);
}

#[test]
fn at_its_own_pace_the_harmonious_model_raises_its_time_in_equal_steps() {
    let map = BuiltMap::from_fn(Shape::square(40).unwrap(), |cell| {
        if cell.col < 10 { Land::Built } else { Land::Vacant }
    })
    .unwrap();
    let grow = |time, steps| {
        let model = Harmonious::new(Length::Cells(3.0), time).unwrap();
        let model = model.with_noise(Noise::new(CorrelatedField::uncorrelated()));
        model.grow(&map, Demand::own_pace(steps), Seed::new(1)).unwrap()
    };
    let history = grow(0.8, 2);
    assert!(history.added_in(2).len() > 0);
    assert_eq!(&history.at(1).unwrap(), grow(0.4, 1).last());
    assert_eq!(history.last(), grow(0.8, 1).last());
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn the_density_threshold_is_equation_five(map in towns(10), model in density_models()) {
        let threshold = model.threshold(&map).unwrap();
        for cell in map.cells(Land::Vacant) {
            prop_assert!((threshold.get(cell).unwrap() - density(&map, model.range(), cell)).abs() < 1e-9);
        }
    }

    #[test]
    fn the_harmonious_threshold_solves_its_equation(map in towns(10), model in harmonious_models()) {
        let rho = model.threshold(&map).unwrap();
        let on_vacant = |cell| if map.get(cell) == Land::Vacant { *rho.get(cell).unwrap() } else { 0.0 };
        for cell in map.cells(Land::Vacant).chain(map.cells(Land::Built)) {
            let right = density(&map, model.range(), cell) + model.time() * smoothed(&map, model.range(), cell, on_vacant);
            prop_assert!((rho.get(cell).unwrap() - right).abs() < 1e-8);
        }
    }
}

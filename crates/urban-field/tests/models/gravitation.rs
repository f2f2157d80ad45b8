use proptest::prelude::*;
use rand::RngExt;
use urban_core::support::testing::{assert_drawn_from, seeded};
use urban_core::{CellSize, Frame};
use urban_field::strategies::*;
use urban_field::*;

/// Eq. 1 for every cell, term by term; 0 where it is not vacant.
fn literal_q(map: &BuiltMap, gamma: f64) -> Vec<f64> {
    let q = |cell| {
        let others = || {
            map.shape()
                .cells()
                .filter(move |&other| other != cell && map.get(other) != Land::NoData)
        };
        let weight = |other| map.cell_size().distance(cell, other).powf(-gamma);
        others().filter(|&other| map.get(other) == Land::Built).map(weight).sum::<f64>()
            / others().map(weight).sum::<f64>()
    };
    map.shape()
        .cells()
        .map(|cell| if map.get(cell) == Land::Vacant { q(cell) } else { 0.0 })
        .collect()
}

/// How often each cell is the last of `cells` new ones.
fn last_cells(model: &dyn GrowthModel, map: &BuiltMap, cells: usize, runs: usize) -> Vec<usize> {
    let last =
        |history: History| map.shape().index_of(history.added().next_back().unwrap()).unwrap();
    let mut counts = vec![0; map.shape().cell_count()];
    for index in Ensemble::new(runs)
        .unwrap()
        .map(model, map, Demand::cells(cells), last, Seed::new(1))
        .unwrap()
    {
        counts[index] += 1;
    }
    counts
}

fn drawn(rows: usize, cols: usize, height: f64, land: impl Fn(usize, usize) -> Land) -> BuiltMap {
    let frame = Frame::local(Shape::new(rows, cols).unwrap(), CellSize::new(10.0, height).unwrap());
    BuiltMap::from_fn(frame, |cell| land(cell.row, cell.col)).unwrap()
}

/// A shore, a park, and one vacant islet far out in the nodata.
fn coast(height: f64) -> BuiltMap {
    drawn(20, 45, height, |row, col| match (row, col) {
        (3, 43) => Land::Vacant,
        (_, 35..) => Land::NoData,
        (9..=11, 30..=34) | (2, 1) => Land::Built,
        (12, 28..) => Land::Excluded,
        _ => Land::Vacant,
    })
}

#[test]
fn sgm_draws_its_next_cell_from_q() {
    let crowded =
        drawn(
            40,
            40,
            10.0,
            |row, col| if (row * 40 + col) % 211 == 0 { Land::Vacant } else { Land::Built },
        );
    let open =
        drawn(33, 60, 10.0, |row, col| if row + col < 2 { Land::Built } else { Land::Vacant });
    for (map, gamma) in
        [(coast(10.0), 2.5), (coast(17.0), 6.0), (crowded, 8.0), (open.clone(), 0.0), (open, 1.5)]
    {
        let model = Gravitation::new(gamma).unwrap();
        assert_drawn_from(&last_cells(&model, &map, 1, 40_000), &literal_q(&map, gamma));
    }
}

/// The chance of each cell to be the second new one, if `next` gives that of being the first.
fn second_cell(map: &BuiltMap, next: impl Fn(&BuiltMap) -> Vec<f64>) -> Vec<f64> {
    let (first, mut second) = (next(map), vec![0.0; map.shape().cell_count()]);
    for cell in map.cells(Land::Vacant) {
        let mut later = map.clone();
        later.build(cell).unwrap();
        let weights = next(&later);
        let scale = first[map.shape().index_of(cell).unwrap()] / weights.iter().sum::<f64>();
        second.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += scale * weight);
    }
    second
}

fn hamlet() -> BuiltMap {
    drawn(5, 12, 10.0, |row, col| match (row, col) {
        (2, 4) => Land::Built,
        (0, 11) | (_, ..6) => Land::Vacant,
        _ => Land::NoData,
    })
}

#[test]
fn sgm_sees_the_cells_it_has_built() {
    // Iterations this small almost never hold two cells.
    let model = Gravitation::new(3.0).unwrap().with_cells_per_iteration(0.01).unwrap();
    assert_drawn_from(
        &last_cells(&model, &hamlet(), 2, 40_000),
        &second_cell(&hamlet(), |map| literal_q(map, 3.0)),
    );
}

/// Where DLG's walker settles, by following its whole distribution step by step.
fn literal_dlg(map: &BuiltMap, gamma: f64) -> Vec<f64> {
    let (q, shape, size) = (literal_q(map, gamma), map.shape(), map.cell_size());
    let top = q.iter().copied().fold(0.0, f64::max);
    let sideways = size.height().powi(2) / (size.width().powi(2) + size.height().powi(2));
    let mut walking: Vec<f64> =
        map.as_slice().iter().map(|&land| f64::from(u8::from(land != Land::NoData))).collect();
    let mut settled = vec![0.0; q.len()];
    while walking.iter().sum::<f64>() > 1e-3 {
        let mut next = vec![0.0; q.len()];
        for (index, cell) in shape.cells().enumerate() {
            settled[index] += walking[index] * q[index] / top;
            for (down, across) in [(0, 1), (0, -1), (1, 0), (-1, 0)] {
                let to = Cell::new(
                    cell.row.wrapping_add_signed(down),
                    cell.col.wrapping_add_signed(across),
                );
                let share = if down == 0 { sideways } else { 1.0 - sideways } / 2.0;
                next[shape.index_of(to).unwrap_or(index)] +=
                    walking[index] * (1.0 - q[index] / top) * share;
            }
        }
        walking = next;
    }
    settled
}

#[test]
fn dlg_settles_where_the_literal_walker_does() {
    let open =
        drawn(
            40,
            37,
            10.0,
            |row, col| if (row, col / 2) == (19, 9) { Land::Built } else { Land::Vacant },
        );
    for (map, gamma) in [(open, 4.0), (coast(10.0), 3.0), (coast(10.0 * 3f64.sqrt()), 6.0)] {
        let model = DiffusionLimitedGravitation::new(gamma).unwrap();
        assert_drawn_from(&last_cells(&model, &map, 1, 30_000), &literal_dlg(&map, gamma));
    }
    let model = DiffusionLimitedGravitation::new(3.0).unwrap();
    assert_drawn_from(
        &last_cells(&model, &hamlet(), 2, 30_000),
        &second_cell(&hamlet(), |map| literal_dlg(map, 3.0)),
    );
}

#[test]
fn the_fast_dlg_settles_where_the_literal_walker_does() {
    // Long enough for leaps of two sizes, and so narrow that they are reflected several times.
    let strip = |height: f64| {
        drawn(7, 130, height, |row, col| match (row, col) {
            (2, 30..=32) | (6, 36) => Land::Built,
            (..3, 100..) => Land::NoData,
            _ => Land::Vacant,
        })
    };
    let fast = |gamma| DiffusionLimitedGravitation::new(gamma).unwrap().with_fast_sampler(true);
    for (map, gamma) in [(strip(10.0), 2.5), (strip(10.0 * 3f64.sqrt()), 4.0), (coast(10.0), 6.0)] {
        assert_drawn_from(&last_cells(&fast(gamma), &map, 1, 30_000), &literal_dlg(&map, gamma));
    }
    // The first new cell is mostly too far from the second for its pull to have been added.
    let road = drawn(1, 70, 10.0, |_, col| if col == 0 { Land::Built } else { Land::Vacant });
    assert_drawn_from(
        &last_cells(&fast(0.5), &road, 2, 30_000),
        &second_cell(&road, |map| literal_dlg(map, 0.5)),
    );
}

#[test]
fn dla_settles_where_a_walker_without_jumps_does() {
    let map = drawn(21, 21, 10.0, |row, col| {
        if matches!((row, col), (10, 6..=14) | (6..=10, 14)) { Land::Built } else { Land::Vacant }
    });
    let at = |row: i64, col: i64| map.get(Cell::new(row as usize, col as usize));
    let (mut literal, mut stream) = (vec![0.0; 21 * 21], Seed::new(9).stream());
    for _ in 0..30_000 {
        // A reflecting box this far out is as good as infinity.
        let (sine, cosine) = (stream.random::<f64>() * std::f64::consts::TAU).sin_cos();
        let (mut row, mut col) = (9 + (39.0 * sine) as i64, 11 + (39.0 * cosine) as i64);
        let sides = [(0, 1), (0, -1), (1, 0), (-1, 0)];
        while at(row, col) != Land::Vacant
            || sides.iter().all(|(down, across)| at(row + down, col + across) != Land::Built)
        {
            let (down, across) = sides[stream.random::<u32>() as usize % 4];
            (row, col) = ((row + down).clamp(-31, 49), (col + across).clamp(-29, 51));
        }
        literal[(row * 21 + col) as usize] += 1.0;
    }
    // A tenth as many, so that the reference's own noise is small beside theirs.
    assert_drawn_from(&last_cells(&DiffusionLimitedAggregation::new(), &map, 1, 3_000), &literal);
}

#[test]
fn land_across_a_wide_gap_is_reached_by_gravity_and_not_by_aggregation() {
    let islands = drawn(30, 160, 10.0, |_, col| match col {
        ..30 => Land::Built,
        150.. => Land::Vacant,
        _ => Land::NoData,
    });
    let grow = |model: &dyn GrowthModel| model.grow(&islands, Demand::cells(300), Seed::new(1));
    assert_eq!(grow(&Gravitation::new(12.0).unwrap()).unwrap().added_count(), 300);
    for fast in [false, true] {
        let model = DiffusionLimitedGravitation::new(12.0).unwrap().with_fast_sampler(fast);
        assert_eq!(grow(&model).unwrap().added_count(), 300);
    }
    assert!(matches!(grow(&DiffusionLimitedAggregation::new()), Err(Error::Stalled { .. })));
}

#[test]
fn dla_is_round_on_oblong_cells() {
    let map =
        drawn(
            200,
            400,
            20.0,
            |row, col| if (row, col) == (100, 200) { Land::Built } else { Land::Vacant },
        );
    let (mut down, mut across) = (0.0, 0.0);
    for seed in 0..12 {
        for cell in DiffusionLimitedAggregation::new()
            .grow(&map, Demand::cells(1500), Seed::new(seed))
            .unwrap()
            .added()
        {
            down += (cell.row.abs_diff(100) as f64 * 20.0).powi(2);
            across += (cell.col.abs_diff(200) as f64 * 10.0).powi(2);
        }
    }
    assert!(((down / across).sqrt() - 1.0).abs() < 0.15);
}

#[test]
fn attraction_carries_across_a_green_belt() {
    let map = drawn(30, 40, 10.0, |_, col| match col {
        ..5 => Land::Built,
        5..30 => Land::Excluded,
        _ => Land::Vacant,
    });
    let attraction = Gravitation::new(12.0).unwrap().attraction(&map).unwrap();
    for (found, literal) in attraction.iter().flatten().zip(literal_q(&map, 12.0)) {
        assert!((found - literal).abs() <= 1e-9 * literal);
    }
}

#[test]
fn sgm_fills_a_map_of_very_oblong_cells() {
    let map = drawn(
        12,
        12,
        300.0,
        |row, col| if (row, col) == (6, 6) { Land::Built } else { Land::Vacant },
    );
    let history =
        Gravitation::new(12.0).unwrap().grow(&map, Demand::cells(143), Seed::new(1)).unwrap();
    assert_eq!(history.last().vacant_count(), 0);
}

proptest! {
    #![proptest_config(seeded(128))]

    #[test]
    fn attraction_is_equation_one(map in towns(10), model in gravitation_models()) {
        let literal = literal_q(&map, model.distance_decay());
        for (found, literal) in model.attraction(&map).unwrap().iter().zip(literal) {
            prop_assert!((found.unwrap_or(&0.0) - literal).abs() < 1e-8);
        }
    }
}

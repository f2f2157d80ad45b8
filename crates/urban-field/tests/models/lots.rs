use geo::{Area, BooleanOps, Rect, Rotate};
use proptest::prelude::*;
use urban_field::strategies::{land_lots, lot_growth_models, seeds};
use urban_field::*;

/// 12 × 12 lots of 20 m, built outwards from a corner, and a slanted farm beside them.
fn town() -> LandLots {
    let square = |x: f64, y: f64, side: f64| Rect::new((x, y), (x + side, y + side)).to_polygon();
    let plots = (0..144).map(|i| {
        Lot::new(
            square(f64::from(i % 12) * 20.0, f64::from(i / 12) * 20.0, 20.0),
            Some(1900 + 5 * (i % 12 + i / 12)),
        )
    });
    LandLots::new(
        plots
            .chain([Lot::new(square(-150.0, 0.0, 120.0).rotate_around_centroid(20.0), None)])
            .collect(),
        None,
    )
    .unwrap()
}

#[test]
fn the_number_of_built_lots_follows_the_record() {
    let grown = LotGrowth::new(Density::default())
        .follow_record(&town(), 1910, [1930, 1935, 1970], Seed::new(1))
        .unwrap();
    for year in [1910, 1930, 1935, 1970] {
        assert_eq!(grown.built_count_at(year), town().built_count_at(year));
    }
    let early = grown.lots().iter().filter(|grown| grown.lot.year == Some(1930));
    assert!(early.filter(|grown| town().lots()[grown.source].is_built_by(1945)).count() > 18);
}

#[test]
fn a_large_lot_is_divided_only_when_it_is_about_to_be_built() {
    let model = LotGrowth::new(Density::default()).with_division(1000.0).unwrap();
    let grow = |lots| model.grow(&town(), 1900, &[(1950, lots)].into(), Seed::new(1)).unwrap();
    assert_eq!(grow(3).lots().len(), 145);
    let late = grow(140);
    let pieces: Vec<_> =
        late.lots().iter().filter(|grown| grown.is_piece).map(|grown| &grown.lot.outline).collect();
    assert!(
        pieces.len() == 16
            && pieces.iter().all(|piece| (piece.unsigned_area() - 900.0).abs() < 0.1)
    );
    let whole = pieces
        .iter()
        .fold(town().lots()[144].outline.clone(), |left, piece| left.difference(*piece));
    assert!(whole.unsigned_area() < 0.1);
    assert_eq!(late.added_count(), 139);
}

#[test]
fn even_the_smallest_lot_has_a_cell_of_its_own() {
    let specks = (0..30).map(|i| {
        Lot::new(Rect::new((f64::from(i), 0.0), (f64::from(i) + 1.0, 1.0)).to_polygon(), None)
    });
    assert!(
        LandLots::on_cells_of(specks.collect(), None, 10.0)
            .unwrap()
            .grid()
            .lots()
            .iter()
            .all(|cells| cells.len() == 1)
    );
}

#[test]
fn impossible_counts_are_refused() {
    for counts in [[(1950, 146)], [(1950, 0)], [(1900, 5)]] {
        assert!(
            LotGrowth::new(Density::default())
                .grow(&town(), 1900, &counts.into(), Seed::new(1))
                .is_err()
        );
    }
    assert!(LandLots::new(Vec::new(), None).is_err());
}

#[test]
fn a_lots_threshold_is_its_mean_over_the_lot_whatever_its_size() {
    let plot = |from: f64, to: f64| Lot::from(Rect::new((from, 0.0), (to, 10.0)).to_polygon());
    let town = LandLots::on_cells_of(vec![plot(0.0, 10.0), plot(10.0, 110.0)], None, 10.0).unwrap();
    // The large lot costs less a cell and more in all, by far more than the noise can make up.
    let small = &town.grid().lots()[0];
    let cost =
        Grid::from_fn(
            town.grid().frame(),
            |cell| if small.contains(&cell) { 200.0 } else { 100.0 },
        );
    let model = MultiFactor::from_factors([Factor::driver("cost", cost, 1.0).unwrap()]);
    let grown = LotGrowth::new(model).grow(&town, 1900, &[(1910, 1)].into(), Seed::new(1)).unwrap();
    assert_eq!([0, 1].map(|lot| grown.lots()[lot].lot.year), [None, Some(1910)]);
}

proptest! {
    #![proptest_config(urban_core::support::testing::seeded(32))]

    #[test]
    fn any_town_follows_its_record(town in land_lots(6), model in lot_growth_models(), seed in seeds()) {
        let history = model.follow_record(&town, 1920, [1950, 2000], seed)?;
        for year in [1900, 1920, 1950, 2000] {
            prop_assert_eq!(history.built_count_at(year), town.built_count_at(year));
        }
    }
}

fn plot(x: f64, y: f64, side: f64, year: Option<i32>) -> Lot {
    Lot::new(Rect::new((x, y), (x + side, y + side)).to_polygon(), year)
}

#[test]
fn an_outline_is_the_same_however_it_is_drawn() {
    let drawn = |corners: &[(f64, f64)], year| {
        Lot::new(geo::Polygon::new(corners.to_vec().into(), Vec::new()), year)
    };
    let distinct = DistinctLots::of(vec![
        plot(0.0, 0.0, 30.0, None),
        plot(29.0, 0.0, 30.0, None),
        drawn(&[(30.0, 30.0), (30.0, 0.0), (0.0, 0.0), (0.0, 30.0)], Some(1980)),
        drawn(&[(0.0, 30.0), (0.0, 0.0), (15.0, 0.0), (30.0, 0.0), (30.0, 30.0)], Some(1960)),
        plot(0.2, -0.1, 30.1, Some(1970)),
    ])
    .unwrap();
    assert_eq!(distinct.lot_of_each_entry(), [0, 1, 0, 0, 0]);
    assert_eq!(distinct.overlapping_count(), 0);
    let right = [plot(0.0, 0.0, 30.0, Some(1960)), plot(29.0, 0.0, 30.0, None)];
    assert_eq!(distinct.into_lots(), right);
}

#[test]
fn an_intricate_outline_overlaps_the_lots_within_it_and_not_those_beside_it() {
    let corner = |i| (f64::from(i) * std::f64::consts::TAU / 3000.0).sin_cos();
    let ring = (0..3000).map(corner).map(|(x, y)| (100.0 * x, 100.0 * y));
    let park = Lot::new(geo::Polygon::new(ring.collect(), Vec::new()), None);
    let lots = vec![park, plot(0.0, 0.0, 10.0, None), plot(85.0, 85.0, 10.0, None)];
    assert_eq!(DistinctLots::of(lots).unwrap().overlapping_count(), 2);
    assert!(DistinctLots::of(vec![plot(f64::NAN, 0.0, 1.0, None)]).is_err());
}

proptest! {
    #![proptest_config(urban_core::support::testing::seeded(64))]

    #[test]
    fn distinct_lots_are_those_that_comparing_every_pair_finds(
        squares in prop::collection::vec((0..6, 0..3, 1..4, prop::option::of(1900..1910)), 1..25),
    ) {
        // Whole steps make two squares either equal or far from it.
        let entry = |&(x, y, side, year): &(i32, i32, i32, _)| plot(x.into(), y.into(), side.into(), year);
        let entries: Vec<Lot> = squares.iter().map(entry).collect();
        let (mut lots, mut places) = (Vec::<Lot>::new(), Vec::new());
        for entry in &entries {
            let place = lots.iter().position(|lot| lot.outline == entry.outline).unwrap_or(lots.len());
            lots.extend((place == lots.len()).then(|| entry.clone()));
            lots[place].year = [lots[place].year, entry.year].into_iter().flatten().min();
            places.push(place);
        }
        let overlap = |a: &Lot, b: &Lot| a != b && a.outline.intersection(&b.outline).unsigned_area() > 0.5;
        let overlapping = lots.iter().filter(|a| lots.iter().any(|b| overlap(a, b))).count();

        let distinct = DistinctLots::of(entries).unwrap();
        prop_assert_eq!(distinct.lot_of_each_entry(), places);
        prop_assert_eq!(distinct.overlapping_count(), overlapping);
        prop_assert_eq!(distinct.into_lots(), lots);
    }
}

//! The whole of the Montargis study's eq. 8, on lots.

use geo::Rect;
use urban_field::*;

/// 9 rows of 6 lots, each of three cells of 10 m, of which two are built in 1900.
fn town() -> LandLots {
    let lots = (0..54).map(|i| {
        let (x, y) = (f64::from(i % 6) * 30.0, f64::from(i / 6) * 10.0);
        Lot::new(Rect::new((x, y), (x + 30.0, y + 10.0)).to_polygon(), (i < 2).then_some(1900))
    });
    LandLots::on_cells_of(lots.collect(), None, 10.0).unwrap()
}

fn years(history: &LotHistory) -> Vec<Option<i32>> {
    history.lots().iter().map(|grown| grown.lot.year).collect()
}

#[test]
fn lots_are_built_as_the_literal_equations_say() {
    let (town, seed) = (town(), Seed::new(4));
    let (start, lots) = (town.map_at(1900), town.grid().lots());
    let is_river = |cell: Cell| cell.col == 15;
    let time = |cell: Cell| ((cell.row * 7 + cell.col * 3) % 11) as f64;
    let river = Grid::from_fn(start.frame(), is_river);
    let noise = Noise::new(CorrelatedField::new(1.5).unwrap());
    let access = Factor::accessibility(Grid::from_fn(start.frame(), time), 0.3).unwrap();
    let model = MultiFactor::new(Length::Metres(25.0))
        .unwrap()
        .with_factor(Factor::centres([Centre::Centroid], 40.0).unwrap())
        .with_factor(access.changing_at(2, -0.5).unwrap())
        .with_factor(Factor::river(river.clone(), 10.0).unwrap().changing_at(3, 70.0).unwrap())
        .with_noise(noise);
    let totals = [(1910, 10), (1920, 18), (1930, 26), (1940, 34)];
    let growth = LotGrowth::of_factors(model, &start).excluding(river);
    let grown = growth.grow(&town, 1900, &totals.into(), seed).unwrap();

    let (eta, centre) = (noise.sample(&start, seed).unwrap(), start.centroid().unwrap());
    let metres = |a: Cell, b: Cell| start.cell_size().distance(a, b);
    let mut right = Vec::from_iter(town.lots().iter().map(|lot| lot.year));
    let lambdas = [(0.3, 10.0), (-0.5, 10.0), (-0.5, 70.0), (-0.5, 70.0)];
    for ((year, _), (per_time, per_river_km)) in totals.into_iter().zip(lambdas) {
        let (built, mut vacant): (Vec<usize>, Vec<usize>) =
            (0..lots.len()).partition(|&lot| right[lot].is_some());
        let threshold = |cell: Cell| {
            let sources = built.iter().flat_map(|&lot| &lots[lot]);
            let density: f64 = sources.map(|&other| (-metres(cell, other) / 25.0).exp()).sum();
            let to_river = metres(cell, Cell::new(cell.row, 15));
            let distances = (40.0 * metres(cell, centre) + per_river_km * to_river) / 1000.0;
            (-distances).exp() * density * (-per_time * time(cell)).exp()
        };
        let ratio = |lot: usize| {
            let dry = Vec::from_iter(lots[lot].iter().copied().filter(|&cell| !is_river(cell)));
            let product: f64 = dry.iter().map(|&cell| threshold(cell)).product();
            f64::from(*eta.get(lots[lot][0]).unwrap()) / product.powf(1.0 / dry.len() as f64)
        };
        vacant.sort_by(|&a, &b| ratio(a).total_cmp(&ratio(b)));
        vacant[..8].iter().for_each(|&lot| right[lot] = Some(year));
    }
    assert_eq!(years(&grown), right);
}

#[test]
fn the_density_as_the_only_factor_is_the_density_model() {
    let (town, range, totals) = (town(), Length::Cells(2.0), [(1910, 20), (1920, 60)].into());
    let noise = Noise::default().with_marginal(Marginal::Ranks).with_redraw(true);
    let plain = LotGrowth::new(Density::new(range).unwrap()).with_noise(noise);
    let model = MultiFactor::new(range).unwrap().with_noise(noise);
    let factors = LotGrowth::of_factors(model, &town.map_at(1900));
    assert_eq!(
        factors.with_division(200.0).unwrap().grow(&town, 1900, &totals, Seed::new(1)).unwrap(),
        plain.with_division(200.0).unwrap().grow(&town, 1900, &totals, Seed::new(1)).unwrap()
    );
}

#[test]
fn a_lot_stays_vacant_only_if_most_of_it_is_excluded() {
    let town = town();
    // The last lot of each row has two cells in the lake, and the third lot has one in the stream.
    let water = Grid::from_fn(town.grid().frame(), |cell| cell.col >= 18 || cell.col == 9);
    let model = MultiFactor::new(Length::Cells(1.0)).unwrap().with_water(water.clone());
    let growth = LotGrowth::of_factors(model, &town.map_at(1900)).excluding(water);
    let grow = |lots| growth.grow(&town, 1900, &[(1910, lots)].into(), Seed::new(1));
    let built = Vec::from_iter(years(&grow(45).unwrap()).iter().map(Option::is_some));
    assert_eq!(built, Vec::from_iter((0..54).map(|lot| lot % 6 != 5)));
    let message = grow(46).unwrap_err().to_string();
    assert!(message.contains("at most 45, as the other lots must stay open"), "{message}");

    let elsewhere = growth.clone().excluding(Grid::from_fn(Shape::square(3).unwrap(), |_| true));
    assert!(elsewhere.grow(&town, 1900, &[(1910, 3)].into(), Seed::new(1)).is_err());
}

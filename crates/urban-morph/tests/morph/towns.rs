//! Towns whose process is known.

use rand::RngExt;
use rand::seq::SliceRandom;
use urban_core::{Grid, distance_transform};

use super::*;

pub(crate) const SIDE: usize = 96;
pub(crate) const SEED: Seed = Seed::new(1);

pub(crate) fn layer<T>(value: impl FnMut(Cell) -> T) -> Grid<T> {
    Grid::from_fn(Shape::square(SIDE).unwrap(), value)
}

/// A disc that gains so many cells in each period, with log odds of pull − distance / reach.
pub(crate) fn town(
    gains: &[usize],
    seed: u64,
    reach: f64,
    pull: impl Fn(usize, Cell) -> f64,
) -> Vec<BuiltMap> {
    let mut stream = Seed::new(seed).stream();
    let is_inside = |cell: Cell| (cell.row as f64 - 47.5).hypot(cell.col as f64 - 47.5) < 14.0;
    let mut maps = vec![drawn(SIDE, SIDE, is_inside)];
    for (period, &gain) in gains.iter().enumerate() {
        let mut map = maps[period].clone();
        let distances = distance_transform(map.built().view(), map.cell_size()).unwrap();
        let mut odds = Vec::from_iter(map.cells(Land::Vacant).map(|cell| {
            let gumbel = -(-stream.random::<f64>().ln()).ln();
            (pull(period, cell) - distances[[cell.row, cell.col]] / reach + gumbel, cell)
        }));
        odds.sort_by(|a, b| b.0.total_cmp(&a.0));
        odds[..gain].iter().for_each(|&(_, cell)| map.build(cell).unwrap());
        maps.push(map);
    }
    maps
}

/// Three dates, each adding ten square estates anywhere.
pub(crate) fn estates(seed: u64, side: usize) -> Vec<BuiltMap> {
    let mut turns = Vec::from_iter(0..(SIDE / side).pow(2));
    turns.shuffle(&mut Seed::new(seed).stream());
    let turn = |cell: Cell| turns[cell.row / side * (SIDE / side) + cell.col / side];
    Vec::from_iter((1..=3).map(|date| drawn(SIDE, SIDE, |cell| turn(cell) < 10 * date)))
}

/// Squares of 6 × 6 cells, each of one of so many kinds.
pub(crate) fn soils(kinds: usize) -> Grid<usize> {
    layer(|cell| SEED.child(cell.row / 6 * SIDE + cell.col / 6).number() as usize % kinds)
}

/// The maps, ten years apart from 2000.
pub(crate) fn dated(maps: &[BuiltMap]) -> Vec<DatedMap> {
    Vec::from_iter((0..).zip(maps).map(|(at, map)| DatedMap::new(2000 + 10 * at, map.clone())))
}

pub(crate) fn record(maps: &[BuiltMap]) -> Record {
    Record::new(dated(maps)).unwrap()
}

pub(crate) fn landscape() -> Candidate<'static> {
    Candidate::of_landscape("landscape", Landscape::new())
}

/// The sum of the probabilities of the vacant cells that `accepts`.
pub(crate) fn expected(forecast: &Forecast, accepts: impl Fn(Cell) -> bool) -> f64 {
    let cells = forecast.start.cells(Land::Vacant).filter(|&cell| accepts(cell));
    cells.map(|cell| forecast.probability.get(cell).unwrap()).sum()
}

pub(crate) fn new_cells(before: &BuiltMap, after: &BuiltMap) -> Vec<Cell> {
    after.cells(Land::Built).filter(|&cell| before.get(cell) != Land::Built).collect()
}

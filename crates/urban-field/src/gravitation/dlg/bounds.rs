//! q and its maximum, known within bounds that are narrowed only when a decision needs it.
//!
//! A new cell's pull is added exactly to the tiles around it. Every other tile only widens its
//! *margin*, which is the most that any of its cells may be owed. Once narrowing has cost as much
//! as working out the whole map afresh, that is done, and the margins are zero again.

use std::sync::Arc;

use pulp::{Arch, Simd, WithSimd};
use urban_core::{BuiltMap, Cell, Result};

use super::attraction::{Attraction, Equation, LANES, Weights};
use super::ceilings::Ceilings;
use super::lattice::Halting;
use super::recent::{Interval, NEAR, Recent, TILE, around, least_gap, tile_of};

/// Bounds are narrowed by summing exactly over the tiles within each of these distances in turn.
const REACHES: [usize; 4] = [NEAR + 1, 6, 24, usize::MAX];
/// Working out the map afresh costs about as much as summing this many terms for each cell.
const RENEWAL_WORK: usize = 40;
/// A ceiling is raised to this many times what it must be, so that it is raised seldom.
const HEADROOM: f32 = 1.5;
/// Keeps a margin an upper bound, whichever way its sum was rounded.
const ROUND_UP: f32 = 1.0 + f32::EPSILON;

/// A vacant cell, and a number that its q is known to reach.
#[derive(Clone, Copy)]
struct Leader {
    cell: Cell,
    value: f64,
}

/// One number of each kind for each tile, in padded rows.
#[derive(Clone)]
struct Tiles {
    rows: usize,
    cols: usize,
    pitch: usize,
    /// The greatest weight between the cells of two tiles; 0 if they are near.
    weights: Weights,
    /// The highest of the values that have been added up.
    tops: Vec<f32>,
    /// The highest gain.
    gains: Vec<f32>,
    margins: Vec<f32>,
    /// The q that the ceilings have room for.
    allowed: Vec<f32>,
}

impl Tiles {
    fn new(attraction: &Attraction) -> Self {
        let [rows, cols] = attraction.shape.dim().map(|cells| cells.div_ceil(TILE));
        let pitch = cols.next_multiple_of(LANES);
        let weights = Weights::new(rows, pitch, |down, across| match down.max(across) > NEAR {
            true => attraction.weights.apart(least_gap(down), least_gap(across)),
            false => 0.0,
        });
        let [tops, gains, margins, allowed] = [(); 4].map(|()| vec![0.0; rows * pitch]);
        Self { rows, cols, pitch, weights, tops, gains, margins, allowed }
    }

    #[inline]
    fn index(&self, tile: Cell) -> usize {
        tile.row * self.pitch + tile.col
    }

    #[inline]
    fn most(&self, tile: Cell) -> f32 {
        self.tops[self.index(tile)] + self.margins[self.index(tile)]
    }
}

#[derive(Clone)]
pub(super) struct Bounds {
    equation: Arc<Equation>,
    /// Lower bounds, which lack only the far pull of the recent cells.
    known: Attraction,
    recent: Recent,
    tiles: Tiles,
    ceilings: Ceilings,
    highest: Interval,
    widest_margin: f32,
    /// The cell of highest q when that was last looked for.
    leader: Option<Leader>,
    /// The tiles and cells that have been looked through for it.
    searched: usize,
    arch: Arch,
}

impl Bounds {
    /// Keeps ceilings for blocks of `levels` sizes.
    pub(super) fn new(decay: f64, map: &BuiltMap, levels: usize) -> Result<Self> {
        let equation = Arc::new(Equation::new(decay, map)?);
        let known = Attraction::new(&equation, map)?;
        let tiles = Tiles::new(&known);
        let mut bounds = Self {
            equation,
            known,
            recent: Recent::new([tiles.rows, tiles.cols]),
            ceilings: Ceilings::new([tiles.rows, tiles.cols], levels),
            tiles,
            highest: Interval::default(),
            widest_margin: 0.0,
            leader: None,
            searched: 0,
            arch: Arch::new(),
        };
        bounds.take_as_exact();
        Ok(bounds)
    }

    /// A number that the highest q is known to reach.
    #[inline]
    pub(super) fn least_highest(&self) -> f64 {
        self.highest.low
    }

    pub(super) fn pitch(&self) -> usize {
        self.known.pitch
    }

    /// Chances that are nowhere below those of settling.
    #[inline]
    pub(super) fn halting(&self) -> Halting<'_> {
        Halting::new(&self.known, self.widest_margin.into(), self.highest.low)
    }

    /// A number that the q of `cell` does not exceed.
    #[inline]
    fn most(&self, cell: Cell) -> f64 {
        f64::from(self.known.value(cell) + self.tiles.margins[self.tiles.index(tile_of(cell))])
    }

    /// Numbers that q does not exceed within 1, 2, 4 and so on tiles' sides of `cell`.
    #[inline]
    pub(super) fn most_around(&self, cell: Cell) -> impl Iterator<Item = f64> {
        self.ceilings.around(tile_of(cell))
    }

    pub(super) fn add(&mut self, cell: Cell) {
        self.recent.push(cell);
        self.leader = self.leader.filter(|leader| leader.cell != cell);
        if let Some(Leader { cell: leader, value }) = &mut self.leader {
            *value += f64::from(self.known.weights.between(cell, *leader))
                * f64::from(self.known.gain(*leader));
        }
        self.arch.dispatch(AddCell { bounds: self, cell });
    }

    /// Closes all the bounds. `map` must hold the cells that were added.
    pub(super) fn renew(&mut self, map: &BuiltMap) -> Result<()> {
        if !self.recent.is_empty() {
            self.known.renew(&self.equation, map)?;
            self.take_as_exact();
        }
        Ok(())
    }

    /// Whether the q of `cell` is above this `share` of the highest.
    pub(super) fn exceeds(&mut self, cell: Cell, share: f64, map: &BuiltMap) -> Result<bool> {
        loop {
            match self.try_exceeds(cell, share) {
                Some(answer) => return Ok(answer),
                None => self.renew(map)?,
            }
        }
    }

    /// `None` if it is time to renew the bounds. Closed bounds always give an answer.
    fn try_exceeds(&mut self, cell: Cell, share: f64) -> Option<bool> {
        // The tile alone mostly tells, and is likelier than the cell to be in the cache.
        if f64::from(self.tiles.most(tile_of(cell))) <= share * self.highest.low
            || self.known.gain(cell) == 0.0
        {
            return Some(false);
        }
        let mut value = Interval { low: self.known.value(cell).into(), high: self.most(cell) };
        let mut reaches = REACHES.into_iter();
        loop {
            if value.low > share * self.highest.high {
                return Some(true);
            }
            if value.high <= share * self.highest.low {
                return Some(false);
            }
            match reaches.next() {
                Some(reach) => value = self.narrowed(cell, reach)?,
                None => return self.is_reached(value.low / share).map(|is_reached| !is_reached),
            }
        }
    }

    /// Whether any q is `level` or more.
    fn is_reached(&mut self, level: f64) -> Option<bool> {
        self.searched += self.tiles.rows * self.tiles.cols;
        for row in 0..self.tiles.rows {
            for col in 0..self.tiles.cols {
                let tile = Cell::new(row, col);
                if f64::from(self.tiles.most(tile)) >= level && self.is_reached_in(tile, level)? {
                    return Some(true);
                }
            }
        }
        Some(false)
    }

    fn is_reached_in(&mut self, tile: Cell, level: f64) -> Option<bool> {
        self.searched += TILE * TILE;
        let span = |place: usize, cells: usize| place * TILE..cells.min((place + 1) * TILE);
        for row in span(tile.row, self.known.shape.rows()) {
            for col in span(tile.col, self.known.shape.cols()) {
                let cell = Cell::new(row, col);
                if self.most(cell) < level || self.known.gain(cell) == 0.0 {
                    continue;
                }
                for reach in REACHES {
                    let value = self.narrowed(cell, reach)?;
                    if value.low > self.highest.low {
                        self.highest.low = value.low;
                        self.leader = Some(Leader { cell, value: value.low });
                    }
                    if value.low >= level {
                        return Some(true);
                    } else if value.high < level {
                        break;
                    }
                }
            }
        }
        Some(false)
    }

    fn narrowed(&mut self, cell: Cell, reach: usize) -> Option<Interval> {
        if self.recent.work() + self.searched > RENEWAL_WORK * self.known.values.len() {
            return None;
        }
        let Self { known, tiles, recent, .. } = self;
        let (value, gain) = (f64::from(known.value(cell)), f64::from(known.gain(cell)));
        if reach > REACHES[0] {
            let owed = recent.pull_on(cell, reach, &known.weights, &tiles.weights);
            return Some(Interval { low: value + gain * owed.low, high: value + gain * owed.high });
        }
        // Most of a margin is for the nearest tiles, and what is left of it bounds the others.
        let (owed, index) = (
            recent.pull_from_around(cell, reach, &known.weights, &tiles.weights),
            tiles.index(tile_of(cell)),
        );
        let left = f64::from(tiles.margins[index]) - f64::from(tiles.gains[index]) * owed.allowed;
        let low = value + gain * owed.exact;
        Some(Interval { low, high: low + left.max(0.0) })
    }

    /// Starts again from known values that lack nothing.
    fn take_as_exact(&mut self) {
        let Self { known, tiles, .. } = self;
        for numbers in [&mut tiles.tops, &mut tiles.gains, &mut tiles.margins, &mut tiles.allowed] {
            numbers.fill(0.0);
        }
        for (of_cells, of_tiles) in
            [(&known.values, &mut tiles.tops), (&known.gains, &mut tiles.gains)]
        {
            for (row, numbers) in of_cells.chunks_exact(known.pitch).enumerate() {
                let of_tiles = &mut of_tiles[row / TILE * tiles.pitch..];
                for (most, numbers) in of_tiles.iter_mut().zip(numbers.chunks_exact(TILE)) {
                    *most = numbers.iter().copied().fold(*most, f32::max);
                }
            }
        }
        let top = tiles.tops.iter().copied().fold(0.0, f32::max);
        self.highest = Interval { low: top.into(), high: top.into() };
        let first = known.values.iter().position(|&value| value == top);
        self.leader = first.map(|index| Leader {
            cell: Cell::new(index / known.pitch, index % known.pitch),
            value: top.into(),
        });
        (self.widest_margin, self.searched) = (0.0, 0);
        self.recent.clear();
        self.ceilings.clear();
        (0..self.tiles.rows).for_each(|row| self.raise_ceilings(row));
    }

    fn raise_ceilings(&mut self, row: usize) {
        for tile in (0..self.tiles.cols).map(|col| Cell::new(row, col)) {
            let (most, index) = (self.tiles.most(tile), self.tiles.index(tile));
            if most > self.tiles.allowed[index] {
                self.tiles.allowed[index] = HEADROOM * most;
                self.ceilings.raise(tile, HEADROOM * most);
            }
        }
    }
}

/// Adds one built cell's pull to the near tiles and to the margins of the others.
struct AddCell<'a> {
    bounds: &'a mut Bounds,
    cell: Cell,
}

impl WithSimd for AddCell<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { bounds, cell } = self;
        let (Bounds { known, tiles, .. }, home) = (&mut *bounds, tile_of(cell));
        known.close(cell);
        for row in around(home.row, NEAR, tiles.rows) {
            let rows = row * TILE..known.shape.rows().min((row + 1) * TILE);
            for col in around(home.col, NEAR, tiles.cols) {
                tiles.tops[row * tiles.pitch + col] =
                    known.add_pull(simd, cell, rows.clone(), col * TILE..(col + 1) * TILE);
            }
        }

        let (zero, round_up) = (simd.splat_f32s(0.0), simd.splat_f32s(ROUND_UP));
        let (mut low, mut high, mut widest) = (zero, zero, zero);
        for row in 0..bounds.tiles.rows {
            let tiles = &mut bounds.tiles;
            let span = row * tiles.pitch..(row + 1) * tiles.pitch;
            let margins = S::as_mut_simd_f32s(&mut tiles.margins[span.clone()]).0;
            let weights = S::as_simd_f32s(tiles.weights.along(home, row)).0;
            let gains = S::as_simd_f32s(&tiles.gains[span.clone()]).0;
            let tops = S::as_simd_f32s(&tiles.tops[span.clone()]).0;
            let allowed = S::as_simd_f32s(&tiles.allowed[span]).0;
            let mut excess = zero;
            for (index, margin) in margins.iter_mut().enumerate() {
                let sum = simd.mul_add_e_f32s(weights[index], gains[index], *margin);
                *margin = simd.mul_f32s(sum, round_up);
                let most = simd.add_f32s(tops[index], *margin);
                (low, high) = (simd.max_f32s(low, tops[index]), simd.max_f32s(high, most));
                widest = simd.max_f32s(widest, *margin);
                excess = simd.max_f32s(excess, simd.sub_f32s(most, allowed[index]));
            }
            if simd.reduce_max_f32s(excess) > 0.0 {
                bounds.raise_ceilings(row);
            }
        }
        bounds.widest_margin = simd.reduce_max_f32s(widest);
        let leading = bounds.leader.map_or(0.0, |leader| leader.value);
        bounds.highest = Interval {
            low: leading.max(simd.reduce_max_f32s(low).into()),
            high: simd.reduce_max_f32s(high).into(),
        };
    }
}

#[cfg(test)]
mod tests {
    use ndarray::Array2;
    use rand::RngExt;
    use urban_core::{CellSize, Frame, Land, Seed, Shape};

    use super::*;
    use crate::gravitation::kernel::Kernel;

    /// Allows for sums in `f32`.
    const ROUNDING: f64 = 2e-5;

    /// A long coast with a park, and an islet out in the nodata.
    fn coast(height: f64) -> BuiltMap {
        let frame = Frame::local(Shape::new(37, 150).unwrap(), CellSize::new(1.0, height).unwrap());
        let land = |cell: Cell| match (cell.row, cell.col) {
            (20, 9) => Land::Built,
            (30, 147) => Land::Vacant,
            (25.., 135..) => Land::NoData,
            (5..9, 60..90) => Land::Excluded,
            _ => Land::Vacant,
        };
        BuiltMap::from_fn(frame, land).unwrap()
    }

    /// Checks every bound against `exact`, which is q in the same unit.
    fn check_bounds(bounds: &Bounds, exact: &Array2<f64>, highest: f64) {
        assert!(bounds.highest.low <= highest * (1.0 + ROUNDING));
        assert!(bounds.highest.high >= highest * (1.0 - ROUNDING));
        for cell in bounds.known.shape.cells() {
            let least = exact[cell] * (1.0 - ROUNDING);
            assert!(bounds.halting().on(cell) >= least / highest);
            for (level, by) in [(0, -16), (0, 16), (1, -32), (1, 32)] {
                let along =
                    |place: usize, cells: usize| place.saturating_add_signed(by).min(cells - 1);
                let from =
                    Cell::new(along(cell.row, exact.nrows()), along(cell.col, exact.ncols()));
                assert!(bounds.most_around(from).nth(level).unwrap() >= least);
            }
        }
    }

    #[test]
    fn decisions_are_those_of_equation_one() {
        let mut renewals = 0;
        for (decay, height) in [(0.0, 1.0), (1.0, 1.0), (2.5, 1.7), (4.0, 1.0), (8.0, 0.8)] {
            let (mut map, mut stream) = (coast(height), Seed::new(1).stream());
            let mut bounds = Bounds::new(decay, &map, 2).unwrap();
            let (kernel, unit) =
                (Kernel::new(decay, &map).unwrap(), bounds.known.weights.apart(0, 1));
            let totals = kernel.totals(&map).unwrap();
            let unit = f64::from(unit) / kernel.table[[0, 1]];
            let mut exact = kernel.attraction(&map, &totals).unwrap() * unit;
            for round in 0..12 {
                for _ in 0..25 {
                    let vacant: Vec<Cell> = map.cells(Land::Vacant).collect();
                    // The town spreads from the left, so that much of the map has only far pull.
                    let within: Vec<_> =
                        vacant.iter().filter(|it| it.col < 12 * round + 12).collect();
                    let new = *within[stream.random_range(0..within.len())];
                    for &cell in &vacant {
                        exact[cell] += unit * kernel.between(cell, new) / totals[cell];
                    }
                    exact[new] = 0.0;
                    map.build(new).unwrap();
                    bounds.add(new);
                }
                let highest = exact.fold(0.0, |most: f64, &q| most.max(q));
                let exact = exact.mapv(|q| if q < 1e-9 * highest { 0.0 } else { q });
                check_bounds(&bounds, &exact, highest);
                for cell in map.shape().cells().step_by(61).filter(|&cell| exact[cell] > 0.0) {
                    for off in [-0.1, 0.1, -1e-2, 1e-2, -1e-4, 1e-4] {
                        let (share, was_open) =
                            (exact[cell] / highest * (1.0 + off), !bounds.recent.is_empty());
                        let found = bounds.exceeds(cell, share, &map).unwrap();
                        assert_eq!(found, off < 0.0, "γ {decay}, round {round}, {cell:?}, {off}");
                        renewals += usize::from(was_open && bounds.recent.is_empty());
                    }
                }
            }
        }
        assert!((3..45).contains(&renewals), "{renewals} renewals leave one path untested");
    }
}

//! Where the junctions of a plan lie: the quarters, and the grid of each.

use std::collections::HashMap;

use geo::Coord;
use rand::RngExt;
use urban_core::Seed;

use super::GridPlan;
use super::town::Town;
use crate::geometry::{distance, dot};

/// A quarter's heart lies up to this share of its size from the middle of its square.
const JITTER: f64 = 0.35;

/// The column and the row of a square that holds the heart of one quarter.
type Square = [i64; 2];

/// One junction of a plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Peg {
    quarter: Square,
    steps: [i64; 2],
}

/// The grid of one quarter.
#[derive(Clone, Copy)]
struct Lattice {
    origin: Coord,
    /// The two sides of a block.
    sides: [Coord; 2],
}

/// The land nearest to each heart is a quarter. Its grid is fixed when the town first reaches it.
pub(super) struct Quarters {
    plan: GridPlan,
    sides: [f64; 2],
    bearing: f64,
    centre: Coord,
    seed: Seed,
    hearts: HashMap<Square, Coord>,
    lattices: HashMap<Square, Lattice>,
}

impl Quarters {
    pub(super) fn new(
        plan: GridPlan,
        sides: [f64; 2],
        bearing: f64,
        centre: Coord,
        seed: Seed,
    ) -> Self {
        let (hearts, lattices) = Default::default();
        Self { plan, sides, bearing, centre, seed, hearts, lattices }
    }

    /// The junction nearest to `place` in the grid there, unless that lies in another quarter.
    pub(super) fn peg_near(&mut self, place: Coord, town: &Town) -> Option<Peg> {
        let Lattice { origin, sides } = self.lattice_at(place, town);
        let steps = sides.map(|side| (dot(place - origin, side) / dot(side, side)).round() as i64);
        let peg = Peg { quarter: self.quarter_at(place), steps };
        (self.quarter_at(self.place(peg)) == peg.quarter).then_some(peg)
    }

    pub(super) fn place(&self, peg: Peg) -> Coord {
        let Lattice { origin, sides } = self.lattices[&peg.quarter];
        origin + sides[0] * peg.steps[0] as f64 + sides[1] * peg.steps[1] as f64
    }

    /// The ways from `peg` to its four neighbours.
    pub(super) fn ways_from(&self, peg: Peg) -> [Coord; 4] {
        both_ways(self.lattices[&peg.quarter].sides)
    }

    /// The same for the grid at `place`.
    pub(super) fn ways_at(&mut self, place: Coord, town: &Town) -> [Coord; 4] {
        both_ways(self.lattice_at(place, town).sides)
    }

    fn lattice_at(&mut self, place: Coord, town: &Town) -> Lattice {
        let quarter = self.quarter_at(place);
        if let Some(&known) = self.lattices.get(&quarter) {
            return known;
        }
        let turn = self.plan.quarter_turn() * self.draws(quarter)[2];
        let (east, north) = (self.bearing + turn).sin_cos();
        let sides = [
            Coord { x: north, y: -east } * self.sides[0],
            Coord { x: east, y: north } * self.sides[1],
        ];
        // A grid that starts from a vertex of the town carries its streets on.
        let lattice = Lattice { origin: town.vertex_near(place), sides };
        self.lattices.insert(quarter, lattice);
        lattice
    }

    fn quarter_at(&mut self, place: Coord) -> Square {
        let Some(size) = self.plan.quarter_size() else { return [0, 0] };
        // A quarter that held no whole block would have no grid.
        let size = size.max(2.0 * self.sides[0].max(self.sides[1]));
        let offset = (place - self.centre) / size;
        let [column, row] = [offset.x, offset.y].map(|it| it.round() as i64);
        let squares = (-1..=1).flat_map(|x| (-1..=1).map(move |y| [column + x, row + y]));
        let gaps = squares.map(|square| (distance(self.heart(square), offset), square));
        gaps.min_by(|a, b| a.0.total_cmp(&b.0)).map_or([0, 0], |(_, square)| square)
    }

    /// In units of the quarters' size, from the centre.
    fn heart(&mut self, square: Square) -> Coord {
        if let Some(&known) = self.hearts.get(&square) {
            return known;
        }
        let [x, y, _] = self.draws(square);
        let heart = Coord::from(square.map(|it| it as f64)) + Coord { x, y } * JITTER;
        self.hearts.insert(square, heart);
        heart
    }

    /// Three numbers from −1 to 1, which are 0 for the quarter of the start.
    fn draws(&self, square: Square) -> [f64; 3] {
        let [column, row] = square.map(|it| it as u32 as usize);
        let mut stream = self.seed.child(column).child(row).stream();
        [(); 3].map(|()| if square == [0, 0] { 0.0 } else { stream.random_range(-1.0..1.0) })
    }
}

fn both_ways([across, along]: [Coord; 2]) -> [Coord; 4] {
    [across, along, -across, -along]
}

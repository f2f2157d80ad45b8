//! Where the junctions of a plan lie: the quarters, and the grid of each.

use std::collections::HashMap;
use std::f64::consts::TAU;

use geo::Coord;
use rand::RngExt;
use urban_core::Seed;

use super::GridPlan;
use super::town::Town;
use crate::geometry::{distance, dot};

/// A quarter's heart lies up to this share of its size from the middle of its square.
const JITTER: f64 = 0.35;
/// A street strays by up to this share of a block's side, and so stays nearest to its own line.
const MOST_STRAY: f64 = 0.3;
/// Its curve repeats after this many blocks, or up to twice as many.
const SHORTEST_WAVE: f64 = 15.0;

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
    /// How far its streets stray, as a share of those sides.
    stray: f64,
    /// A random number for each family of streets, which fixes their curves.
    keys: [f64; 2],
}

impl Lattice {
    /// From where a junction would be in an exact grid to where it is. It is zero at the origin.
    fn shift(&self, [across, along]: [i64; 2]) -> Coord {
        let wave = |key: f64, street: i64, walked: i64| {
            // The fractions of a square's multiples are spread like random numbers.
            let phase = (key * street as f64 * (street as f64 + 0.5)).rem_euclid(1.0);
            let blocks = SHORTEST_WAVE * (1.0 + (97.0 * phase).fract());
            self.stray * (TAU * (phase + walked as f64 / blocks)).sin()
        };
        self.sides[0] * wave(self.keys[0], across, along)
            + self.sides[1] * wave(self.keys[1], along, across)
    }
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
        let Lattice { origin, sides, .. } = self.lattice_at(place, town);
        let steps = sides.map(|side| (dot(place - origin, side) / dot(side, side)).round() as i64);
        let peg = Peg { quarter: self.quarter_at(place), steps };
        (self.quarter_at(self.place(peg)) == peg.quarter).then_some(peg)
    }

    pub(super) fn place(&self, peg: Peg) -> Coord {
        let lattice @ Lattice { origin, sides, .. } = self.lattices[&peg.quarter];
        let exact = origin + sides[0] * peg.steps[0] as f64 + sides[1] * peg.steps[1] as f64;
        exact + lattice.shift(peg.steps)
    }

    /// The ways from `peg` to its four neighbours.
    pub(super) fn ways_from(&self, peg: Peg) -> [Coord; 4] {
        let (lattice, [x, y]) = (self.lattices[&peg.quarter], peg.steps);
        let neighbours = [[x + 1, y], [x, y + 1], [x - 1, y], [x, y - 1]];
        let (exact, own) = (both_ways(lattice.sides), lattice.shift(peg.steps));
        std::array::from_fn(|way| exact[way] + (lattice.shift(neighbours[way]) - own))
    }

    /// The same for the exact grid at `place`.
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
        let mut stream = self.seed_of(quarter).named("curves").stream();
        let (stray, keys) = (MOST_STRAY * self.plan.unevenness(), stream.random());
        // A grid that starts from a vertex of the town carries its streets on.
        let lattice = Lattice { origin: town.vertex_near(place), sides, stray, keys };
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

    fn seed_of(&self, square: Square) -> Seed {
        let [column, row] = square.map(|it| it as u32 as usize);
        self.seed.child(column).child(row)
    }

    /// Three numbers from −1 to 1, which are 0 for the quarter of the start.
    fn draws(&self, square: Square) -> [f64; 3] {
        let mut stream = self.seed_of(square).stream();
        [(); 3].map(|()| if square == [0, 0] { 0.0 } else { stream.random_range(-1.0..1.0) })
    }
}

fn both_ways([across, along]: [Coord; 2]) -> [Coord; 4] {
    [across, along, -across, -along]
}

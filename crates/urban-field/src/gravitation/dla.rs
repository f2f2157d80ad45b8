use std::f64::consts::{PI, TAU};

use rand::{Rng, RngExt};
use urban_core::{
    BuiltMap, Cell, CellSize, Error, GrowthModel, Land, Process, Result, Seed, Step, Stream,
};

use super::pyramid::Pyramid;
use super::walk::{Move, moves};

/// Walkers start this many cells outside the circle that holds every built cell.
const MARGIN: f64 = 12.0;
/// The shortest jump is 2 to this power; nearer to the town the walker takes single steps.
const LEAST_JUMP_DEPTH: usize = 2;

/// Classic diffusion-limited aggregation (DLA): a random walker comes from far away, and settles
/// on the first vacant cell that shares a side with a built one.
///
/// The walker crosses everything else, the plane beyond the grid included. Far from the town it
/// jumps to a random point of a circle that holds no such cell, so the cost of a new cell grows
/// only with the logarithm of the town's size. At the model's own pace a step is one walker. Vacant
/// land that nodata or excluded land cuts off from the town is never reached.
///
/// ```
/// use urban_field::{BuiltMap, Demand, DiffusionLimitedAggregation, GrowthModel, Seed, Shape};
///
/// let town = BuiltMap::central_cell(Shape::square(200)?);
/// let history = DiffusionLimitedAggregation::new().grow(&town, Demand::cells(1_000), Seed::new(1))?;
/// assert_eq!(history.added_count(), 1_000);
/// # Ok::<(), urban_field::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[doc(alias = "DLA")]
#[non_exhaustive]
pub struct DiffusionLimitedAggregation {}

impl DiffusionLimitedAggregation {
    /// The model, which has no parameters.
    pub const fn new() -> Self {
        Self {}
    }
}

impl GrowthModel for DiffusionLimitedAggregation {
    fn start(&self, map: &BuiltMap, seed: Seed) -> Result<Box<dyn Process + '_>> {
        let middle = |along: fn(Cell) -> usize| {
            let places = || map.cells(Land::Built).map(along);
            Some((places().min()? + places().max()?) / 2)
        };
        let (row, col) = middle(|cell| cell.row)
            .zip(middle(|cell| cell.col))
            .ok_or(Error::NothingBuilt { model: "aggregation" })?;
        let cell_size = map.cell_size();
        let mut aggregate = Aggregate {
            sticky: Pyramid::new(map.shape(), |_| false),
            centre: Cell::new(row, col),
            radius: 0.0,
            cell_size,
            moves: moves(cell_size),
            stream: seed.stream(),
        };
        map.cells(Land::Built).for_each(|cell| aggregate.attach(cell, map));
        Ok(Box::new(aggregate))
    }
}

/// A cell of the unbounded plane in which the grid lies.
#[derive(Clone, Copy)]
struct Site {
    row: i64,
    col: i64,
}

impl Site {
    /// Beyond the grid, a cell that is not on it either.
    fn cell(self) -> Cell {
        Cell::new(self.row as usize, self.col as usize)
    }
}

struct Aggregate {
    /// The vacant cells next to a built one.
    sticky: Pyramid,
    centre: Cell,
    /// Metres from the centre to the furthest built cell.
    radius: f64,
    cell_size: CellSize,
    moves: [Move; 256],
    stream: Stream,
}

impl Process for Aggregate {
    fn advance(&mut self, step: &mut Step<'_>) -> Result<()> {
        let quota = step.quota().unwrap_or(1);
        for built in 0..quota {
            if self.sticky.is_empty() {
                let stalled = Error::Stalled {
                    missing: quota - built,
                    reason: "no vacant cell touches a built one".into(),
                };
                return if step.quota().is_some() { Err(stalled) } else { Ok(()) };
            }
            let cell = self.walk();
            step.build(cell)?;
            self.attach(cell, step.map());
        }
        Ok(())
    }
}

impl Aggregate {
    fn attach(&mut self, cell: Cell, map: &BuiltMap) {
        self.sticky.set(cell, false);
        self.radius = self.radius.max(self.cell_size.distance(self.centre, cell));
        for (down, across) in [(-1, 0), (1, 0), (0, -1), (0, 1)] {
            let neighbour =
                Cell::new(cell.row.wrapping_add_signed(down), cell.col.wrapping_add_signed(across));
            if map.get(neighbour) == Land::Vacant {
                self.sticky.set(neighbour, true);
            }
        }
    }

    fn walk(&mut self) -> Cell {
        let (width, height) = (self.cell_size.width(), self.cell_size.height());
        let launch = self.radius + MARGIN * width.max(height);
        let centre = Site { row: self.centre.row as i64, col: self.centre.col as i64 };
        let angle = self.stream.random::<f64>() * TAU;
        let (mut at, mut depth) = (self.towards(centre, launch, angle), LEAST_JUMP_DEPTH);
        loop {
            let (x, y) =
                ((at.col - centre.col) as f64 * width, (at.row - centre.row) as f64 * height);
            let distance = (x * x + y * y).sqrt();
            if distance > 1.5 * launch {
                // Where Brownian motion first comes back to the circle: the Poisson kernel.
                let spread = (distance - launch) / (distance + launch);
                let turn = 2.0 * (spread * (PI * (self.stream.random::<f64>() - 0.5)).tan()).atan();
                at = self.towards(centre, launch, y.atan2(x) + turn);
            } else if let Some(clear) = self.clear_depth(at, depth) {
                depth = clear;
                let angle = self.stream.random::<f64>() * TAU;
                at = self.towards(at, (1u64 << depth) as f64 * width.min(height), angle);
            } else {
                for byte in self.stream.next_u64().to_le_bytes() {
                    if self.sticky.is_marked(at.cell()) {
                        return at.cell();
                    }
                    let Move { down, across } = self.moves[usize::from(byte)];
                    at = Site { row: at.row + down as i64, col: at.col + across as i64 };
                }
            }
        }
    }

    /// The largest depth, up to one more than the `last`, with no sticky cell within 2^depth.
    fn clear_depth(&self, at: Site, last: usize) -> Option<usize> {
        (LEAST_JUMP_DEPTH..=last + 1).rev().find(|&depth| {
            let reach = (1 << depth) + 1;
            self.sticky.is_clear(
                at.row - reach..=at.row + reach,
                at.col - reach..=at.col + reach,
                depth - 1,
            )
        })
    }

    fn towards(&self, from: Site, metres: f64, angle: f64) -> Site {
        let (sine, cosine) = angle.sin_cos();
        Site {
            row: from.row + (metres * sine / self.cell_size.height()).round() as i64,
            col: from.col + (metres * cosine / self.cell_size.width()).round() as i64,
        }
    }
}

use std::f64::consts::{PI, TAU};

use rand::{Rng, RngExt};
use urban_core::{
    BuiltMap, Cell, CellSize, Error, GrowthModel, Land, Process, Result, Seed, Shape, Step, Stream,
};

use super::pyramid::Pyramid;
use super::walk::{Move, SIDES};

/// Walkers start this many cells outside the circle that holds every built cell.
const MARGIN: f64 = 12.0;
/// The shortest jump is 2 to this power; nearer to the town the walker takes single steps.
const LEAST_JUMP_DEPTH: usize = 2;

/// Diffusion-limited aggregation (DLA), the classic model of a cluster that grows in branches.
///
/// A *walker* comes from far away, moves in random directions, and settles on the first vacant cell
/// that shares a side with a built one. The tips of the town catch most walkers, so they grow
/// fastest. At the model's own pace, a step is one walker.
///
/// The walker crosses everything else, including the plane beyond the grid. Vacant land that nodata
/// or excluded land cuts off from the town is never built. On oblong cells the walkers still settle
/// as squares, and a cell is built by the first that settles in it.
///
/// Far from the town, the walker jumps to a random point on a circle within which it could not
/// settle. The cost of a new cell therefore grows only with the logarithm of the town's size.
///
/// Source: Witten and Sander (1981).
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
        let lattice = Lattice::new(map)?;
        let sites = BuiltMap::from_fn(lattice.shape, |site| map.get(lattice.cell_of(site)))?;
        let built: Vec<Cell> = sites.cells(Land::Built).collect();
        let middle = |along: fn(&Cell) -> usize| {
            Some((built.iter().map(along).min()? + built.iter().map(along).max()?) / 2)
        };
        let centre = middle(|site| site.row).zip(middle(|site| site.col));
        let (row, col) = centre.ok_or(Error::NothingBuilt { model: "aggregation" })?;
        let mut aggregate = Aggregate {
            sticky: Pyramid::new(lattice.shape, |_| false),
            lattice,
            sites,
            centre: Cell::new(row, col),
            radius: 0.0,
            stream: seed.stream(),
        };
        built.into_iter().for_each(|site| aggregate.attach(site));
        Ok(Box::new(aggregate))
    }
}

/// Square sites over the map, as wide as a cell's shorter side. Particles of an oblong cell's shape
/// would make the town grow lopsided.
struct Lattice {
    shape: Shape,
    /// Cells per site.
    down: f64,
    across: f64,
}

impl Lattice {
    fn new(map: &BuiltMap) -> Result<Self> {
        let (width, height) = (map.cell_size().width(), map.cell_size().height());
        let (down, across) = (width.min(height) / height, width.min(height) / width);
        let sites = |cells: usize, step: f64| (cells as f64 / step).round() as usize;
        let limit = Shape::DEFAULT_CELL_LIMIT.max(2 * map.shape().cell_count() as u64);
        let shape = Shape::with_limit(
            sites(map.shape().rows(), down),
            sites(map.shape().cols(), across),
            limit,
        )?;
        Ok(Self { shape, down, across })
    }

    fn cell_of(&self, site: Cell) -> Cell {
        let along = |site: usize, step: f64| ((site as f64 + 0.5) * step) as usize;
        Cell::new(along(site.row, self.down), along(site.col, self.across))
    }
}

/// A site of the unbounded plane in which the lattice lies.
#[derive(Clone, Copy)]
struct Site {
    row: i64,
    col: i64,
}

impl Site {
    /// Beyond the lattice, a cell that is not on it either.
    fn cell(self) -> Cell {
        Cell::new(self.row as usize, self.col as usize)
    }

    fn towards(self, distance: f64, angle: f64) -> Self {
        let (sine, cosine) = angle.sin_cos();
        Self {
            row: self.row + (distance * sine).round() as i64,
            col: self.col + (distance * cosine).round() as i64,
        }
    }
}

struct Aggregate {
    lattice: Lattice,
    sites: BuiltMap,
    /// The vacant sites next to a built one.
    sticky: Pyramid,
    centre: Cell,
    /// From the centre to the furthest built site.
    radius: f64,
    stream: Stream,
}

impl Process for Aggregate {
    fn advance(&mut self, step: &mut Step<'_>) -> Result<()> {
        while step.added_count() < step.quota().unwrap_or(1) {
            if self.sticky.is_empty() {
                let reason = "no vacant cell touches a built one".into();
                return step.quota().map_or(Ok(()), |quota| {
                    Err(Error::Stalled { missing: quota - step.added_count(), reason })
                });
            }
            let site = self.walk();
            self.sites.build(site)?;
            self.attach(site);
            let cell = self.lattice.cell_of(site);
            if step.map().get(cell) == Land::Vacant {
                step.build(cell)?;
            }
        }
        Ok(())
    }
}

impl Aggregate {
    fn attach(&mut self, site: Cell) {
        self.sticky.set(site, false);
        self.radius = self.radius.max(CellSize::UNIT.distance(self.centre, site));
        for Move { down, across } in SIDES {
            let neighbour =
                Cell::new(site.row.wrapping_add_signed(down), site.col.wrapping_add_signed(across));
            if self.sites.get(neighbour) == Land::Vacant {
                self.sticky.set(neighbour, true);
            }
        }
    }

    fn walk(&mut self) -> Cell {
        let launch = self.radius + MARGIN;
        let centre = Site { row: self.centre.row as i64, col: self.centre.col as i64 };
        let mut at = centre.towards(launch, self.stream.random::<f64>() * TAU);
        let mut depth = LEAST_JUMP_DEPTH;
        loop {
            let (x, y) = ((at.col - centre.col) as f64, (at.row - centre.row) as f64);
            let distance = (x * x + y * y).sqrt();
            if distance > 1.5 * launch {
                // Where Brownian motion first comes back to the circle: the Poisson kernel.
                let spread = (distance - launch) / (distance + launch);
                let turn = 2.0 * (spread * (PI * (self.stream.random::<f64>() - 0.5)).tan()).atan();
                at = centre.towards(launch, y.atan2(x) + turn);
            } else if let Some(clear) = self.clear_depth(at, depth) {
                depth = clear;
                at = at.towards((1u64 << depth) as f64, self.stream.random::<f64>() * TAU);
            } else {
                for byte in self.stream.next_u64().to_le_bytes() {
                    if self.sticky.is_marked(at.cell()) {
                        return at.cell();
                    }
                    let Move { down, across } = SIDES[usize::from(byte) % 4];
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
}

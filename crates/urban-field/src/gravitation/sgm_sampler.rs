//! Exact draws from q without ever computing it.
//!
//! A built cell and an offset from the kernel propose a target, which is accepted in proportion to
//! one over its total weight if it is vacant. Two things would make that wasteful, and are handled
//! apart: built cells with no vacant land near them, and vacant cells with a tiny total.

use std::sync::Arc;

use rand::{Rng, RngExt};
use urban_core::{BuiltMap, Cell, Land, Result, Shape, Stream};

use super::kernel::Kernel;
use super::offsets::{Ring, rings};
use super::pyramid::Pyramid;

/// A vacant cell whose total is this many times below the largest is an outlier.
const OUTLIER_RATIO: f64 = 16.0;
/// Proposals that are made together.
const BATCH: usize = 16;
/// Enclosed sources are looked for once a single draw has taken more batches than this.
const PATIENCE: usize = 1;
/// The caller is given a chance to cancel after this many.
const BATCHES_A_TURN: usize = 1 << 16;

#[derive(Clone, Copy, Default)]
struct Proposal {
    /// One past the last ring stands for the outliers.
    ring: usize,
    source: usize,
    /// What the target's acceptance must exceed.
    hurdle: f32,
    /// Its row-major index, if it is on the grid.
    target: Option<usize>,
}

/// A vacant cell amid nodata. Its q is kept outright.
#[derive(Clone)]
struct Outlier {
    cell: Cell,
    total: f64,
    attraction: f64,
}

/// A built cell, packed so that a million of them stay in the cache.
#[derive(Clone, Copy)]
struct Source {
    row: u32,
    col: u32,
}

impl Source {
    fn new(cell: Cell) -> Self {
        Self { row: cell.row as u32, col: cell.col as u32 }
    }

    fn cell(self) -> Cell {
        Cell::new(self.row as usize, self.col as usize)
    }
}

#[derive(Clone)]
pub(super) struct Sampler {
    shape: Shape,
    kernel: Arc<Kernel>,
    rings: Arc<[Ring]>,
    /// The smallest total of any vacant cell but the outliers.
    least_total: f64,
    /// `least_total` over a cell's own; 0 for outliers and all but vacant cells.
    acceptance: Vec<f32>,
    outliers: Vec<Outlier>,
    /// The built cells, the most deeply enclosed first.
    sources: Vec<Source>,
    /// For each ring, how many sources are known to have no vacant cell in it or nearer.
    enclosed: Vec<usize>,
    /// The running sum of each ring's proposal weight, and then the outliers'.
    cumulative: Vec<f64>,
    /// The cells that can be accepted; made only if refusals pile up.
    targets: Option<Pyramid>,
    /// Draws from the map as it stands that have not been asked for yet.
    drawn: Vec<Cell>,
}

impl Sampler {
    pub(super) fn new(decay: f64, map: &BuiltMap) -> Result<Self> {
        let kernel = Kernel::new(decay, map)?;
        let totals = kernel.totals(map)?;
        let totals = totals.as_slice().unwrap_or_default();
        let vacant = || {
            totals
                .iter()
                .zip(map.as_slice())
                .map(|(&total, &land)| (land == Land::Vacant).then_some(total))
        };
        let (mut least, mut most) = (f64::INFINITY, 0.0);
        for total in vacant().flatten() {
            least = if total < least { total } else { least };
            most = if total > most { total } else { most };
        }
        let least_total = least.max(most / OUTLIER_RATIO);
        let acceptance = vacant().map(|total| {
            total
                .filter(|&total| total >= least_total)
                .map_or(0.0, |total| (least_total / total) as f32)
        });

        let sources: Vec<Source> = map.cells(Land::Built).map(Source::new).collect();
        let mut outliers = Vec::new();
        if least < least_total {
            for (cell, total) in map.shape().cells().zip(vacant()) {
                if let Some(total) = total.filter(|&total| total < least_total) {
                    let pull: f64 =
                        sources.iter().map(|source| kernel.between(cell, source.cell())).sum();
                    outliers.push(Outlier { cell, total, attraction: pull / total });
                }
            }
        }
        let rings: Arc<[Ring]> = rings(&kernel).into();
        let mut sampler = Self {
            shape: map.shape(),
            kernel: Arc::new(kernel),
            least_total,
            acceptance: acceptance.collect(),
            outliers,
            sources,
            enclosed: vec![0; rings.len()],
            cumulative: Vec::new(),
            targets: None,
            drawn: Vec::new(),
            rings,
        };
        sampler.weigh();
        Ok(sampler)
    }

    /// Builds the drawn `cells`, and drops from them the repeats of an earlier draw.
    pub(super) fn build(&mut self, cells: &mut Vec<Cell>) {
        self.drawn.clear();
        cells.retain(|&cell| {
            let acceptance =
                std::mem::take(&mut self.acceptance[cell.row * self.shape.cols() + cell.col]);
            if acceptance == 0.0 && self.outliers.iter().all(|outlier| outlier.cell != cell) {
                return false;
            }
            self.sources.push(Source::new(cell));
            if let Some(targets) = &mut self.targets {
                targets.set(cell, false);
            }
            self.outliers.retain_mut(|outlier| {
                outlier.attraction += self.kernel.between(outlier.cell, cell) / outlier.total;
                outlier.cell != cell
            });
            true
        });
        self.weigh();
    }

    fn weigh(&mut self) {
        let rings = self
            .rings
            .iter()
            .zip(&self.enclosed)
            .map(|(ring, enclosed)| ring.mass * (self.sources.len() - enclosed) as f64);
        let outliers =
            self.outliers.iter().map(|outlier| outlier.attraction).sum::<f64>() * self.least_total;
        self.cumulative.clear();
        self.cumulative.extend(rings.chain([outliers]).scan(0.0, |sum, weight| {
            *sum += weight;
            Some(*sum)
        }));
    }

    /// A vacant cell drawn in proportion to q, or `None` if it is time to try again.
    pub(super) fn draw(&mut self, stream: &mut Stream) -> Option<Cell> {
        for batch in 0..BATCHES_A_TURN {
            if let Some(cell) = self.drawn.pop() {
                return Some(cell);
            }
            self.propose_batch(batch > PATIENCE, stream);
        }
        None
    }

    /// Each stage is done for the whole batch, so that its reads of distant memory overlap.
    fn propose_batch(&mut self, is_impatient: bool, stream: &mut Stream) {
        let (ring_count, mut proposals) = (self.rings.len(), [Proposal::default(); BATCH]);
        for proposal in &mut proposals {
            let point = stream.random::<f64>() * self.cumulative[ring_count];
            let ring = self.cumulative[..ring_count].iter().filter(|&&sum| sum <= point).count();
            let (first, bits) = (self.enclosed.get(ring).copied().unwrap_or(0), stream.next_u64());
            let source =
                first + ((u128::from(bits) * (self.sources.len() - first) as u128) >> 64) as usize;
            // The low bits take no part in choosing the source.
            *proposal = Proposal {
                ring,
                source,
                hurdle: (bits & 0xff_ffff) as f32 / (1 << 24) as f32,
                ..*proposal
            };
        }
        let sources = proposals.map(|proposal| self.sources[proposal.source]);
        for (proposal, source) in proposals.iter_mut().zip(sources) {
            let target = self
                .rings
                .get(proposal.ring)
                .and_then(|ring| ring.propose(source.cell(), &self.kernel, stream));
            proposal.target = target.and_then(|cell| self.shape.index_of(cell));
        }
        let chances = proposals.map(|proposal| self.acceptance[proposal.target.unwrap_or(0)]);
        for (proposal, chance) in proposals.into_iter().zip(chances) {
            match proposal.target {
                Some(index) if proposal.hurdle < chance => {
                    self.drawn.push(self.shape.cell_at(index))
                }
                None if proposal.ring == ring_count => self.drawn.extend(self.draw_outlier(stream)),
                _ if is_impatient => self.retire_if_enclosed(proposal.source),
                _ => {}
            }
        }
    }

    fn draw_outlier(&self, stream: &mut Stream) -> Option<Cell> {
        let mut point = stream.random::<f64>()
            * self.outliers.iter().map(|outlier| outlier.attraction).sum::<f64>();
        let chosen = self.outliers.iter().find(|outlier| {
            point -= outlier.attraction;
            point < 0.0
        });
        chosen.map(|outlier| outlier.cell)
    }

    /// Withdraws a source from each ring, nearest first, in which it has nothing left to build.
    fn retire_if_enclosed(&mut self, mut source: usize) {
        let (shape, acceptance) = (self.shape, &self.acceptance);
        let targets = self.targets.get_or_insert_with(|| {
            Pyramid::new(shape, |cell| acceptance[cell.row * shape.cols() + cell.col] > 0.0)
        });
        let Source { row, col } = self.sources[source];
        let nearest = self.enclosed.iter().take_while(|&&enclosed| source < enclosed).count();
        let mut retired = false;
        for (ring, enclosed) in self.rings.iter().zip(&mut self.enclosed).skip(nearest) {
            let around = |centre: u32, reach: usize| {
                i64::from(centre) - reach as i64..=i64::from(centre) + reach as i64
            };
            // Blocks must be small beside the ring, along each axis that it does not span.
            let limit =
                |reach: usize, cells: usize| if reach + 1 < cells { reach } else { usize::MAX };
            let narrowest =
                limit(ring.reach.row, shape.rows()).min(limit(ring.reach.col, shape.cols()));
            let depth = (narrowest / 3).max(1).ilog2() as usize;
            if !targets.is_clear(around(row, ring.reach.row), around(col, ring.reach.col), depth) {
                break;
            }
            self.sources.swap(source, *enclosed);
            source = *enclosed;
            *enclosed += 1;
            retired = true;
        }
        if retired {
            self.weigh();
        }
    }
}

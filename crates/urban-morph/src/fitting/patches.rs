//! Which sites touch, and the patches that touching sites make.

use urban_core::{Cell, LotGrid, Shape};

use super::Record;

const NO_LOT: u32 = u32::MAX;

/// The neighbours of each site: the cells that share a side with it, or the lots that do.
pub(crate) struct Contacts<'a> {
    shape: Shape,
    lots: Option<Lots<'a>>,
}

struct Lots<'a> {
    grid: &'a LotGrid,
    /// For each cell, the lot that it lies in.
    owners: Vec<u32>,
}

impl<'a> Contacts<'a> {
    pub(crate) fn of(record: &'a Record) -> Self {
        let shape = record.last().map.shape();
        let lots = record.lots().map(|grid| {
            let mut owners = vec![NO_LOT; shape.cell_count()];
            for (lot, cells) in (0..).zip(grid.lots()) {
                cells.iter().for_each(|cell| owners[cell.row * shape.cols() + cell.col] = lot);
            }
            Lots { grid, owners }
        });
        Self { shape, lots }
    }

    pub(crate) fn shape(&self) -> Shape {
        self.shape
    }

    /// Calls `visit` with each neighbour of `site`. A lot may come more than once.
    #[inline]
    pub(crate) fn for_each(&self, site: usize, mut visit: impl FnMut(usize)) {
        let Some(Lots { grid, owners }) = &self.lots else {
            return self.sides(self.shape.cell_at(site)).for_each(visit);
        };
        let own = owners[site];
        let cells = grid.lots().get(own as usize).into_iter().flatten();
        let others = cells.flat_map(|&cell| self.sides(cell)).map(|side| owners[side]);
        for lot in others.filter(|&lot| lot != own && lot != NO_LOT) {
            let first = grid.lots()[lot as usize][0];
            visit(first.row * self.shape.cols() + first.col);
        }
    }

    fn sides(&self, Cell { row, col }: Cell) -> impl Iterator<Item = usize> + use<> {
        let (cols, index) = (self.shape.cols(), row * self.shape.cols() + col);
        [
            (row > 0).then(|| index - cols),
            (col > 0).then(|| index - 1),
            (col + 1 < cols).then_some(index + 1),
            (row + 1 < self.shape.rows()).then_some(index + cols),
        ]
        .into_iter()
        .flatten()
    }

    /// The number of sites in each patch that `sites` make.
    pub(crate) fn patch_sizes(&self, sites: Vec<usize>) -> Vec<usize> {
        let mut is_waiting = vec![false; self.shape.cell_count()];
        sites.iter().for_each(|&site| is_waiting[site] = true);
        let (mut sizes, mut stack) = (Vec::new(), Vec::new());
        for first in sites {
            stack.extend(std::mem::take(&mut is_waiting[first]).then_some(first));
            let mut size = 0;
            while let Some(site) = stack.pop() {
                size += 1;
                self.for_each(site, |next| {
                    stack.extend(std::mem::take(&mut is_waiting[next]).then_some(next));
                });
            }
            sizes.extend((size > 0).then_some(size));
        }
        sizes
    }
}

/// The size of the patch that a typical site lies in: the geometric mean over the sites.
pub(crate) fn typical_size(sizes: impl IntoIterator<Item = usize>) -> f64 {
    let (mut logs, mut sites) = (0.0, 0.0);
    for size in sizes.into_iter().map(|size| size as f64) {
        (logs, sites) = (logs + size * size.ln(), sites + size);
    }
    (logs / f64::max(sites, 1.0)).exp()
}

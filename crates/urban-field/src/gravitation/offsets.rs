//! Drawing an offset in proportion to the kernel, from tables whose size barely depends on the map.

use std::collections::BTreeMap;
use std::ops::Range;

use rand::{Rng, RngExt};
use urban_core::{Cell, Stream};

use super::kernel::Kernel;

/// A patch is at most this many times narrower than it is far, so the kernel is nearly flat on it.
const FINENESS: usize = 12;
/// Each ring starts this many times further out than the one before.
const RING_RATIO: f64 = 1.4;

/// A rectangle of offsets in one quadrant, proposed evenly and thinned to the kernel.
#[derive(Clone)]
struct Patch {
    rows: Range<u32>,
    cols: Range<u32>,
    /// The kernel at the nearest corner.
    ceiling: f64,
}

impl Patch {
    /// An offset on an axis has two mirror images where the others have four.
    fn mass(&self) -> f64 {
        let mirrored =
            |span: &Range<u32>| if span.start == 0 { 1.0 } else { 2.0 * span.len() as f64 };
        self.ceiling * mirrored(&self.rows) * mirrored(&self.cols)
    }
}

/// One column of Walker's alias table.
struct Slot {
    /// Out of 2³², the chance of the slot's own patch.
    own_share: u64,
    alias: usize,
}

/// The offsets that lie at about one distance.
pub(super) struct Ring {
    patches: Vec<Patch>,
    slots: Vec<Slot>,
    /// An upper bound on the kernel's sum over the ring, to which proposals are proportional.
    pub(super) mass: f64,
    /// The most rows and columns that an offset spans.
    pub(super) reach: Cell,
}

/// Every offset of the kernel, in rings from the nearest outwards.
pub(super) fn rings(kernel: &Kernel) -> Vec<Ring> {
    let (rows, cols) = kernel.table.dim();
    let mut by_distance: BTreeMap<u32, Vec<Patch>> = BTreeMap::new();
    for rows in spans(rows) {
        for cols in spans(cols) {
            let corner = Cell::new(rows.start as usize, cols.start as usize);
            let ceiling = kernel.table[[corner.row, corner.col]];
            if ceiling > 0.0 {
                let ring = kernel.cell().distance(Cell::new(0, 0), corner).ln() / RING_RATIO.ln();
                by_distance.entry(ring as u32).or_default().push(Patch {
                    rows: rows.clone(),
                    cols,
                    ceiling,
                });
            }
        }
    }
    by_distance.into_values().map(Ring::new).collect()
}

fn spans(cells: usize) -> impl Iterator<Item = Range<u32>> {
    let end = move |start: usize| cells.min(start + (start / FINENESS).max(1));
    let starts =
        std::iter::successors(Some(0), move |&start| Some(end(start)).filter(|&next| next < cells));
    starts.map(move |start| start as u32..end(start) as u32)
}

impl Ring {
    fn new(patches: Vec<Patch>) -> Self {
        let mass: f64 = patches.iter().map(Patch::mass).sum();
        let furthest =
            |end: fn(&Patch) -> u32| patches.iter().map(end).max().unwrap_or(1) as usize - 1;
        let reach = Cell::new(furthest(|patch| patch.rows.end), furthest(|patch| patch.cols.end));
        let shares =
            patches.iter().map(|patch| patch.mass() / mass * patches.len() as f64).collect();
        Self { slots: alias_table(shares), patches, mass, reach }
    }

    /// The cell at a random offset from `source`, which may lie beyond the grid; or `None` in the
    /// share of proposals by which [`mass`](Self::mass) overstates the kernel.
    #[inline]
    pub(super) fn propose(
        &self,
        source: Cell,
        kernel: &Kernel,
        stream: &mut Stream,
    ) -> Option<Cell> {
        let bits = stream.next_u64();
        let scaled = u128::from(bits & !3) * self.slots.len() as u128;
        let slot = (scaled >> 64) as usize;
        let is_own = (scaled as u64) >> 32 < self.slots[slot].own_share;
        let patch = &self.patches[if is_own { slot } else { self.slots[slot].alias }];

        let (mut down, mut across) = (patch.rows.start as usize, patch.cols.start as usize);
        if patch.rows.len() * patch.cols.len() > 1 {
            down = stream.random_range(patch.rows.clone()) as usize;
            across = stream.random_range(patch.cols.clone()) as usize;
            if stream.random::<f64>() * patch.ceiling >= kernel.table[[down, across]] {
                return None;
            }
        }
        let moved = |from: usize, by: usize, flip: u64| {
            from.wrapping_add_signed(by as isize * (1 - 2 * flip as isize))
        };
        Some(Cell::new(moved(source.row, down, bits & 1), moved(source.col, across, bits >> 1 & 1)))
    }
}

/// Vose's construction, from shares whose mean is 1.
fn alias_table(mut shares: Vec<f64>) -> Vec<Slot> {
    let mut slots: Vec<Slot> =
        (0..shares.len()).map(|alias| Slot { own_share: 1 << 32, alias }).collect();
    let (mut small, mut large): (Vec<usize>, Vec<usize>) =
        (0..shares.len()).partition(|&index| shares[index] < 1.0);
    while let (Some(short), Some(&tall)) = (small.pop(), large.last()) {
        slots[short] = Slot { own_share: (shares[short] * 2f64.powi(32)) as u64, alias: tall };
        shares[tall] -= 1.0 - shares[short];
        if shares[tall] < 1.0 {
            small.extend(large.pop());
        }
    }
    slots
}

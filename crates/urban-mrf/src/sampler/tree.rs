use urban_core::{Cell, Shape};

use super::wide::Wide;

/// A rectangle of cells or of nodes, both corners included.
#[derive(Clone, Copy)]
pub(super) struct Span {
    pub(super) first: Cell,
    pub(super) last: Cell,
}

impl Span {
    /// The cells of `shape` within `reach` rows and columns of `centre`.
    #[inline]
    pub(super) fn around(centre: Cell, reach: usize, shape: Shape) -> Self {
        Self {
            first: Cell::new(centre.row.saturating_sub(reach), centre.col.saturating_sub(reach)),
            last: Cell::new(
                (centre.row + reach).min(shape.rows() - 1),
                (centre.col + reach).min(shape.cols() - 1),
            ),
        }
    }

    #[inline]
    pub(super) fn for_each(self, mut visit: impl FnMut(Cell)) {
        for row in self.first.row..self.last.row + 1 {
            for col in self.first.col..self.last.col + 1 {
                visit(Cell::new(row, col));
            }
        }
    }

    /// The nodes of `tier` that cover these cells.
    #[inline]
    fn nodes(self, tier: usize) -> Self {
        Self { first: node_of(self.first, tier), last: node_of(self.last, tier) }
    }
}

/// A node of tier t covers 2^(t + 1) cells a side.
#[inline]
fn node_of(cell: Cell, tier: usize) -> Cell {
    Cell::new(cell.row >> (tier + 1), cell.col >> (tier + 1))
}

/// A factor for all the cells within `reach` of a new one.
#[derive(Clone, Copy)]
pub(super) struct Boost {
    pub(super) reach: usize,
    pub(super) factor: Wide,
}

/// The totals of a node's four quarters, in one cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Quarters([Wide; 4]);

#[derive(Clone)]
struct Tier {
    cols: usize,
    nodes: Vec<Quarters>,
    /// What each node's weights are multiplied by; empty until one is boosted.
    factors: Vec<Wide>,
}

impl Tier {
    #[inline]
    fn index(&self, node: Cell) -> usize {
        node.row * self.cols + node.col
    }

    /// The entry of one cell, or of one node of the tier below.
    #[inline]
    fn quarter(&mut self, child: Cell) -> &mut Wide {
        let index = self.index(node_of(child, 0));
        &mut self.nodes[index].0[child.row % 2 * 2 + child.col % 2]
    }

    #[inline(always)]
    fn total(&self, node: Cell) -> Wide {
        let index = self.index(node);
        let sum = Wide::sum(&self.nodes[index].0);
        self.factors.get(index).map_or(sum, |&factor| sum * factor)
    }
}

/// A quadtree of sums of the cells' weights. A cell's weight is its own entry times the factors of
/// all the nodes above it.
#[derive(Clone)]
pub(super) struct Tree {
    shape: Shape,
    tiers: Vec<Tier>,
    /// No tier from this one up has factors.
    boosted_tiers: usize,
}

impl Tree {
    pub(super) fn new(shape: Shape, mut weight: impl FnMut(Cell) -> Wide) -> Self {
        let whole = Span::around(Cell::new(0, 0), shape.cell_count(), shape);
        let mut tiers: Vec<Tier> = Vec::new();
        while tiers.last().is_none_or(|tier| tier.nodes.len() > 1) {
            let Cell { row, col } = whole.nodes(tiers.len()).last;
            tiers.push(Tier {
                cols: col + 1,
                nodes: vec![Quarters([Wide::ZERO; 4]); (row + 1) * (col + 1)],
                factors: Vec::new(),
            });
        }
        let (cols, lowest) = (tiers[0].cols, &mut tiers[0].nodes);
        for row in 0..shape.rows() {
            let line = &mut lowest[row / 2 * cols..][..cols];
            for col in 0..shape.cols() {
                line[col / 2].0[row % 2 * 2 + col % 2] = weight(Cell::new(row, col));
            }
        }
        let mut tree = Self { shape, tiers, boosted_tiers: 0 };
        tree.update(Cell::new(0, 0), shape.cell_count(), &[]);
        tree
    }

    #[inline]
    fn factor_above(&self, cell: Cell) -> Option<Wide> {
        let boosted = self.tiers[..self.boosted_tiers]
            .iter()
            .enumerate()
            .filter(|(_, tier)| !tier.factors.is_empty());
        boosted
            .map(|(depth, tier)| tier.factors[tier.index(node_of(cell, depth))])
            .reduce(|a, b| a * b)
    }

    /// Sets a cell's weight and returns the old one. Sums are wrong until the next
    /// [`update`](Self::update).
    #[inline]
    pub(super) fn replace(&mut self, cell: Cell, weight: Wide) -> Wide {
        match self.factor_above(cell) {
            None => std::mem::replace(self.tiers[0].quarter(cell), weight),
            Some(factor) => {
                std::mem::replace(self.tiers[0].quarter(cell), weight / factor) * factor
            }
        }
    }

    /// Applies `boosts`, in rising order of reach, about `centre`, and sums again above them and
    /// above the cells within `changed` of it.
    pub(super) fn update(&mut self, centre: Cell, mut changed: usize, mut boosts: &[Boost]) {
        let mut reached = Span::around(centre, changed, self.shape);
        for depth in 0..self.tiers.len() {
            if boosts.is_empty() && reached.nodes(depth).first == reached.nodes(depth).last {
                return self.climb(reached.nodes(depth).first, depth);
            }
            let (tier, above) =
                self.tiers[depth..].split_first_mut().expect("the depth is in range");
            // A boost goes to the largest nodes that are no wider than its reach.
            while let Some((boost, rest)) = boosts
                .split_first()
                .filter(|(boost, _)| boost.reach < 4 << depth || above.is_empty())
            {
                tier.factors.resize(tier.nodes.len(), Wide::ONE);
                self.boosted_tiers = self.boosted_tiers.max(depth + 1);
                Span::around(centre, boost.reach, self.shape).nodes(depth).for_each(|node| {
                    let index = tier.index(node);
                    tier.factors[index] = tier.factors[index] * boost.factor;
                });
                (changed, boosts) = (changed.max(boost.reach), rest);
                reached = Span::around(centre, changed, self.shape);
            }
            if let Some(parent) = above.first_mut() {
                reached.nodes(depth).for_each(|node| *parent.quarter(node) = tier.total(node));
            }
        }
    }

    /// Sums again above one `node` of the tier at `depth`.
    #[inline]
    fn climb(&mut self, mut node: Cell, depth: usize) {
        let mut total = self.tiers[depth].total(node);
        for parent in &mut self.tiers[depth + 1..] {
            *parent.quarter(node) = total;
            node = node_of(node, 0);
            total = parent.total(node);
        }
    }

    /// The cell that lies `fraction` of the way through the total weight, which must not be 0.
    pub(super) fn find(&self, mut fraction: f64) -> Cell {
        let mut node = Cell::new(0, 0);
        for tier in self.tiers.iter().rev() {
            let shares = Wide::shares(&tier.nodes[tier.index(node)].0);
            let before = [0.0, shares[0], shares[0] + shares[1], shares[0] + shares[1] + shares[2]];
            // Short of 1, so that rounding never leads into an empty quarter.
            let point = fraction.min(1.0 - 4.0 * f64::EPSILON) * (before[3] + shares[3]);
            let quarter = before[1..].iter().filter(|&&sum| sum <= point).count();
            fraction = (point - before[quarter]) / shares[quarter];
            node = Cell::new(2 * node.row + quarter / 2, 2 * node.col + quarter % 2);
        }
        node
    }
}

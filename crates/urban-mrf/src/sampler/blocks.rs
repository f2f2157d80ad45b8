//! The sampler for transitions, of which there may be hundreds.
//!
//! A bound for each cell and transition would take too much memory, so the trees here hold one for
//! each small block of cells. A block that is drawn has all its sites weighed, and is accepted with
//! the ratio of their sum to the bound. A site is then drawn within it.

use std::sync::Arc;

use ndarray::Array2;
use rand::RngExt;
use urban_core::{BuiltMap, Cell, Error, Land, Result, Shape, Step, Stream};

use super::tree::{Boost, Span, Tree};
use super::wide::Wide;
use super::windows::Windows;
use crate::energy::{Count, MOST_LEVELS, SummedArea, reach};

/// Blocks are this many cells a side.
const SIDE: usize = 4;
/// The observer is given a chance to cancel after this many refusals in a row.
const REFUSALS_A_TURN: usize = 1 << 12;

/// The energy with which land passes into one class.
#[derive(Clone, Debug)]
pub(crate) struct Change {
    pub(crate) to: u8,
    /// For each class, whether its cells are sites.
    pub(crate) takes: Vec<bool>,
    /// For each class, whether a site next to it is attached.
    pub(crate) is_edge: Vec<bool>,
    /// −ln ε.
    pub(crate) apart: f64,
    /// −ln(1 − ε).
    pub(crate) attached: f64,
    /// The energy of each unit of each of the [`counts`](Changes::counts).
    pub(crate) weights: Vec<f64>,
    /// The same for the [`layers`](Changes::layers).
    pub(crate) coefficients: Vec<f64>,
}

impl Change {
    fn attaches(&self, class: u8) -> bool {
        self.is_edge.get(usize::from(class)) == Some(&true)
    }
}

/// Everything that decides which cell changes next, apart from the map.
#[derive(Clone, Debug)]
pub(crate) struct Changes {
    pub(crate) beta: f64,
    /// Those of the classes.
    pub(crate) names: Vec<String>,
    /// In rising order.
    pub(crate) counts: Vec<Count>,
    pub(crate) layers: Vec<Array2<f64>>,
    pub(crate) rules: Vec<Change>,
}

/// One run's state: the classes, their counts, and a tree of bounds for each rule.
#[derive(Clone)]
pub(crate) struct BlockSampler {
    changes: Arc<Changes>,
    shape: Shape,
    classes: Array2<u8>,
    /// Whether each cell may still change.
    is_free: Array2<bool>,
    /// How many such cells each class has.
    free: Vec<usize>,
    windows: Vec<Option<Windows>>,
    trees: Vec<Tree>,
    /// The counts about the last site surveyed.
    counts: Vec<f64>,
}

impl BlockSampler {
    /// One that can tell energies, but cannot draw.
    pub(crate) fn without_bounds(
        changes: Arc<Changes>,
        classes: Array2<u8>,
        map: &BuiltMap,
    ) -> Self {
        let shape = map.shape();
        let windows = (0..changes.names.len() as u8).map(|class| {
            let is_counted = changes.counts.iter().any(|count| count.class == class);
            is_counted.then(|| Windows::new(shape, &SummedArea::new(&classes, |it| it == class)))
        });
        let mut free = vec![0; changes.names.len()];
        map.cells(Land::Vacant).for_each(|it| free[usize::from(classes[[it.row, it.col]])] += 1);
        Self {
            shape,
            is_free: map.land().mapv(|land| land == Land::Vacant),
            free,
            windows: windows.collect(),
            trees: Vec::new(),
            counts: vec![0.0; changes.counts.len()],
            classes,
            changes,
        }
    }

    pub(crate) fn new(changes: Arc<Changes>, classes: Array2<u8>, map: &BuiltMap) -> Self {
        let mut sampler = Self::without_bounds(changes.clone(), classes, map);
        let [rows, cols] = sampler.shape.dim().map(|cells| cells.div_ceil(SIDE));
        let blocks = Shape::with_limit(rows, cols, u64::MAX).expect("a map has a cell");
        let mut sums = vec![Array2::from_elem([rows, cols], Wide::ZERO); changes.rules.len()];
        for cell in map.cells(Land::Vacant) {
            sampler.survey(cell);
            let class = usize::from(sampler.classes[[cell.row, cell.col]]);
            for (rule, sums) in changes.rules.iter().zip(&mut sums).filter(|it| it.0.takes[class]) {
                let weight = Wide::exp(-changes.beta * sampler.energy(rule, cell));
                let sum = &mut sums[[cell.row / SIDE, cell.col / SIDE]];
                *sum = Wide::sum(&[*sum, weight, Wide::ZERO, Wide::ZERO]);
            }
        }
        let tree = |sums: Array2<Wide>| Tree::new(blocks, |block| sums[[block.row, block.col]]);
        Self { trees: sums.into_iter().map(tree).collect(), ..sampler }
    }

    /// Draws a site for `rule`, and changes it.
    pub(crate) fn add(
        &mut self,
        rule: usize,
        step: &mut Step<'_>,
        stream: &mut Stream,
    ) -> Result<()> {
        self.check_sites(rule, step)?;
        let mut sites = Vec::with_capacity(SIDE * SIDE);
        for refusals in 1.. {
            let block = self.trees[rule].find(stream.random());
            let total = self.weigh(rule, block, &mut sites);
            let bound = self.trees[rule].replace(block, total);
            self.trees[rule].update(block, 0, &[]);
            // One number both accepts the block and picks its site.
            let mut point = stream.random::<f64>();
            let chosen = sites.iter().find(|&&(_, weight)| {
                point -= (weight / bound).value();
                point < 0.0
            });
            if let Some(&(cell, _)) = chosen {
                step.build(cell)?;
                self.change(cell, self.changes.rules[rule].to);
                break;
            }
            if refusals % REFUSALS_A_TURN == 0 {
                step.check_in()?;
            }
        }
        Ok(())
    }

    fn check_sites(&self, rule: usize, step: &Step<'_>) -> Result<()> {
        let Change { to, takes, .. } = &self.changes.rules[rule];
        if takes.iter().zip(&self.free).any(|(&takes, &free)| takes && free > 0) {
            return Ok(());
        }
        Err(Error::Stalled {
            missing: step.quota().unwrap_or(1).saturating_sub(step.added_count()),
            reason: format!(
                "no cell is left of the land that is to become `{}`",
                self.changes.names[usize::from(*to)]
            ),
        })
    }

    /// Lists the sites of `block` with their weights, and returns the sum of those.
    fn weigh(&mut self, rule: usize, block: Cell, sites: &mut Vec<(Cell, Wide)>) -> Wide {
        let first = Cell::new(block.row * SIDE, block.col * SIDE);
        let last = Span::around(first, SIDE - 1, self.shape).last;
        sites.clear();
        Span { first, last }.for_each(|cell| {
            let energy = self.energy_at(rule, cell);
            sites.extend(energy.map(|energy| (cell, Wide::exp(-self.changes.beta * energy))));
        });
        sites.iter().fold(Wide::ZERO, |sum, &(_, it)| Wide::sum(&[sum, it, Wide::ZERO, Wide::ZERO]))
    }

    /// The energy of `cell`, if it is a site of `rule`.
    pub(crate) fn energy_at(&mut self, rule: usize, cell: Cell) -> Option<f64> {
        let at = [cell.row, cell.col];
        (self.is_free[at] && self.changes.rules[rule].takes[usize::from(self.classes[at])]).then(
            || {
                self.survey(cell);
                self.energy(&self.changes.rules[rule], cell)
            },
        )
    }

    fn survey(&mut self, cell: Cell) {
        for (found, count) in self.counts.iter_mut().zip(&self.changes.counts) {
            if let Some(windows) = &self.windows[usize::from(count.class)] {
                *found = windows.count(Span::around(cell, reach(count.level), self.shape)).into();
            }
        }
    }

    /// `cell` must be the last one surveyed.
    fn energy(&self, rule: &Change, cell: Cell) -> f64 {
        let mut is_attached = false;
        Span::around(cell, 1, self.shape).for_each(|other| {
            is_attached |= other != cell && rule.attaches(self.classes[[other.row, other.col]]);
        });
        let values = self.changes.layers.iter().map(|layer| &layer[[cell.row, cell.col]]);
        let terms =
            rule.weights.iter().zip(&self.counts).chain(rule.coefficients.iter().zip(values));
        let edge = if is_attached { rule.attached } else { rule.apart };
        terms.fold(edge, |sum, (weight, value)| sum + weight * value)
    }

    /// Changes `cell`, and raises the bounds about it by the most that any site can have gained.
    fn change(&mut self, cell: Cell, class: u8) {
        let replaced = std::mem::replace(&mut self.classes[[cell.row, cell.col]], class);
        self.is_free[[cell.row, cell.col]] = false;
        self.free[usize::from(replaced)] -= 1;
        let Changes { beta, counts, rules, .. } = &*self.changes;
        let mut touched = Vec::new();
        for (class, change) in [(class, 1), (replaced, -1)] {
            if let Some(windows) = &mut self.windows[usize::from(class)] {
                windows.add(cell, change);
            }
            let own = counts.iter().enumerate().filter(|(_, count)| count.class == class);
            touched.extend(own.map(|(index, count)| (index, count.level, f64::from(change))));
        }
        let mut boosts = Vec::new();
        for (rule, tree) in rules.iter().zip(&mut self.trees) {
            let mut changes = [0.0; MOST_LEVELS + 1];
            touched
                .iter()
                .for_each(|&(index, level, by)| changes[level] += by * rule.weights[index]);
            let edges = i8::from(rule.attaches(class)) - i8::from(rule.attaches(replaced));
            changes[1] += (f64::from(edges) * (rule.attached - rule.apart)).min(0.0);
            let falls = changes.into_iter().enumerate().filter(|&(_, change)| change < 0.0);
            boosts.clear();
            boosts.extend(falls.map(|(level, change)| Boost {
                reach: reach(level).div_ceil(SIDE),
                factor: Wide::exp(-beta * change),
            }));
            if !boosts.is_empty() {
                tree.update(Cell::new(cell.row / SIDE, cell.col / SIDE), 0, &boosts);
            }
        }
    }
}

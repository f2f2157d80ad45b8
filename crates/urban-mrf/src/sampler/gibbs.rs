use std::sync::Arc;

use ndarray::Array2;
use rand::RngExt;
use urban_core::{BuiltMap, Cell, Land, Result, Shape, Step, Stream};

use super::tally::{MOST_REACH, Tally};
use super::tree::{Boost, Span, Tree};
use super::wide::Wide;
use super::windows::Windows;
use crate::energy::{Count, Field, MOST_LEVELS, Rule, SummedArea, reach};

/// The observer is given a chance to cancel after this many refusals in a row.
const REFUSALS_A_TURN: usize = 1 << 16;

/// One run's state: the classes, their counts, and a tree of bounds for each growing class.
#[derive(Clone)]
pub(crate) struct Sampler {
    field: Arc<Field>,
    shape: Shape,
    classes: Array2<u8>,
    /// For each of the field's counts, unless its window is too wide for one.
    tallies: Vec<Option<Tally>>,
    /// For each class that is counted in such a wide window.
    windows: Vec<Option<Windows>>,
    /// The edges that each cell touches.
    edges: Tally,
    trees: Vec<Tree>,
    /// The counts about the last site surveyed.
    counts: Vec<f64>,
    boosts: Vec<Boost>,
}

impl Sampler {
    pub(crate) fn new(field: Arc<Field>, classes: Array2<u8>, map: &BuiltMap) -> Self {
        let shape = map.shape();
        let (mut tallies, mut windows) = (Vec::new(), vec![None; field.is_edge.len()]);
        for counts in field.counts.chunk_by(|a, b| a.class == b.class) {
            let sums = SummedArea::new(&classes, |class| class == counts[0].class);
            for &Count { class, level } in counts {
                let is_narrow = reach(level) <= MOST_REACH;
                tallies.push(is_narrow.then(|| Tally::new(shape, reach(level), &sums)));
                if !is_narrow {
                    windows[usize::from(class)].get_or_insert_with(|| Windows::new(shape, &sums));
                }
            }
        }
        let trees = field.rules.iter().map(|rule| {
            // Most neighbours in open country have one energy.
            let (energies, mut last_energy, mut last_weight) =
                (field.energies(rule, &classes), f64::NAN, Wide::ZERO);
            Tree::new(shape, |cell| {
                let energy = energies[[cell.row, cell.col]];
                if energy != last_energy {
                    (last_energy, last_weight) = (energy, Wide::exp(-field.beta * energy));
                }
                if map.get(cell) == Land::Vacant { last_weight } else { Wide::ZERO }
            })
        });
        Self {
            shape,
            tallies,
            windows,
            edges: Tally::new(shape, 1, &SummedArea::new(&classes, |class| field.attaches(class))),
            trees: trees.collect(),
            counts: vec![0.0; field.counts.len()],
            boosts: Vec::new(),
            classes,
            field,
        }
    }

    /// Draws a site for the class of `rule`, and builds it. The map must have a vacant cell.
    pub(crate) fn add(
        &mut self,
        rule: usize,
        step: &mut Step<'_>,
        stream: &mut Stream,
    ) -> Result<()> {
        for refusals in 1.. {
            let cell = self.trees[rule].find(stream.random());
            let is_attached = self.survey(cell);
            let weight = self.weight(&self.field.rules[rule], cell, is_attached);
            let bound = self.trees[rule].replace(cell, weight);
            if stream.random::<f64>() < (weight / bound).value() {
                step.build(cell)?;
                self.build(cell, self.field.rules[rule].class, step.map());
                break;
            }
            self.trees[rule].update(cell, 0, &[]);
            if refusals % REFUSALS_A_TURN == 0 {
                step.check_in()?;
            }
        }
        Ok(())
    }

    /// Takes the counts about `cell`, and tells whether it touches an edge.
    #[inline]
    fn survey(&mut self, cell: Cell) -> bool {
        let counts = self.counts.iter_mut().zip(&self.field.counts).zip(&self.tallies);
        for ((found, &Count { class, level }), tally) in counts {
            if let Some(tally) = tally {
                *found = tally.count(cell).into();
            } else if let Some(windows) = &self.windows[usize::from(class)] {
                *found = windows.count(Span::around(cell, reach(level), self.shape)).into();
            }
        }
        self.edges.count(cell) > 0
    }

    #[inline]
    fn weight(&self, rule: &Rule, cell: Cell, is_attached: bool) -> Wide {
        let edge = if is_attached { rule.attached } else { rule.apart };
        let fixed =
            edge + rule.suitability.as_ref().map_or(0.0, |layer| layer[[cell.row, cell.col]]);
        let energy = rule
            .weights
            .iter()
            .zip(&self.counts)
            .fold(fixed, |sum, (weight, count)| sum + weight * count);
        Wide::exp(-self.field.beta * energy)
    }

    fn build(&mut self, cell: Cell, class: u8, map: &BuiltMap) {
        let replaced = std::mem::replace(&mut self.classes[[cell.row, cell.col]], class);
        for (class, change) in [(class, 1), (replaced, -1)] {
            if let Some(windows) = &mut self.windows[usize::from(class)] {
                windows.add(cell, change.into());
            }
            let own =
                self.tallies.iter_mut().zip(&self.field.counts).filter(|it| it.1.class == class);
            own.flat_map(|(tally, _)| tally).for_each(|tally| tally.add(cell, change));
            if self.field.attaches(class) {
                self.edges.add(cell, change);
            }
        }
        // Boosts come first, so that the neighbours end up exact.
        for rule in 0..self.trees.len() {
            self.find_boosts(rule, class, replaced);
            if !self.boosts.is_empty() {
                self.trees[rule].update(cell, 0, &self.boosts);
            }
            self.trees[rule].replace(cell, Wide::ZERO);
        }
        Span::around(cell, 1, self.shape).for_each(|neighbour| {
            if map.get(neighbour) == Land::Vacant {
                let is_attached = self.survey(neighbour);
                for rule in 0..self.trees.len() {
                    let weight = self.weight(&self.field.rules[rule], neighbour, is_attached);
                    self.trees[rule].replace(neighbour, weight);
                }
            }
        });
        self.trees.iter_mut().for_each(|tree| tree.update(cell, 1, &[]));
    }

    /// The levels above the first at which putting `class` in place of `replaced` attracts.
    fn find_boosts(&mut self, rule: usize, class: u8, replaced: u8) {
        let mut changes = [0.0; MOST_LEVELS + 1];
        for (&Count { class: counted, level }, weight) in
            self.field.counts.iter().zip(&self.field.rules[rule].weights)
        {
            changes[level] +=
                weight * f64::from(i8::from(counted == class) - i8::from(counted == replaced));
        }
        let attracting =
            changes.into_iter().enumerate().skip(2).filter(|&(_, change)| change < 0.0);
        self.boosts.clear();
        self.boosts.extend(attracting.map(|(level, change)| Boost {
            reach: reach(level),
            factor: Wide::exp(-self.field.beta * change),
        }));
    }
}

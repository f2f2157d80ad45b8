//! The sites on which a record's transitions are fitted.

use std::collections::BTreeMap;

use ndarray::Array2;
use rand::RngExt;
use urban_core::support::regression::Observation;
use urban_core::{Seed, Shape, Stream};

use super::record::Date;
use super::windows::Sums;
use super::{LEVELS, LandUseRecord};
use crate::energy::{NO_CLASS, reach};

/// The most sites of one transition and period: those that took it, and for each of the two kinds
/// of other site, which do and do not touch the new class.
const MOST_CHANGED: usize = 4_000;
const MOST_OTHERS: usize = 3_000;
/// The most sites in all, and the most sites times classes, since each class adds to a site's cost.
const MOST_SITES: usize = 100_000;
const MOST_SITES_BY_CLASSES: usize = 1_500_000;
/// However large its patches, a transition counts as this many events.
const LEAST_EVENTS: f64 = 3.0;

/// The sampled sites of one transition in one period.
pub(super) struct Group {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) patches: Patches,
    /// Their periods are not set.
    pub(super) observations: Vec<Observation>,
    /// For each class and level, the share of each site's window that the class holds.
    pub(super) shares: Vec<[Vec<f32>; LEVELS]>,
    /// For each layer, each site's value.
    pub(super) layers: Vec<Vec<f32>>,
}

/// The patches in which land changed. The cells of one patch are one event, and not many.
#[derive(Clone, Copy, Default)]
pub(super) struct Patches {
    pub(super) cells: usize,
    /// The sum over the cells of the logarithm of their patch's size.
    log_sizes: f64,
}

impl Patches {
    pub(super) fn of<'a>(groups: impl IntoIterator<Item = &'a Group>) -> Self {
        groups.into_iter().fold(Self::default(), |sum, Group { patches, .. }| Self {
            cells: sum.cells + patches.cells,
            log_sizes: sum.log_sizes + patches.log_sizes,
        })
    }

    /// The size of the patch that a typical changed cell lies in.
    pub(super) fn cells_an_event(self) -> f64 {
        let cells = self.cells.max(1) as f64;
        (self.log_sizes / cells).exp().min(cells / LEAST_EVENTS).max(1.0)
    }
}

pub(super) fn groups(record: &LandUseRecord, seed: Seed) -> Vec<Group> {
    let shape = record.frame.shape();
    let outcomes = |pair: &[std::sync::Arc<Date>]| {
        let mut outcomes = pair[0].cells().to_vec();
        for (index, from) in pair[0].sites() {
            outcomes[index] = record.outcome(from, pair[1].cells()[index]) as u8;
        }
        outcomes
    };
    let wanted = |cells: usize| {
        let others = MOST_OTHERS.min(50 + 4 * cells);
        [others, others, cells.min(MOST_CHANGED)]
    };
    let changes = record.transitions();
    let all: usize = changes.iter().flat_map(|it| it.iter()).flat_map(|it| wanted(it.cells)).sum();
    let thinning =
        (MOST_SITES.min(MOST_SITES_BY_CLASSES / record.classes.len()) as f64 / all as f64).min(1.0);

    let (mut groups, mut stream, mut sums) =
        (Vec::new(), seed.named("sample").stream(), Sums::new(shape));
    for pair in record.dates.windows(2) {
        let (start, outcomes) = (&*pair[0], outcomes(pair));
        let (sites, near) =
            (start.sites_by_class(record.classes.len()), classes_near(&start.classes));
        let (first, mut chosen) = (groups.len(), Vec::new());
        for ([from, to], patches) in patches(shape, start.cells(), &outcomes) {
            let kind = |site: usize| {
                if usize::from(outcomes[site]) == to { 2 } else { (near[site] >> to & 1) as usize }
            };
            let sizes = wanted(patches.cells).map(|sites| (sites as f64 * thinning).ceil());
            let drawn = stratified(&sites[from], kind, sizes, &mut stream);
            let observe = |&(site, weight): &(usize, f64)| {
                Observation::at(shape, site, kind(site) == 2, weight)
            };
            let layer =
                |layer: &std::sync::Arc<[f32]>| drawn.iter().map(|it| layer[it.0]).collect();
            groups.push(Group {
                from,
                to,
                patches,
                observations: drawn.iter().map(observe).collect(),
                shares: Vec::new(),
                layers: start.layers.iter().map(layer).collect(),
            });
            chosen.push(drawn);
        }
        for class in (0..record.classes.len() as u8).filter(|_| !chosen.is_empty()) {
            let cells = start.cells();
            sums.fill(|index| f64::from(cells[index] == class));
            for (group, drawn) in groups[first..].iter_mut().zip(&chosen) {
                group.shares.push(std::array::from_fn(|level| {
                    let (reach, cells) = (reach(level + 1), 9f64.powi(level as i32 + 1));
                    drawn.iter().map(|it| (sums.around(it.0, reach) / cells) as f32).collect()
                }));
            }
        }
    }
    groups
}

/// About `sizes` of the `sites` of each kind, evenly spaced, with how many each stands for.
fn stratified(
    sites: &[u32],
    kind: impl Fn(usize) -> usize,
    sizes: [f64; 3],
    stream: &mut Stream,
) -> Vec<(usize, f64)> {
    let kinds = Vec::from_iter(sites.iter().map(|&site| kind(site as usize) as u8));
    let mut drawn = Vec::new();
    for (wanted, size) in (0..).zip(sizes) {
        let own =
            Vec::from_iter(sites.iter().zip(&kinds).filter(|it| *it.1 == wanted).map(|it| *it.0));
        let size = own.len().min(size as usize);
        // One is drawn from each run of sites, so no pattern of the map can beat with the spacing.
        drawn.extend((0..size).map(|run| {
            let run = run * own.len() / size..(run + 1) * own.len() / size;
            (own[stream.random_range(run.clone())] as usize, run.len() as f64)
        }));
    }
    drawn
}

/// For each cell, a bit for each class in its window of level 1.
fn classes_near(classes: &Array2<u8>) -> Vec<u64> {
    let bit = |&class: &u8| if class == NO_CLASS { 0 } else { 1 << class };
    let (cols, own) = (classes.ncols(), Vec::from_iter(classes.iter().map(bit)));
    let mut across = own.clone();
    for (row, own) in across.chunks_mut(cols).zip(own.chunks(cols)) {
        row[1..].iter_mut().zip(own).for_each(|(bits, left)| *bits |= left);
        row.iter_mut().zip(&own[1..]).for_each(|(bits, right)| *bits |= right);
    }
    let mut near = across.clone();
    near[cols..].iter_mut().zip(&across).for_each(|(bits, above)| *bits |= above);
    near.iter_mut().zip(&across[cols..]).for_each(|(bits, below)| *bits |= below);
    near
}

/// The patches of each transition, whose cells touch by a side.
fn patches(shape: Shape, before: &[u8], after: &[u8]) -> BTreeMap<[usize; 2], Patches> {
    let (mut found, mut stack, cols) = (BTreeMap::<_, Patches>::new(), Vec::new(), shape.cols());
    let mut is_waiting =
        Vec::from_iter(before.iter().zip(after).map(|(before, after)| before != after));
    for first in 0..before.len() {
        if !std::mem::take(&mut is_waiting[first]) {
            continue;
        }
        let (pair, mut size) = ([before[first], after[first]], 0);
        stack.push(first);
        while let Some(index) = stack.pop() {
            size += 1;
            let sides = [
                (index % cols > 0).then(|| index - 1),
                (index % cols + 1 < cols).then_some(index + 1),
                index.checked_sub(cols),
                Some(index + cols).filter(|&below| below < before.len()),
            ];
            for other in sides.into_iter().flatten().filter(|&it| [before[it], after[it]] == pair) {
                stack.extend(std::mem::take(&mut is_waiting[other]).then_some(other));
            }
        }
        let patches = found.entry(pair.map(usize::from)).or_default();
        patches.cells += size;
        patches.log_sizes += size as f64 * (size as f64).ln();
    }
    found
}

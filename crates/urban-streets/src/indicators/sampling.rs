//! Each vertex's sums of distances, estimated from the searches of some sources.
//!
//! Neighbouring vertices have neighbouring numbers, so one source from each equal stretch of the
//! numbers spreads the sources evenly over the town. That errs far less than a free draw would.

use rand::RngExt;
use urban_core::support::parallel;
use urban_core::{Observer, Progress, Result, Seed};

use super::street_graph::{LENGTH_UNITS, StreetGraph, Sums};

const SOURCES_A_TASK: usize = 16;
const TASKS_BETWEEN_REPORTS: usize = 16;

/// How the centralities of a [`Topology`](crate::Topology) were [estimated](crate::Topology::sampled).
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Sampling {
    /// The number of streets that each mean distance was averaged over.
    pub sources: usize,
    /// The largest error of a mean distance, plain or weighted, as a share of its true value. It is
    /// measured on the sources themselves, whose true means are known.
    pub largest_error: f64,
}

/// Sums for every vertex, in which `largest` may fall short.
pub(super) struct Estimate {
    pub(super) sums: Vec<Sums>,
    pub(super) sampling: Sampling,
}

/// `sources` is at least 1.
pub(super) fn estimate(
    graph: &StreetGraph,
    sources: usize,
    seed: Seed,
    observer: &dyn Observer,
) -> Result<Estimate> {
    let survey = |sources: &[u32]| Survey::from(graph, sources, observer);
    let plain = survey(&spread(&vec![1; graph.len()], sources, seed.named("plain")))?;
    let weighted = survey(&spread(&graph.weights, sources, seed.named("weighted")))?;
    // Few streets are the furthest from any other, and those are found from many sources.
    let mut ends = Vec::from_iter(plain.sources.iter().map(|source| source.furthest));
    ends.sort_unstable();
    ends.dedup();
    let remote = survey(&ends)?;

    let scaled = |sum: u64, whole: f64| (sum as f64 * whole / sources as f64).round() as u64;
    let sums = Vec::from_iter((0..graph.len()).map(|vertex| Sums {
        plain: scaled(plain.totals[vertex], graph.len() as f64),
        weighted: scaled(weighted.totals[vertex], LENGTH_UNITS),
        largest: plain.largest[vertex].max(weighted.largest[vertex]).max(remote.largest[vertex]),
    }));
    let known = [plain, weighted, remote].into_iter().flat_map(|survey| survey.sources);
    let errors = known.flat_map(|Source { vertex, sums: exact, .. }| {
        let error = |found: u64, exact: u64| found.abs_diff(exact) as f64 / exact.max(1) as f64;
        let found = sums[vertex as usize];
        [error(found.plain, exact.plain), error(found.weighted, exact.weighted)]
    });
    let sampling = Sampling { sources, largest_error: errors.fold(0.0, f64::max) };
    Ok(Estimate { sums, sampling })
}

/// One vertex from each of `count` stretches of equal weight, drawn by weight.
fn spread(weights: &[u64], count: usize, seed: Seed) -> Vec<u32> {
    let running = weights.iter().scan(0, |sum, weight| {
        *sum += weight;
        Some(*sum as f64)
    });
    let (running, mut stream) = (Vec::from_iter(running), seed.stream());
    let stretch = running[running.len() - 1] / count as f64;
    let pick = |place: usize| {
        let wanted = (place as f64 + stream.random::<f64>()) * stretch;
        running.partition_point(|&sum| sum <= wanted).min(running.len() - 1) as u32
    };
    (0..count).map(pick).collect()
}

/// The distances from some sources, summed for each vertex.
struct Survey {
    totals: Vec<u64>,
    largest: Vec<u32>,
    sources: Vec<Source>,
}

struct Source {
    vertex: u32,
    sums: Sums,
    furthest: u32,
}

impl Survey {
    fn from(graph: &StreetGraph, sources: &[u32], observer: &dyn Observer) -> Result<Self> {
        let mut whole = Self::empty(graph);
        for batch in sources.chunks(SOURCES_A_TASK * TASKS_BETWEEN_REPORTS) {
            let parts = parallel::map(batch.chunks(SOURCES_A_TASK), |sources| {
                let mut part = Self::empty(graph);
                sources.iter().for_each(|&source| part.search(graph, source));
                part
            });
            for part in parts {
                whole.totals.iter_mut().zip(part.totals).for_each(|(sum, more)| *sum += more);
                whole
                    .largest
                    .iter_mut()
                    .zip(part.largest)
                    .for_each(|(it, other)| *it = other.max(*it));
                whole.sources.extend(part.sources);
            }
            observer.report(Progress::new(whole.sources.len(), sources.len()))?;
        }
        Ok(whole)
    }

    fn empty(graph: &StreetGraph) -> Self {
        Self { totals: vec![0; graph.len()], largest: vec![0; graph.len()], sources: Vec::new() }
    }

    fn search(&mut self, graph: &StreetGraph, vertex: u32) {
        let distances = graph.distances(vertex);
        for ((total, largest), &distance) in
            self.totals.iter_mut().zip(&mut self.largest).zip(&distances)
        {
            *total += u64::from(distance);
            *largest = distance.max(*largest);
        }
        let sums = graph.sums(&distances);
        let furthest = distances.iter().position(|&it| it == sums.largest).unwrap_or(0) as u32;
        self.sources.push(Source { vertex, sums, furthest });
    }
}

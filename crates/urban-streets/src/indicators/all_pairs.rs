//! Sums of distances between all pairs of a connected graph, with no matrix.
//!
//! Breadth-first search runs from 256 sources at once, one a bit. Distance is symmetric, so what
//! reaches a vertex is added to that vertex's own sums.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use urban_core::support::parallel;
use urban_core::{Observer, Progress, Result};

const WORDS: usize = 4;
const BATCH: usize = 64 * WORDS;

type Sources = [u64; WORDS];

/// One vertex's distances to all the others. Integers make the order of adding irrelevant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Sums {
    pub(super) plain: u64,
    pub(super) weighted: u64,
    pub(super) largest: u32,
}

/// Adjacency lists, end to end.
struct Compact {
    starts: Vec<usize>,
    targets: Vec<u32>,
    weights: Vec<u64>,
}

pub(super) fn sums(
    neighbours: &[Vec<u32>],
    weights: &[u64],
    observer: &dyn Observer,
) -> Result<Vec<Sums>> {
    let order = clustered_order(neighbours);
    let mut rank = vec![0; order.len()];
    order.iter().zip(0..).for_each(|(&vertex, place)| rank[vertex] = place);
    let mut graph = Compact {
        starts: vec![0],
        targets: Vec::new(),
        weights: order.iter().map(|&vertex| weights[vertex]).collect(),
    };
    for &vertex in &order {
        graph.targets.extend(neighbours[vertex].iter().map(|&next| rank[next as usize]));
        graph.starts.push(graph.targets.len());
    }

    let (count, claimed) = (order.len(), AtomicUsize::new(0));
    let parts = parallel::try_map(
        0..parallel::threads().min(count.div_ceil(BATCH)),
        |_| -> Result<Vec<Sums>> {
            let mut search = Search::new(count);
            loop {
                let first = claimed.fetch_add(BATCH, Relaxed);
                if first >= count {
                    return Ok(search.sums);
                }
                search.spread_from(&graph, first);
                observer.report(Progress::new(count.min(first + BATCH), count))?;
            }
        },
    )?;
    let total = |place: &u32| {
        parts.iter().map(|part| part[*place as usize]).fold(Sums::default(), |a, b| Sums {
            plain: a.plain + b.plain,
            weighted: a.weighted + b.weighted,
            largest: a.largest.max(b.largest),
        })
    };
    Ok(rank.iter().map(total).collect())
}

/// The vertices in batches of near neighbours, whose waves travel together and so are passed on
/// together.
fn clustered_order(neighbours: &[Vec<u32>]) -> Vec<usize> {
    let count = neighbours.len();
    let (mut order, mut is_placed, mut seen_in) =
        (Vec::with_capacity(count), vec![false; count], vec![usize::MAX; count]);
    for first in 0..count {
        let mut open = VecDeque::from_iter((!is_placed[first]).then_some(first));
        seen_in[first] = first;
        while let Some(vertex) = open.pop_front() {
            if !std::mem::replace(&mut is_placed[vertex], true) {
                order.push(vertex);
                if order.len().is_multiple_of(BATCH) {
                    break;
                }
            }
            let unseen = neighbours[vertex].iter().map(|&next| next as usize);
            open.extend(
                unseen.filter(|&next| std::mem::replace(&mut seen_in[next], first) != first),
            );
        }
    }
    order
}

struct Search {
    seen: Vec<Sources>,
    arriving: Vec<Sources>,
    sums: Vec<Sums>,
    /// For each byte of [`Sources`] and each of its values, the summed weight of those sources.
    byte_weights: Vec<[[u64; 256]; 8]>,
}

impl Search {
    fn new(count: usize) -> Self {
        let none = vec![[0; WORDS]; count];
        Self {
            seen: none.clone(),
            arriving: none,
            sums: vec![Sums::default(); count],
            byte_weights: vec![[[0; 256]; 8]; WORDS],
        }
    }

    fn spread_from(&mut self, graph: &Compact, first: usize) {
        for (byte, table) in self.byte_weights.as_flattened_mut().iter_mut().enumerate() {
            for bits in 1..256usize {
                let source = first + 8 * byte + bits.trailing_zeros() as usize;
                table[bits] = table[bits & (bits - 1)] + graph.weights.get(source).unwrap_or(&0);
            }
        }
        self.seen.fill([0; WORDS]);
        let mut touched: Vec<u32> =
            (first as u32..self.seen.len().min(first + BATCH) as u32).collect();
        for (bit, &source) in touched.iter().enumerate() {
            self.arriving[source as usize][bit / 64] = 1 << (bit % 64);
        }
        let mut front = Vec::new();
        for distance in 0.. {
            front.clear();
            front.extend(touched.iter().filter_map(|&vertex| {
                Some((vertex as usize, self.arrive(vertex as usize, distance)?))
            }));
            if front.is_empty() {
                return;
            }
            // Written past the end and kept or not by the count, which needs no branch.
            let mut count = 0;
            touched.resize(
                self.seen.len().min(
                    front
                        .iter()
                        .map(|&(vertex, _)| graph.starts[vertex + 1] - graph.starts[vertex])
                        .sum(),
                ) + 1,
                0,
            );
            for &(vertex, sources) in &front {
                for &next in &graph.targets[graph.starts[vertex]..graph.starts[vertex + 1]] {
                    let arriving = &mut self.arriving[next as usize];
                    touched[count] = next;
                    count += usize::from(arriving.iter().fold(0, |any, word| any | word) == 0);
                    *arriving = std::array::from_fn(|word| arriving[word] | sources[word]);
                }
            }
            touched.truncate(count);
        }
    }

    /// Takes in the sources that have come to `vertex`, and returns those that are new to it.
    #[inline]
    fn arrive(&mut self, vertex: usize, distance: u32) -> Option<Sources> {
        let (arriving, seen) = (std::mem::take(&mut self.arriving[vertex]), &mut self.seen[vertex]);
        let new: Sources = std::array::from_fn(|word| arriving[word] & !seen[word]);
        if new.iter().fold(0, |any, word| any | word) == 0 {
            return None;
        }
        *seen = std::array::from_fn(|word| seen[word] | new[word]);
        let (mut count, mut weight) = (0, 0);
        for (word, tables) in new.iter().zip(&self.byte_weights) {
            count += word.count_ones();
            weight += word
                .to_le_bytes()
                .iter()
                .zip(tables)
                .map(|(&bits, table)| table[usize::from(bits)])
                .sum::<u64>();
        }
        let sums = &mut self.sums[vertex];
        sums.plain += u64::from(distance) * u64::from(count);
        sums.weighted += u64::from(distance) * weight;
        sums.largest = sums.largest.max(distance);
        Some(new)
    }
}

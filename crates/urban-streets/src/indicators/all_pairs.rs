//! Sums of distances between all pairs of a connected graph, with no matrix.
//!
//! Breadth-first search runs from 256 sources at once, one a bit. Distance is symmetric, so what
//! reaches a vertex is added to that vertex's own sums.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use urban_core::support::parallel;
use urban_core::{Observer, Progress, Result};

use super::street_graph::{CLUSTER, StreetGraph, Sums};

const WORDS: usize = CLUSTER / 64;

type Sources = [u64; WORDS];

/// The sums of each street, in the order of the places.
pub(super) fn sums(graph: &StreetGraph, observer: &dyn Observer) -> Result<Vec<Sums>> {
    let (count, claimed) = (graph.len(), AtomicUsize::new(0));
    let parts = parallel::try_map(
        0..parallel::threads().min(count.div_ceil(CLUSTER)),
        |_| -> Result<Vec<Sums>> {
            let mut search = Search::new(count);
            loop {
                let first = claimed.fetch_add(CLUSTER, Relaxed);
                if first >= count {
                    return Ok(search.sums);
                }
                search.spread_from(graph, first);
                observer.report(Progress::new(count.min(first + CLUSTER), count))?;
            }
        },
    )?;
    let total = |vertex: &u32| {
        parts.iter().map(|part| part[*vertex as usize]).fold(Sums::default(), |a, b| Sums {
            plain: a.plain + b.plain,
            weighted: a.weighted + b.weighted,
            largest: a.largest.max(b.largest),
        })
    };
    Ok(graph.vertices.iter().map(total).collect())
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

    fn spread_from(&mut self, graph: &StreetGraph, first: usize) {
        for (byte, table) in self.byte_weights.as_flattened_mut().iter_mut().enumerate() {
            for bits in 1..256usize {
                let source = first + 8 * byte + bits.trailing_zeros() as usize;
                table[bits] = table[bits & (bits - 1)] + graph.weights.get(source).unwrap_or(&0);
            }
        }
        self.seen.fill([0; WORDS]);
        let mut touched: Vec<u32> =
            (first as u32..self.seen.len().min(first + CLUSTER) as u32).collect();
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
                self.seen
                    .len()
                    .min(front.iter().map(|&(vertex, _)| graph.neighbours(vertex).len()).sum())
                    + 1,
                0,
            );
            for &(vertex, sources) in &front {
                for &next in graph.neighbours(vertex) {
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

//! Brandes's algorithm on the graph of streets, after its trees have been folded away.

use petgraph::unionfind::UnionFind;
use urban_core::support::parallel;
use urban_core::{Observer, Progress, Unobserved};

use super::street_graph::StreetGraph;
use crate::{Result, Streets};

/// Sources are summed in fixed groups, so that the number of threads cannot change the rounding.
const SOURCES_A_TASK: usize = 64;
const TASKS_BETWEEN_REPORTS: usize = 32;

impl Streets<'_> {
    /// The betweenness of each street, in the order of [`ids`](Self::ids): the number of pairs of
    /// other streets whose route of fewest turns runs through it. A pair with several such routes
    /// is shared equally between them. Every component is measured, and nothing is normalised.
    ///
    /// For n streets it takes O(n²) time and linear memory.
    ///
    /// ```
    /// use urban_streets::{Joining, Network, Streets, geo::wkt};
    ///
    /// let comb = wkt!(MULTILINESTRING((0. 0., 30. 0., 60. 0., 90. 0.), (30. 0., 30. 9.), (60. 0., 60. 9.)));
    /// let network = Network::from_lines(&comb)?;
    /// assert_eq!(Streets::of(&network, Joining::default()).betweenness(), [1.0, 0.0, 0.0]);
    /// # Ok::<(), urban_streets::Error>(())
    /// ```
    pub fn betweenness(&self) -> Vec<f64> {
        self.betweenness_observed(&Unobserved).expect("only an observer can stop it")
    }

    /// [`betweenness`](Self::betweenness), reporting finished streets to `observer`.
    ///
    /// # Errors
    /// If the observer cancels.
    pub fn betweenness_observed(&self, observer: &dyn Observer) -> Result<Vec<f64>> {
        let neighbours: Vec<Vec<usize>> = parallel::map(self.ids(), |street| {
            self.neighbours(street).iter().map(|other| other.index()).collect()
        });
        let Folded { core, sizes, mut pairs } = Folded::of(&neighbours);
        let lists: Vec<Vec<u32>> = parallel::map(&core, |&street| {
            let places = neighbours[street].iter().filter_map(|it| core.binary_search(it).ok());
            places.map(|place| place as u32).collect()
        });
        let graph = StreetGraph::new(&lists, &Vec::from_iter(core.iter().map(|&it| sizes[it])));

        let tasks: Vec<usize> = (0..core.len()).step_by(SOURCES_A_TASK).collect();
        let sources = |first: usize| first..core.len().min(first + SOURCES_A_TASK);
        for batch in tasks.chunks(TASKS_BETWEEN_REPORTS) {
            let parts = parallel::map_with(
                batch,
                || Search::new(&graph),
                |search, &first| {
                    let mut sums = vec![0.0; core.len()];
                    sources(first).for_each(|source| search.add_routes(&graph, source, &mut sums));
                    sums
                },
            );
            for sums in parts {
                // Each pair was seen from both of its ends.
                core.iter()
                    .zip(graph.by_place(&sums))
                    .for_each(|(&it, sum)| pairs[it] += sum / 2.0);
            }
            observer.report(Progress::new(sources(batch[batch.len() - 1]).end, core.len()))?;
        }
        Ok(pairs)
    }
}

/// A graph in which each tree is folded into the street that it hangs from.
struct Folded {
    /// The streets that are left, in order.
    core: Vec<usize>,
    /// How many streets each stands for.
    sizes: Vec<u64>,
    /// For each street, the pairs that pass it and have an end in a tree that hangs from it.
    pairs: Vec<f64>,
}

impl Folded {
    fn of(neighbours: &[Vec<usize>]) -> Self {
        let count = neighbours.len();
        let mut degrees: Vec<usize> = neighbours.iter().map(Vec::len).collect();
        let (mut sizes, mut pairs) = (vec![1_u64; count], vec![0.0; count]);
        let mut leaves: Vec<usize> = (0..count).filter(|&street| degrees[street] == 1).collect();
        while let Some(leaf) = leaves.pop() {
            let Some(&stem) = neighbours[leaf].iter().find(|&&it| degrees[it] > 0) else {
                continue;
            };
            (degrees[leaf], degrees[stem]) = (0, degrees[stem] - 1);
            pairs[stem] += (sizes[leaf] * (sizes[stem] - 1)) as f64;
            sizes[stem] += sizes[leaf];
            leaves.extend((degrees[stem] == 1).then_some(stem));
        }
        let mut components = UnionFind::new(count);
        for (street, others) in neighbours.iter().enumerate() {
            others.iter().for_each(|&other| _ = components.union(street, other));
        }
        let (labels, mut totals) = (components.into_labeling(), vec![0; count]);
        labels.iter().for_each(|&label| totals[label] += 1);
        for street in 0..count {
            pairs[street] +=
                ((sizes[street] - 1) * (totals[labels[street]] - sizes[street])) as f64;
        }
        Self { core: (0..count).filter(|&street| degrees[street] > 0).collect(), sizes, pairs }
    }
}

/// The memory of one breadth-first search.
struct Search {
    distances: Vec<u32>,
    queue: Vec<u32>,
    /// The turns that lie on a shortest route, in the order in which they were found.
    turns: Vec<[u32; 2]>,
    routes: Vec<f64>,
    /// What each route that reaches a street carries to it and beyond.
    loads: Vec<f64>,
}

impl Search {
    fn new(graph: &StreetGraph) -> Self {
        let (count, turns) = (graph.len(), (0..graph.len()).map(|it| graph.neighbours(it).len()));
        Self {
            distances: vec![0; count],
            queue: vec![0; count + 1],
            turns: vec![[0; 2]; turns.sum::<usize>() + 1],
            routes: vec![0.0; count],
            loads: vec![0.0; count],
        }
    }

    fn add_routes(&mut self, graph: &StreetGraph, source: usize, sums: &mut [f64]) {
        let (distances, queue) = (&mut self.distances[..], &mut self.queue[..]);
        let (turns, routes, loads) =
            (&mut self.turns[..], &mut self.routes[..], &mut self.loads[..]);
        distances.fill(u32::MAX);
        routes.fill(0.0);
        (distances[source], routes[source], queue[0]) = (0, 1.0, source as u32);
        let (mut head, mut tail, mut found) = (0, 1, 0);
        while head < tail {
            let street = queue[head];
            let onward = distances[street as usize] + 1;
            head += 1;
            // Written past the end and kept or not by the counts, which needs no branch.
            for &next in graph.neighbours(street as usize) {
                let known = distances[next as usize];
                (queue[tail], turns[found]) = (next, [street, next]);
                tail += usize::from(known == u32::MAX);
                found += usize::from(known >= onward);
                distances[next as usize] = known.min(onward);
            }
        }
        for &[from, to] in &turns[..found] {
            routes[to as usize] += routes[from as usize];
        }
        let reached = || queue[1..tail].iter().map(|&street| street as usize);
        reached().for_each(|it| loads[it] = graph.weights[it] as f64 / routes[it]);
        let size = graph.weights[source] as f64;
        for &[from, to] in turns[..found].iter().rev() {
            loads[from as usize] += loads[to as usize];
        }
        for street in reached() {
            let own = graph.weights[street] as f64 / routes[street];
            sums[street] += size * routes[street] * (loads[street] - own);
        }
    }
}

use rand::RngExt;
use rand::seq::SliceRandom;
use urban_core::Seed;

/// A Latin hypercube: along every axis of the unit cube, one point in each of its equal slices.
#[derive(Clone, Debug)]
pub(super) struct Hypercube {
    /// For each axis, each point's slice.
    slices: Vec<Vec<u32>>,
    jitter: Seed,
}

impl Hypercube {
    pub(super) fn new(points: usize, axes: usize, seed: Seed) -> Self {
        let shuffled = |axis: usize| {
            let mut slices: Vec<u32> = (0..points as u32).collect();
            slices.shuffle(&mut seed.named("slices").child(axis).stream());
            slices
        };
        Self { slices: (0..axes).map(shuffled).collect(), jitter: seed.named("jitter") }
    }

    pub(super) fn point(&self, index: usize) -> Vec<f64> {
        let mut stream = self.jitter.child(index).stream();
        self.slices
            .iter()
            .map(|slices| (f64::from(slices[index]) + stream.random::<f64>()) / slices.len() as f64)
            .collect()
    }
}

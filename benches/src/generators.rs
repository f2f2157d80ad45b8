use urban_morph::{Blocks, Experiment, KernelMixture, NetworkPercolation, RandomCells, Shape};

/// The district paper's four generators, on its 50 × 50 cells.
pub fn generators() -> [Experiment<'static>; 4] {
    let shape = Shape::square(50).unwrap();
    let all = [
        Experiment::districts("random", RandomCells::default(), shape),
        Experiment::districts("blocks", Blocks::default(), shape),
        Experiment::districts("kernels", KernelMixture::default(), shape),
        Experiment::districts("percolation", NetworkPercolation::default(), shape),
    ];
    all.map(Result::unwrap)
}

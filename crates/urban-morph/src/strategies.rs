//! Valid generators, for property tests. Needs the `proptest` feature.
//!
//! ```
//! use proptest::prelude::*;
//! use urban_morph::strategies::{blocks, seeds, shapes};
//! use urban_morph::{Generator, Indicators};
//!
//! proptest!(|(generator in blocks(), shape in shapes(20), seed in seeds())| {
//!     prop_assert!(Indicators::of(&generator.generate(shape, seed)?).components <= generator.count());
//! });
//! ```

use proptest::prelude::*;
#[doc(no_inline)]
pub use urban_core::strategies::*;

use crate::{Blocks, KernelMixture, NetworkPercolation, RandomCells};

/// [`RandomCells`] of any density.
pub fn random_cells() -> impl Strategy<Value = RandomCells> + Clone {
    (0.0..=1.0).prop_filter_map("a generator", |probability| RandomCells::new(probability).ok())
}

/// Up to 40 [`Blocks`] of up to 20 cells a side.
pub fn blocks() -> impl Strategy<Value = Blocks> + Clone {
    (0..=40usize, 1..=10usize, 0..=10usize)
        .prop_filter_map("a generator", |(count, least, more)| {
            Blocks::new(count, least..=least + more).ok()
        })
}

/// A [`KernelMixture`] of up to 40 kernels.
pub fn kernel_mixtures() -> impl Strategy<Value = KernelMixture> + Clone {
    (0..=40usize, 0.5..10.0, 0.1..2.0)
        .prop_filter_map("a generator", |(count, range, threshold)| {
            KernelMixture::new(count, range, threshold).ok()
        })
}

/// A [`NetworkPercolation`] with up to four exits, which any map of two rows and columns has.
pub fn network_percolations() -> impl Strategy<Value = NetworkPercolation> + Clone {
    (0.01..=1.0, 1..=4usize, 1.0..6.0)
        .prop_filter_map("a generator", |(probability, exits, width)| {
            NetworkPercolation::new(probability, exits, width).ok()
        })
}

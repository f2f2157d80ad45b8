//! Exact draws from the Gibbs distribution over all vacant sites.
//!
//! A tree holds an upper bound on each site's weight. A site drawn from it is accepted with the
//! ratio of its true weight to the bound, and a refused site's bound is made exact. A new cell that
//! repels leaves every bound valid. One that attracts multiplies the few nodes of the tree that
//! cover its window, which overstates some sites until they are next drawn.

mod blocks;
mod gibbs;
mod tally;
mod tree;
mod wide;
mod windows;

pub(crate) use blocks::{BlockSampler, Change, Changes};
pub(crate) use gibbs::Sampler;

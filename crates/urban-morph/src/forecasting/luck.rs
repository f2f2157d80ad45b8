//! How much of a score may be luck, given that growth comes in patches.
//!
//! An estate is hit or missed as a whole, so the independent units are not sites but square blocks
//! of land that are wider than a patch.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use urban_core::{Cell, Shape};

/// The normal quantile of a 90% interval.
const NORMAL: f64 = 1.645;
/// Blocks start at no less than this share of the map's side, since whole districts are also hit
/// or missed together.
const BLOCKS_A_SIDE: f64 = 12.0;
/// They are made smaller, down to this side, until the gains fill about so many.
const LEAST_SIDE: f64 = 4.0;
const LEAST_BLOCKS: f64 = 8.0;

/// A gained site, with the chance that each prediction built it.
pub(super) struct Gain {
    pub(super) cell: Cell,
    pub(super) ours: f64,
    pub(super) nearest: f64,
}

#[derive(Clone, Copy, Default)]
struct Block {
    sites: f64,
    ours: f64,
    nearest: f64,
}

pub(super) struct Luck {
    /// The blocks of four grids, which are shifted against each other by half a block.
    blocks: Vec<Block>,
    whole: Block,
}

const SHIFTS: [[usize; 2]; 4] = [[0, 0], [0, 1], [1, 0], [1, 1]];

impl Luck {
    /// There must be a gain. `patch` is the number of sites in a typical patch.
    pub(super) fn of(gains: &[Gain], shape: Shape, patch: f64) -> Self {
        let with_side = |side: usize| {
            let (mut blocks, mut whole) = (BTreeMap::<_, Block>::new(), Block::default());
            for gain in gains {
                let add = |block: &mut Block| {
                    block.sites += 1.0;
                    block.ours += gain.ours;
                    block.nearest += gain.nearest;
                };
                add(&mut whole);
                for shift @ [down, across] in SHIFTS {
                    let row = (gain.cell.row + down * side / 2) / side;
                    let col = (gain.cell.col + across * side / 2) / side;
                    add(blocks.entry((shift, row, col)).or_default());
                }
            }
            Self { blocks: blocks.into_values().collect(), whole }
        };
        let mut side = (2.0 * patch.sqrt()).max((shape.cell_count() as f64).sqrt() / BLOCKS_A_SIDE);
        loop {
            let luck = with_side(side.max(LEAST_SIDE) as usize);
            if luck.effective_blocks() >= LEAST_BLOCKS || side <= LEAST_SIDE {
                return luck;
            }
            side *= 0.8;
        }
    }

    fn sum_of_squares(&self, part: impl Fn(&Block) -> f64) -> f64 {
        self.blocks.iter().map(|block| part(block).powi(2)).sum::<f64>() / SHIFTS.len() as f64
    }

    /// The number of equal blocks that would be as informative (Kish's).
    fn effective_blocks(&self) -> f64 {
        self.whole.sites.powi(2) / self.sum_of_squares(|block| block.sites)
    }

    /// Student's quantile, by its expansion in the degrees of freedom.
    fn quantile(&self) -> f64 {
        let freedom = (self.effective_blocks() - 1.0).max(1.0);
        NORMAL + (1.524 + (1.420 + 0.983 / freedom) / freedom) / freedom
    }

    fn merit(&self, hit_rate: f64) -> f64 {
        let hits = hit_rate.clamp(0.0, 1.0) * self.whole.sites;
        hits / (2.0 * self.whole.sites - hits)
    }

    /// The 90% interval of our figure of merit: Wilson's, on the effective number of trials.
    pub(super) fn figure_of_merit(&self) -> RangeInclusive<f64> {
        let (blocks, rate) = (self.effective_blocks(), self.whole.ours / self.whole.sites);
        let if_all_or_nothing = rate * (1.0 - rate) * self.sum_of_squares(|block| block.sites);
        let found = self.sum_of_squares(|block| block.ours - rate * block.sites);
        // With few hits or few misses the blocks show little, and are taken to go as wholes.
        let evidence = 2.0 * blocks * rate.min(1.0 - rate);
        let dependence = (evidence * found / if_all_or_nothing.max(1e-12) + 1.0) / (evidence + 1.0);
        let trials = (blocks / dependence).min(self.whole.sites);
        let pull = self.quantile().powi(2) / trials;
        let reach = (pull * rate * (1.0 - rate) + pull * pull / 4.0).sqrt();
        let end = |sign: f64| self.merit((rate + pull / 2.0 + sign * reach) / (1.0 + pull));
        end(-1.0)..=end(1.0)
    }

    /// The 90% interval of our figure of merit less that of building next to the town.
    pub(super) fn lead_over_nearest(&self) -> RangeInclusive<f64> {
        let Block { sites, ours, nearest } = self.whole;
        let lead = (ours - nearest) / sites;
        let variance = self.sum_of_squares(|it| it.ours - it.nearest - lead * it.sites);
        let reach = self.quantile() * variance.max((ours - nearest).abs()).max(1.0).sqrt() / sites;
        let end = |sign: f64| self.merit(ours / sites + sign * reach) - self.merit(nearest / sites);
        end(-1.0)..=end(1.0)
    }
}

/// The interval of one figure of merit less another, for a hindcast that was stored without it.
#[cfg(feature = "serde")]
pub(crate) fn lead_if_independent(ours: f64, other: f64, demand: usize) -> RangeInclusive<f64> {
    let rate = |merit: f64| 2.0 * merit / (1.0 + merit);
    let reach = NORMAL * ((rate(ours) + rate(other)) / demand.max(1) as f64).sqrt();
    let end = |rate: f64| rate.clamp(0.0, 1.0) / (2.0 - rate.clamp(0.0, 1.0)) - other;
    end(rate(ours) - reach)..=end(rate(ours) + reach)
}

//! What a plan can take straight from a real network: its bearing, and the shape of its blocks.

use std::f64::consts::FRAC_PI_2;

use urban_streets::{Block, Blocks, Network, Orientations};

/// A block's length over its width, where the real ones do not tell.
const USUAL_ELONGATION: f64 = 4.0 / 3.0;
/// It takes this many four-sided blocks to tell.
const FEWEST_BLOCKS: usize = 10;
const MOST_ELONGATION: f64 = 4.0;
/// In a wholly uneven grid, a quarter of the blocks lie within this log ratio of the typical area.
const UNEVEN_QUARTILE: f64 = 0.14;

#[derive(Clone, Copy, Debug)]
pub(super) struct Fabric {
    /// The direction of the blocks' length, in radians.
    pub(super) bearing: f64,
    /// A block's length over its width.
    pub(super) elongation: f64,
    pub(super) unevenness: f64,
}

impl Fabric {
    pub(super) fn of(network: &Network) -> Self {
        let blocks = Blocks::of(network);
        let typical = typical_area(&blocks).unwrap_or_default();
        let oddness = |block: &Block| (block.area_m2 / typical).ln().abs();
        let all = || blocks.as_slice().iter();
        let plain = || all().filter(|block| block.sides == 4 && oddness(block) < 1.0);
        let elongation = quantile(plain(), 0.5, elongation)
            .filter(|_| plain().count() >= FEWEST_BLOCKS)
            .unwrap_or(USUAL_ELONGATION);
        let unevenness = quantile(all(), 0.25, oddness).unwrap_or_default() / UNEVEN_QUARTILE;
        Self {
            bearing: main_bearing(network),
            elongation: elongation.min(MOST_ELONGATION),
            unevenness: unevenness.min(1.0),
        }
    }
}

pub(super) fn typical_area(blocks: &Blocks) -> Option<f64> {
    quantile(blocks.as_slice().iter(), 0.5, |block| block.area_m2)
}

/// Each block counts in proportion to its area over its perimeter. Otherwise the result would be
/// that of the many slivers between carriageways and around islands, or of a few huge fields.
fn quantile<'a>(
    blocks: impl Iterator<Item = &'a Block>,
    share: f64,
    value: impl Fn(&Block) -> f64,
) -> Option<f64> {
    let mut blocks = Vec::from_iter(blocks);
    blocks.sort_by(|a, b| value(a).total_cmp(&value(b)));
    let breadth = |block: &Block| block.area_m2 / block.perimeter_m;
    let mut left = share * blocks.iter().map(|it| breadth(it)).sum::<f64>();
    blocks.into_iter().find_map(|block| {
        left -= breadth(block);
        (left <= 0.0).then(|| value(block))
    })
}

/// That of the rectangle which has the block's area and perimeter.
fn elongation(block: &Block) -> f64 {
    let mean_side = block.perimeter_m / 4.0;
    let excess = (mean_side.powi(2) - block.area_m2).max(0.0).sqrt();
    (mean_side + excess) / (mean_side - excess)
}

/// Of the two directions of the nearest grid, the one along which more street runs.
fn main_bearing(network: &Network) -> f64 {
    let bearing = Orientations::of(network).grid_bearing().unwrap_or_default();
    let lead = network.segments().map(|segment| {
        let turn = segment.line.dx().atan2(segment.line.dy()) - bearing;
        segment.length() * (2.0 * turn).cos()
    });
    if lead.sum::<f64>() < 0.0 { bearing + FRAC_PI_2 } else { bearing }
}

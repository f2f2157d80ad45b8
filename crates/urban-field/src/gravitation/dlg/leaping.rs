//! The walker leaps across land where q is low.
//!
//! It is halted on each cell with a chance that is known to be at least that of settling there.
//! Only then is q looked at, and the walker settles with the ratio of the two chances.

use std::sync::Arc;

use rand::{Rng, RngExt};
use urban_core::{BuiltMap, Cell, Result, Stream};

use super::Sampler;
use super::bounds::Bounds;
use super::lattice::Lattice;
use super::leap::{Ending, Leap};
use super::recent::TILE;

/// A longer leap would save less than its table costs.
const LONGEST_LEAP: usize = 256;
/// Where it cannot leap, the walker looks again after this many strides, of eight steps each.
const STRIDES_A_STRETCH: usize = 8;
/// The observer is given a chance to cancel after this many leaps and stretches.
const MOVES_A_TURN: usize = 1 << 16;

#[derive(Clone)]
pub(super) struct Leaping {
    bounds: Bounds,
    lattice: Lattice,
    /// Over the side of one tile, of two, of four and so on.
    leaps: Arc<[Leap]>,
}

impl Leaping {
    pub(super) fn new(decay: f64, map: &BuiltMap) -> Result<Self> {
        let longest = (map.shape().rows().max(map.shape().cols()) / 4).min(LONGEST_LEAP);
        let radii = (0..).map(|level| TILE << level).take_while(|&radius| radius <= longest);
        let bounds = Bounds::new(decay, map, radii.clone().count())?;
        let lattice = Lattice::new(map, bounds.pitch());
        let leaps = radii.map(|radius| Leap::new(radius, lattice.sideways_share())).collect();
        Ok(Self { bounds, lattice, leaps })
    }

    /// Moves the walker on. If it was halted, returns the chance with which that happened.
    #[inline]
    fn advance(&self, at: &mut Cell, stream: &mut Stream) -> Option<f64> {
        let highest = self.bounds.least_highest();
        let safe = (self.leaps.iter().zip(self.bounds.most_around(*at)))
            .take_while(|(leap, most)| *most <= leap.halting() * highest);
        let Some((leap, _)) = safe.last() else { return self.stretch(at, stream) };
        let (by, ending) = leap.draw(stream);
        *at = self.lattice.reflected(*at, by);
        (ending == Ending::Halted).then(|| leap.halting())
    }

    /// Like [`advance`](Self::advance), in single steps.
    fn stretch(&self, at: &mut Cell, stream: &mut Stream) -> Option<f64> {
        let halting = self.bounds.halting();
        self.lattice.walk(at, STRIDES_A_STRETCH, &halting, stream).then(|| halting.on(*at).min(1.0))
    }
}

impl Sampler for Leaping {
    fn attracts(&mut self, map: &BuiltMap) -> Result<bool> {
        if self.bounds.least_highest() == 0.0 {
            self.bounds.renew(map)?;
        }
        Ok(self.bounds.least_highest() > 0.0)
    }

    fn walk(&mut self, at: &mut Cell, map: &BuiltMap, stream: &mut Stream) -> Result<bool> {
        for _ in 0..MOVES_A_TURN {
            if let Some(halting) = self.advance(at, stream) {
                if self.bounds.exceeds(*at, halting * stream.random::<f64>(), map)? {
                    return Ok(true);
                }
                *at = self.lattice.moved(*at, stream.next_u32() as u8);
            }
        }
        Ok(false)
    }

    fn add(&mut self, cell: Cell) {
        self.bounds.add(cell);
    }
}

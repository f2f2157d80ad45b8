//! The walker takes every step, on a map of q that is kept up to date in full.

use pulp::{Arch, Simd, WithSimd};
use urban_core::{BuiltMap, Cell, Result, Stream};

use super::Sampler;
use super::attraction::{Attraction, Equation};
use super::lattice::{Halting, Lattice};

/// The observer is given a chance to cancel after this many.
const STRIDES_A_TURN: usize = 1 << 20;

#[derive(Clone)]
pub(super) struct Stepping {
    attraction: Attraction,
    highest: f32,
    lattice: Lattice,
    arch: Arch,
}

impl Stepping {
    pub(super) fn new(decay: f64, map: &BuiltMap) -> Result<Self> {
        let attraction = Attraction::new(&Equation::new(decay, map)?, map)?;
        Ok(Self {
            highest: attraction.values.iter().copied().fold(0.0, f32::max),
            lattice: Lattice::new(map, attraction.pitch),
            attraction,
            arch: Arch::new(),
        })
    }
}

impl Sampler for Stepping {
    fn attracts(&mut self, _: &BuiltMap) -> Result<bool> {
        Ok(self.highest > 0.0)
    }

    fn walk(&mut self, at: &mut Cell, _: &BuiltMap, stream: &mut Stream) -> Result<bool> {
        let halting = Halting::new(&self.attraction, 0.0, self.highest.into());
        Ok(self.lattice.walk(at, STRIDES_A_TURN, &halting, stream))
    }

    fn add(&mut self, cell: Cell) {
        self.highest = self.arch.dispatch(AddCell { attraction: &mut self.attraction, cell });
    }
}

/// Adds one built cell's pull to every q and finds the new maximum, in one vectorised pass.
struct AddCell<'a> {
    attraction: &'a mut Attraction,
    cell: Cell,
}

impl WithSimd for AddCell<'_> {
    type Output = f32;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f32 {
        let Self { attraction, cell } = self;
        attraction.close(cell);
        attraction.add_pull(simd, cell, 0..attraction.shape.rows(), 0..attraction.pitch)
    }
}

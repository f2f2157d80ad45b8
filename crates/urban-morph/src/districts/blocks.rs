use std::ops::RangeInclusive;

use rand::RngExt;
use urban_core::support::check;
use urban_core::{BuiltMap, Generator, Land, Parameter, Result, Seed, Shape, Tunable};

use super::canvas::{Canvas, random_cell, whole};

/// Rectangular buildings of random height and width, centred on random cells. They may overlap,
/// and are cut at the edge.
///
/// Source: Raimbault and Perret (2019). It takes time linear in the cells and the blocks' area.
///
/// See the [crate's front page](crate) for an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Blocks {
    count: usize,
    min_side: usize,
    max_side: usize,
}

urban_core::checked_deserialize!(Blocks { count: usize, min_side: usize, max_side: usize });

impl Blocks {
    /// `count` blocks (N_B), each side drawn evenly from `sides` (m_B to M_B), in cells.
    ///
    /// # Errors
    /// If `count` is over a million, or `sides` is empty or not within 1 to a million.
    pub fn new(count: usize, sides: RangeInclusive<usize>) -> Result<Self> {
        Self { count, min_side: *sides.start(), max_side: *sides.end() }.checked()
    }

    fn checked(self) -> Result<Self> {
        check::count("the number of blocks", self.count, 0..=1_000_000)?;
        check::count("min_side", self.min_side, 1..=1_000_000)?;
        check::count("max_side", self.max_side, self.min_side..=1_000_000).map(|_| self)
    }

    /// The number of blocks, N_B.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The range of a block's sides in cells, m_B to M_B.
    pub fn sides(&self) -> RangeInclusive<usize> {
        self.min_side..=self.max_side
    }
}

impl Default for Blocks {
    /// The first example of the paper's figure 4: 12 blocks of 5 to 12 cells.
    fn default() -> Self {
        Self { count: 12, min_side: 5, max_side: 12 }
    }
}

impl Generator for Blocks {
    fn generate(&self, shape: Shape, seed: Seed) -> Result<BuiltMap> {
        let (mut canvas, mut stream) = (Canvas::new(shape, Land::Vacant), seed.stream());
        for _ in 0..self.count {
            let centre = random_cell(shape, &mut stream);
            let [rows, cols] = [centre.row, centre.col].map(|middle| {
                let side = stream.random_range(self.sides());
                middle.saturating_sub(side / 2)..middle + side.div_ceil(2)
            });
            canvas.paint(rows, cols, Land::Built);
        }
        canvas.into_map()
    }
}

/// The two sides may come in either order, so that a search can draw them independently.
impl Tunable for Blocks {
    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::integer("blocks", self.count as f64, 1.0..=100.0),
            Parameter::integer("one_side", self.min_side as f64, 1.0..=20.0).in_unit("cells"),
            Parameter::integer("other_side", self.max_side as f64, 1.0..=20.0).in_unit("cells"),
        ]
    }

    fn with_values(&self, values: &[f64]) -> Result<Self> {
        let [count, one, other] = check::values(values)?;
        let (one, other) = (whole("one_side", one)?, whole("other_side", other)?);
        Self::new(whole("blocks", count)?, one.min(other)..=one.max(other))
    }
}

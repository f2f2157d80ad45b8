use std::f64::consts::FRAC_PI_4;

use urban_core::support::check;

use crate::Result;

/// The sides of a block unless others are given, in rejection radii.
const USUAL_BLOCK: [f64; 2] = [3.0, 4.0];

/// The grid that the [planned settlers](crate::Rules::with_planning) of a period lay out.
///
/// By default it is one grid that follows the starting streets, with blocks of 3 by 4
/// [rejection radii](crate::Rules::with_rejection_radius). It can be divided into *quarters*, each
/// with a grid of its own bearing. Planning is this library's extension, and is not in the paper.
///
/// ```
/// use urban_streets::{Blocks, GridPlan, Network, Rules, Seed, StreetGrowth};
///
/// let plan = GridPlan::new().with_blocks(60.0, 90.0)?.with_bearing(30_f64.to_radians())?;
/// let model = StreetGrowth::new(Rules::default().with_planning(1.0)?.with_plan(plan));
/// let town = model.grow(&Network::single_street(20.0)?, 100, Seed::new(1))?;
/// assert_eq!(Blocks::of(town.last()).median_area().map(f64::round), Some(5400.0));
/// # Ok::<(), urban_streets::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct GridPlan {
    bearing: Option<f64>,
    block_sides: Option<[f64; 2]>,
    quarter_size: Option<f64>,
    quarter_turn: f64,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "crate::form::is_default"))]
    unevenness: f64,
}

urban_core::checked_deserialize!(GridPlan {
    bearing: Option<f64>,
    block_sides: Option<[f64; 2]>,
    quarter_size: Option<f64>,
    #[serde(default)]
    quarter_turn: f64,
    #[serde(default)]
    unevenness: f64,
});

impl GridPlan {
    /// One grid that follows the starting streets.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the direction of the blocks' length, in radians clockwise from grid north.
    ///
    /// # Errors
    /// If it is not finite.
    pub fn with_bearing(self, radians: f64) -> Result<Self> {
        Self { bearing: Some(radians), ..self }.checked()
    }

    /// Sets the distances between the streets in metres: the `width` across the bearing, and the
    /// `length` along it.
    ///
    /// # Errors
    /// If either is not from 0.1 to 1,000,000.
    pub fn with_blocks(self, width: f64, length: f64) -> Result<Self> {
        Self { block_sides: Some([width, length]), ..self }.checked()
    }

    /// Divides the land into irregular quarters, about `size` metres across. The one around the
    /// start keeps the plan's bearing, and each of the others turns from it by a random angle of up
    /// to `turn` radians either way. At π/4 they take any bearing.
    ///
    /// # Errors
    /// If `size` is not from 1 to 10⁷, or `turn` is not from 0 to π/4.
    pub fn with_quarters(self, size: f64, turn: f64) -> Result<Self> {
        Self { quarter_size: Some(size), quarter_turn: turn, ..self }.checked()
    }

    /// Lets each street stray from its line in a long, gentle curve, so that the blocks differ in
    /// size as those of an old planned town do. At 0, the default, the grid is exact. At 1 a street
    /// strays by up to 0.3 of the distance to the next.
    ///
    /// # Errors
    /// If `share` is not from 0 to 1.
    pub fn with_unevenness(self, share: f64) -> Result<Self> {
        Self { unevenness: share, ..self }.checked()
    }

    fn checked(self) -> Result<Self> {
        self.bearing.map(|radians| check::finite("the plan's bearing", radians)).transpose()?;
        for side in self.block_sides.into_iter().flatten() {
            check::within("the side of a block", side, 0.1..=1e6)?;
        }
        self.quarter_size
            .map(|it| check::within("the size of a quarter", it, 1.0..=1e7))
            .transpose()?;
        check::within("the turn of a quarter in radians", self.quarter_turn, 0.0..=FRAC_PI_4)?;
        check::within("unevenness", self.unevenness, 0.0..=1.0)?;
        Ok(self)
    }

    /// The direction of the blocks' length in radians, or `None` if it follows the start.
    pub fn bearing(&self) -> Option<f64> {
        self.bearing
    }

    /// The width and the length of a block in metres, if they were set.
    pub fn block_sides(&self) -> Option<[f64; 2]> {
        self.block_sides
    }

    /// The size of a quarter in metres, or `None` if there is one grid.
    pub fn quarter_size(&self) -> Option<f64> {
        self.quarter_size
    }

    /// The furthest that a quarter turns from the plan's bearing, in radians.
    pub fn quarter_turn(&self) -> f64 {
        self.quarter_turn
    }

    /// How far the streets stray from an exact grid, from 0 to 1.
    pub fn unevenness(&self) -> f64 {
        self.unevenness
    }

    pub(super) fn sides_at(&self, rejection_radius: f64) -> [f64; 2] {
        self.block_sides.unwrap_or(USUAL_BLOCK.map(|radii| radii * rejection_radius))
    }
}

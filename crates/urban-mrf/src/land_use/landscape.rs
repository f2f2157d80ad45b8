use std::collections::BTreeMap;

use urban_core::Grid;

use crate::Result;

/// Where a [`Scenario`](crate::Scenario) is played: each cell's class code, the land that may not
/// be built, and named layers such as slope.
///
/// ```
/// use urban_mrf::{Grid, Landscape, Shape};
///
/// let shape = Shape::square(50)?;
/// let landscape = Landscape::new(Grid::from_fn(shape, |cell| u8::from(cell.col == 20)))
///     .with_layer("slope", Grid::from_fn(shape, |cell| cell.row as f64 / 10.0))?;
/// # Ok::<(), urban_mrf::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Landscape {
    codes: Grid<u8>,
    pub(super) excluded: Vec<Grid<bool>>,
    pub(super) layers: BTreeMap<String, Grid<f64>>,
}

impl Landscape {
    /// A map of class codes, with no layers yet.
    pub fn new(codes: Grid<u8>) -> Self {
        Self { codes, excluded: Vec::new(), layers: BTreeMap::new() }
    }

    /// Adds or replaces a layer. Where it has no value inside the study area, its mean over that
    /// area stands in.
    ///
    /// # Errors
    /// If it lies on another grid.
    pub fn with_layer(mut self, name: impl Into<String>, layer: Grid<f64>) -> Result<Self> {
        self.codes.frame().check_same(layer.frame())?;
        self.layers.insert(name.into(), layer);
        Ok(self)
    }

    /// Bars the cells where `excluded` is true from being built. They keep their class.
    ///
    /// # Errors
    /// If it lies on another grid.
    pub fn excluding(mut self, excluded: &Grid<bool>) -> Result<Self> {
        self.codes.frame().check_same(excluded.frame())?;
        self.excluded.push(excluded.clone());
        Ok(self)
    }

    /// The same layers and exclusions under other classes, such as those of a later step.
    ///
    /// # Errors
    /// If `codes` lies on another grid.
    pub fn with_codes(self, codes: Grid<u8>) -> Result<Self> {
        self.codes.frame().check_same(codes.frame())?;
        Ok(Self { codes, ..self })
    }

    /// Each cell's class code.
    pub fn codes(&self) -> &Grid<u8> {
        &self.codes
    }

    /// The layer called `name`.
    pub fn layer(&self, name: &str) -> Option<&Grid<f64>> {
        self.layers.get(name)
    }
}

use std::collections::BTreeMap;

use ndarray::Array2;
use urban_core::Grid;

use crate::{Error, Result};

/// The map on which a [`Scenario`](crate::Scenario) grows.
///
/// It holds the code of each cell's land use, the land that may not be built, and any named layers,
/// such as slope, that the scenario refers to.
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
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Landscape {
    codes: Grid<u8>,
    pub(super) excluded: Vec<Grid<bool>>,
    pub(super) layers: BTreeMap<String, Grid<f64>>,
}

urban_core::checked_deserialize!(Landscape {
    codes: Grid<u8>,
    #[serde(default)]
    excluded: Vec<Grid<bool>>,
    #[serde(default)]
    layers: BTreeMap<String, Grid<f64>>,
});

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

    /// Adds or replaces a layer that is given as a bare array, with one value for each cell of the
    /// landscape. A value that is NaN or infinite counts as no value.
    ///
    /// # Errors
    /// If the array has another shape than the landscape.
    pub fn with_layer_array(self, name: impl Into<String>, values: Array2<f64>) -> Result<Self> {
        let layer = Grid::new(self.codes.frame(), values)?.masked(|value| !value.is_finite());
        self.with_layer(name, layer)
    }

    /// Bars the cells where `excluded` is true from being built or changed. They keep their class.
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

    pub(crate) fn needed_layer(&self, name: &str) -> Result<&Grid<f64>> {
        self.layer(name).ok_or_else(|| Error::UnknownName {
            what: "layer",
            name: name.into(),
            known: self.layers.keys().cloned().collect(),
        })
    }

    /// The names of the layers, in alphabetical order.
    pub fn layer_names(&self) -> Vec<&str> {
        self.layers.keys().map(String::as_str).collect()
    }

    /// A grid that is true on every cell that [`excluding`](Self::excluding) has barred.
    pub fn excluded(&self) -> Grid<bool> {
        Grid::from_fn(self.codes.frame(), |cell| {
            self.excluded.iter().any(|excluded| excluded.get(cell) == Some(&true))
        })
    }

    /// The class codes as an array, with the code `nodata` in the cells that have no class.
    pub fn to_array(&self, nodata: u8) -> Array2<u8> {
        Grid::from_fn(self.codes.frame(), |cell| self.codes.get(cell).copied().unwrap_or(nodata))
            .into_values()
    }

    #[cfg(feature = "serde")]
    fn checked(self) -> Result<Self> {
        let layers = self.layers.values().map(Grid::frame);
        for frame in layers.chain(self.excluded.iter().map(Grid::frame)) {
            self.codes.frame().check_same(frame)?;
        }
        Ok(self)
    }
}

/// The same as [`Landscape::new`].
impl From<Grid<u8>> for Landscape {
    fn from(codes: Grid<u8>) -> Self {
        Self::new(codes)
    }
}

/// The class codes, without the layers and the excluded land.
impl From<Landscape> for Grid<u8> {
    fn from(landscape: Landscape) -> Self {
        landscape.codes
    }
}

/// A landscape of one-metre cells with these class codes. An empty array is refused.
///
/// ```
/// use urban_mrf::Landscape;
/// use urban_mrf::urban_core::ndarray::array;
///
/// let codes = array![[0, 0, 1], [0, 5, 5]];
/// let landscape = Landscape::try_from(codes.clone())?
///     .with_layer_array("slope", array![[2.0, 1.0, 0.0], [3.0, f64::NAN, 1.0]])?;
/// assert_eq!(landscape.to_array(255), codes);
/// # Ok::<(), urban_mrf::Error>(())
/// ```
impl TryFrom<Array2<u8>> for Landscape {
    type Error = Error;

    fn try_from(codes: Array2<u8>) -> Result<Self> {
        Ok(Self::new(Grid::from_array(codes)?))
    }
}

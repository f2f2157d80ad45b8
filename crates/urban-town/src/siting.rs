use urban_core::check;
use urban_field::CorrelatedField;

use crate::Result;

/// Which lots are built first, and how many are left vacant.
///
/// Each vacant lot has a *threshold* p = (Δ + 0.01)ᵈ · exp(−a·A), which is eq. 8 of the Montargis
/// study with its terms for density and accessibility. Δ is the share of the land within about 100 m
/// that lies in built lots. A is the mean length of the routes from the lot to the rest of the
/// network, over that of the best place in the town. The lot also has a number η from 0 to 1, which
/// comes from a correlated random field with cells of 40 m, and stands for all that the model does
/// not know. The lots of least η/p are built.
///
/// ```
/// use urban_town::Siting;
///
/// // Half of the lots stay vacant, and chance decides which.
/// let scattered = Siting::new(0.0, 0.0)?.with_vacancy(0.5)?;
/// # Ok::<(), urban_town::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Siting {
    pub(crate) density: f64,
    pub(crate) accessibility: f64,
    pub(crate) vacancy: f64,
    pub(crate) field: CorrelatedField,
}

urban_core::checked_deserialize!(Siting {
    density: f64,
    accessibility: f64,
    vacancy: f64,
    field: CorrelatedField,
});

impl Default for Siting {
    /// A compact town with a ragged edge: d is 1, a is 3, and 15% of the lots are vacant.
    fn default() -> Self {
        Self { density: 1.0, accessibility: 3.0, vacancy: 0.15, field: CorrelatedField::default() }
    }
}

impl Siting {
    /// Sets the pulls of density (d) and of accessibility (a). At 0 a term has no effect.
    ///
    /// # Errors
    /// If either is not from 0 to 100.
    pub fn new(density: f64, accessibility: f64) -> Result<Self> {
        Self { density, accessibility, ..Self::default() }.checked()
    }

    /// Sets the share of the lots that stay vacant. New streets are drawn whenever fewer are.
    ///
    /// # Errors
    /// If it is not from 0 to 0.9.
    pub fn with_vacancy(self, share: f64) -> Result<Self> {
        Self { vacancy: share, ..self }.checked()
    }

    /// Sets the random field. The slower its correlation decays, the larger are the patches that
    /// get built together.
    #[must_use]
    pub fn with_field(self, field: CorrelatedField) -> Self {
        Self { field, ..self }
    }

    pub(crate) fn checked(self) -> Result<Self> {
        check::within("the pull of density", self.density, 0.0..=100.0)?;
        check::within("the pull of accessibility", self.accessibility, 0.0..=100.0)?;
        check::within("vacancy", self.vacancy, 0.0..=0.9)?;
        Ok(self)
    }

    /// The pull of density, d.
    pub fn density(&self) -> f64 {
        self.density
    }

    /// The pull of accessibility, a.
    pub fn accessibility(&self) -> f64 {
        self.accessibility
    }

    /// The share of the lots that stay vacant.
    pub fn vacancy(&self) -> f64 {
        self.vacancy
    }

    /// The random field.
    pub fn field(&self) -> CorrelatedField {
        self.field
    }
}

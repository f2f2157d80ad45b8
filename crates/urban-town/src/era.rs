use urban_core::check;
use urban_streets::Rules;

use crate::{Fabric, Result};

/// One period of a town's history: how its streets are drawn, and what is built along them.
///
/// A street keeps the fabric of the era that drew it, even if its lots are built later. An era can end
/// with a ring road and boulevards. Those are left out while most of the lots are vacant, as they are
/// when a small town grows on a large network.
///
/// ```
/// use urban_town::{Era, Fabric, Rules};
///
/// let streets = Rules::new(0.9, 0.7)?.with_rejection_radius(20.0)?;
/// let walled = Era::new(streets, Fabric::default())?.with_ring_road();
/// # Ok::<(), urban_town::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Era {
    pub(crate) weight: f64,
    pub(crate) ring_road: bool,
    pub(crate) boulevards: usize,
    pub(crate) streets: Rules,
    pub(crate) fabric: Fabric,
}

urban_core::checked_deserialize!(Era {
    weight: f64,
    ring_road: bool,
    boulevards: usize,
    streets: Rules,
    fabric: Fabric,
});

impl Era {
    /// An era with these rules of street growth. Their
    /// [rejection radius](Rules::with_rejection_radius) sets the size of the blocks, and suits the
    /// fabric if it is a little less than the depth of a lot.
    ///
    /// # Errors
    /// If the rejection radius is below the width of a street, or above 2,000 m.
    pub fn new(streets: Rules, fabric: Fabric) -> Result<Self> {
        Self { weight: 1.0, ring_road: false, boulevards: 0, streets, fabric }.checked()
    }

    /// Sets the era's part of the town's buildings, in proportion to the weights of the other eras.
    /// The default is 1.
    ///
    /// # Errors
    /// If it is not from 0.001 to 1,000.
    pub fn with_weight(self, weight: f64) -> Result<Self> {
        Self { weight, ..self }.checked()
    }

    /// Ends the era with a [ring road](urban_streets::StreetGrowth::with_ring_road_at).
    #[must_use]
    pub fn with_ring_road(self) -> Self {
        Self { ring_road: true, ..self }
    }

    /// Ends the era by cutting boulevards, each [where it shortens journeys
    /// most](urban_streets::Boulevard::best).
    ///
    /// # Errors
    /// If they are more than 20.
    pub fn with_boulevards(self, count: usize) -> Result<Self> {
        Self { boulevards: count, ..self }.checked()
    }

    pub(crate) fn checked(self) -> Result<Self> {
        check::within("the weight of an era", self.weight, 1e-3..=1e3)?;
        check::count("boulevards", self.boulevards, 0..=20)?;
        let (radius, width) = (self.streets.rejection_radius(), self.fabric.street_width);
        check::within("rejection_radius, given the street_width,", radius, width..=2e3)?;
        Ok(self)
    }

    /// The rules of street growth.
    pub fn streets(&self) -> Rules {
        self.streets
    }

    /// The lots and buildings.
    pub fn fabric(&self) -> Fabric {
        self.fabric
    }

    /// The era's part of the buildings, in proportion to the other eras' weights.
    pub fn weight(&self) -> f64 {
        self.weight
    }

    /// Whether it ends with a ring road.
    pub fn has_ring_road(&self) -> bool {
        self.ring_road
    }

    /// The number of boulevards that it ends with.
    pub fn boulevards(&self) -> usize {
        self.boulevards
    }
}

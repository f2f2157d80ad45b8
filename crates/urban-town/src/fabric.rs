use std::ops::RangeInclusive;

use urban_core::check;

use crate::Result;

/// The lots and buildings along the streets of one [`Era`](crate::Era). Lengths are metres.
///
/// A lot is a strip of land at right angles to its street. Its building stands at the front, either
/// *detached*, or as part of a *terrace*, which fills the width of each lot.
///
/// ```
/// use urban_town::Fabric;
///
/// // Villas in deep gardens.
/// let fabric = Fabric::new(25.0, 45.0)?.with_setback(8.0)?.with_detached(1.0, 5.0)?;
/// assert!(fabric.with_storeys(3..=2).is_err());
/// # Ok::<(), urban_town::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Fabric {
    pub(crate) frontage: f64,
    pub(crate) lot_depth: f64,
    pub(crate) variety: f64,
    pub(crate) building_depth: f64,
    pub(crate) setback: f64,
    pub(crate) detached_share: f64,
    pub(crate) side_gap: f64,
    pub(crate) courtyard_share: f64,
    pub(crate) storeys: [u16; 2],
    pub(crate) street_width: f64,
}

urban_core::checked_deserialize!(Fabric {
    frontage: f64,
    lot_depth: f64,
    variety: f64,
    building_depth: f64,
    setback: f64,
    detached_share: f64,
    side_gap: f64,
    courtyard_share: f64,
    storeys: [u16; 2],
    street_width: f64,
});

impl Default for Fabric {
    /// Terraces on lots of 10 by 25 m.
    fn default() -> Self {
        Self {
            frontage: 10.0,
            lot_depth: 25.0,
            variety: 0.2,
            building_depth: 12.0,
            setback: 0.0,
            detached_share: 0.0,
            side_gap: 3.0,
            courtyard_share: 0.0,
            storeys: [2, 4],
            street_width: 8.0,
        }
    }
}

impl Fabric {
    /// Lots with this median width along the street, which reach this far back from the line of the
    /// house fronts. A lot is shallower where it meets the lots of the next street, and up to a third
    /// deeper if that lets it meet them.
    ///
    /// # Errors
    /// If `frontage` is not from 4 to 200, or `lot_depth` is not from 6 to 200.
    pub fn new(frontage: f64, lot_depth: f64) -> Result<Self> {
        Self { frontage, lot_depth, ..Self::default() }.checked()
    }

    /// Sets how much the lots differ: the standard deviation of the logarithm of their widths. The
    /// default is 0.2.
    ///
    /// # Errors
    /// If it is not from 0 to 1.5.
    pub fn with_variety(self, variety: f64) -> Result<Self> {
        Self { variety, ..self }.checked()
    }

    /// Sets the depth of a building on a lot of the median width, without its wings. Wider lots get
    /// deeper buildings. The default is 12.
    ///
    /// # Errors
    /// If it is not from 4 to 200.
    pub fn with_building_depth(self, metres: f64) -> Result<Self> {
        Self { building_depth: metres, ..self }.checked()
    }

    /// Sets the distance from the edge of the street to the house fronts. The default is 0.
    ///
    /// # Errors
    /// If it is not from 0 to 100.
    pub fn with_setback(self, metres: f64) -> Result<Self> {
        Self { setback: metres, ..self }.checked()
    }

    /// Lines a `share` of the streets' sides with detached buildings, which keep `side_gap` from the
    /// edges of their lots, or a quarter of the lot's width if that is less. The default share is 0.
    ///
    /// # Errors
    /// If `share` is not from 0 to 1, or `side_gap` is not from 0.5 to 50.
    pub fn with_detached(self, share: f64, side_gap: f64) -> Result<Self> {
        Self { detached_share: share, side_gap, ..self }.checked()
    }

    /// Gives wings to a `share` of the terraced buildings. On a large lot they enclose a courtyard,
    /// and on a narrow one there is a single wing. The default is 0.
    ///
    /// # Errors
    /// If it is not from 0 to 1.
    pub fn with_courtyards(self, share: f64) -> Result<Self> {
        Self { courtyard_share: share, ..self }.checked()
    }

    /// Sets the storeys, from those at the edge of the town to those at its centre. The default is
    /// 2 to 4.
    ///
    /// # Errors
    /// If the range is empty, or not within 1 to 200.
    pub fn with_storeys(self, storeys: RangeInclusive<u16>) -> Result<Self> {
        Self { storeys: [*storeys.start(), *storeys.end()], ..self }.checked()
    }

    /// Sets the width of a street with its pavements. The default is 8. Ring roads and boulevards
    /// are twice as wide.
    ///
    /// # Errors
    /// If it is not from 2 to 60.
    pub fn with_street_width(self, metres: f64) -> Result<Self> {
        Self { street_width: metres, ..self }.checked()
    }

    pub(crate) fn checked(self) -> Result<Self> {
        check::within("frontage", self.frontage, 4.0..=200.0)?;
        check::within("lot_depth", self.lot_depth, 6.0..=200.0)?;
        check::within("variety", self.variety, 0.0..=1.5)?;
        check::within("building_depth", self.building_depth, 4.0..=200.0)?;
        check::within("setback", self.setback, 0.0..=100.0)?;
        check::within("detached_share", self.detached_share, 0.0..=1.0)?;
        check::within("side_gap", self.side_gap, 0.5..=50.0)?;
        check::within("courtyard_share", self.courtyard_share, 0.0..=1.0)?;
        let [least, most] = self.storeys.map(usize::from);
        check::count("the least storeys", least, 1..=200)?;
        check::count("the most storeys", most, least..=200)?;
        check::within("street_width", self.street_width, 2.0..=60.0)?;
        Ok(self)
    }

    /// The median width of a lot along its street.
    pub fn frontage(&self) -> f64 {
        self.frontage
    }

    /// How far a lot reaches back from the line of the house fronts.
    pub fn lot_depth(&self) -> f64 {
        self.lot_depth
    }

    /// The standard deviation of the logarithm of the lots' widths.
    pub fn variety(&self) -> f64 {
        self.variety
    }

    /// The depth of a building on a lot of the median width, without its wings.
    pub fn building_depth(&self) -> f64 {
        self.building_depth
    }

    /// The distance from the edge of the street to the house fronts.
    pub fn setback(&self) -> f64 {
        self.setback
    }

    /// The share of the streets' sides that have detached buildings.
    pub fn detached_share(&self) -> f64 {
        self.detached_share
    }

    /// The distance from a detached building to the edges of its lot.
    pub fn side_gap(&self) -> f64 {
        self.side_gap
    }

    /// The share of the terraced buildings that have wings.
    pub fn courtyard_share(&self) -> f64 {
        self.courtyard_share
    }

    /// The storeys, from those at the edge of the town to those at its centre.
    pub fn storeys(&self) -> RangeInclusive<u16> {
        self.storeys[0]..=self.storeys[1]
    }

    /// The width of an ordinary street.
    pub fn street_width(&self) -> f64 {
        self.street_width
    }

    pub(crate) fn mean_frontage(&self) -> f64 {
        self.frontage * (self.variety.powi(2) / 2.0).exp()
    }
}

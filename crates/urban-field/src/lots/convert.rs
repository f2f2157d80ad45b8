//! Lots to and from `geo`'s polygons.

use geo::{MultiPolygon, Polygon};
use urban_core::{Error, Result};

use super::{LandLots, Lot, LotHistory};

/// A vacant lot with this outline.
impl From<Polygon> for Lot {
    fn from(outline: Polygon) -> Self {
        Self::new(outline, None)
    }
}

/// One vacant lot that consists of all these polygons.
impl From<MultiPolygon> for Lot {
    fn from(outline: MultiPolygon) -> Self {
        Self::new(outline, None)
    }
}

/// The lot's outline.
impl From<Lot> for MultiPolygon {
    fn from(lot: Lot) -> Self {
        lot.outline
    }
}

/// A town in local metres with one vacant lot for each polygon, checked as by [`LandLots::new`].
///
/// ```
/// use urban_field::LandLots;
/// use urban_field::geo::{MultiPolygon, Rect};
///
/// let plot = |x: f64| Rect::new((x, 0.0), (x + 20.0, 30.0)).to_polygon();
/// let polygons = MultiPolygon::new(vec![plot(0.0), plot(20.0)]);
/// let town = LandLots::try_from(polygons.clone())?;
/// assert_eq!(town.lots().len(), 2);
/// assert_eq!(MultiPolygon::from(&town), polygons);
/// # Ok::<(), urban_field::Error>(())
/// ```
impl TryFrom<MultiPolygon> for LandLots {
    type Error = Error;

    fn try_from(polygons: MultiPolygon) -> Result<Self> {
        Self::new(polygons.into_iter().map(Lot::from).collect(), None)
    }
}

/// The polygons of all the lots, built or not, in order.
impl From<&LandLots> for MultiPolygon {
    fn from(town: &LandLots) -> Self {
        polygons(town.lots.iter())
    }
}

/// The lots, without their grid.
impl From<LandLots> for Vec<Lot> {
    fn from(town: LandLots) -> Self {
        town.lots
    }
}

/// The grown lots as a town from which growth can go on, laid out as by [`LandLots::new`].
impl TryFrom<&LotHistory> for LandLots {
    type Error = Error;

    fn try_from(history: &LotHistory) -> Result<Self> {
        Self::new(history.lots.iter().map(|grown| grown.lot.clone()).collect(), history.crs.clone())
    }
}

impl LandLots {
    /// The polygons of the lots that are built by the end of `year`. Neighbours are not merged.
    pub fn built_polygons_at(&self, year: i32) -> MultiPolygon {
        polygons(self.lots.iter().filter(|lot| lot.is_built_by(year)))
    }
}

impl LotHistory {
    /// The polygons of the lots that are built by the end of `year`. Neighbours are not merged.
    pub fn built_polygons_at(&self, year: i32) -> MultiPolygon {
        polygons(self.lots.iter().map(|grown| &grown.lot).filter(|lot| lot.is_built_by(year)))
    }
}

fn polygons<'a>(lots: impl Iterator<Item = &'a Lot>) -> MultiPolygon {
    lots.flat_map(|lot| &lot.outline).cloned().collect()
}

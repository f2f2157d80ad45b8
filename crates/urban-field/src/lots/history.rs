use urban_core::Crs;

use super::Lot;

/// A lot at the end of a [`LotGrowth`](crate::LotGrowth).
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[non_exhaustive]
pub struct GrownLot {
    /// Its outline, and its real year if it was built at the start, or else its simulated one.
    pub lot: Lot,
    /// The position of the lot that it is, or is a piece of.
    pub source: usize,
    /// Whether it is a piece of a divided lot.
    pub is_piece: bool,
}

/// The lots that a [`LotGrowth`](crate::LotGrowth) leaves, each with its year.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct LotHistory {
    pub(super) lots: Vec<GrownLot>,
    pub(super) start: i32,
    pub(super) crs: Option<Crs>,
}

impl LotHistory {
    /// The town's lots in their order, and then the further pieces of those that were divided.
    pub fn lots(&self) -> &[GrownLot] {
        &self.lots
    }

    /// The coordinate system of their outlines.
    pub fn crs(&self) -> Option<&Crs> {
        self.crs.as_ref()
    }

    /// The number of lots that are built by the end of `year`.
    pub fn built_count_at(&self, year: i32) -> usize {
        self.lots.iter().filter(|grown| grown.lot.is_built_by(year)).count()
    }

    /// The number of lots that were built after the start.
    pub fn added_count(&self) -> usize {
        self.built_count_at(i32::MAX) - self.built_count_at(self.start)
    }
}

use geo::{Line, LineString};
use urban_core::support::check;

use super::draft::{Added, Draft};
use super::{Network, Origin};
use crate::Result;
use crate::geometry::checked;

/// What to make of lines that cross without sharing a vertex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Crossings {
    /// Keep the data's topology: they are bridges and tunnels.
    #[default]
    Keep,
    /// Make each a junction, which gives the paper's planar graph. On real networks this lowers
    /// the organic ratio by up to 0.15.
    Node,
}

/// How many repairs of each kind the lines needed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[non_exhaustive]
pub struct Repairs {
    /// Lines with fewer than two points, and nodes of a graph that have no edge, dropped.
    pub empty_lines: usize,
    /// Segments between two equal points, dropped.
    pub zero_length_segments: usize,
    /// Segments that were there already, in either direction or as an overlap, dropped.
    pub duplicate_segments: usize,
    /// Dead ends moved onto a street nearby.
    pub snapped_ends: usize,
    /// Points at which a segment was split because another crosses or touches it there.
    pub noded_crossings: usize,
    /// Stretches that another line also held, dropped by [`Network::without_overlaps`].
    #[cfg_attr(feature = "serde", serde(default))]
    pub overlaps: usize,
}

impl Repairs {
    pub(super) fn count(&mut self, added: Added) {
        self.zero_length_segments += usize::from(added == Added::ZeroLength);
        self.duplicate_segments += usize::from(added == Added::Duplicate);
    }
}

/// Makes a [`Network`] from any polylines in metres. It takes O(n log n) time.
///
/// ```
/// use urban_streets::{Crossings, NetworkBuilder, geo::wkt};
///
/// // A crossing with no vertex, and a side street that stops 20 cm short.
/// let lines = wkt!(MULTILINESTRING((0. 0., 90. 0.), (30. -20., 30. 20.), (60. 0.2, 60. 20.)));
/// let network = NetworkBuilder::new().with_crossings(Crossings::Node).with_snapping(0.5)?.build(&lines)?;
/// assert_eq!((network.repairs().noded_crossings, network.repairs().snapped_ends), (1, 1));
/// assert_eq!(network.component_count(), 1);
/// # Ok::<(), urban_streets::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct NetworkBuilder {
    crossings: Crossings,
    snapping: f64,
}

urban_core::checked_deserialize!(NetworkBuilder { crossings: Crossings, snapping: f64 });

impl NetworkBuilder {
    /// Joins lines only where they share a vertex exactly.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets what to make of crossings.
    #[must_use]
    pub fn with_crossings(self, crossings: Crossings) -> Self {
        Self { crossings, ..self }
    }

    /// Closes gaps of up to `metres`. Dead ends that lie so near each other form a group, at most
    /// twice as wide. Each group moves onto the nearest junction or sharp bend within `metres`, or
    /// failing that onto the nearest street, or else onto its middlemost end. What an end reaches
    /// by its own street within twice that distance does not count. 0 turns snapping off.
    ///
    /// # Errors
    /// If `metres` is not from 0 to 1,000.
    pub fn with_snapping(self, metres: f64) -> Result<Self> {
        Self { snapping: metres, ..self }.checked()
    }

    fn checked(self) -> Result<Self> {
        check::within("the snapping distance", self.snapping, 0.0..=1000.0)?;
        Ok(self)
    }

    /// Makes the network. Each segment's [`Origin`] is the position of its first line in `lines`.
    ///
    /// # Errors
    /// If a coordinate is not within ±10⁹.
    pub fn build<'a>(&self, lines: impl IntoIterator<Item = &'a LineString>) -> Result<Network> {
        let (mut draft, mut repairs) = (Draft::default(), Repairs::default());
        for (number, line) in lines.into_iter().enumerate() {
            repairs.empty_lines += usize::from(line.0.len() < 2);
            for Line { start, end } in line.lines() {
                let line = Line::new(checked(start, number)?, checked(end, number)?);
                repairs.count(draft.add(line, Origin::Line(number)));
            }
        }
        let mut network = Network { graph: draft.into_graph(), repairs, ..Network::default() };
        if self.snapping > 0.0 {
            network = network.snapped(self.snapping);
        }
        Ok(if self.crossings == Crossings::Node { network.noded() } else { network })
    }
}

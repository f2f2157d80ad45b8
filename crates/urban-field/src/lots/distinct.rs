//! Registers list the same land more than once. This finds where.

use geo::{Area, BooleanOps, BoundingRect, Contains, CoordsIter, InteriorPoint, MultiPolygon};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, Envelope, RTree};
use urban_core::Result;

use super::Lot;
use super::cadastre::checked_bounds;

/// Two outlines are the same if they share this much of the land that either covers.
const SAME_SHARE: f64 = 0.9;
/// Up to this share of the smaller lot, an overlap is only a boundary that was drawn twice.
const SLIVER_SHARE: f64 = 0.1;
/// Clipping each neighbour by an outline of more corners, such as all the roads, takes too long.
const MOST_CORNERS: usize = 2000;

/// The lots of a register, with each outline taken once.
///
/// A register often lists a block of flats as one outline that is repeated for each flat. Left so,
/// the block would count as many lots. Here such entries become one lot, which has the first of
/// their outlines and the earliest of their years. Two outlines are the same if they share nine
/// tenths of the land that either covers, so it does not matter how their corners are listed.
///
/// Lots that overlap in any other way, such as houses within their common ground, stay apart,
/// because each may have been built in its own time. They are [counted](Self::overlapping_count).
///
/// ```
/// use urban_field::{DistinctLots, LandLots, Lot, geo::Rect};
///
/// let lot = |x: f64, year| Lot::new(Rect::new((x, 0.0), (x + 20.0, 30.0)).to_polygon(), Some(year));
/// let distinct = DistinctLots::of(vec![lot(0.0, 1975), lot(20.0, 1950), lot(0.0, 1970)])?;
/// assert_eq!(distinct.lot_of_each_entry(), [0, 1, 0]);
/// let town = LandLots::new(distinct.into_lots(), None)?;
/// assert_eq!(town.lots(), [lot(0.0, 1970), lot(20.0, 1950)]);
/// # Ok::<(), urban_field::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct DistinctLots {
    lots: Vec<Lot>,
    lot_of_each_entry: Vec<usize>,
    overlapping_count: usize,
}

impl DistinctLots {
    /// Merges those of `entries` that have the same outline.
    ///
    /// # Errors
    /// If there is no entry, or one has no finite outline.
    pub fn of(entries: Vec<Lot>) -> Result<Self> {
        checked_bounds(entries.iter(), None)?;
        let plots: Vec<Plot<'_>> = entries.iter().map(|entry| Plot::of(&entry.outline)).collect();
        let boxes = plots
            .iter()
            .enumerate()
            .map(|(entry, plot)| GeomWithData::new(Rectangle::from_aabb(plot.bounds), entry));
        let tree = RTree::bulk_load(boxes.collect());
        let near = |entry: usize| {
            let found = tree.locate_in_envelope_intersecting(plots[entry].bounds);
            found.map(|found| found.data).filter(move |&other| other != entry)
        };

        let (mut lots, mut firsts) = (Vec::new(), Vec::new());
        let mut places: Vec<Option<usize>> = vec![None; entries.len()];
        for entry in 0..entries.len() {
            if places[entry].is_some() {
                continue;
            }
            places[entry] = Some(lots.len());
            let mut lot = entries[entry].clone();
            for other in near(entry) {
                if places[other].is_none() && plots[entry].is_same_as(&plots[other]) {
                    places[other] = places[entry];
                    lot.year = lot.year.into_iter().chain(entries[other].year).min();
                }
            }
            lots.push(lot);
            firsts.push(entry);
        }

        let is_first = |entry: &usize| firsts.binary_search(entry).is_ok();
        let overlapping = firsts.iter().filter(|&&entry| {
            near(entry).filter(is_first).any(|other| plots[entry].overlaps(&plots[other]))
        });
        Ok(Self {
            overlapping_count: overlapping.count(),
            lot_of_each_entry: places.into_iter().flatten().collect(),
            lots,
        })
    }

    /// The lots, in the order in which their outlines first appear.
    pub fn into_lots(self) -> Vec<Lot> {
        self.lots
    }

    /// For each entry of the register, the position of the lot that it became or joined.
    pub fn lot_of_each_entry(&self) -> &[usize] {
        &self.lot_of_each_entry
    }

    /// The number of lots that still overlap another by more than a tenth of the smaller of the
    /// two. If the larger has thousands of corners, it must also cover the middle of the smaller.
    pub fn overlapping_count(&self) -> usize {
        self.overlapping_count
    }
}

/// An outline, with the measures that rule out most pairs without clipping.
struct Plot<'a> {
    outline: &'a MultiPolygon,
    bounds: AABB<[f64; 2]>,
    area: f64,
}

impl<'a> Plot<'a> {
    fn of(outline: &'a MultiPolygon) -> Self {
        let bounds = outline.bounding_rect().expect("the outlines were checked");
        let bounds = AABB::from_corners(bounds.min().into(), bounds.max().into());
        Self { outline, bounds, area: outline.unsigned_area() }
    }

    fn is_same_as(&self, other: &Self) -> bool {
        // The union is the sum of the areas less what they share.
        let least = (self.area + other.area) * SAME_SHARE / (1.0 + SAME_SHARE);
        self.outline == other.outline || self.shares_more_than(least, other)
    }

    fn overlaps(&self, other: &Self) -> bool {
        let (small, large) = if self.area <= other.area { (self, other) } else { (other, self) };
        let is_worth_clipping = large.outline.coords_count() <= MOST_CORNERS
            || small.outline.interior_point().is_some_and(|it| large.outline.contains(&it));
        is_worth_clipping && small.shares_more_than(SLIVER_SHARE * small.area, large)
    }

    fn shares_more_than(&self, area: f64, other: &Self) -> bool {
        let most = self.bounds.intersection_area(&other.bounds).min(self.area).min(other.area);
        most > area && self.outline.intersection(other.outline).unsigned_area() > area
    }
}

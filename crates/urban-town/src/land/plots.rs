//! The lots while the town grows, indexed by place.

use std::collections::HashMap;

use geo::{BoundingRect, Coord, Line, Rect};
use urban_streets::geometry::lines_meet;

use super::convex::{Convex, Side, padded};
use super::footprint::Footprint;
use super::{FrontageId, Road, Roads};

/// The side of the squares of the index, in metres.
const SQUARE: f64 = 64.0;
/// A street that comes nearer to a lot than this runs through it.
const TOUCH: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PlotId(usize);

/// A lot, with the building that it has or would get.
#[derive(Debug)]
pub(crate) struct Plot {
    pub(crate) outline: Convex,
    pub(crate) footprint: Footprint,
    pub(crate) frontage: FrontageId,
    pub(crate) era: usize,
    /// The middle of its front.
    pub(crate) gate: Coord,
    /// Its side of its street.
    pub(crate) side: Side,
    /// From the centre line of its street to its building.
    pub(crate) clearance: f64,
    pub(crate) laid_at: usize,
    pub(crate) built_at: Option<usize>,
}

impl Plot {
    pub(crate) fn middle(&self) -> Coord {
        let corners = &self.outline.0;
        corners.iter().fold(Coord::zero(), |sum, &it| sum + it) / corners.len() as f64
    }

    /// Whether a new street needs its land. A vacant lot gives way to any street `within` reach, so
    /// that the land between the two streets is shared afresh.
    fn gives_way_to(&self, line: Line, road: Road, within: f64) -> bool {
        let nears = |shape: &Convex, metres: f64| {
            shape.edges().any(|[from, to]| lines_meet(Line::new(from, to), line, metres))
        };
        let holds = |point: Coord| self.outline.sides().all(|side| side.depth_of(point) > 0.0);
        let ahead = self.side.depth_of(line.start).max(self.side.depth_of(line.end));
        let is_wider = road.half_width - self.clearance > -ahead;
        (ahead > 1e-6 || is_wider)
            && (nears(&self.outline, if self.built_at.is_some() { TOUCH } else { within })
                || nears(&self.footprint.body, road.half_width.max(self.clearance))
                || holds(line.start))
    }
}

#[derive(Default)]
pub(crate) struct Plots {
    /// A lot that was cleared leaves a gap, so that ids stay good.
    all: Vec<Option<Box<Plot>>>,
    squares: HashMap<[i32; 2], Vec<PlotId>>,
    count: usize,
}

impl Plots {
    pub(crate) fn count(&self) -> usize {
        self.count
    }

    pub(crate) fn get(&self, id: PlotId) -> Option<&Plot> {
        self.all[id.0].as_deref()
    }

    pub(crate) fn get_mut(&mut self, id: PlotId) -> Option<&mut Plot> {
        self.all[id.0].as_deref_mut()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Plot> {
        self.all.iter().filter_map(|it| it.as_deref())
    }

    pub(crate) fn insert(&mut self, plot: Plot) -> PlotId {
        let id = PlotId(self.all.len());
        squares(plot.outline.bounds()).for_each(|it| self.squares.entry(it).or_default().push(id));
        self.all.push(Some(Box::new(plot)));
        self.count += 1;
        id
    }

    /// The lots that may meet `bounds`, oldest first.
    pub(crate) fn near(&self, bounds: Rect) -> Vec<PlotId> {
        let found = squares(bounds).filter_map(|square| self.squares.get(&square));
        let mut ids: Vec<PlotId> = found.flatten().copied().collect();
        ids.sort_unstable();
        ids.dedup();
        ids
    }

    /// Takes away the lots that give way to a new street, which reaches no lot beyond `reach`.
    pub(crate) fn clear_for(
        &mut self,
        line: Line,
        road: Road,
        within: f64,
        reach: f64,
    ) -> Vec<Plot> {
        let near = self.near(padded(line.bounding_rect(), reach));
        self.clear(near, |plot| plot.gives_way_to(line, road, within))
    }

    /// Takes away the vacant lots of the streets that the town started from.
    pub(crate) fn clear_vacant_start(&mut self, roads: &Roads) {
        let is_of_start = |plot: &Plot| roads.frontage(plot.frontage).road.built_at == 0;
        self.clear((0..self.all.len()).map(PlotId), |it| it.built_at.is_none() && is_of_start(it));
    }

    fn clear(
        &mut self,
        among: impl IntoIterator<Item = PlotId>,
        goes: impl Fn(&Plot) -> bool,
    ) -> Vec<Plot> {
        let mut cleared = Vec::new();
        for id in among {
            if let Some(plot) = self.all[id.0].take_if(|plot| goes(plot)) {
                for square in squares(plot.outline.bounds()) {
                    self.squares.entry(square).or_default().retain(|&other| other != id);
                }
                self.count -= 1;
                cleared.push(*plot);
            }
        }
        cleared
    }
}

fn squares(bounds: Rect) -> impl Iterator<Item = [i32; 2]> {
    let square = |at: Coord| [at.x, at.y].map(|metres| (metres / SQUARE).floor() as i32);
    let (low, high) = (square(bounds.min()), square(bounds.max()));
    (low[0]..=high[0]).flat_map(move |x| (low[1]..=high[1]).map(move |y| [x, y]))
}

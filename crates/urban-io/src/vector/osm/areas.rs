//! Areas from ways, by libosmium's rules: roles are ignored, a segment that is there twice
//! cancels, and an area that is open or crosses itself is none.

use std::collections::HashMap;
use std::f64::consts::TAU;

use geo::line_intersection::{LineIntersection, line_intersection};
use geo::{Coord, Line, LineString, MapCoords, MultiPolygon};
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{RTree, RTreeObject};

use super::{Location, PRECISION};
use crate::vector::rings;

/// Up to this many, comparing every pair is quicker than building an index.
const FEW_SEGMENTS: usize = 48;

/// Its western end comes first.
type Segment = [Location; 2];

pub(super) fn assemble(paths: &[Vec<Location>]) -> Option<MultiPolygon> {
    let pairs = paths.iter().flat_map(|path| path.windows(2)).filter(|ends| ends[0] != ends[1]);
    let mut all: Vec<Segment> = pairs.map(|it| [it[0].min(it[1]), it[0].max(it[1])]).collect();
    all.sort_unstable();
    let unpaired = all.chunk_by(PartialEq::eq).filter(|same| same.len() % 2 == 1);
    let segments: Vec<Segment> = unpaired.map(|same| same[0]).collect();
    if segments.is_empty() || any_cross(&segments) {
        return None;
    }
    // Whole numbers keep the tests of nesting exact.
    Some(rings::nest(close_rings(&segments)?).map_coords(|point| point / PRECISION))
}

fn point(location: Location) -> Coord {
    location.map(f64::from).into()
}

/// Whether two of the segments meet anywhere but at an end of both.
fn any_cross(segments: &[Segment]) -> bool {
    let line = |[start, end]: &Segment| Line::new(point(*start), point(*end));
    let cross = |one: &Segment, other: &Segment| match line_intersection(line(one), line(other)) {
        Some(LineIntersection::SinglePoint { .. }) => !one.iter().any(|end| other.contains(end)),
        Some(LineIntersection::Collinear { intersection }) => {
            intersection.start != intersection.end
        }
        None => false,
    };
    let mut numbered = segments.iter().enumerate();
    if segments.len() <= FEW_SEGMENTS {
        return numbered.any(|(at, one)| segments[at + 1..].iter().any(|other| cross(one, other)));
    }
    let bounds = |[a, b]: &Segment| Rectangle::from_corners(a.map(f64::from), b.map(f64::from));
    let all =
        RTree::bulk_load(numbered.map(|(at, it)| GeomWithData::new(bounds(it), at)).collect());
    all.iter().any(|one| {
        let mut near = all.locate_in_envelope_intersecting(one.envelope());
        near.any(|other| one.data < other.data && cross(&segments[one.data], &segments[other.data]))
    })
}

/// Walks the segments, and cuts off a ring whenever the walk meets itself.
fn close_rings(segments: &[Segment]) -> Option<Vec<LineString>> {
    let mut unwalked: HashMap<Location, Vec<Location>> = HashMap::new();
    for &[start, end] in segments {
        unwalked.entry(start).or_default().push(end);
        unwalked.entry(end).or_default().push(start);
    }
    let mut rings = Vec::new();
    for &[start, _] in segments {
        let (mut walk, mut seen) = (vec![start], HashMap::from([(start, 0)]));
        while walk.len() > 1 || !unwalked[&start].is_empty() {
            let (here, before) = (walk[walk.len() - 1], walk[walk.len().saturating_sub(2)]);
            let next = sharpest_turn(before, here, &unwalked[&here])?;
            unwalked.get_mut(&here)?.retain(|&other| other != next);
            unwalked.get_mut(&next)?.retain(|&other| other != here);
            if let Some(&position) = seen.get(&next) {
                rings.push(walk[position..].iter().copied().chain([next]).map(point).collect());
                walk.drain(position + 1..).for_each(|left| _ = seen.remove(&left));
            } else {
                seen.insert(next, walk.len());
                walk.push(next);
            }
        }
    }
    Some(rings)
}

/// Where rings touch, always turning the same way keeps them from crossing.
fn sharpest_turn(before: Location, here: Location, choices: &[Location]) -> Option<Location> {
    let bearing = |to: Location| {
        let Coord { x, y } = point(to) - point(here);
        y.atan2(x)
    };
    let turn = |to: Location| (bearing(to) - bearing(before)).rem_euclid(TAU);
    choices.iter().copied().min_by(|&a, &b| turn(a).total_cmp(&turn(b)))
}

//! Dividing the free land along one side of a street into lots.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use geo::{BoundingRect, Coord, Intersects, Line, Rect};
use rand::RngExt;
use rand_distr::StandardNormal;
use urban_core::Stream;
use urban_streets::geometry::{Area, cross, distance, distance_to_line, dot, length};

use super::convex::{Convex, Side, padded};
use super::footprint::{Footprint, Ground};
use super::{Frontage, FrontageId, Plot, Plots, Roads};
use crate::Fabric;

/// The gap that keeps lots from meeting each other or a street, whatever the rounding.
const SEAM: f64 = 1e-3;
/// The same for the buildings of a terrace.
const PARTY_WALL: f64 = 0.05;
/// A lot may be this many times its usual depth, to meet those of the next street.
const STRETCH: f64 = 4.0 / 3.0;
/// The limits of a lot's width, in metres.
const WIDTHS: [f64; 2] = [4.0, 250.0];
/// A lot must touch its street over this length, which is measured this far from the centre line.
const LEAST_FRONT: f64 = 2.0;
const FRONT_LINE: f64 = 0.1;
/// Half the width of the widest boulevard, in metres.
const WIDEST_HALF: f64 = 60.0;
/// Streets that meet at a wider angle share the corner between them. At a sharper one, it goes to the
/// first that is laid out.
const SHARED_CORNER: f64 = 2.0 * PI / 3.0;

/// One side of a street, in coordinates in which the street runs along the x axis from 0, and its
/// land lies above it.
pub(crate) struct Strip<'a> {
    id: FrontageId,
    frontage: Frontage,
    fabric: Fabric,
    barred: &'a Area,
    direction: Coord,
    length: f64,
    /// The y of the house fronts.
    building_line: f64,
    streets: Vec<Neighbour>,
    /// The other lots, and the edges of barred land.
    obstacles: Vec<Obstacle>,
}

struct Neighbour {
    line: Line,
    half_width: f64,
}

struct Obstacle {
    shape: Convex,
    bounds: Rect,
}

impl Obstacle {
    fn new(shape: Convex) -> Self {
        Self { bounds: shape.bounds(), shape }
    }
}

/// A free stretch of the street, or the part of one that a lot takes. At a corner, some of its width
/// lies under the other street.
#[derive(Clone, Copy)]
struct Stretch {
    ends: [f64; 2],
    is_corner: [bool; 2],
}

/// How the land stops at one end of the street.
#[derive(Clone, Copy)]
struct End {
    limit: Side,
    is_corner: bool,
}

impl<'a> Strip<'a> {
    pub(crate) fn new(
        id: FrontageId,
        fabric: Fabric,
        roads: &Roads,
        plots: &Plots,
        barred: &'a Area,
    ) -> Self {
        let frontage = roads.frontage(id);
        let length = length(frontage.line);
        let mut strip = Self {
            id,
            frontage,
            fabric,
            barred,
            direction: frontage.line.delta() / length,
            length,
            building_line: frontage.road.half_width + fabric.setback,
            streets: Vec::new(),
            obstacles: Vec::new(),
        };
        let (reach, overhang) = (STRETCH * strip.depth(), strip.overhang());
        let land = Rect::new([-overhang, -frontage.stray], [length + overhang, reach]);
        let on_map = |area: Rect| Convex::rectangle(area).mapped(|it| strip.placed(it)).bounds();
        let local = |line: Line| Line::new(strip.local(line.start), strip.local(line.end));

        let in_view = padded(Rect::new(land.min(), Coord { x: land.max().x, y: 2.0 * reach }), 1.0);
        let streets = roads.near(padded(on_map(in_view), WIDEST_HALF + fabric.setback));
        let streets = streets
            .map(|(line, road)| Neighbour { line: local(line), half_width: road.half_width });
        let streets = streets
            .filter(|it| it.line.bounding_rect().intersects(&padded(in_view, it.verge(fabric))));

        let lots = plots.near(on_map(land)).into_iter().filter_map(|id| plots.get(id));
        let lots = lots.map(|plot| plot.outline.mapped(|it| strip.local(it)));
        let shores = barred.outline_at(frontage.line, reach + overhang).map(local);
        let obstacles =
            lots.chain(shores.map(|it| Convex(vec![it.start, it.end]))).map(Obstacle::new);
        let obstacles = obstacles.filter(|it| it.bounds.intersects(&land));
        (strip.streets, strip.obstacles) = (streets.collect(), obstacles.collect());
        strip
    }

    /// The new lots. `is_detached` says what kind of buildings this side of the street has.
    pub(crate) fn divide(mut self, is_detached: bool, step: usize, draw: &mut Stream) -> Vec<Plot> {
        let (ends, mut plots) = ([self.end(false), self.end(true)], Vec::new());
        for free in self.free_stretches(ends) {
            let shares = self.shares(free, draw);
            for (position, &share) in shares.iter().enumerate() {
                // The outer lots overhang, so that they are cut to fit snugly against what is there.
                let overhangs = [position == 0, position + 1 == shares.len()];
                let Some(outline) = self.outline(share, overhangs, ends) else { continue };
                let Some(footprint) = self.footprint(&outline, share, is_detached, draw) else {
                    continue;
                };
                let front = outline.span_at(self.frontage.stray + FRONT_LINE).unwrap_or(share.ends);
                let gate = self.placed(Coord { x: middle(front), y: 0.0 });
                let clearance = footprint.body.bounds().min().y;
                plots.push(Plot {
                    outline: outline.mapped(|it| self.placed(it)),
                    footprint: footprint.mapped(|it| self.placed(it)),
                    frontage: self.id,
                    era: self.frontage.road.era,
                    gate,
                    side: Side::left_of(self.frontage.line.start, self.frontage.line.end)
                        .beyond(-self.frontage.stray),
                    clearance,
                    laid_at: step,
                    built_at: None,
                });
                self.obstacles.push(Obstacle::new(outline));
            }
        }
        plots
    }

    fn local(&self, point: Coord) -> Coord {
        let offset = point - self.frontage.line.start;
        Coord { x: dot(self.direction, offset), y: cross(self.direction, offset) }
    }

    fn placed(&self, point: Coord) -> Coord {
        let left = Coord { x: -self.direction.y, y: self.direction.x };
        self.frontage.line.start + (self.direction * point.x + left * point.y)
    }

    /// The usual depth of a lot, from the centre line.
    fn depth(&self) -> f64 {
        self.building_line + self.fabric.lot_depth
    }

    fn overhang(&self) -> f64 {
        0.6 * self.depth()
    }

    /// Land counts as free where it is free at this distance from the centre line.
    fn threshold(&self) -> f64 {
        self.frontage.road.half_width + self.frontage.stray + 1.0
    }

    fn end(&self, is_last: bool) -> End {
        // The last end is the mirror image of the first.
        let (corner, mirror) = if is_last { (self.length, -1.0) } else { (0.0, 1.0) };
        let corner = Coord { x: corner, y: 0.0 };
        let meeting = self.streets.iter().filter(|it| distance_to_line(corner, it.line) < 0.01);
        let arms = meeting.flat_map(|it| [it.line.start, it.line.end]);
        let arms = arms.filter(|&it| distance(it, corner) > 0.1).map(|it| it - corner);
        let angles = arms.map(|it| it.y.atan2(mirror * it.x).rem_euclid(TAU));
        // The street's own segments lie near 0 and 2π.
        let next = angles.filter(|&it| it > 0.5 && it < 1.4 * PI).min_by(f64::total_cmp);
        let angle = match next {
            Some(angle) if angle >= SHARED_CORNER => angle / 2.0,
            Some(angle) => angle.max(FRAC_PI_2),
            None => FRAC_PI_2,
        };
        End {
            limit: Side::facing(Coord { x: mirror * angle.sin(), y: -angle.cos() }, corner),
            is_corner: next.is_some_and(|it| it < SHARED_CORNER),
        }
    }

    fn free_stretches(&self, ends: [End; 2]) -> Vec<Stretch> {
        let y = self.threshold();
        let crossings = self.streets.iter().filter_map(|it| crossing(it.line, y));
        let crossings = crossings.map(|x| Stretch { ends: [x, x], is_corner: [true; 2] });
        let taken = self.obstacles.iter().filter_map(|it| it.shape.span_at(y));
        let taken = taken.map(|ends| Stretch { ends, is_corner: [false; 2] });
        let beyond = Stretch { ends: [self.length, f64::MAX], is_corner: [ends[1].is_corner; 2] };
        let mut blocked = Vec::from_iter(crossings.chain(taken).chain([beyond]));
        blocked.sort_by(|a, b| a.ends[0].total_cmp(&b.ends[0]));

        let (mut free, mut from, mut is_corner) = (Vec::new(), 0.0, ends[0].is_corner);
        for block in blocked {
            if block.ends[0] - from >= WIDTHS[0] {
                let is_corner = [is_corner, block.is_corner[0]];
                free.push(Stretch { ends: [from, block.ends[0]], is_corner });
            }
            if block.ends[1] > from {
                (from, is_corner) = (block.ends[1], block.is_corner[1]);
            }
        }
        free
    }

    /// The width of `stretch` that does not lie under another street or in front of its houses.
    fn net_width(&self, stretch: Stretch) -> f64 {
        let corners = stretch.is_corner.iter().filter(|&&it| it).count();
        stretch.ends[1] - stretch.ends[0] - corners as f64 * self.building_line
    }

    fn shares(&self, free: Stretch, draw: &mut Stream) -> Vec<Stretch> {
        let (net, mut widths, mut sum) = (self.net_width(free), Vec::new(), 0.0);
        if net < 0.4 * self.fabric.frontage * (-self.fabric.variety).exp() {
            return Vec::new();
        }
        loop {
            let factor = (self.fabric.variety * draw.sample::<f64, _>(StandardNormal)).exp();
            let width = (self.fabric.frontage * factor).clamp(WIDTHS[0], WIDTHS[1]);
            if !widths.is_empty() && sum + width / 2.0 > net {
                break;
            }
            widths.push(width);
            sum += width;
        }
        let (mut from, last) = (free.ends[0], widths.len() - 1);
        let share = |(position, width): (usize, &f64)| {
            let is_corner =
                [position == 0 && free.is_corner[0], position == last && free.is_corner[1]];
            let lost = -self.net_width(Stretch { ends: [0.0; 2], is_corner });
            let to = from + width * net / sum + lost;
            Stretch { ends: [std::mem::replace(&mut from, to), to], is_corner }
        };
        widths.iter().enumerate().map(share).collect()
    }

    fn outline(&self, share: Stretch, overhangs: [bool; 2], ends: [End; 2]) -> Option<Convex> {
        let (stray, anchor) =
            (self.frontage.stray, Coord { x: middle(share.ends), y: self.threshold() });
        if self.barred.contains(self.placed(anchor), 0.0) {
            return None;
        }
        let [left, right] = overhangs.map(|it| if it { self.overhang() } else { 0.0 });
        let halfway = self.halfway(anchor);
        let depth = self.depth() * if halfway.is_some() { STRETCH } else { 1.0 };
        let room = Rect::new([share.ends[0] - left, -stray], [share.ends[1] + right, depth]);
        let mut lot = Convex::rectangle(room);
        ends.iter().map(|it| it.limit).chain(halfway).for_each(|side| lot.clip(side));

        // What is near comes first, since the cut that clears it often clears the rest.
        let streets = self.streets.iter().filter(|it| it.line.bounding_rect().intersects(&room));
        let streets = Vec::from_iter(streets.map(|it| Convex(vec![it.line.start, it.line.end])));
        let others = self.obstacles.iter().filter(|it| it.bounds.intersects(&room));
        let gap = |shape: &Convex| {
            let gaps =
                shape.edges().map(|[from, to]| distance_to_line(anchor, Line::new(from, to)));
            gaps.fold(f64::INFINITY, f64::min)
        };
        let near = streets.iter().chain(others.map(|it| &it.shape)).map(|it| (gap(it), it));
        let mut near = Vec::from_iter(near);
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        near.into_iter().for_each(|(_, shape)| _ = lot.avoid(shape, Some(anchor)));

        let [from, to] = lot.span_at(stray + FRONT_LINE)?;
        let holds_anchor = lot.sides().all(|side| side.depth_of(anchor) > 0.0);
        (holds_anchor && to - from >= LEAST_FRONT).then(|| lot.inset(SEAM))
    }

    /// The land that is nearer to this street than to the one that faces it at `anchor`, if their lots
    /// would meet, and there is room for both.
    fn halfway(&self, anchor: Coord) -> Option<Side> {
        let turned = |it: Line| Line::new([it.start.y, it.start.x], [it.end.y, it.end.x]);
        let met =
            self.streets.iter().filter_map(|it| Some((crossing(turned(it.line), anchor.x)?, it)));
        let (y, facing) = met.filter(|it| it.0 > anchor.y).min_by(|a, b| a.0.total_cmp(&b.0))?;
        let far = Side::left_of(facing.line.start, facing.line.end);
        let far = if far.normal.y < 0.0 { far } else { far.flipped() };
        let open = y - self.building_line - facing.verge(self.fabric);
        let least = 1.4 * self.fabric.building_depth.min(self.fabric.lot_depth).min(12.0);
        let is_shared = far.normal.y < -0.6 && open > least && y < 2.0 * STRETCH * self.depth();
        is_shared.then(|| {
            Side::above(self.frontage.road.half_width).nearer_than(far.beyond(facing.half_width))
        })
    }

    fn footprint(
        &self,
        lot: &Convex,
        share: Stretch,
        is_detached: bool,
        draw: &mut Stream,
    ) -> Option<Footprint> {
        let (fabric, width) = (self.fabric, self.net_width(share));
        let gap = if is_detached { fabric.side_gap.min(width / 4.0) } else { 0.0 }.max(PARTY_WALL);
        let front = Side::above(self.building_line);
        let mut ground = Ground { area: lot.inset(gap), fronts: vec![front] };
        ground.area.clip(front);
        let bounds = ground.area.bounds();
        for street in &self.streets {
            let (verge, reach) = (street.verge(fabric), street.line.bounding_rect());
            if reach.max().y + verge > self.building_line + 1e-6
                && padded(reach, 1.5 * verge).intersects(&bounds)
            {
                let cut = ground.area.avoid(&street.with_verges(verge), None);
                let is_flank = |it: &Side| {
                    it.normal.y.abs() < 0.8 && dot(it.normal, street.line.delta()).abs() < 1e-3
                };
                ground.fronts.extend(cut.filter(is_flank));
            }
        }
        let lowest = ground.area.bounds().min().y;
        if ground.area.is_empty()
            || lowest > self.building_line + self.fabric.building_depth / 2.0 + gap
        {
            return None;
        }
        ground.fronts[0] = Side::above(lowest);
        let depth = fabric.building_depth
            * (width / fabric.frontage).sqrt()
            * draw.random_range(0.85..1.15);
        match is_detached {
            true => Footprint::detached(&ground, width - 2.0 * gap, depth, draw),
            false => Footprint::terraced(
                ground,
                depth.max(4.0),
                draw.random_bool(fabric.courtyard_share),
                draw,
            ),
        }
    }
}

impl Neighbour {
    /// How far buildings keep from its centre line.
    fn verge(&self, fabric: Fabric) -> f64 {
        self.half_width + fabric.setback
    }

    fn with_verges(&self, verge: f64) -> Convex {
        let along = self.line.delta() * (verge / length(self.line));
        let left = Coord { x: -along.y, y: along.x };
        let (start, end) = (self.line.start - along, self.line.end + along);
        Convex(vec![start - left, end - left, end + left, start + left])
    }
}

fn middle([from, to]: [f64; 2]) -> f64 {
    (from + to) / 2.0
}

/// The x at which `line` has this y.
fn crossing(Line { start, end }: Line, y: f64) -> Option<f64> {
    ((start.y <= y) != (end.y <= y))
        .then(|| start.x + (y - start.y) / (end.y - start.y) * (end.x - start.x))
}

use std::f64::consts::PI;

use geo::{Area, Coord, LineString, Polygon, Simplify};
use urban_core::Crs;

use crate::Network;
use crate::geometry::{deflection, distance, length};

/// An outline may stray from a straight side by this share of the block's area over its perimeter.
const STRAY: f64 = 0.2;
/// A corner turns by more than a street does at a junction.
const LEAST_TURN: f64 = PI / 10.0;

/// A piece of land that streets enclose, with the measures of its shape.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Block {
    /// Its outline, which follows the centre lines of the streets.
    pub outline: Polygon,
    /// Its area in square metres, without its holes.
    pub area_m2: f64,
    /// The length of its outline in metres, with that of its holes.
    pub perimeter_m: f64,
    /// 4π times the area over the square of the perimeter: 1 for a disc, 0.785 for a square, and
    /// near 0 for a strip.
    pub compactness: f64,
    /// The number of its outer sides, which is at least 3. A side ends where the outline turns by
    /// more than 18°, so neither a side street nor a slight bend starts a new one.
    pub sides: usize,
}

/// The blocks of a network, measured. They are the polygons of [`Network::blocks`], in that order.
///
/// ```
/// use urban_streets::{Blocks, Network, geo::wkt};
///
/// let lines = wkt!(MULTILINESTRING((0. 0., 30. 1., 60. 0., 60. 40., 0. 40., 0. 0.)));
/// let blocks = Blocks::of(&Network::from_lines(&lines)?);
/// assert_eq!((blocks.as_slice()[0].sides, blocks.median_area()), (4, Some(2370.0)));
/// # Ok::<(), urban_streets::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[doc(alias = "faces")]
pub struct Blocks {
    blocks: Vec<Block>,
    crs: Option<Crs>,
}

impl Blocks {
    /// Finds and measures the blocks. A bridge bounds a block as any street does.
    pub fn of(network: &Network) -> Self {
        Self {
            blocks: network.blocks().into_iter().map(measured).collect(),
            crs: network.crs.clone(),
        }
    }

    /// Every block.
    pub fn as_slice(&self) -> &[Block] {
        &self.blocks
    }

    /// The network's coordinate system, or `None` for local metres.
    pub fn crs(&self) -> Option<&Crs> {
        self.crs.as_ref()
    }

    /// The median of their areas in square metres, or `None` if there is no block.
    pub fn median_area(&self) -> Option<f64> {
        let mut areas: Vec<f64> = self.blocks.iter().map(|block| block.area_m2).collect();
        areas.sort_by(f64::total_cmp);
        Some((areas.get(areas.len() / 2)? + areas[(areas.len() - 1) / 2]) / 2.0)
    }
}

fn measured(outline: Polygon) -> Block {
    let rings = [outline.exterior()].into_iter().chain(outline.interiors());
    let perimeter_m: f64 = rings.flat_map(LineString::lines).map(length).sum();
    let area_m2 = outline.unsigned_area();
    Block {
        area_m2,
        perimeter_m,
        compactness: 4.0 * PI * area_m2 / perimeter_m.powi(2),
        sides: corner_count(&outline.exterior().0[1..], STRAY * area_m2 / perimeter_m).max(3),
        outline,
    }
}

fn corner_count(ring: &[Coord], stray: f64) -> usize {
    // Simplifying keeps the first point, and the one furthest from any other is a true corner.
    let reach = |place: &usize| distance(ring[*place], ring[0]);
    let first = (0..ring.len()).max_by(|a, b| reach(a).total_cmp(&reach(b))).unwrap_or(0);
    let closed: LineString = ring[first..].iter().chain(&ring[..=first]).copied().collect();
    let points = &closed.simplify(stray).0[1..];
    let at = |place: usize| points[place % points.len()];
    let turn = |place: usize| deflection(at(place) - at(place + 1), at(place + 2) - at(place + 1));
    (0..points.len()).filter(|&place| turn(place) > LEAST_TURN).count()
}

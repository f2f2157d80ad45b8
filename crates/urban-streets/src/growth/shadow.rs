use geo::{Coord, Line};
use rstar::AABB;

use crate::geometry::{corners, cross};

/// [`direction`] runs from 0 up to this.
const FULL_TURN: f64 = 4.0;

#[derive(Clone, Copy)]
struct Arc {
    from: f64,
    to: f64,
}

/// The directions in which the streets around a place block the view of all that lies further out.
pub(super) struct Shadow {
    place: Coord,
    /// By rising radius; each holds the one before.
    layers: Vec<Layer>,
}

/// The shadow of the streets within one distance.
struct Layer {
    radius: f64,
    /// Disjoint, and in order.
    arcs: Vec<Arc>,
}

impl Shadow {
    pub(super) fn new(place: Coord) -> Self {
        Self { place, layers: Vec::new() }
    }

    /// Adds `streets`, which lie wholly within `radius`.
    pub(super) fn add(&mut self, streets: impl IntoIterator<Item = Line>, radius: f64) {
        let mut dark = self.layers.last().map_or(Vec::new(), |layer| layer.arcs.clone());
        dark.extend(
            streets
                .into_iter()
                .flat_map(|line| arcs(line.start - self.place, line.end - self.place)),
        );
        dark.sort_unstable_by(|a, b| a.from.total_cmp(&b.from));
        dark.dedup_by(|next, arc| {
            let touches = next.from <= arc.to;
            arc.to = if touches { arc.to.max(next.to) } else { arc.to };
            touches
        });
        self.layers.push(Layer { radius, arcs: dark });
    }

    /// Whether the whole box is out of sight.
    pub(super) fn covers(&self, bounds: &AABB<[f64; 2]>) -> bool {
        let squared = bounds.distance_2(&self.place.into());
        self.layers.iter().rfind(|layer| squared > layer.radius * layer.radius).is_some_and(
            |layer| {
                let is_dark = |arc: Arc| {
                    layer.arcs.iter().any(|dark| dark.from <= arc.from && arc.to <= dark.to)
                };
                // Seen from outside, the diagonals span all of a box.
                let [a, b, c, d] = corners(bounds, 0.0).map(|corner| corner - self.place);
                arcs(a, c).chain(arcs(b, d)).all(is_dark)
            },
        )
    }
}

/// A number that rises with the angle, and costs far less.
fn direction(vector: Coord) -> f64 {
    let slant = vector.x / (vector.x.abs() + vector.y.abs());
    if vector.y < 0.0 { 3.0 + slant } else { 1.0 - slant }
}

/// The shorter way from one direction to another, in two parts if it passes 0.
fn arcs(a: Coord, b: Coord) -> impl Iterator<Item = Arc> {
    let [from, to] = if cross(a, b) >= 0.0 { [a, b] } else { [b, a] }.map(direction);
    let wraps = from - to > 1.0;
    let first = if wraps {
        Arc { from, to: FULL_TURN }
    } else {
        Arc { from: from.min(to), to: from.max(to) }
    };
    [first].into_iter().chain(wraps.then_some(Arc { from: 0.0, to }))
}

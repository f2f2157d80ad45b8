use geo::coordinate_position::{CoordPos, coord_pos_relative_to_ring};
use geo::{Area, BoundingRect, Contains, LineString, MultiPolygon, Polygon, Rect};

struct Ring {
    line: LineString,
    bounds: Rect,
    area: f64,
}

impl Ring {
    fn new(line: LineString) -> Option<Self> {
        let polygon = Polygon::new(line, Vec::new());
        let (bounds, area) = (polygon.bounding_rect()?, polygon.unsigned_area());
        Some(Self { line: polygon.into_inner().0, bounds, area })
    }

    /// Rings may touch, so the first side of `other` that is off this ring decides.
    fn holds(&self, other: &Self) -> bool {
        let middles = other.line.lines().map(|side| (side.start + side.end) / 2.0);
        let mut places = middles.map(|middle| coord_pos_relative_to_ring(middle, &self.line));
        self.bounds.contains(&other.bounds)
            && places.find(|&place| place != CoordPos::OnBoundary) == Some(CoordPos::Inside)
    }
}

/// Sorts closed rings into outlines and holes by which lies in which, whatever their direction.
pub(super) fn nest(rings: impl IntoIterator<Item = LineString>) -> MultiPolygon {
    let mut rings: Vec<Ring> = rings.into_iter().filter_map(Ring::new).collect();
    rings.sort_by(|a, b| b.area.total_cmp(&a.area));
    let mut polygons: Vec<Polygon> = Vec::new();
    // For each ring so far, the polygon that it is the outline of.
    let mut outlined: Vec<Option<usize>> = Vec::new();
    for (position, ring) in rings.iter().enumerate() {
        let parent = rings[..position].iter().rposition(|larger| larger.holds(ring));
        match parent.and_then(|parent| outlined[parent]) {
            Some(polygon) => {
                polygons[polygon].interiors_push(ring.line.clone());
                outlined.push(None);
            }
            None => {
                outlined.push(Some(polygons.len()));
                polygons.push(Polygon::new(ring.line.clone(), Vec::new()));
            }
        }
    }
    MultiPolygon(polygons)
}

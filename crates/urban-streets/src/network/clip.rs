use geo::line_intersection::{LineIntersection, line_intersection};
use geo::{Coord, MultiPolygon};

use super::Network;
use super::noding::{Cut, TOLERANCE};
use crate::Result;
use crate::geometry::{Area, distance, distance_to_line, point_along};

impl Network {
    /// The part inside `area` or on its outline, such as a city's centre. A street that leaves it
    /// ends at the outline. Each vertex there keeps the degree that it had, so that
    /// [`Degrees`](crate::Degrees) takes no such end for a dead end.
    ///
    /// ```
    /// use urban_streets::{Network, geo::wkt};
    ///
    /// let centre = wkt!(MULTIPOLYGON(((0. -5., 30. -5., 30. 5., 0. 5., 0. -5.))));
    /// assert_eq!(Network::single_street(100.0)?.clip(&centre)?.length(), 30.0);
    /// # Ok::<(), urban_streets::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a coordinate of `area` is not within ±10⁹.
    pub fn clip(&self, area: &MultiPolygon) -> Result<Self> {
        let (area, mut cuts) = (Area::new(area)?, Vec::new());
        for edge in self.graph.edge_indices() {
            let line = self.segment(edge).line;
            let mut points: Vec<Coord> = vec![line.start, line.end];
            for side in area.outline_at(line, TOLERANCE) {
                let corners = [side.start, side.end]
                    .into_iter()
                    .filter(|&corner| distance_to_line(corner, line) <= TOLERANCE);
                let crossing = match line_intersection(line, side) {
                    Some(LineIntersection::SinglePoint { intersection, .. }) => Some(intersection),
                    _ => None,
                };
                for point in corners.chain(crossing) {
                    if points.iter().all(|&known| distance(known, point) > 2.0 * TOLERANCE) {
                        points.push(point);
                        cuts.push(Cut { edge, point });
                    }
                }
            }
        }
        let vertices: Vec<Coord> = self.graph.node_weights().copied().collect();
        let mut whole = self.redrawn(&vertices, cuts);
        let (inside, outside): (Vec<_>, Vec<_>) = whole.graph.edge_indices().partition(|&edge| {
            area.contains(point_along(whole.segment(edge).line, 0.5), TOLERANCE)
        });
        let mut lost = vec![0; whole.vertex_count()];
        outside.iter().flat_map(|&edge| whole.ends(edge)).for_each(|end| lost[end.index()] += 1);
        for end in inside.iter().flat_map(|&edge| whole.ends(edge)).collect::<Vec<_>>() {
            let place = whole.graph[end];
            whole.cut_arms.set(place, self.cut_arms.at(place) + lost[end.index()]);
        }
        Ok(whole.part(inside))
    }
}

//! The faces of the planar graph.

use std::cmp::Ordering;
use std::collections::HashMap;

use geo::kernels::{Kernel, Orientation, RobustKernel};
use geo::{Area, Contains, Coord, LineString, Polygon, Winding};
use petgraph::graph::NodeIndex;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::Network;

/// The simple rings that make up the walk around one face.
struct Face {
    component: usize,
    /// Absent for the face outside a component.
    shell: Option<LineString>,
    holes: Vec<LineString>,
}

impl Network {
    /// The blocks: the bounded faces of the [planar graph](Self::noded), as valid polygons.
    ///
    /// Dead ends leave no trace, and a ring of streets inside a block is a hole in it. Euler's
    /// formula holds: vertices − segments + blocks = components.
    ///
    /// ```
    /// use urban_streets::{Network, geo::{Area, wkt}};
    ///
    /// let lines = wkt!(MULTILINESTRING((0. 0., 60. 0., 60. 40., 0. 40., 0. 0.), (0. 0., 10. 10.)));
    /// let blocks = Network::from_lines(&lines)?.blocks();
    /// assert_eq!((blocks.len(), blocks[0].unsigned_area()), (1, 2400.0));
    /// # Ok::<(), urban_streets::Error>(())
    /// ```
    #[doc(alias = "faces")]
    pub fn blocks(&self) -> Vec<Polygon> {
        let (mut blocks, mut components, mut outsides) = (Vec::new(), Vec::new(), Vec::new());
        for face in self.noded().faces() {
            match face.shell {
                Some(shell) => {
                    blocks.push(Polygon::new(shell, face.holes));
                    components.push(face.component);
                }
                None => outsides.push(face),
            }
        }
        let shells: Vec<Polygon> =
            blocks.iter().map(|block| Polygon::new(block.exterior().clone(), Vec::new())).collect();
        let boxes = shells.iter().enumerate().map(|(block, shell)| {
            let points: Vec<[f64; 2]> =
                shell.exterior().coords().map(|&point| point.into()).collect();
            GeomWithData::new(Rectangle::from_aabb(AABB::from_points(&points)), block)
        });
        let index = RTree::bulk_load(boxes.collect());
        for Face { component, holes, .. } in
            outsides.into_iter().filter(|face| !face.holes.is_empty())
        {
            let point = holes[0][0];
            let around = index.locate_all_at_point(point.into()).map(|item| item.data);
            let around = around
                .filter(|&block| components[block] != component && shells[block].contains(&point));
            if let Some(block) = around
                .min_by(|&a, &b| shells[a].unsigned_area().total_cmp(&shells[b].unsigned_area()))
            {
                holes.into_iter().for_each(|hole| blocks[block].interiors_push(hole));
            }
        }
        blocks
    }

    fn faces(&self) -> Vec<Face> {
        let labels = self.component_labels();
        let fans: Vec<Vec<NodeIndex>> =
            self.graph.node_indices().map(|vertex| self.fan(vertex)).collect();
        let mut is_walked: Vec<Vec<bool>> = fans.iter().map(|fan| vec![false; fan.len()]).collect();
        let mut faces = Vec::new();
        for first in self.graph.node_indices() {
            for first_exit in 0..fans[first.index()].len() {
                let (mut vertex, mut exit, mut walk) = (first, first_exit, Vec::new());
                // Taking the next exit clockwise keeps the face on the left.
                while !std::mem::replace(&mut is_walked[vertex.index()][exit], true) {
                    walk.push(vertex);
                    let next = fans[vertex.index()][exit];
                    let fan = &fans[next.index()];
                    let entry = fan.iter().position(|&other| other == vertex).unwrap_or(0);
                    (vertex, exit) = (next, (entry + fan.len() - 1) % fan.len());
                }
                if !walk.is_empty() {
                    let (mut shells, holes): (Vec<_>, Vec<_>) =
                        self.rings(&walk).into_iter().partition(Winding::is_ccw);
                    faces.push(Face {
                        component: labels[first.index()],
                        shell: shells.pop(),
                        holes,
                    });
                }
            }
        }
        faces
    }

    /// A vertex's neighbours, anticlockwise.
    fn fan(&self, vertex: NodeIndex) -> Vec<NodeIndex> {
        let centre = self.graph[vertex];
        let is_below =
            |point: Coord| point.y < centre.y || (point.y == centre.y && point.x < centre.x);
        let mut fan: Vec<NodeIndex> = self.graph.neighbors(vertex).collect();
        fan.sort_by(|&a, &b| {
            let (a, b) = (self.graph[a], self.graph[b]);
            is_below(a).cmp(&is_below(b)).then_with(|| match RobustKernel::orient2d(centre, a, b) {
                Orientation::CounterClockwise => Ordering::Less,
                Orientation::Clockwise => Ordering::Greater,
                Orientation::Collinear => Ordering::Equal,
            })
        });
        fan
    }

    /// Cuts a closed walk wherever it meets itself. A segment walked both ways leaves nothing.
    fn rings(&self, walk: &[NodeIndex]) -> Vec<LineString> {
        let (mut rings, mut path, mut places) = (Vec::new(), Vec::new(), HashMap::new());
        for &vertex in walk.iter().chain(&walk[..1]) {
            if let Some(&place) = places.get(&vertex) {
                let ring: Vec<NodeIndex> = path.drain(place..).collect();
                ring.iter().for_each(|vertex| _ = places.remove(vertex));
                if ring.len() > 2 {
                    rings.push(
                        ring.iter().chain(&ring[..1]).map(|&vertex| self.graph[vertex]).collect(),
                    );
                }
            }
            places.insert(vertex, path.len());
            path.push(vertex);
        }
        rings
    }
}

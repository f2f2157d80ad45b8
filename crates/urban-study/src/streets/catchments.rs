//! Giving what each cell of a raster holds to the nearest destination.

use rstar::RTree;
use rstar::primitives::GeomWithData;
use urban_core::support::check;
use urban_core::{Grid, Position};
use urban_io::geo::Coord;

use crate::inputs::Ledger;
use crate::{Result, rounded};

/// A cell that is this many metres from every destination probably belongs to another town.
const FAR: f64 = 1000.0;

/// The sum of the cells that are nearest to each destination.
pub(super) struct Catchments {
    index: RTree<GeomWithData<[f64; 2], usize>>,
    sums: Vec<f64>,
}

impl Catchments {
    /// `project` leads from the raster's system to that of the `destinations`.
    pub(super) fn of(
        destinations: &[Coord],
        amounts: &Grid<f64>,
        project: impl Fn(Position) -> Option<Position>,
        ledger: &mut Ledger,
    ) -> Result<Self> {
        let points = destinations.iter().zip(0..).map(|(&at, it)| GeomWithData::new(at.into(), it));
        let index: RTree<GeomWithData<[f64; 2], usize>> = RTree::bulk_load(points.collect());
        let (mut sums, mut far, mut unplaced) = (vec![0.0; destinations.len()], 0.0, 0.0);
        for cell in amounts.frame().shape().cells() {
            let Some(&amount) = amounts.get(cell).filter(|&&it| it != 0.0) else { continue };
            check::non_negative("a cell's weight", amount)?;
            let place = project(amounts.frame().transform().centre_of(cell));
            let place = place.filter(|it| it.x.hypot(it.y) < 1e10);
            match place.and_then(|it| Some((it, index.nearest_neighbor([it.x, it.y])?))) {
                Some((Position { x, y }, node)) => {
                    sums[node.data] += amount;
                    let [node_x, node_y] = node.geom();
                    far += if (node_x - x).hypot(node_y - y) > FAR { amount } else { 0.0 };
                }
                None => unplaced += amount,
            }
        }
        if far > 0.0 {
            let (far, all) = (rounded(far), rounded(sums.iter().sum::<f64>()));
            ledger.note(format!(
                "a weight of {far} out of {all} lies over {FAR} m from any junction or dead end, and was given to the nearest"
            ));
        }
        if unplaced > 0.0 {
            let unplaced = rounded(unplaced);
            ledger.note(format!("a weight of {unplaced} lies beyond the streets' coordinate system, and was left out"));
        }
        Ok(Self { index, sums })
    }

    pub(super) fn at(&self, destination: Coord) -> f64 {
        self.index.nearest_neighbor(destination.into()).map_or(0.0, |node| self.sums[node.data])
    }
}

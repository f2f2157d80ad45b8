//! The land whose streets do not connect with the rest, and so has no travel time.

use rstar::primitives::Line;
use rstar::{PointDistance, RTree};
use urban_core::{Grid, Position};
use urban_streets::Network;

/// A place is cut off if the connected streets are this many metres further from it than its own.
/// Nearer than that, its street is probably a driveway or a gap in the data.
const APART: f64 = 200.0;

/// The cells of a map of travel times that lie along streets outside the part that is measured.
pub(super) struct Islands {
    /// The metres of such streets.
    length: f64,
    is_cut_off: Grid<bool>,
}

impl Islands {
    /// `None` if the `mainland` is the whole network. `project` leads from the grid's system to
    /// theirs.
    pub(super) fn of(
        network: &Network,
        mainland: &Network,
        times: &Grid<f64>,
        project: impl Fn(Position) -> Option<Position>,
    ) -> Option<Self> {
        if mainland.segments().count() == network.segments().count() {
            return None;
        }
        let [connected, all] = [mainland, network].map(|network| {
            let lines = network.segments().map(|segment| segment.line);
            RTree::bulk_load(lines.map(|it| Line::new(it.start.into(), it.end.into())).collect())
        });
        let is_cut_off = |cell| {
            let Position { x, y } = project(times.frame().transform().centre_of(cell))?;
            let metres = |streets: &RTree<Line<[f64; 2]>>| {
                Some(streets.nearest_neighbor([x, y])?.distance_2(&[x, y]).sqrt())
            };
            let to_connected = metres(&connected)?;
            Some(to_connected > APART && to_connected - metres(&all)? > APART)
        };
        Some(Self {
            length: network.length() - mainland.length(),
            is_cut_off: Grid::from_fn(times.frame(), |cell| {
                times.get(cell).is_some() && is_cut_off(cell) == Some(true)
            }),
        })
    }

    /// `times` with `value` in the cells that are cut off, or with nodata if there is none.
    pub(super) fn filled(&self, times: &Grid<f64>, value: Option<f64>) -> Grid<f64> {
        let time = |cell| match self.is_cut_off.get(cell) {
            Some(true) => value,
            _ => times.get(cell).copied(),
        };
        Grid::from_fn(times.frame(), time).masked(Option::is_none).map(|it| it.unwrap_or_default())
    }

    /// A note that ends with the `fate` of the cells.
    pub(super) fn note(&self, fate: &str) -> String {
        let streets = format!(
            "{:.0} m of streets do not connect with the largest component, and are no destinations",
            self.length
        );
        match self.is_cut_off.iter().filter(|&it| it == Some(&true)).count() {
            0 => streets,
            cells => format!(
                "{streets}; {cells} cells are over {APART} m nearer to them than to a connected street, and {fate}"
            ),
        }
    }
}

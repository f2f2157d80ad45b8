use urban_core::support::parallel;
use urban_core::{BuiltMap, Cell, Frame, Land, Result, Seed, Shape, ZoneCode, Zones};

use crate::{Clusters, Indicators, Neighbours};

/// The form of a town inside one zone, such as a ward.
///
/// A zone is measured as if everything outside it were nodata, so its border cuts a cluster in two.
/// The work for a zone goes with the area of the rectangle around it. Many compact zones therefore
/// take about as long as the whole map, while each zone that is strewn all over it takes that long
/// by itself.
///
/// ```
/// use urban_core::{Grid, Zones};
/// use urban_morph::{BuiltMap, Neighbours, Seed, Shape, ZoneForm};
///
/// let town = BuiltMap::central_cell(Shape::square(5)?);
/// let wards = Zones::from_grid(&Grid::from_fn(town.frame(), |cell| if cell.row < 4 { "north" } else { "south" }))?;
/// let forms = ZoneForm::of(&wards, &town, Neighbours::Four, Seed::new(0))?;
/// assert_eq!([forms[0].indicators.density, forms[1].indicators.density], [Some(0.05), Some(0.0)]);
/// # Ok::<(), urban_morph::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[non_exhaustive]
pub struct ZoneForm {
    /// The zone.
    pub zone: ZoneCode,
    /// The number of its cells that are not nodata.
    pub cells: usize,
    /// The number that are built.
    pub built_cells: usize,
    /// The number that may still be built.
    pub vacant_cells: usize,
    /// The nine indicators.
    pub indicators: Indicators,
    /// The number of [`Clusters`].
    pub clusters: usize,
    /// The cells in the largest; `None` if nothing is built.
    pub largest_cluster_cells: Option<usize>,
    /// Their share of the zone's built cells.
    pub largest_cluster_share: Option<f64>,
}

/// The rectangle around some cells, by its corners.
#[derive(Clone, Copy)]
struct Bounds {
    first: Cell,
    last: Cell,
}

impl ZoneForm {
    /// The names of [`values`](Self::values).
    pub fn names() -> Vec<&'static str> {
        let clusters = ["clusters", "largest_cluster_cells", "largest_cluster_share"];
        [&["cells", "built_cells", "vacant_cells"][..], &Indicators::NAMES, &clusters].concat()
    }

    /// Measures each zone, in the order of their codes. `neighbours` joins cells into clusters, and
    /// `seed` draws the pairs of the [detour](Indicators::detour).
    ///
    /// # Errors
    /// If the map and the zones lie on different grids.
    pub fn of(
        zones: &Zones,
        map: &BuiltMap,
        neighbours: Neighbours,
        seed: Seed,
    ) -> Result<Vec<Self>> {
        map.frame().check_same(zones.frame())?;
        parallel::try_map(bounds_of(zones).into_iter().enumerate(), |(zone, bounds)| {
            let part = cut(map, zones, zone, bounds)?;
            let clusters = Clusters::of(&part, neighbours);
            Ok(Self {
                zone: zones.codes()[zone].clone(),
                cells: part.valid_count(),
                built_cells: part.built_count(),
                vacant_cells: part.vacant_count(),
                indicators: Indicators::of_seeded(&part, seed),
                clusters: clusters.count(),
                largest_cluster_cells: clusters.sizes().first().copied(),
                largest_cluster_share: clusters.largest_share(),
            })
        })
    }

    /// The figures as a row of a [`Table`](crate::Table), in the order of [`names`](Self::names).
    pub fn values(&self) -> Vec<Option<f64>> {
        let count = |cells: usize| Some(cells as f64);
        let cells = [self.cells, self.built_cells, self.vacant_cells].map(count);
        let largest = self.largest_cluster_cells.and_then(count);
        let clusters = [count(self.clusters), largest, self.largest_cluster_share];
        [&cells[..], &self.indicators.values(), &clusters].concat()
    }
}

/// A zone with no cell gets the grid's first one, which is then nodata to it.
fn bounds_of(zones: &Zones) -> Vec<Bounds> {
    let mut all: Vec<Option<Bounds>> = vec![None; zones.codes().len()];
    for (cell, zone) in zones.frame().shape().cells().zip(zones.indices()) {
        let Some(zone) = zone else { continue };
        let Bounds { first, last } = all[zone].get_or_insert(Bounds { first: cell, last: cell });
        first.col = first.col.min(cell.col);
        *last = Cell::new(cell.row, last.col.max(cell.col));
    }
    let corner = Bounds { first: Cell::new(0, 0), last: Cell::new(0, 0) };
    all.into_iter().map(|bounds| bounds.unwrap_or(corner)).collect()
}

/// The part of `map` within `bounds`, with nodata outside the zone.
fn cut(map: &BuiltMap, zones: &Zones, zone: usize, bounds: Bounds) -> Result<BuiltMap> {
    let Bounds { first, last } = bounds;
    let shape = Shape::with_limit(last.row - first.row + 1, last.col - first.col + 1, u64::MAX)?;
    BuiltMap::from_fn(Frame::local(shape, map.cell_size()), |cell| {
        let at = (first.row + cell.row) * map.shape().cols() + first.col + cell.col;
        if zones.index_at(at) == Some(zone) { map.as_slice()[at] } else { Land::NoData }
    })
}

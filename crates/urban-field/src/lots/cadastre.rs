use geo::{
    Area, BoundingRect, Centroid, Contains, Coord, CoordsIter, InteriorPoint, MultiPolygon, Point,
    Rect,
};
use ndarray::Array2;
use urban_core::support::check;
use urban_core::{
    BuiltMap, Cell, Crs, Error, Frame, Grid, LotGrid, Position, Result, Shape, Transform, Unit,
};

/// The grid's margin, in cells, which leaves crowded lots room for a cell of their own.
const MARGIN: f64 = 2.0;
/// A lot's own cell is at most this many cells from its centroid.
const MOST_DISPLACEMENT: isize = 32;

/// One land lot: a parcel that is built all at once. Its coordinates are metres.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[non_exhaustive]
pub struct Lot {
    /// Its outline.
    #[cfg_attr(feature = "serde", serde(with = "super::form::outline"))]
    pub outline: MultiPolygon,
    /// The year in which it was built; `None` for one that is vacant.
    pub year: Option<i32>,
}

impl Lot {
    /// A lot that was built in `year`, or is vacant.
    pub fn new(outline: impl Into<MultiPolygon>, year: Option<i32>) -> Self {
        Self { outline: outline.into(), year }
    }

    /// Whether it is built by the end of `year`.
    pub fn is_built_by(&self, year: i32) -> bool {
        self.year.is_some_and(|built| built <= year)
    }
}

/// All the land lots of a town, laid on a grid so that a model of cells can steer their growth.
///
/// Every lot, however small, first gets a cell of its own: the free cell nearest to its middle. It
/// then gets the other cells whose centres it covers. Where lots overlap, the earlier one gets the
/// cells. Flats that share an outline would each count as a lot, so merge them first with
/// [`DistinctLots`](crate::DistinctLots). See [`LotGrowth`](crate::LotGrowth) for an example.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(into = "super::form::LandLotsForm", try_from = "super::form::LandLotsForm")
)]
pub struct LandLots {
    pub(super) lots: Vec<Lot>,
    grid: LotGrid,
}

impl LandLots {
    /// Lays `lots` on square cells that are as large as the median lot. `crs` is their coordinate
    /// system, or `None` for local metres.
    ///
    /// # Errors
    /// As for [`on_cells_of`](Self::on_cells_of).
    pub fn new(lots: Vec<Lot>, crs: Option<Crs>) -> Result<Self> {
        let mut areas: Vec<f64> = lots.iter().map(|lot| lot.outline.unsigned_area()).collect();
        areas.sort_by(f64::total_cmp);
        let side = areas.get(areas.len() / 2).map_or(1.0, |area| area.sqrt().round().max(1.0));
        Self::on_cells_of(lots, crs, side)
    }

    /// Lays `lots` on square cells whose side is `metres`.
    ///
    /// # Errors
    /// If there is no lot, one has no finite outline, the system is not in metres, the grid would
    /// be too large, or the cells are too coarse for each lot to have one.
    pub fn on_cells_of(lots: Vec<Lot>, crs: Option<Crs>, metres: f64) -> Result<Self> {
        let bounds = checked_bounds(lots.iter(), crs.as_ref())?;
        let side = check::positive("the cell size", metres)?;
        let cells = |metres: f64| (metres / side + 2.0 * MARGIN).ceil() as usize;
        let corner = Position::new(bounds.min().x - MARGIN * side, bounds.max().y + MARGIN * side);
        let frame = Frame::new(
            Shape::new(cells(bounds.height()), cells(bounds.width()))?,
            Transform::north_up(corner, side, side)?,
            crs,
        );
        Ok(Self { grid: lay_out(lots.iter().map(|lot| &lot.outline), &frame)?, lots })
    }

    /// The lots.
    pub fn lots(&self) -> &[Lot] {
        &self.lots
    }

    /// Their cells, in the same order.
    pub fn grid(&self) -> &LotGrid {
        &self.grid
    }

    #[cfg(feature = "serde")]
    pub(super) fn cell_side(&self) -> f64 {
        self.grid.frame().cell_size().expect("a lot grid has a cell size").width()
    }

    /// The town at the end of `year`.
    pub fn map_at(&self, year: i32) -> BuiltMap {
        self.grid.to_map(|lot| self.lots[lot].is_built_by(year))
    }

    /// The number of lots that are built by the end of `year`.
    pub fn built_count_at(&self, year: i32) -> usize {
        self.lots.iter().filter(|lot| lot.is_built_by(year)).count()
    }

    /// A layer for [`Factor::driver`](crate::Factor::driver) that holds the logarithm of one plus
    /// each lot's area in square metres. It is nodata between the lots.
    ///
    /// Today's outlines show where land was later divided. A test on the past that uses this layer
    /// therefore looks better than a true forecast would be.
    pub fn log_areas(&self) -> Grid<f64> {
        let mut layer = Grid::from_fn(self.grid.frame(), |_| f64::NAN);
        for (lot, cells) in self.lots.iter().zip(self.grid.lots()) {
            let value = lot.outline.unsigned_area().ln_1p();
            cells.iter().for_each(|cell| layer.values_mut()[[cell.row, cell.col]] = value);
        }
        layer.masked(|value| value.is_nan())
    }
}

/// The rectangle around `lots`, if there are any and all are places in metres.
pub(super) fn checked_bounds<'a>(
    lots: impl Iterator<Item = &'a Lot>,
    crs: Option<&Crs>,
) -> Result<Rect> {
    if let Some(crs) = crs.filter(|crs| crs.unit() != Unit::Metres(1.0)) {
        return Err(Error::NoGroundDistances {
            reason: format!("the coordinates of {crs} are not metres"),
        });
    }
    let corners = lots.enumerate().map(|(number, lot)| {
        let bounds = lot.outline.bounding_rect().filter(|_| {
            lot.outline.coords_iter().all(|Coord { x, y }| x.abs() <= 1e9 && y.abs() <= 1e9)
        });
        bounds.ok_or_else(|| Error::TooLittleData {
            reason: format!("lot {number} has no outline within ±10⁹ m"),
        })
    });
    let joined = |a: Rect, b: Rect| {
        Rect::new(
            [a.min().x.min(b.min().x), a.min().y.min(b.min().y)],
            [a.max().x.max(b.max().x), a.max().y.max(b.max().y)],
        )
    };
    let bounds = corners.collect::<Result<Vec<Rect>>>()?.into_iter().reduce(joined);
    bounds.ok_or_else(|| Error::TooLittleData { reason: "there are no lots".into() })
}

/// Gives each outline its cells. Earlier outlines have the first choice.
pub(super) fn lay_out<'a>(
    outlines: impl Iterator<Item = &'a MultiPolygon> + Clone,
    frame: &Frame,
) -> Result<LotGrid> {
    let (shape, transform) = (frame.shape(), frame.transform());
    let cell_of =
        |point: Coord| frame.cell_at(Position::new(point.x, point.y)).unwrap_or(shape.centre());
    let mut is_free = Array2::from_elem(shape.dim(), true);
    let mut take = |cell: &Cell| is_free.get_mut([cell.row, cell.col]).is_some_and(std::mem::take);

    let reach = -MOST_DISPLACEMENT..=MOST_DISPLACEMENT;
    let mut offsets: Vec<[isize; 2]> =
        reach.clone().flat_map(|down| reach.clone().map(move |across| [down, across])).collect();
    offsets.sort_by_key(|[down, across]| down * down + across * across);
    let mut lots = Vec::new();
    for outline in outlines.clone() {
        let middle = outline.centroid().filter(|point| outline.contains(point));
        let centre = middle
            .or_else(|| outline.interior_point())
            .map_or(shape.centre(), |point| cell_of(point.0));
        let mut around = offsets.iter().map(|&[down, across]| {
            Cell::new(centre.row.wrapping_add_signed(down), centre.col.wrapping_add_signed(across))
        });
        let too_coarse = || Error::TooLittleData {
            reason: format!("lot {} finds no cell of its own; use smaller cells", lots.len()),
        };
        let own = around.find(&mut take).ok_or_else(too_coarse)?;
        lots.push(vec![own]);
    }
    for (outline, cells) in outlines.zip(&mut lots) {
        let Some(bounds) = outline.bounding_rect() else { continue };
        let (south_west, north_east) = (cell_of(bounds.min()), cell_of(bounds.max()));
        let within = (north_east.row..=south_west.row)
            .flat_map(|row| (south_west.col..=north_east.col).map(move |col| Cell::new(row, col)));
        let is_covered = |&cell: &Cell| {
            outline.contains(&Point::new(transform.centre_of(cell).x, transform.centre_of(cell).y))
        };
        cells.extend(within.filter(is_covered).filter(&mut take));
    }
    LotGrid::new(frame, lots)
}

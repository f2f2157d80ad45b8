use std::sync::Arc;

use geo::{BoundingRect, Coord, CoordsIter, Densify, Euclidean, MapCoords, MultiPolygon, Rect};
use urban_core::support::{check, memory};
use urban_core::{Crs, Frame, Grid, Position, Unit};

use crate::raster::extent::{Extent, Window, nearest_turn};
use crate::{Error, Features, Projection, Rasteriser, Result};

/// A straight side bends when it is projected, so the longest are cut into this many pieces.
const PIECES: f64 = 64.0;
const WGS_84: u32 = 4326;

/// A part of the Earth to cut out of a raster: a box of longitudes and latitudes, or polygons.
///
/// ```no_run
/// use urban_io::{Reader, Region};
///
/// let conakry = Region::of_bounds(-13.75, 9.45, -13.45, 9.75)?;
/// let file = Reader::new().open("world.tif")?.within(conakry);
/// let town = file.clone().onto(file.utm_frame(Some(30.0))?).built_map()?;
/// # Ok::<(), urban_io::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    area: Arc<MultiPolygon>,
    pub(super) crs: Option<Crs>,
    pub(super) middle: Position,
}

impl Region {
    /// The box between these longitudes and latitudes, in degrees on WGS 84. If `west` is near 180
    /// and `east` near −180, it crosses the date line.
    ///
    /// # Errors
    /// If a number is not a longitude or a latitude, or the box is empty or inside out.
    pub fn of_bounds(west: f64, south: f64, east: f64, north: f64) -> Result<Self> {
        check::within("the western bound in degrees", west, -180.0..=360.0)?;
        check::within("the southern bound in degrees", south, -90.0..=90.0)?;
        check::within("the eastern bound in degrees", east, -180.0..=360.0)?;
        check::within("the northern bound in degrees", north, -90.0..=90.0)?;
        check::that("the northern bound", north, north > south, "north of the southern one")?;
        let beyond = if west - east > 180.0 { east + 360.0 } else { east };
        check::that("the eastern bound", east, beyond > west, "east of the western one")?;
        let area = MultiPolygon::from(Rect::new((west, south), (beyond, north)));
        Self::new(&area, Some(Crs::from_epsg(WGS_84, Unit::Degrees)))
    }

    /// The land that any of these polygons covers, such as the boundary of a town.
    ///
    /// # Errors
    /// If they have no extent.
    pub fn of_polygons(polygons: &Features<MultiPolygon>) -> Result<Self> {
        let area = polygons.geometries().iter().flatten().cloned().collect();
        Self::new(&area, polygons.crs().cloned())
    }

    fn new(area: &MultiPolygon, crs: Option<Crs>) -> Result<Self> {
        let bounds = area.bounding_rect().filter(|it| (it.width() * it.height()).is_normal());
        let empty = Error::NoFeatures { wanted: "region", found: "its polygons have no extent" };
        let bounds = bounds.ok_or(empty)?;
        let area = Euclidean.densify(area, bounds.width().max(bounds.height()) / PIECES);
        Ok(Self { area: Arc::new(area), crs, middle: bounds.center().x_y().into() })
    }

    /// Which cells of `frame` have their centres in the region.
    ///
    /// # Errors
    /// If only one of the two has a coordinate system, or the region cannot be projected to the
    /// frame's.
    pub fn mask(&self, frame: &Frame) -> Result<Grid<bool>> {
        memory::check(frame.shape().cell_count(), 2)?;
        let area = self.projected(frame.crs(), Extent::from(frame).middle())?;
        Rasteriser::of_polygons(&Features::new([area], frame.crs().cloned())).mask(frame)
    }

    /// The cells of `extent` that the region touches.
    pub(crate) fn window_of(&self, extent: &Extent) -> Result<Window> {
        let area = self.projected(extent.crs.as_ref(), extent.middle())?;
        let corners =
            area.exterior_coords_iter().map(|at| extent.transform.locate(at.x_y().into()));
        // A side that runs along the cells' edges takes in no further row.
        extent.window_around(Vec::from_iter(corners).into_iter(), -1e-3).ok_or(Error::NoOverlap)
    }

    /// The outline in `crs`. In degrees it is on the turn of the Earth that lies nearest to `near`.
    pub(super) fn projected(&self, crs: Option<&Crs>, near: Position) -> Result<MultiPolygon> {
        let projection = match (&self.crs, crs) {
            (Some(from), Some(to)) => Projection::new(from, to)?.near(self.middle),
            (None, None) => Projection::IDENTITY,
            (None, _) => return Err(Error::NoCrs { which: "the region" }),
            (_, None) => return Err(Error::NoCrs { which: "the layer" }),
        };
        let place = |at: Position, near: Position| {
            Ok::<_, Error>(nearest_turn(crs, projection.apply(at).ok_or(Error::NoOverlap)?, near))
        };
        let middle = place(self.middle, near)?;
        let corner =
            |at: Coord| place(at.x_y().into(), middle).map(|it| Coord { x: it.x, y: it.y });
        self.area.try_map_coords(corner)
    }
}

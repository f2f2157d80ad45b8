use std::fmt;

use proj4rs::Proj;
use urban_core::{Crs, Position, Unit};

use super::{epsg, unusable};
use crate::{Error, Result};

/// NAD27's mean shift over the United States, good to about 10 m, in place of its shift grids.
const NAD27_WITHOUT_GRIDS: &str = "+ellps=clrk66 +towgs84=-8,160,176";

/// Takes points from one coordinate system to another. In degrees, `x` is the longitude.
///
/// Datums are shifted by their Helmert parameters; no shift grids are read.
///
/// ```
/// use urban_core::Position;
/// use urban_io::{Projection, parse_crs};
///
/// let to_utm = Projection::new(&parse_crs("EPSG:4326")?, &parse_crs("EPSG:32618")?)?;
/// let easting = to_utm.apply(Position::new(-75.0, 10.0)).map(|place| place.x.round());
/// assert_eq!(easting, Some(500_000.0));
/// # Ok::<(), urban_io::Error>(())
/// ```
pub struct Projection {
    /// The source and the target, unless they are the same.
    ends: Option<Box<[Proj; 2]>>,
}

impl Projection {
    pub(crate) const IDENTITY: Self = Self { ends: None };

    /// The projection from `from` to `to`.
    ///
    /// # Errors
    /// If the systems differ, and one is unknown or has a projection that is not supported.
    pub fn new(from: &Crs, to: &Crs) -> Result<Self> {
        if from == to {
            return Ok(Self::IDENTITY);
        }
        Ok(Self { ends: Some(Box::new([engine_of(from)?, engine_of(to)?])) })
    }

    pub(crate) fn to_degrees(from: &Crs) -> Result<Self> {
        Self::new(from, &Crs::from_epsg(4326, Unit::Degrees))
    }

    /// The same place in the target system, or `None` where either system has no such place.
    pub fn apply(&self, position: Position) -> Option<Position> {
        let Position { mut x, mut y } = position;
        if let Some([from, to]) = self.ends.as_deref() {
            if from.is_latlong() {
                (x, y) = (x.to_radians(), y.to_radians());
            }
            (x, y) = proj4rs::adaptors::transform_xy(from, to, x, y).ok()?;
            if to.is_latlong() {
                (x, y) = (x.to_degrees(), y.to_degrees());
            }
        }
        (x.is_finite() && y.is_finite()).then_some(Position::new(x, y))
    }
}

impl fmt::Debug for Projection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Projection").finish_non_exhaustive()
    }
}

/// The WGS 84 UTM zone of `place`, whose coordinates are in `crs`.
///
/// # Errors
/// If `crs` cannot be projected, or the place is not between 80° S and 84° N.
///
/// ```
/// use urban_core::Position;
/// use urban_io::{parse_crs, utm_zone};
///
/// let sydney = Position::new(151.2, -33.9);
/// assert_eq!(utm_zone(&parse_crs("EPSG:4326")?, sydney)?.epsg(), Some(32756));
/// # Ok::<(), urban_io::Error>(())
/// ```
pub fn utm_zone(crs: &Crs, place: Position) -> Result<Crs> {
    let degrees = Projection::to_degrees(crs)?.apply(place);
    let Some(Position { x, y }) = degrees.filter(|place| (-80.0..=84.0).contains(&place.y)) else {
        return Err(Error::NoUtmZone { reason: "the place is not between 80° S and 84° N" });
    };
    let zone = ((x + 180.0).rem_euclid(360.0) / 6.0) as u32 % 60 + 1;
    Ok(Crs::from_epsg(zone + if y < 0.0 { 32700 } else { 32600 }, Unit::Metres(1.0)))
}

/// The direction of true north at `place`, in radians clockwise from the north of the grid of
/// `crs`. `None` if the system or the place cannot be projected.
///
/// ```
/// use urban_core::Position;
/// use urban_io::{parse_crs, true_north};
///
/// // East of a zone's central meridian, the meridians lean west.
/// let lyon = true_north(&parse_crs("EPSG:32631")?, Position::new(642_000.0, 5_068_000.0));
/// assert_eq!(lyon.map(|angle| (10.0 * angle.to_degrees()).round()), Some(-13.0));
/// # Ok::<(), urban_io::Error>(())
/// ```
pub fn true_north(crs: &Crs, place: Position) -> Option<f64> {
    let degrees = Projection::to_degrees(crs).ok()?.apply(place)?;
    let back = Projection::new(&Crs::from_epsg(4326, Unit::Degrees), crs).ok()?;
    let along_meridian = |step: f64| back.apply(Position::new(degrees.x, degrees.y + step));
    let (south, north) = (along_meridian(-1e-4)?, along_meridian(1e-4)?);
    Some((north.x - south.x).atan2(north.y - south.y))
}

pub(super) fn unit_of(definition: &str) -> Result<Unit> {
    let engine = engine(definition).map_err(|error| unusable(definition, error))?;
    Ok(if engine.is_latlong() { Unit::Degrees } else { Unit::Metres(engine.to_meter()) })
}

fn engine_of(crs: &Crs) -> Result<Proj> {
    let registered = crs.epsg().and_then(epsg::definition).map(|def| def.proj4);
    let definition = registered.or(crs.definition()).filter(|text| text.starts_with('+'));
    let name = crs.to_string();
    let definition = definition.ok_or_else(|| unusable(&name, "its projection is not known"))?;
    engine(definition).map_err(|error| unusable(&name, error))
}

fn engine(definition: &str) -> Result<Proj, proj4rs::errors::Error> {
    let needs_file = |term: &&str| term.starts_with("+nadgrids=") && *term != "+nadgrids=@null";
    let terms: Vec<&str> = definition.split_whitespace().filter(|term| !needs_file(term)).collect();
    Proj::from_proj_string(&terms.join(" ").replace("+datum=NAD27", NAD27_WITHOUT_GRIDS))
}

use std::fmt;

use proj_core::Ellipsoid;
use urban_core::{Crs, Position, Unit};

use super::datum::{Datum, DatumCaveat, Routes};
use super::helmert::{Helmert, in_space, on_surface};
use super::register::{self, WGS_84};
use super::system::System;
use crate::{Error, Result};

/// A conversion of points from one coordinate system to another. In a system of degrees, `x` is
/// the longitude and `y` is the latitude.
///
/// The two systems may be tied to different datums, which are models of the Earth. Each point is
/// then shifted by the most accurate formula that the EPSG register has for its place, unless its
/// file states a shift of its own. Files of correction grids are not read.
/// [`datum_caveat`](Self::datum_caveat) tells when the result may be more than a few metres off.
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
    /// `None` if the systems are the same.
    ends: Option<Box<Ends>>,
}

struct Ends {
    from: System,
    to: System,
    /// From the source's datum and from the target's to WGS 84, unless they are one datum.
    routes: Option<[Routes; 2]>,
    /// Whether any of those changes a longitude or a latitude.
    shifts: bool,
}

impl Projection {
    pub(crate) const IDENTITY: Self = Self { ends: None };

    /// Prepares the conversion of points from the system `from` to the system `to`.
    ///
    /// # Errors
    /// If the systems differ, and one is unknown or has a projection that is not supported.
    pub fn new(from: &Crs, to: &Crs) -> Result<Self> {
        if from == to {
            return Ok(Self::IDENTITY);
        }
        let (from, to) = (System::of(from)?, System::of(to)?);
        let is_one_datum = match (from.datum, to.datum) {
            (Datum::Registered(a), Datum::Registered(b)) => {
                a == b || register::on_greenwich(a) == register::on_greenwich(b)
            }
            (Datum::Stated(a), Datum::Stated(b)) => {
                a == b && are_alike(&from.plane.ellipsoid, &to.plane.ellipsoid)
            }
            _ => false,
        };
        let routes = (!is_one_datum).then(|| [from.datum, to.datum].map(Routes::of));
        let shifts = routes.as_ref().is_some_and(|routes| shifts(routes, &from, &to));
        Ok(Self { ends: Some(Box::new(Ends { from, to, routes, shifts })) })
    }

    pub(crate) fn to_degrees(from: &Crs) -> Result<Self> {
        Self::new(from, &Crs::from_epsg(WGS_84, Unit::Degrees))
    }

    /// Makes every point take the datum shift that suits `position`, which is in the source system.
    ///
    /// The register has different shifts for different parts of some datums, and they disagree by a
    /// few metres where they meet. Call this with the middle of a town, so that no street or cell is
    /// torn along such a seam.
    #[must_use]
    pub fn near(mut self, position: Position) -> Self {
        if let Some(Ends { from, to, routes: Some(routes), shifts: any }) = self.ends.as_deref_mut()
            && let Some(degrees) = from.unflatten(position)
        {
            *routes = routes.each_ref().map(|routes| routes.fixed_at(degrees));
            *any = shifts(routes, from, to);
        }
        self
    }

    /// The same place in the target system, or `None` where either system has no such place.
    pub fn apply(&self, position: Position) -> Option<Position> {
        let place = match self.ends.as_deref() {
            Some(ends) => ends.to.flatten(ends.shift(ends.from.unflatten(position)?)?)?,
            None => position,
        };
        (place.x.is_finite() && place.y.is_finite()).then_some(place)
    }

    /// Why `position`, which is in the source system, may land more than a few metres from where it
    /// belongs. It is `None` if the datums are the same, or the shift between them is good there.
    ///
    /// ```
    /// use urban_core::Position;
    /// use urban_io::{DatumCaveat, Projection, parse_crs};
    ///
    /// let (wgs_84, denver) = (parse_crs("EPSG:4326")?, Position::new(-105.0, 39.7));
    /// let nad_27 = Projection::new(&parse_crs("EPSG:4267")?, &wgs_84)?;
    /// assert!(matches!(nad_27.datum_caveat(denver), Some(DatumCaveat::NeedsGrid { .. })));
    /// let nad_83 = Projection::new(&parse_crs("EPSG:4269")?, &wgs_84)?;
    /// assert_eq!(nad_83.datum_caveat(denver), None);
    /// # Ok::<(), urban_io::Error>(())
    /// ```
    pub fn datum_caveat(&self, position: Position) -> Option<DatumCaveat> {
        let ends = self.ends.as_deref()?;
        let degrees = ends.from.unflatten(position)?;
        let caveats = ends.routes.as_ref()?.iter().filter_map(|routes| routes.caveat_at(degrees));
        caveats.max_by(|a, b| a.metres().total_cmp(&b.metres()))
    }
}

impl Ends {
    /// From degrees on the source's datum to degrees on the target's.
    #[inline]
    fn shift(&self, degrees: Position) -> Option<Position> {
        let Some([from, to]) = self.routes.as_ref().filter(|_| self.shifts) else {
            return Some(degrees);
        };
        let (there, back): (&Helmert, &Helmert) =
            (from.at(degrees).there.as_ref()?, to.at(degrees).back.as_ref()?);
        let point = back.apply(there.apply(in_space(&self.from.plane.ellipsoid, degrees)));
        (degrees.y.abs() < 90.001).then(|| on_surface(&self.to.plane.ellipsoid, point))
    }
}

/// With a shift missing at either end, longitudes and latitudes are carried over as they are.
fn shifts(routes: &[Routes; 2], from: &System, to: &System) -> bool {
    let are_null = routes.iter().all(Routes::are_null)
        && are_alike(&from.plane.ellipsoid, &to.plane.ellipsoid);
    !are_null && !routes.iter().any(Routes::are_missing)
}

/// The ellipsoids of GRS 80 and WGS 84 differ by a tenth of a millimetre.
fn are_alike(one: &Ellipsoid, other: &Ellipsoid) -> bool {
    (one.semi_major_axis() - other.semi_major_axis()).abs() + (one.b() - other.b()).abs() < 1e-3
}

impl fmt::Debug for Projection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Projection").finish_non_exhaustive()
    }
}

/// The UTM zone on WGS 84 that holds `place`, whose coordinates are in `crs`.
///
/// UTM divides the Earth into zones 6° wide, each with a system in metres that is true to scale
/// within 0.1%. That makes the local zone a good system to measure a town in.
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
    let back = Projection::new(&Crs::from_epsg(WGS_84, Unit::Degrees), crs).ok()?.near(degrees);
    let along_meridian = |step: f64| back.apply(Position::new(degrees.x, degrees.y + step));
    let (south, north) = (along_meridian(-1e-4)?, along_meridian(1e-4)?);
    Some((north.x - south.x).atan2(north.y - south.y))
}

//! Map projections: from longitude and latitude to a system's coordinates, on one datum.

use proj_core::{CrsDef, DatumToWgs84, Ellipsoid, GeographicCrsDef, ProjectedCrsDef, Transform};
use proj4rs::Proj;
use proj4rs::adaptors::transform_xy;
use urban_core::{Position, Unit};

use super::new_zealand;
use super::terms::{DATUM_CODE, Terms};
use crate::error::Cause;
use crate::{Error, Result};

/// How a system lays its coordinates over its ellipsoid. Longitudes are from its own meridian.
pub(super) struct Plane {
    method: Method,
    pub(super) ellipsoid: Ellipsoid,
    pub(super) unit: Unit,
}

enum Method {
    /// Longitude and latitude, in units of this many degrees.
    Angles(f64),
    Core {
        there: Box<Transform>,
        back: Box<Transform>,
        is_south_west: bool,
    },
    /// For PROJ strings, which may hold Mollweide and other projections that `proj-core` lacks.
    Proj4 {
        angles: Box<Proj>,
        plane: Box<Proj>,
    },
    NewZealand {
        origin: Position,
        metres: f64,
    },
}

/// The error for a system that a library refuses.
pub(super) fn refused(crs: impl ToString, cause: impl Cause) -> Error {
    Error::bad_crs(crs, &cause).caused_by(cause)
}

impl Plane {
    pub(super) fn of_system(system: &CrsDef) -> Result<Self> {
        let ellipsoid = system.datum().ellipsoid();
        let Some(projected) = system.as_projected() else {
            return Ok(Self { method: Method::Angles(1.0), ellipsoid, unit: Unit::Degrees });
        };
        let transforms = || {
            // One datum at both ends leaves only the projection.
            let datum = proj_core::Datum::new(ellipsoid, DatumToWgs84::Identity)?;
            let angles = CrsDef::Geographic(GeographicCrsDef::new(0, datum.clone(), ""));
            let plane = CrsDef::Projected(ProjectedCrsDef::new(
                0,
                datum,
                projected.method(),
                projected.linear_unit(),
                "",
            ));
            Ok((
                Transform::from_crs_defs(&angles, &plane)?,
                Transform::from_crs_defs(&plane, &angles)?,
            ))
        };
        let (there, back) =
            transforms().map_err(|error: proj_core::Error| refused(system.name(), error))?;
        let method = Method::Core { there: there.into(), back: back.into(), is_south_west: false };
        Ok(Self { method, ellipsoid, unit: Unit::Metres(projected.linear_unit_to_meter()) })
    }

    /// The plane of a PROJ string, and its prime meridian in degrees east of Greenwich.
    pub(super) fn of_terms(terms: &Terms) -> Result<(Self, f64)> {
        let proj = |terms: &Terms| Proj::from_proj_string(&terms.to_string());
        // One datum at both ends leaves only the projection.
        let bare = terms.clone().without(&["nadgrids", "pm"]).with("towgs84", "0,0,0");
        let angles = bare.clone().without(&["axis", "geoc"]).with("proj", "longlat");
        let refused = |error| refused(terms, error);
        let meridian = proj(&angles.clone().with("pm", terms.get("pm").unwrap_or("0")))
            .map_err(refused)?
            .from_greenwich()
            .to_degrees();
        let angles = proj(&angles).map_err(refused)?;
        let (major, minor) = angles.ellipse_parameters();
        let ellipsoid =
            Ellipsoid::from_a_f(major, 1.0 - minor / major).or_else(|_| Ellipsoid::sphere(major));
        let ellipsoid = ellipsoid.map_err(|error| self::refused(terms, error))?;
        let metres = angles.to_meter();
        let (method, unit) = match proj(&bare) {
            Ok(plane) if plane.is_latlong() => (Method::Angles(1.0), Unit::Degrees),
            Ok(plane) => {
                (Method::Proj4 { angles: angles.into(), plane: plane.into() }, Unit::Metres(metres))
            }
            Err(_) if terms.get("proj") == Some("nzmg") => {
                let [x, y] = ["x_0", "y_0"].map(|name| terms.number(name).unwrap_or(0.0));
                let origin = Position::new(x, y);
                (Method::NewZealand { origin, metres }, Unit::Metres(metres))
            }
            Err(error) => {
                let plain = bare.without(&["towgs84", DATUM_CODE]).to_string();
                let system = proj_wkt::parse_crs(&plain).map_err(|_| refused(error))?;
                return Ok((Self::of_system(&system)?, meridian));
            }
        };
        Ok((Self { method, ellipsoid, unit }, meridian))
    }

    /// The same plane with its first axis to the south and its second to the west.
    pub(super) fn south_west(mut self) -> Self {
        if let Method::Core { is_south_west, .. } = &mut self.method {
            *is_south_west = true;
        }
        self
    }

    /// The same plane, where any angles are counted in units of this many degrees.
    pub(super) fn with_angles_of(mut self, degrees: f64) -> Self {
        if let Method::Angles(unit) = &mut self.method {
            *unit = degrees;
        }
        self
    }

    #[inline]
    pub(super) fn flatten(&self, degrees: Position) -> Option<Position> {
        let Position { x, y } = degrees;
        let (x, y) = match &self.method {
            Method::Angles(unit) => (x / unit, y / unit),
            Method::Core { there, is_south_west, .. } => {
                let (x, y) = there.convert((x, y)).ok()?;
                if *is_south_west { (-y, -x) } else { (x, y) }
            }
            Method::Proj4 { angles, plane } => {
                transform_xy(angles, plane, x.to_radians(), y.to_radians()).ok()?
            }
            Method::NewZealand { origin, metres } => {
                let Position { x, y } = new_zealand::flatten(degrees);
                ((origin.x + x) / metres, (origin.y + y) / metres)
            }
        };
        Some(Position::new(x, y))
    }

    #[inline]
    pub(super) fn unflatten(&self, Position { x, y }: Position) -> Option<Position> {
        let (x, y) = match &self.method {
            Method::Angles(unit) => (x * unit, y * unit),
            Method::Core { back, is_south_west, .. } => {
                back.convert(if *is_south_west { (-y, -x) } else { (x, y) }).ok()?
            }
            Method::Proj4 { angles, plane } => {
                let (x, y) = transform_xy(plane, angles, x, y).ok()?;
                (x.to_degrees(), y.to_degrees())
            }
            Method::NewZealand { origin, metres } => {
                return new_zealand::unflatten(Position::new(
                    x * metres - origin.x,
                    y * metres - origin.y,
                ));
            }
        };
        Some(Position::new(x, y))
    }
}

//! A coordinate system that is ready for use: a plane, a prime meridian and a datum.

use urban_core::{Crs, Position};

use super::datum::Datum;
use super::plane::{Plane, refused};
use super::register::{self, WGS_84, WGS_84_DATUM};
use super::terms::{DATUM_CODE, Terms};
use super::{geokeys, wkt};
use crate::{Error, Result};

/// The datums that a PROJ string can name, with their EPSG codes.
const NAMED_DATUMS: [(&str, u32); 17] = [
    ("WGS84", WGS_84_DATUM),
    ("NAD83", 6269),
    ("NAD27", 6267),
    ("GGRS87", 6121),
    ("potsdam", 6314),
    ("carthage", 6223),
    ("hermannskogel", 6312),
    ("ire65", 6299),
    ("nzgd49", 6272),
    ("OSGB36", 6277),
    ("ch1903", 6149),
    ("osni52", 6188),
    ("rassadiran", 6153),
    ("s_jtsk", 6156),
    ("beduaram", 6213),
    ("gunung_segara", 6613),
    ("rnb72", 6313),
];

pub(super) struct System {
    pub(super) plane: Plane,
    /// Degrees east of Greenwich.
    meridian: f64,
    pub(super) datum: Datum,
}

impl System {
    pub(super) fn of(crs: &Crs) -> Result<Self> {
        let system = match (crs.epsg(), crs.definition()) {
            (Some(code), _) => Self::of_code(code)?,
            (_, definition) => Self::of_definition(definition.unwrap_or_default())?,
        };
        let datum = match (system.datum, geokeys::stated_shift(crs)) {
            (Datum::Registered(code), Some(shift)) if !is_customary(shift, code) => {
                Datum::Stated(shift)
            }
            // The definition takes any datum on the ellipsoid of WGS 84 to be that one.
            (Datum::Stated(_), None)
                if geokeys::original_wkt(crs).is_some_and(|text| names_no_datum(&text)) =>
            {
                Datum::Unknown
            }
            (datum, _) => datum,
        };
        Ok(Self { datum, ..system })
    }

    pub(super) fn of_code(code: u32) -> Result<Self> {
        // Most maps are in these, and need not wait for the register to load.
        if let (WGS_84 | 32601..=32660 | 32701..=32760, Some(def)) = (code, register::older(code)) {
            return Self::of_definition(def.proj4);
        }
        let datum = register::datum(code);
        let meridian = datum.map_or(0.0, register::meridian);
        let (plane, meridian) = if let Some(system) = register::current(code) {
            (Plane::of_system(&system)?, meridian)
        } else if let Some(twin) = register::east_north_twin(code) {
            (Plane::of_system(&twin)?.south_west(), meridian)
        } else {
            let def = register::older(code).filter(|def| def.proj4.starts_with('+'));
            let terms = Terms::of(def.ok_or_else(|| unknown(format!("EPSG:{code}")))?.proj4);
            Plane::of_terms(&terms)?
        };
        let plane = plane.with_angles_of(register::degrees_in_unit(code));
        Ok(Self { plane, meridian, datum: datum.map_or(Datum::Unknown, Datum::Registered) })
    }

    /// From a PROJ string or, for a projection that has no such string here, from WKT.
    pub(super) fn of_definition(text: &str) -> Result<Self> {
        if text.starts_with('+') {
            let terms = Terms::of(text);
            let (mut plane, meridian) = Plane::of_terms(&terms)?;
            // The null grid takes longitudes and latitudes to be those of WGS 84, even on a sphere.
            if terms.get("nadgrids") == Some("@null") {
                plane.ellipsoid = proj_core::ellipsoid::WGS84;
            }
            return Ok(Self { plane, meridian, datum: datum_of(&terms)? });
        }
        // `proj-wkt` misses the longitude of origin of a Krovak projection in WKT 2.
        if !wkt::is_planar(text) || text.contains("Krovak") || wkt::depth(text) > wkt::DEEPEST {
            return Err(unknown(text));
        }
        let system = proj_wkt::parse_crs(text).map_err(|error| refused(text, error))?;
        let datum =
            register::datum_in(text).map(Datum::Registered).or(wkt::shift(text).map(Datum::Stated));
        Ok(Self {
            plane: Plane::of_system(&system)?,
            meridian: 0.0,
            datum: datum.unwrap_or(Datum::Unknown),
        })
    }

    /// The coordinates of a longitude from Greenwich and a latitude, on the system's own datum.
    #[inline]
    pub(super) fn flatten(&self, Position { x, y }: Position) -> Option<Position> {
        self.plane.flatten(Position::new(x - self.meridian, y))
    }

    #[inline]
    pub(super) fn unflatten(&self, position: Position) -> Option<Position> {
        self.plane.unflatten(position).map(|Position { x, y }| Position::new(x + self.meridian, y))
    }

    pub(super) fn meridian(&self) -> f64 {
        self.meridian
    }
}

/// Whether a shift is only the one that older software wrote for every map on the datum.
pub(super) fn is_customary(shift: [f64; 7], datum: u32) -> bool {
    let customary =
        register::customary_shift(datum).or((datum == WGS_84_DATUM).then_some([0.0; 7]));
    customary.is_some_and(|it| it.iter().zip(shift).all(|(a, b)| (a - b).abs() < 1e-3))
}

fn names_no_datum(text: &str) -> bool {
    !text.contains("EXTENSION[") && register::datum_in(text).is_none()
}

fn unknown(crs: impl ToString) -> Error {
    Error::bad_crs(crs, "its projection is not known")
}

fn datum_of(terms: &Terms) -> Result<Datum> {
    let shift = terms.shift();
    if shift.is_none() && terms.get("towgs84").is_some() {
        return Err(Error::bad_crs(terms, "+towgs84 must be three or seven numbers"));
    }
    let named =
        |name: &str| NAMED_DATUMS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
    let code = terms.get(DATUM_CODE).and_then(|code| code.parse().ok());
    let code = code.or_else(|| Some(named(terms.get("datum")?)?.1));
    Ok(match (terms.get("nadgrids"), shift, code) {
        (Some("@null"), ..) => Datum::Registered(WGS_84_DATUM),
        (Some(_), ..) => Datum::OnGrid(shift.or_else(|| register::customary_shift(code?))),
        (None, Some(shift), _) => Datum::Stated(shift),
        (None, None, code) => code.map_or(Datum::Unknown, Datum::Registered),
    })
}

//! From a file's coordinates to true metres.

use geo::{Coord, CoordsIter, MapCoords, MapCoordsInPlace, Rect};
use urban_core::{Crs, Position, Unit};

use super::Features;
use crate::crs::ground::is_true_to_scale;
use crate::crs::{WEB_MERCATOR, wkt};
use crate::{Error, Projection, Result, parse_crs, utm_zone};

/// How a file says that its coordinates are metres with no place on the Earth.
pub(super) const LOCAL_METRES: &str = r#"LOCAL_CS["Local metres",UNIT["metre",1]]"#;
/// No map of streets or buildings is as small as this many metres across.
const SPECK: f64 = 2.0;

/// What a file says about its coordinates.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Ground {
    Placed(Crs),
    /// Lengths of this many metres, with no place on the Earth.
    Local(f64),
    /// Nothing, in a format whose default is longitude and latitude.
    PresumedDegrees,
    Unstated,
}

impl Ground {
    pub(super) fn parse(text: &str) -> Result<Self> {
        let text = text.trim();
        let is_local = text.starts_with("LOCAL_CS[") || text.starts_with("ENGCRS[");
        Ok(match wkt::linear_unit(text) {
            _ if text.is_empty() || (is_local && text.contains("Undefined")) => Self::Unstated,
            Unit::Metres(metres) if is_local && (1e-6..=1e6).contains(&metres) => {
                Self::Local(metres)
            }
            _ => Self::Placed(parse_crs(text)?),
        })
    }

    /// The system of coordinates within these bounds, if they have one.
    pub(super) fn crs(&self, bounds: Option<Rect>) -> Option<Crs> {
        match self {
            Self::Placed(crs) => Some(crs.clone()),
            Self::PresumedDegrees if bounds.is_none_or(fits_degrees) => Some(wgs84()),
            _ => None,
        }
    }
}

pub(super) fn wgs84() -> Crs {
    Crs::from_epsg(4326, Unit::Degrees)
}

/// The coordinates that the caller wants.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Target {
    #[default]
    TrueMetres,
    /// `None` is local metres.
    Given(Option<Crs>),
}

impl Features {
    /// Takes the coordinates from `ground` to `target`. Unless `is_certain`, what looks like
    /// degrees is not believed to be anything else.
    pub(super) fn settle(&mut self, ground: &Ground, is_certain: bool, to: &Target) -> Result<()> {
        let bounds = self.bounds();
        self.crs = ground.crs(bounds);
        let Some(bounds) = bounds else {
            if let Target::Given(crs) = to {
                self.crs.clone_from(crs);
            }
            return Ok(());
        };
        let in_degrees = self.crs.as_ref().is_some_and(|crs| crs.unit() == Unit::Degrees);
        let is_speck = bounds.width().max(bounds.height()) < SPECK;
        let is_doubtful = *ground == Ground::Unstated || (is_speck && !is_certain);
        match (in_degrees, fits_degrees(bounds)) {
            (false, true) if is_doubtful => return Err(Error::LooksLikeDegrees),
            (true, false) => {
                return Err(Error::NotDegrees { x: bounds.max().x, y: bounds.max().y });
            }
            _ => {}
        }
        match (self.crs.clone(), to) {
            (Some(crs), Target::TrueMetres) => self.make_true(&crs, bounds),
            (Some(crs), Target::Given(Some(target))) => {
                self.project(&crs, target, self.middle(bounds))
            }
            (Some(_), Target::Given(None)) => Err(Error::NoCrs { which: "the map that it is for" }),
            (None, Target::Given(Some(_))) => Err(Error::NoCrs { which: "the file" }),
            (None, _) => {
                match *ground {
                    Ground::Local(metres) => self.scale(metres),
                    _ => self.notes.push("no coordinate system is stated: read as metres".into()),
                }
                Ok(())
            }
        }
    }

    fn make_true(&mut self, crs: &Crs, bounds: Rect) -> Result<()> {
        if let (Unit::Metres(metres), Err(_)) = (crs.unit(), Projection::to_degrees(crs)) {
            self.notes.push(format!("the projection of {crs} is unknown: taken as true to scale"));
            self.scale(metres);
            return Ok(());
        }
        let is_metric = crs.unit() == Unit::Metres(1.0) && crs.epsg() != Some(WEB_MERCATOR);
        if is_metric && is_true_to_scale(crs, bounds) {
            return Ok(());
        }
        let middle = self.middle(bounds);
        let zone = utm_zone(crs, middle)?;
        let reached = self.project(crs, &zone, middle).ok().and_then(|()| self.bounds());
        match reached.is_some_and(|bounds| is_true_to_scale(&zone, bounds)) {
            true => Ok(()),
            false => Err(Error::NoUtmZone { reason: "the features span too much of the Earth" }),
        }
    }

    fn middle(&self, bounds: Rect) -> Position {
        // Across the date line, the middle of the bounds is on the far side of the Earth.
        let first = self.geometries.iter().flat_map(CoordsIter::coords_iter).next();
        let in_degrees = self.crs.as_ref().is_some_and(|crs| crs.unit() == Unit::Degrees);
        let middle =
            first.filter(|_| in_degrees && bounds.width() > 180.0).unwrap_or(bounds.center());
        Position::new(middle.x, middle.y)
    }

    fn project(&mut self, from: &Crs, to: &Crs, middle: Position) -> Result<()> {
        if from != to {
            let projection = &Projection::new(from, to)?.near(middle);
            for geometry in &mut self.geometries {
                *geometry = geometry.try_map_coords(|point| project(projection, point, to))?;
            }
            self.notes.push(format!("projected from {from} to {to}"));
            self.notes.extend(projection.datum_caveat(middle).map(|caveat| caveat.to_string()));
            self.crs = Some(to.clone());
        }
        Ok(())
    }

    fn scale(&mut self, metres: f64) {
        if metres != 1.0 {
            self.geometries.iter_mut().for_each(|it| it.map_coords_in_place(|at| at * metres));
            self.notes.push(format!("scaled to local metres, from units of {metres} m"));
            self.crs = None;
        }
    }
}

/// `point` in the system `to`, which is where `projection` leads.
pub(super) fn project(projection: &Projection, Coord { x, y }: Coord, to: &Crs) -> Result<Coord> {
    let reason = || format!("the point ({x}, {y}) has no place in it");
    let place = projection.apply(Position::new(x, y));
    let place = place.ok_or_else(|| Error::bad_crs(to, reason()))?;
    Ok(Coord { x: place.x, y: place.y })
}

fn fits_degrees(bounds: Rect) -> bool {
    [bounds.min(), bounds.max()]
        .iter()
        .all(|corner| corner.x.abs() <= 360.0 && corner.y.abs() <= 90.0)
}

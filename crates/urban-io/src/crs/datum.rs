//! Datums, and the choice among the register's ways from each to WGS 84.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::LazyLock;

use proj_core::{
    AreaOfUse, CoordinateOperation, CoordinateOperationId, OperationMethod, OperationStepDirection,
};
use urban_core::Position;

use super::helmert::{Helmert, in_space};
use super::register::{self, WGS_84_DATUM};

/// A shift that the register rates worse than this many metres is worth a word.
const GOOD_METRES: f64 = 4.0;

/// A reason why a [`Projection`](crate::Projection) may put a place more than a few metres from
/// where it belongs. It displays as a clause for a note.
///
/// A datum is the model of the Earth that a coordinate system is tied to. The same longitude and
/// latitude can lie hundreds of metres apart on two datums, so coordinates must be shifted from one
/// to the other. An error in that shift moves a whole town alike. It matters when layers from
/// different systems are laid over each other, and it leaves shapes and lengths as they are.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum DatumCaveat {
    /// The best shift that is known is a rough one, or was made for another area.
    #[non_exhaustive]
    Approximate {
        /// How far off the shift may be, if the EPSG register says.
        metres: Option<f64>,
    },
    /// The exact shift is published as a grid of corrections, and such files are not read. A rougher
    /// shift is used in its place, if there is one.
    #[non_exhaustive]
    NeedsGrid {
        /// How far off the rougher shift may be, if there is one and the EPSG register says.
        metres: Option<f64>,
    },
    /// No shift is known, so longitudes and latitudes are carried over unchanged.
    Unknown,
}

impl DatumCaveat {
    /// How far off a place may be, for choosing the worse of two.
    pub(super) fn metres(self) -> f64 {
        match self {
            Self::Approximate { metres } | Self::NeedsGrid { metres } => metres.unwrap_or(f64::MAX),
            Self::Unknown => f64::INFINITY,
        }
    }
}

impl fmt::Display for DatumCaveat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (reason, metres) = match *self {
            Self::Approximate { metres } => ("is approximate here", metres),
            Self::NeedsGrid { metres } => ("needs a grid file, which is not read", metres),
            Self::Unknown => ("is unknown, and none was made", None),
        };
        write!(f, "the datum shift {reason}, so places may be ")?;
        match metres {
            Some(metres) => write!(f, "about {metres:.0} m off"),
            None => f.write_str("tens or hundreds of metres off"),
        }
    }
}

/// What a system says about its datum.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Datum {
    /// By its EPSG code.
    Registered(u32),
    /// By the seven parameters of its shift to WGS 84.
    Stated([f64; 7]),
    /// By the name of a grid file, and perhaps a shift to use without it.
    OnGrid(Option<[f64; 7]>),
    Unknown,
}

/// One way from a datum to WGS 84.
#[derive(Clone, Debug)]
pub(super) struct Route {
    /// `None` leaves longitudes and latitudes as they are.
    pub(super) there: Option<Helmert>,
    pub(super) back: Option<Helmert>,
    pub(super) caveat: Option<DatumCaveat>,
    /// Where it is meant for, unless that is everywhere.
    area: Option<Area>,
    /// How far off the register says that it may be.
    metres: Option<f64>,
}

impl Route {
    fn everywhere(there: Option<Helmert>, caveat: Option<DatumCaveat>) -> Self {
        Self { there, back: there.map(|shift| shift.inverse()), caveat, area: None, metres: None }
    }
}

/// The ways from a datum to WGS 84. The best come first, and there is at least one.
#[derive(Clone, Debug)]
pub(super) struct Routes(Vec<Route>);

impl Routes {
    pub(super) fn of(datum: Datum) -> Self {
        let only = |shift: Option<[f64; 7]>, caveat| {
            Self(vec![Route::everywhere(shift.map(Helmert::new), caveat)])
        };
        match datum {
            Datum::Registered(WGS_84_DATUM) => only(Some([0.0; 7]), None),
            Datum::Stated(shift) => only(Some(shift), None),
            Datum::OnGrid(shift) => only(shift, Some(DatumCaveat::NeedsGrid { metres: None })),
            Datum::Unknown => only(None, Some(DatumCaveat::Unknown)),
            Datum::Registered(code) => Self::registered(code).unwrap_or_else(|needs_grid| {
                let (shift, metres) = (register::customary_shift(code), None);
                let caveat = match shift {
                    _ if needs_grid => DatumCaveat::NeedsGrid { metres },
                    Some(_) => DatumCaveat::Approximate { metres },
                    None => DatumCaveat::Unknown,
                };
                only(shift, Some(caveat))
            }),
        }
    }

    /// Where there are none, the error tells whether there is a grid.
    fn registered(datum: u32) -> Result<Self, bool> {
        let links = |from: u32| LINKS.get(&from).into_iter().flatten();
        let direct = |from: u32| links(from).filter(|link| link.to == WGS_84_DATUM);
        let twin = Some(register::on_greenwich(datum)).filter(|&twin| twin != datum);
        let by_another =
            links(datum).flat_map(|first| direct(first.to).filter_map(|last| first.then(last)));
        // As in PROJ, a way through another datum serves only where there is no direct one.
        let mut ways = [
            direct(datum).chain(twin.into_iter().flat_map(direct)).cloned().collect::<Vec<_>>(),
            by_another.collect(),
        ];
        let rank =
            |link: &Link| (link.metres.unwrap_or(f64::MAX), link.is_superseded, link.area.size());
        ways.iter_mut().for_each(|ways| {
            ways.sort_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(std::cmp::Ordering::Equal))
        });
        let [direct, indirect] = ways;
        let grids: Vec<Area> = direct
            .iter()
            .chain(&indirect)
            .filter(|link| link.shift.is_none())
            .map(|link| link.area)
            .collect();

        let route = |link: &Link, is_direct: bool| {
            let metres = link.metres;
            let is_good = metres.is_some_and(|metres| metres <= GOOD_METRES) && is_direct;
            let caveat = match grids.iter().any(|grid| grid.overlap(&link.area).is_some()) {
                true => DatumCaveat::NeedsGrid { metres },
                false => DatumCaveat::Approximate { metres },
            };
            let route = Route::everywhere(Some(link.shift?), (!is_good).then_some(caveat));
            Some(Route { area: Some(link.area), metres, ..route })
        };
        let routes: Vec<Route> = direct
            .iter()
            .filter_map(|link| route(link, true))
            .chain(indirect.iter().filter_map(|link| route(link, false)))
            .collect();
        if routes.is_empty() { Err(!grids.is_empty()) } else { Ok(Self(routes)) }
    }

    /// Whether every way leaves the Earth where it is.
    pub(super) fn are_null(&self) -> bool {
        self.0.iter().all(|route| route.there == Some(Helmert::NONE))
    }

    /// Whether there is no shift to be had.
    pub(super) fn are_missing(&self) -> bool {
        self.0.iter().all(|route| route.there.is_none())
    }

    /// The best way for this place, or else the one that is meant for the nearest area.
    #[inline]
    pub(super) fn at(&self, degrees: Position) -> &Route {
        let gap = |route: &Route| route.area.map_or(0.0, |area| area.gap(degrees));
        match &self.0[..] {
            [only] => only,
            routes => routes.iter().find(|route| gap(route) == 0.0).unwrap_or_else(|| {
                routes.iter().fold(
                    &routes[0],
                    |best, route| if gap(route) < gap(best) { route } else { best },
                )
            }),
        }
    }

    pub(super) fn caveat_at(&self, degrees: Position) -> Option<DatumCaveat> {
        let route = self.at(degrees);
        match route.area.is_some_and(|area| area.gap(degrees) > 0.0) {
            true => Some(DatumCaveat::Approximate { metres: None }),
            false => route.caveat.or_else(|| self.disagreement(route, degrees)),
        }
    }

    /// Where the areas of ways that are rated alike overlap, nothing says which a file used.
    fn disagreement(&self, chosen: &Route, degrees: Position) -> Option<DatumCaveat> {
        let point = in_space(&proj_core::ellipsoid::WGS84, degrees);
        let moved = chosen.there?.apply(point);
        let is_rival = |route: &&Route| {
            route.metres == chosen.metres && route.area.is_some_and(|it| it.gap(degrees) == 0.0)
        };
        let gap = |rival: &Route| {
            let other = rival.there?.apply(point);
            Some((0..3).map(|axis| (other[axis] - moved[axis]).powi(2)).sum::<f64>().sqrt())
        };
        let metres = self.0.iter().filter(is_rival).filter_map(gap).fold(0.0, f64::max);
        (metres > GOOD_METRES).then_some(DatumCaveat::Approximate { metres: Some(metres) })
    }

    /// Only the way for this place.
    pub(super) fn fixed_at(&self, degrees: Position) -> Self {
        Self(vec![self.at(degrees).clone()])
    }
}

/// A box of longitudes and latitudes, which may cross the date line.
#[derive(Clone, Copy, Debug)]
struct Area {
    west: f64,
    width: f64,
    south: f64,
    north: f64,
}

impl Area {
    fn of(&AreaOfUse { west, south, east, north, .. }: &AreaOfUse) -> Self {
        Self { west, width: east - west + if east < west { 360.0 } else { 0.0 }, south, north }
    }

    fn size(&self) -> f64 {
        self.width * (self.north.to_radians().sin() - self.south.to_radians().sin())
    }

    /// Degrees eastwards from the western edge.
    fn offset(&self, longitude: f64) -> f64 {
        let offset = longitude - self.west;
        if (0.0..360.0).contains(&offset) {
            offset
        } else if (-360.0..0.0).contains(&offset) {
            offset + 360.0
        } else {
            offset.rem_euclid(360.0)
        }
    }

    /// Degrees to the box, and 0 inside it.
    fn gap(&self, Position { x, y }: Position) -> f64 {
        let offset = self.offset(x);
        (offset - self.width).min(360.0 - offset).max(self.south - y).max(y - self.north).max(0.0)
    }

    fn overlap(&self, other: &Self) -> Option<Self> {
        let (south, north) = (self.south.max(other.south), self.north.min(other.north));
        let starting_in = |outer: &Self, inner: &Self| {
            let width = if outer.width >= 360.0 {
                inner.width
            } else {
                inner.width.min(outer.width - outer.offset(inner.west))
            };
            (width > 0.0 && south < north).then_some(Self { west: inner.west, width, south, north })
        };
        let (narrow, wide) = if self.width < other.width { (self, other) } else { (other, self) };
        starting_in(wide, narrow).or_else(|| starting_in(narrow, wide))
    }
}

/// One of the register's operations, as a way to another datum.
#[derive(Clone, Debug)]
struct Link {
    to: u32,
    /// `None` if it needs a grid.
    shift: Option<Helmert>,
    metres: Option<f64>,
    is_superseded: bool,
    area: Area,
}

impl Link {
    fn then(&self, next: &Self) -> Option<Self> {
        Some(Self {
            to: next.to,
            shift: self.shift.zip(next.shift).map(|(first, last)| first.then(&last)),
            metres: self.metres.zip(next.metres).map(|(first, last)| first + last),
            is_superseded: self.is_superseded || next.is_superseded,
            area: self.area.overlap(&next.area)?,
        })
    }
}

/// The links that leave each datum.
static LINKS: LazyLock<BTreeMap<u32, Vec<Link>>> = LazyLock::new(|| {
    let mut links = BTreeMap::<u32, Vec<Link>>::new();
    let operations = (1024..=*register::CODES.end())
        .map(CoordinateOperationId)
        .filter_map(proj_core::lookup_operation);
    for operation in operations.filter(|operation| !operation.deprecated) {
        let Some((from, to)) = operation.source_datum_epsg.zip(operation.target_datum_epsg) else {
            continue;
        };
        let (shift, metres) = (shift_of(&operation), operation.accuracy.map(|it| it.meters));
        if shift.is_none() && !operation.uses_grids() {
            continue;
        }
        for area in operation.areas_of_use.iter().map(Area::of) {
            links.entry(from).or_default().push(Link {
                to,
                shift,
                metres,
                is_superseded: operation.superseded,
                area,
            });
            links.entry(to).or_default().push(Link {
                to: from,
                shift: shift.map(|it| it.inverse()),
                metres,
                is_superseded: operation.superseded,
                area,
            });
        }
    }
    links
});

fn shift_of(operation: &CoordinateOperation) -> Option<Helmert> {
    match &operation.method {
        OperationMethod::Identity => Some(Helmert::NONE),
        OperationMethod::Helmert { params: it } => {
            Some(Helmert::new([it.dx(), it.dy(), it.dz(), it.rx(), it.ry(), it.rz(), it.ds()]))
        }
        OperationMethod::GeocentricAffine { params } => {
            let matrix = params.matrix().as_chunks().0.try_into().ok()?;
            Some(Helmert { translation: params.translation(), matrix })
        }
        OperationMethod::Concatenated { steps } => {
            // `proj-core` lacks the step that only changes the prime meridian, which `System` takes.
            let turns =
                operation.source_datum_epsg.is_some_and(|datum| register::meridian(datum) != 0.0);
            steps.iter().enumerate().try_fold(Helmert::NONE, |so_far, (index, step)| {
                let Some(part) = proj_core::lookup_operation(step.operation_id) else {
                    return (turns && index == 0).then_some(so_far);
                };
                let shift = shift_of(&part)?;
                let is_forward = step.direction == OperationStepDirection::Forward;
                Some(so_far.then(&if is_forward { shift } else { shift.inverse() }))
            })
        }
        _ => None,
    }
}

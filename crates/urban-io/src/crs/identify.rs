//! Finds the code of a system that WKT spells out without one, as ESRI's always does.

use std::cmp::Reverse;

use proj_core::AxisOrder;
use urban_core::{Position, Unit};

use super::register::{self, CODES, SOUTH_WEST_TWINS};
use super::system::System;
use super::wkt;

/// Metres by which two spellings of one system may disagree, since each rounds its parameters.
const ROUNDING: f64 = 0.02;

/// The registered system on `datum` that gives places the same coordinates as `system` does around
/// `middle`. Some are registered twice, and then the name that is most like `title` decides.
pub(super) fn identify(system: &System, datum: u32, middle: Position, title: &str) -> Option<u32> {
    let places = [(0.7, 0.9), (-1.3, -1.1), (0.2, -0.4)]
        .map(|(east, north)| Position::new(middle.x + east, middle.y.clamp(-80.0, 80.0) + north));
    let tolerance = match system.plane.unit {
        Unit::Metres(metres) => ROUNDING / metres,
        _ => ROUNDING / 1e5,
    };
    let agrees = |other: &System| {
        places.iter().all(|&place| {
            let both = system.flatten(place).zip(other.flatten(place));
            both.is_some_and(|(a, b)| (a.x - b.x).hypot(a.y - b.y) < tolerance)
        })
    };
    let has_unit =
        |code: u32| match (system.plane.unit, register::lookup(code).map(|crs| crs.unit())) {
            (Unit::Metres(own), Some(Unit::Metres(other))) => (own / other - 1.0).abs() < 1e-9,
            (own, other) => Some(own) == other,
        };
    let matches = on_datum(datum, system.meridian() != 0.0)
        .filter(|&code| has_unit(code) && System::of_code(code).is_ok_and(|other| agrees(&other)));

    let title = wkt::plain(title);
    let best = matches.min_by_key(|&code| {
        let name = register::name(code).map(|name| wkt::plain(&name)).unwrap_or_default();
        let is_withdrawn = register::current(code).is_none();
        let is_north_first =
            proj_core::lookup_authority_axis_order(code) == Some(AxisOrder::NorthEast);
        (name != title, is_withdrawn, Reverse(likeness(&title, &name)), is_north_first, code)
    })?;
    // WKT 1 without axes tells Krovak's two orientations apart by name alone.
    let is_named_south_west = || {
        register::name(best).is_some_and(|name| wkt::plain(&name) == title.clone() + "eastnorth")
    };
    let twin = SOUTH_WEST_TWINS
        .iter()
        .find(|[_, east_north]| *east_north == best && is_named_south_west());
    Some(twin.map_or(best, |[south_west, _]| *south_west))
}

/// The two-dimensional systems on a datum. ESRI names a datum alike whatever its prime meridian.
fn on_datum(datum: u32, is_off_greenwich: bool) -> impl Iterator<Item = u32> {
    let is_it = move |found: u32| {
        found == datum || (is_off_greenwich && register::on_greenwich(found) == datum)
    };
    let authority = format!("\"{datum}\"]]");
    CODES.filter(move |&code| {
        match (register::older(code), proj_core::lookup_datum_code_for_crs(code)) {
            (Some(def), _) if !def.wkt.starts_with("PROJCS") && !def.wkt.starts_with("GEOGCS") => {
                false
            }
            (_, Some(found)) if is_it(found) => {
                proj_core::lookup_epsg(code).is_some_and(|it| it.is_horizontal_2d())
            }
            (Some(def), _) => {
                def.wkt.contains(&authority) && register::older_datum(code) == Some(datum)
            }
            (None, _) => false,
        }
    })
}

/// The percentage of pairs of letters that two names share, or 0 if it is under half.
fn likeness(one: &str, other: &str) -> usize {
    let mut unmatched: Vec<&[u8]> = other.as_bytes().windows(2).collect();
    let pairs = one.len().saturating_sub(1) + unmatched.len();
    let mut take = |pair: &&[u8]| {
        unmatched.iter().position(|it| it == pair).map(|at| unmatched.swap_remove(at)).is_some()
    };
    let percent = 200 * one.as_bytes().windows(2).filter(|pair| take(pair)).count() / pairs.max(1);
    if percent < 50 { 0 } else { percent }
}

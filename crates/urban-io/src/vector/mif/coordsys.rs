//! MapInfo's `CoordSys` clause, which names projections, datums and ellipsoids by number.

use urban_core::{Crs, Unit};

use crate::vector::metres::{Ground, wgs84};
use crate::{Error, Result, parse_crs, text};

const LONGITUDE_LATITUDE: u32 = 1;
const WGS_84: &str = "+datum=WGS84";
const GRS_80: &str = "+ellps=GRS80 +towgs84=0,0,0";

pub(super) fn parse(clause: &str) -> Result<Ground> {
    let clause = clause.trim();
    let lower = clause.to_ascii_lowercase();
    let lower = lower.split("bounds").next().unwrap_or_default();
    let unusable = |reason: &str| Error::bad_crs(clause, reason);
    if lower.is_empty() || lower.trim() == "earth" {
        return Ok(Ground::PresumedDegrees);
    }
    if lower.contains("affine") {
        return Err(unusable("affine systems are not read"));
    }
    let metres = text::between(lower, "\"", "\"").and_then(metres_in);
    let metres = metres.ok_or_else(|| unusable("its unit is not known"));
    let Some((_, terms)) = lower.split_once("projection") else { return metres.map(Ground::Local) };

    // The datum's numbers come before the unit, and the projection's after it.
    let mut groups = terms.split('"').step_by(2).map(|group| {
        let terms = group.split(',').map(str::trim).filter(|term| !term.is_empty());
        terms.map(str::parse).collect::<Result<Vec<f64>, _>>()
    });
    let mut group =
        || groups.next().unwrap_or(Ok(Vec::new())).map_err(|_| unusable("a term is not a number"));
    let (before, after) = (group()?, group()?);
    let (&method, datum_terms) = before.split_first().ok_or_else(|| unusable("it is empty"))?;
    // Thousands only say that bounds follow.
    let (method, datum) = (method as u32 % 1000, datum(datum_terms));
    let crs = match (method, datum.as_deref()) {
        (LONGITUDE_LATITUDE, Some(WGS_84 | GRS_80)) => wgs84(),
        (LONGITUDE_LATITUDE, Some(datum)) => parse_crs(&format!("+proj=longlat {datum}"))?,
        (LONGITUDE_LATITUDE, None) => return Err(unusable("its datum is not known")),
        (10, _) if datum_terms == [157.0] => parse_crs("EPSG:3857")?,
        (_, datum) => {
            let metres = metres?;
            let code = registered(method, datum, &after).filter(|_| metres == 1.0);
            let spelled = || Some(format!("{} {}", projection(method, &after, metres)?, datum?));
            match code.map(|code| code.to_string()).or_else(spelled) {
                Some(definition) => parse_crs(&definition)?,
                // Without its datum it cannot be measured, and it is far from true to scale.
                None if matches!(method, 10 | 26) => {
                    return Err(unusable("its datum is not known"));
                }
                None => Crs::from_definition(clause, Unit::Metres(metres)),
            }
        }
    };
    Ok(Ground::Placed(crs))
}

fn metres_in(unit: &str) -> Option<f64> {
    Some(match unit {
        "m" => 1.0,
        "km" => 1000.0,
        "cm" => 0.01,
        "mm" => 0.001,
        "ft" => 0.3048,
        "survey ft" => 1200.0 / 3937.0,
        "yd" => 0.9144,
        "mi" => 1609.344,
        _ => return None,
    })
}

fn datum(terms: &[f64]) -> Option<String> {
    let named = match (*terms.first()? as u32, &terms[1..]) {
        (104 | 157, _) => WGS_84,
        (33 | 74 | 115 | 116 | 117, _) => GRS_80,
        (28, _) => "+ellps=intl +towgs84=-87,-98,-121",
        (62, _) => "+datum=NAD27",
        (79, _) => "+ellps=airy +towgs84=375,-111,431",
        (107, _) => "+a=6378249.2 +b=6356515 +towgs84=-168,-60,320",
        (1000, _) => "+ellps=bessel +towgs84=582,105,414,1.04,0.35,-3.08,8.3",
        (1002, _) => "+a=6378249.2 +b=6356515 +towgs84=-168,-60,320 +pm=paris",
        // Ellipsoid 0 is GRS 80 and 28 is WGS 84.
        (999 | 9999, [0.0 | 28.0, shift @ ..]) if shift.iter().all(|&term| term == 0.0) => GRS_80,
        (999, &[ellipsoid, x, y, z]) => {
            return spelled_out(ellipsoid, [x, y, z, 0.0, 0.0, 0.0, 0.0], 0.0);
        }
        // MapInfo's rotations turn the axes, and PROJ's turn the position.
        (9999, &[ellipsoid, x, y, z, a, b, c, scale, meridian]) => {
            return spelled_out(ellipsoid, [x, y, z, 0.0 - a, 0.0 - b, 0.0 - c, scale], meridian);
        }
        _ => return None,
    };
    Some(named.to_owned())
}

/// A datum that the clause gives by its ellipsoid, its shift to WGS 84 and its prime meridian.
fn spelled_out(ellipsoid: f64, shift: [f64; 7], meridian: f64) -> Option<String> {
    let ellipsoid = match ellipsoid as u32 {
        0 => "+ellps=GRS80",
        1 => "+ellps=WGS72",
        2 => "+ellps=aust_SA",
        3 => "+ellps=krass",
        4 | 5 => "+ellps=intl",
        6 => "+a=6378249.145 +rf=293.465",
        7 => "+ellps=clrk66",
        9 => "+ellps=airy",
        10 => "+ellps=bessel",
        28 => "+ellps=WGS84",
        30 => "+a=6378249.2 +b=6356515",
        _ => return None,
    };
    let shift = shift.map(|number| number.to_string()).join(",");
    Some(format!("{ellipsoid} +towgs84={shift} +pm={meridian}"))
}

/// The codes of the UTM zones and of Lambert-93, so that they match other files in those systems.
fn registered(method: u32, datum: Option<&str>, terms: &[f64]) -> Option<u32> {
    match (method, datum?, terms) {
        (8, WGS_84, &[meridian, 0.0, 0.9996, 500_000.0, northing @ (0.0 | 10_000_000.0)]) => {
            let zone = (1..=60).find(|&zone| f64::from(zone) * 6.0 - 183.0 == meridian)?;
            Some(zone + if northing == 0.0 { 32600 } else { 32700 })
        }
        (3, GRS_80, [3.0, 46.5, 44.0, 49.0, 700_000.0, 6_600_000.0])
        | (3, GRS_80, [3.0, 46.5, 49.0, 44.0, 700_000.0, 6_600_000.0]) => Some(2154),
        _ => None,
    }
}

fn projection(method: u32, terms: &[f64], metres: f64) -> Option<String> {
    const CONE: &[&str] = &["lon_0", "lat_0", "lat_1", "lat_2", "x_0", "y_0"];
    const SCALED: &[&str] = &["lon_0", "lat_0", "k", "x_0", "y_0"];
    let (name, keys) = match method {
        3 => ("lcc", CONE),
        8 => ("tmerc", SCALED),
        9 => ("aea", CONE),
        10 => ("merc", &["lon_0"][..]),
        20 => ("stere", SCALED),
        26 => ("merc", &["lon_0", "lat_ts"][..]),
        31 => ("sterea", SCALED),
        _ => return None,
    };
    // PROJ wants the false origin in metres, whatever the unit.
    let term = |(key, value): (&&str, &f64)| {
        format!(" +{key}={}", if ["x_0", "y_0"].contains(key) { value * metres } else { *value })
    };
    let spelled: String = keys.iter().zip(terms).map(term).collect();
    (keys.len() == terms.len()).then(|| format!("+proj={name}{spelled} +to_meter={metres}"))
}

//! GeoTIFF's keys. A user-defined system is put into WKT, so that all take one road to PROJ.

use geotiff_core::geokeys::{
    GEODETIC_CRS_TYPE, GEODETIC_DATUM, GT_CITATION, GT_MODEL_TYPE, GT_RASTER_TYPE, PROJ_CITATION,
    PROJ_COORD_TRANS, PROJ_LINEAR_UNITS, PROJECTED_CRS_TYPE, PROJECTION,
};
use geotiff_core::{GeoKeyDirectory, GeoKeyValue};
use serde::{Deserialize, Serialize};
use urban_core::{Crs, Unit};

use super::{epsg, unusable, wkt};
use crate::Result;
use crate::text::between;

const ELLIPSOID: u16 = 2056;
const SEMI_MAJOR_AXIS: u16 = 2057;
const SEMI_MINOR_AXIS: u16 = 2058;
const INVERSE_FLATTENING: u16 = 2059;
const PRIME_MERIDIAN_LONGITUDE: u16 = 2061;
const TO_WGS84: u16 = 2062;
const LINEAR_UNIT_SIZE: u16 = 3077;

const PROJECTED: u16 = 1;
const GEOGRAPHIC: u16 = 2;
const PIXEL_IS_AREA: u16 = 1;
const USER_DEFINED: u16 = 32767;

/// Starts a citation that holds the whole system as WKT.
const WKT_CITATION: &str = "ESRI PE String = ";
/// Starts a [`Crs::original`] that holds keys rather than WKT.
const KEYS_ORIGINAL: &str = "GeoKeys 1 ";

/// A parameter's name in WKT, and the keys in which writers put it.
type Parameter = (&'static str, &'static [u16]);
const LATITUDE: Parameter = ("latitude_of_origin", &[3081, 3085, 3089]);
const LONGITUDE: Parameter = ("central_meridian", &[3080, 3084, 3088, 3095]);
const CENTRE: [Parameter; 2] =
    [("latitude_of_center", LATITUDE.1), ("longitude_of_center", LONGITUDE.1)];
const SCALE: Parameter = ("scale_factor", &[3092, 3093]);
const PARALLELS: [Parameter; 2] =
    [("standard_parallel_1", &[3078]), ("standard_parallel_2", &[3079])];
const OFFSETS: [Parameter; 2] =
    [("false_easting", &[3082, 3086, 3090]), ("false_northing", &[3083, 3087, 3091])];

/// The three tags that hold the keys. They are kept whole, since parsing them loses detail.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct KeyTags {
    pub(crate) shorts: Vec<u16>,
    pub(crate) doubles: Vec<f64>,
    pub(crate) texts: String,
}

impl KeyTags {
    /// The keys, unless the tags are damaged.
    pub(crate) fn parse(&self) -> Option<GeoKeyDirectory> {
        match self.shorts.is_empty() {
            true => Some(GeoKeyDirectory::new()),
            false => GeoKeyDirectory::parse(&self.shorts, &self.doubles, &self.texts),
        }
    }
}

/// The system that the tags describe, if they describe one.
pub(crate) fn to_crs(tags: &KeyTags) -> Option<Crs> {
    let keys = &tags.parse()?;
    let code = match is_geographic(keys) {
        true => code(keys, GEODETIC_CRS_TYPE),
        false => code(keys, PROJECTED_CRS_TYPE),
    };
    let stated_unit =
        if is_geographic(keys) { Some(Unit::Degrees) } else { metres(keys).map(Unit::Metres) };
    let unit = stated_unit.unwrap_or(Unit::Metres(1.0));
    let crs = match code {
        Some(code) => {
            epsg::lookup(code).map_or(Crs::from_epsg(code, unit), |crs| in_unit(crs, stated_unit))
        }
        None => to_wkt(keys).and_then(|text| wkt::parse(&text).ok()).or_else(|| {
            let name = keys.get_ascii(GT_CITATION).unwrap_or("user-defined");
            keys.get(GT_MODEL_TYPE).or(keys.get(PROJ_LINEAR_UNITS))?;
            Some(Crs::from_definition(name, unit))
        })?,
    };
    Some(crs.with_original(&format!("{KEYS_ORIGINAL}{}", serde_json::json!(tags))))
}

/// Tags for `crs`: the very ones it was read from, if it was.
pub(crate) fn of(crs: &Crs) -> Result<KeyTags> {
    let Some(mut tags) = original(crs) else {
        let parts = fresh(crs)?.serialize().map_err(|error| unusable(&crs.to_string(), error));
        return parts.map(|(shorts, doubles, texts)| KeyTags { shorts, doubles, texts });
    };
    // Transforms are always written for the corner of a cell.
    for entry in tags.shorts.as_chunks_mut().0.iter_mut().skip(1) {
        if let [GT_RASTER_TYPE, 0, _, value] = entry {
            *value = PIXEL_IS_AREA;
        }
    }
    // Keys point into the text by byte, so its length must not change.
    let plain = |byte: u8| if byte.is_ascii() { char::from(byte) } else { '_' };
    Ok(KeyTags { texts: tags.texts.bytes().map(plain).collect(), ..tags })
}

fn fresh(crs: &Crs) -> Result<GeoKeyDirectory> {
    let mut keys = GeoKeyDirectory::new();
    let (model, key, value) = match crs.epsg().and_then(|code| u16::try_from(code).ok()) {
        Some(code) if crs.unit() == Unit::Degrees => {
            (GEOGRAPHIC, GEODETIC_CRS_TYPE, GeoKeyValue::Short(code))
        }
        Some(code) => (PROJECTED, PROJECTED_CRS_TYPE, GeoKeyValue::Short(code)),
        None => {
            let text = wkt::of(crs)?.replace(|c: char| !c.is_ascii() || c == '|', "_");
            (USER_DEFINED, PROJ_CITATION, GeoKeyValue::Ascii(format!("{WKT_CITATION}{text}")))
        }
    };
    keys.set(GT_MODEL_TYPE, GeoKeyValue::Short(model));
    keys.set(GT_RASTER_TYPE, GeoKeyValue::Short(PIXEL_IS_AREA));
    keys.set(key, value);
    Ok(keys)
}

pub(super) fn original(crs: &Crs) -> Option<KeyTags> {
    serde_json::from_str(crs.original()?.strip_prefix(KEYS_ORIGINAL)?).ok()
}

/// A file may state a registered system in another unit than the register's.
fn in_unit(crs: Crs, unit: Option<Unit>) -> Crs {
    match (crs.unit(), unit, crs.epsg().and_then(epsg::definition)) {
        (Unit::Metres(own), Some(Unit::Metres(metres)), Some(def))
            if (own - metres).abs() > 1e-9 =>
        {
            let is_unit = |term: &&str| term.starts_with("+units") || term.starts_with("+to_meter");
            let rest: Vec<&str> = def.proj4.split(' ').filter(|term| !is_unit(term)).collect();
            Crs::from_definition(
                &format!("{} +to_meter={metres}", rest.join(" ")),
                Unit::Metres(metres),
            )
        }
        _ => crs,
    }
}

/// A user-defined system as WKT.
pub(super) fn to_wkt(keys: &GeoKeyDirectory) -> Option<String> {
    let mut citations =
        [PROJ_CITATION, GT_CITATION].into_iter().filter_map(|key| keys.get_ascii(key));
    if let Some(text) = citations.find_map(|text| text.strip_prefix(WKT_CITATION)) {
        return Some(text.to_owned());
    }
    let geographic = geographic_wkt(keys)?;
    if is_geographic(keys) {
        return Some(geographic);
    }
    let name = keys.get_ascii(GT_CITATION).unwrap_or("unnamed").replace('"', "'");
    let metres = metres(keys).unwrap_or(1.0);
    let projection = projection_wkt(keys, metres)?;
    Some(format!(r#"PROJCS["{name}",{geographic},{projection},UNIT["unit",{metres}]]"#))
}

fn geographic_wkt(keys: &GeoKeyDirectory) -> Option<String> {
    // A datum's geographic system has the datum's code less 2000.
    let of_datum = || code(keys, GEODETIC_DATUM)?.checked_sub(2000);
    if let Some(def) = code(keys, GEODETIC_CRS_TYPE).or_else(of_datum).and_then(epsg::definition) {
        return Some(def.wkt.to_owned());
    }
    let spheroid = spheroid(keys)?;
    let shift =
        keys.get_double(TO_WGS84).map_or(String::new(), |terms| format!(",TOWGS84{terms:?}"));
    let meridian = number(keys, PRIME_MERIDIAN_LONGITUDE).unwrap_or(0.0);
    Some(format!(
        r#"GEOGCS["unnamed",DATUM["unnamed",SPHEROID[{spheroid}]{}],PRIMEM["unnamed",{meridian}],UNIT["degree",0.0174532925199433]]"#,
        shift.replace(' ', "")
    ))
}

fn spheroid(keys: &GeoKeyDirectory) -> Option<String> {
    let Some(major) = number(keys, SEMI_MAJOR_AXIS) else {
        let authority = format!(",AUTHORITY[\"EPSG\",\"{}\"", code(keys, ELLIPSOID)?);
        let in_def = |text| between(text, "SPHEROID[", "]")?.strip_suffix(&authority);
        return epsg::definitions().find_map(|def| in_def(def.wkt)).map(str::to_owned);
    };
    let minor = number(keys, SEMI_MINOR_AXIS).filter(|&minor| minor != major);
    let inverse_flattening =
        number(keys, INVERSE_FLATTENING).or(minor.map(|minor| major / (major - minor)));
    Some(format!("\"unnamed\",{major},{}", inverse_flattening.unwrap_or(0.0)))
}

fn projection_wkt(keys: &GeoKeyDirectory, metres: f64) -> Option<String> {
    let (method, values) = match code(keys, PROJECTION) {
        Some(utm @ (16001..=16060 | 16101..=16160)) => {
            let (meridian, northing) =
                (f64::from(utm % 100) * 6.0 - 183.0, if utm > 16100 { 1e7 } else { 0.0 });
            let names = [LATITUDE, LONGITUDE, SCALE, OFFSETS[0], OFFSETS[1]].map(|(name, _)| name);
            let values = [0.0, meridian, 0.9996, 5e5 / metres, northing / metres];
            ("Transverse_Mercator", names.into_iter().zip(values).collect::<Vec<_>>())
        }
        _ => {
            let (method, parameters) = method(keys)?;
            let value = |&(name, places): &Parameter| {
                Some((name, places.iter().find_map(|&key| number(keys, key))?))
            };
            (method, parameters.iter().chain(&OFFSETS).filter_map(value).collect())
        }
    };
    let parameters = values.iter().map(|(name, value)| format!(",PARAMETER[\"{name}\",{value}]"));
    Some(format!("PROJECTION[\"{method}\"]{}", parameters.collect::<String>()))
}

fn method(keys: &GeoKeyDirectory) -> Option<(&'static str, &'static [Parameter])> {
    const NATURAL: &[Parameter] = &[LATITUDE, LONGITUDE, SCALE];
    let has_parallel = keys.get(PARALLELS[0].1[0]).is_some();
    Some(match keys.get_short(PROJ_COORD_TRANS)? {
        1 => ("Transverse_Mercator", NATURAL),
        7 if has_parallel => ("Mercator_2SP", &[PARALLELS[0], LONGITUDE]),
        7 => ("Mercator_1SP", NATURAL),
        8 => ("Lambert_Conformal_Conic_2SP", &[PARALLELS[0], PARALLELS[1], LATITUDE, LONGITUDE]),
        9 => ("Lambert_Conformal_Conic_1SP", NATURAL),
        10 => ("Lambert_Azimuthal_Equal_Area", &CENTRE),
        11 => ("Albers_Conic_Equal_Area", &[PARALLELS[0], PARALLELS[1], CENTRE[0], CENTRE[1]]),
        12 => ("Azimuthal_Equidistant", &CENTRE),
        14 => ("Stereographic", NATURAL),
        15 => ("Polar_Stereographic", NATURAL),
        16 => ("Oblique_Stereographic", NATURAL),
        17 => ("Equirectangular", &[PARALLELS[0], LATITUDE, LONGITUDE]),
        18 => ("Cassini_Soldner", &[LATITUDE, LONGITUDE]),
        22 => ("Polyconic", &[LATITUDE, LONGITUDE]),
        23 => ("Robinson", &[CENTRE[1]]),
        24 => ("Sinusoidal", &[CENTRE[1]]),
        28 => ("Cylindrical_Equal_Area", &[PARALLELS[0], LONGITUDE]),
        _ => return None,
    })
}

fn is_geographic(keys: &GeoKeyDirectory) -> bool {
    match keys.get_short(GT_MODEL_TYPE) {
        Some(model) => model == GEOGRAPHIC,
        None => keys.get(PROJECTED_CRS_TYPE).is_none() && keys.get(GEODETIC_CRS_TYPE).is_some(),
    }
}

fn metres(keys: &GeoKeyDirectory) -> Option<f64> {
    match keys.get_short(PROJ_LINEAR_UNITS)? {
        9001 => Some(1.0),
        9002 => Some(0.3048),
        9003 => Some(1200.0 / 3937.0),
        9036 => Some(1000.0),
        _ => number(keys, LINEAR_UNIT_SIZE),
    }
}

fn code(keys: &GeoKeyDirectory, key: u16) -> Option<u32> {
    keys.get_short(key).filter(|&code| code != 0 && code != USER_DEFINED).map(u32::from)
}

fn number(keys: &GeoKeyDirectory, key: u16) -> Option<f64> {
    keys.get_double(key)?.first().copied()
}

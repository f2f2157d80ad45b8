//! GeoTIFF's keys. A user-defined system is put into WKT, so that all take one road to PROJ.

use geotiff_core::GeoKeyDirectory;
use geotiff_core::geokeys::{
    GEODETIC_CRS_TYPE, GEODETIC_DATUM, GT_CITATION, GT_MODEL_TYPE, PROJ_CITATION, PROJ_COORD_TRANS,
    PROJ_LINEAR_UNITS, PROJECTED_CRS_TYPE, PROJECTION,
};
use serde::{Deserialize, Serialize};
use urban_core::{Crs, Unit};

use super::terms::seven_parameters;
use super::{register, wkt};

const GEOGRAPHIC_CITATION: u16 = 2049;
const PRIME_MERIDIAN: u16 = 2051;
const ELLIPSOID: u16 = 2056;
const SEMI_MAJOR_AXIS: u16 = 2057;
const SEMI_MINOR_AXIS: u16 = 2058;
const INVERSE_FLATTENING: u16 = 2059;
const PRIME_MERIDIAN_LONGITUDE: u16 = 2061;
const TO_WGS84: u16 = 2062;
const LINEAR_UNIT_SIZE: u16 = 3077;

pub(super) const GEOGRAPHIC: u16 = 2;
pub(super) const USER_DEFINED: u16 = 32767;

/// Starts a citation that holds the whole system as WKT.
pub(super) const WKT_CITATION: &str = "ESRI PE String = ";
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
    /// The tags as a [`Crs::original`].
    pub(super) fn as_original(&self) -> String {
        format!("{KEYS_ORIGINAL}{}", serde_json::json!(self))
    }

    /// The keys, unless the tags are damaged.
    pub(crate) fn parse(&self) -> Option<GeoKeyDirectory> {
        match self.shorts.is_empty() {
            true => Some(GeoKeyDirectory::new()),
            false => GeoKeyDirectory::parse(&self.shorts, &self.doubles, &self.texts),
        }
    }
}

/// The EPSG code of the whole system, unless it is user-defined.
pub(super) fn system_code(keys: &GeoKeyDirectory) -> Option<u32> {
    code(keys, if is_geographic(keys) { GEODETIC_CRS_TYPE } else { PROJECTED_CRS_TYPE })
}

pub(super) fn unit(keys: &GeoKeyDirectory) -> Option<Unit> {
    if is_geographic(keys) { Some(Unit::Degrees) } else { metres(keys).map(Unit::Metres) }
}

pub(super) fn original(crs: &Crs) -> Option<KeyTags> {
    serde_json::from_str(crs.original()?.strip_prefix(KEYS_ORIGINAL)?).ok()
}

/// The words of the file that `crs` was read from, as WKT.
pub(super) fn original_wkt(crs: &Crs) -> Option<String> {
    match original(crs) {
        Some(tags) => to_wkt(&tags.parse()?),
        None => crs.original().map(str::to_owned),
    }
}

/// The shift to WGS 84 that is stated in the file that `crs` was read from.
pub(super) fn stated_shift(crs: &Crs) -> Option<[f64; 7]> {
    let in_keys = || seven_parameters(original(crs)?.parse()?.get_double(TO_WGS84)?);
    in_keys().or_else(|| wkt::shift(&original_wkt(crs)?))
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
    let shift = keys
        .get_double(TO_WGS84)
        .map_or(String::new(), |terms| format!(",TOWGS84{terms:?}").replace(' ', ""));
    let registered = code(keys, GEODETIC_CRS_TYPE).and_then(register::text);
    if let Some(text) =
        registered.or_else(|| register::text(register::geographic(code(keys, GEODETIC_DATUM)?)?))
    {
        // The file's shift, or none, takes the place of the register's customary one.
        let text = wkt::element(&text, &["TOWGS84"])
            .map_or(text.clone(), |it| text.replace(&format!(",{it}"), ""));
        let spheroid = wkt::element(&text, &["SPHEROID"])?;
        return Some(text.replace(spheroid, &format!("{spheroid}{shift}")));
    }
    let spheroid = spheroid(keys)?;
    // GDAL keeps the name of a datum without a code in the citation.
    let citation = keys.get_ascii(GEOGRAPHIC_CITATION).and_then(|text| text.split_once("Datum = "));
    let name = citation.and_then(|(_, rest)| rest.split(['|', '"']).next()).unwrap_or("unnamed");
    let registered = || wkt::number(register::part("PRIMEM", code(keys, PRIME_MERIDIAN)?)?);
    let meridian = number(keys, PRIME_MERIDIAN_LONGITUDE).or_else(registered).unwrap_or(0.0);
    Some(format!(
        r#"GEOGCS["unnamed",DATUM["{name}",{spheroid}{shift}],PRIMEM["unnamed",{meridian}],UNIT["degree",0.0174532925199433]]"#
    ))
}

fn spheroid(keys: &GeoKeyDirectory) -> Option<String> {
    let Some(major) = number(keys, SEMI_MAJOR_AXIS) else {
        return register::part("SPHEROID", code(keys, ELLIPSOID)?).map(str::to_owned);
    };
    let minor = number(keys, SEMI_MINOR_AXIS).filter(|&minor| minor != major);
    let inverse_flattening =
        number(keys, INVERSE_FLATTENING).or(minor.map(|minor| major / (major - minor)));
    Some(format!("SPHEROID[\"unnamed\",{major},{}]", inverse_flattening.unwrap_or(0.0)))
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
    const OBLIQUE: &[Parameter] =
        &[CENTRE[0], CENTRE[1], ("azimuth", &[3094]), ("rectified_grid_angle", &[3096]), SCALE];
    let has_parallel = keys.get(PARALLELS[0].1[0]).is_some();
    Some(match keys.get_short(PROJ_COORD_TRANS)? {
        1 => ("Transverse_Mercator", NATURAL),
        3 => ("Hotine_Oblique_Mercator", OBLIQUE),
        9815 => ("Hotine_Oblique_Mercator_Azimuth_Center", OBLIQUE),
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
        26 => ("New_Zealand_Map_Grid", &[LATITUDE, LONGITUDE]),
        27 => ("Transverse_Mercator_South_Orientated", NATURAL),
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

//! How fast and which way a street is driven, as each source writes it.

use super::road_classes::{Scheme, parts};
use super::{Features, Value};
use crate::Result;

const KMH_A_MPH: f64 = 1.609_344;
const KMH_A_KNOT: f64 = 1.852;
/// What is driven where there is no limit.
const UNLIMITED: f64 = 130.0;
const WALKING: f64 = 5.0;
const ONE_WAY_FIELDS: [&str; 2] = ["oneway", "one_way"];

/// The only direction in which a line may be driven.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum OneWay {
    /// From its first point to its last.
    Forward,
    /// From its last point to its first.
    Backward,
}

impl<G> Features<G> {
    /// Each feature's speed in km/h, where `field` gives one above 0.
    ///
    /// A value may be a number of km/h, have a unit (`30 mph`, `50 km/h`, `10 knots`), or be one of
    /// OpenStreetMap's words, such as `walk`, `none`, `FR:urban` or `DE:zone30`. A list, such as
    /// `30;50`, gives its mean.
    ///
    /// ```
    /// use urban_io::{Features, geo::wkt};
    ///
    /// let lines = wkt!(MULTILINESTRING((0. 0., 80. 0.), (40. 0., 40. 30.)));
    /// let streets = Features::new(lines, None).with_field("maxspeed", ["30;50", "signals"])?;
    /// assert_eq!(streets.speeds("maxspeed")?, [Some(40.0), None]);
    /// # Ok::<(), urban_io::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no such field.
    pub fn speeds(&self, field: &str) -> Result<Vec<Option<f64>>> {
        let column = self.column(field)?;
        Ok((0..self.len()).map(|row| speed(column.get(row)?)).collect())
    }

    /// A usual speed in km/h for each feature's [class of road](crate::Highways), if it has a known
    /// one: from 110 on a motorway, through 30 on a residential street, to 5 on a footway.
    pub fn class_speeds(&self) -> Vec<Option<f64>> {
        let scheme = Scheme::of(self);
        let usual = |row| scheme.as_ref()?.class(row).names.iter().find_map(|it| class_speed(it));
        (0..self.len()).map(usual).collect()
    }

    /// The direction of each feature that is one-way.
    ///
    /// It is read from the field `oneway` or `one_way`, as OpenStreetMap (`yes`, `-1`), Geofabrik
    /// (`F`, `T`, `B`) or Esri (`FT`, `TF`) write it. Where that is empty, OpenStreetMap's
    /// roundabouts and motorways are one-way.
    pub fn one_ways(&self) -> Vec<Option<OneWay>> {
        let word = |row, field| Some(self.value(row, field)?.to_string().trim().to_lowercase());
        let stated = |row| ONE_WAY_FIELDS.iter().find_map(|&it| word(row, it));
        // Elsewhere T and F stand for true and false.
        let is_geofabrik = self.table.find("fclass").is_some()
            || (0..self.len()).any(|row| stated(row).as_deref() == Some("b"));
        let is_implied = |row| {
            matches!(word(row, "junction").as_deref(), Some("roundabout" | "circular"))
                || word(row, "highway").as_deref() == Some("motorway")
        };
        let direction = |row| match stated(row).unwrap_or_default().as_str() {
            "f" if is_geofabrik => Some(OneWay::Forward),
            "t" if is_geofabrik => Some(OneWay::Backward),
            "yes" | "y" | "true" | "t" | "1" | "ft" => Some(OneWay::Forward),
            "-1" | "reverse" | "tf" => Some(OneWay::Backward),
            "" => is_implied(row).then_some(OneWay::Forward),
            _ => None,
        };
        (0..self.len()).map(direction).collect()
    }
}

fn speed(value: &Value) -> Option<f64> {
    // A space would split the items of a bracketed list.
    let text = value.to_string().replace(' ', "").replace('|', ";");
    let (mut speeds, mut unit) = (Vec::new(), 1.0);
    // In "20;30 mph" the last unit holds for both.
    for item in parts(&text.into()).iter().rev() {
        let (number, suffix) = item.split_at(item.find(char::is_alphabetic).unwrap_or(item.len()));
        let Ok(number) = number.replace(',', ".").parse::<f64>() else {
            speeds.extend(named_speed(item));
            continue;
        };
        unit = match suffix {
            "" => unit,
            "km/h" | "kmh" | "kph" | "kmph" | "km/hr" => 1.0,
            "mph" | "mi/h" => KMH_A_MPH,
            "knots" | "kn" => KMH_A_KNOT,
            _ => continue,
        };
        speeds.extend((number > 0.0 && number.is_finite()).then_some(number * unit));
    }
    (!speeds.is_empty()).then(|| speeds.iter().sum::<f64>() / speeds.len() as f64)
}

/// The limits that OSM names by a country and a kind of road. Most countries are near these.
fn named_speed(name: &str) -> Option<f64> {
    let (country, kind) = name.split_once(':').unwrap_or(("", name));
    let is_british = matches!(country, "gb" | "uk");
    if let Some(number) = kind.strip_prefix("zone").or((country == "zone").then_some(kind)) {
        let number = number.trim_start_matches(':').parse::<u8>().ok().filter(|&it| it > 0)?;
        return Some(f64::from(number) * if is_british { KMH_A_MPH } else { 1.0 });
    }
    Some(match kind {
        "nsl_single" => 60.0 * KMH_A_MPH,
        "nsl_dual" | "motorway" if is_british => 70.0 * KMH_A_MPH,
        "none" | "motorway" => UNLIMITED,
        "rural" | "trunk" => 90.0,
        "urban" => 50.0,
        "living_street" => return class_speed(kind),
        "walk" => WALKING,
        _ => return None,
    })
}

fn class_speed(class: &str) -> Option<f64> {
    Some(match class {
        "motorway" => 110.0,
        "trunk" => 80.0,
        "primary" | "motorway_link" => 60.0,
        "secondary" | "trunk_link" => 50.0,
        "tertiary" | "unclassified" | "primary_link" | "secondary_link" => 40.0,
        "residential" | "road" | "tertiary_link" => 30.0,
        "service" | "track" | "cycleway" => 15.0,
        "living_street" => 10.0,
        "pedestrian" | "footway" | "path" | "steps" | "bridleway" => WALKING,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::OneWay::{Backward, Forward};
    use super::*;

    fn with<const N: usize>(field: &str, values: [&str; N]) -> Features<()> {
        Features::new([(); N], None).with_field(field, values).unwrap()
    }

    #[test]
    fn a_speed_is_read_with_its_unit() {
        for (text, kmh) in [
            ("70", 70.0),
            ("7,5", 7.5),
            ("30 MPH", 48.28),
            ("50 km/h", 50.0),
            ("10 knots", 18.52),
            ("30;50", 40.0),
            ("20; 40 mph", 48.28),
            ("['20 mph', '40 mph']", 48.28),
            ("[30, 50]", 40.0),
            ("FR:urban", 50.0),
            ("DE:zone:30", 30.0),
            ("GB:nsl_single", 96.56),
        ] {
            assert!((speed(&text.into()).unwrap() - kmh).abs() < 0.01, "{text}");
        }
        for text in ["", "0", "-1", "signals", "3 furlongs", "nan"] {
            assert_eq!(speed(&text.into()), None, "{text}");
        }
    }

    #[test]
    fn each_source_has_its_classes_and_its_directions() {
        let osm = with("highway", ["motorway", "motorway", "primary", "residential", "raceway"]);
        assert_eq!(osm.class_speeds()[1..], [Some(110.0), Some(60.0), Some(30.0), None]);
        assert_eq!(with("MTFCC", ["S1100", "S1400"]).class_speeds(), [Some(110.0), Some(30.0)]);
        let osm = osm.with_field("oneway", ["", "no", "-1", "yes", ""]).unwrap();
        assert_eq!(osm.one_ways(), [Some(Forward), None, Some(Backward), Some(Forward), None]);
        assert_eq!(
            with("oneway", ["F", "T", "B"]).one_ways(),
            [Some(Forward), Some(Backward), None]
        );
        assert_eq!(with("ONEWAY", ["F", "T"]).one_ways(), [None, Some(Forward)]);
        assert_eq!(with("junction", ["roundabout"]).one_ways(), [Some(Forward)]);
    }
}

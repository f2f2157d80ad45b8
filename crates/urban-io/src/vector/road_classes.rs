//! The classes of roads as each source writes them, put into OpenStreetMap's terms.

use super::table::Column;
use super::{Features, Value};
use crate::Result;

/// The classes that are kept together with their `_link` roads.
const MAIN: [&str; 5] = ["motorway", "trunk", "primary", "secondary", "tertiary"];
const LOCAL: [&str; 5] = ["unclassified", "residential", "living_street", "pedestrian", "road"];
/// These only help to recognise a field of classes.
const MINOR: [&str; 8] =
    ["service", "footway", "path", "track", "steps", "cycleway", "bridleway", "construction"];
/// What else Geofabrik and Overture put in such a field.
const OTHERS: [&str; 15] = [
    "busway",
    "rail",
    "light_rail",
    "subway",
    "tram",
    "monorail",
    "narrow_gauge",
    "standard_gauge",
    "miniature_railway",
    "funicular",
    "rack",
    "river",
    "stream",
    "canal",
    "drain",
];

/// Where the classes of a file's lines are.
pub(super) struct Scheme<'a> {
    source: Source,
    classes: Option<&'a Column>,
    /// Overture's division into `road`, `rail` and `water`.
    subtypes: Option<&'a Column>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Source {
    Osm,
    /// Geofabrik and Overture, which have `unknown` for OSM's `road`.
    Derived,
    Tiger,
}

/// The class of one line.
pub(super) struct Class {
    /// As the file has it, or empty.
    pub(super) label: String,
    /// All that it answers to, in lower case.
    pub(super) names: Vec<String>,
    /// A merged line that is partly a path is no street, since nothing says how much of it is one.
    pub(super) is_street: bool,
}

impl<'a> Scheme<'a> {
    /// The scheme whose fields the features have, with values that belong to it.
    pub(super) fn of<G>(features: &'a Features<G>) -> Option<Self> {
        let field = |name| features.table.find(name);
        let scheme = |source, column| Self { source, classes: Some(column), subtypes: None };
        let is_osm = |name: &str| is_street(name) || MINOR.contains(&name);
        let fitting = |name, source, share: f64, fits: &dyn Fn(&str) -> bool| {
            let column: &Column = field(name)?;
            let fit = |value: &&Value| names(value, source).iter().any(|name| fits(name));
            let fitting = column.values().filter(fit).count() as f64;
            (fitting > share * column.values().count() as f64).then(|| scheme(source, column))
        };
        let overture = || {
            let is_subtype = |name: &str| ["road", "rail", "water"].contains(&name);
            let subtypes = fitting("subtype", Source::Osm, 0.9, &is_subtype)?.classes;
            Some(Self { source: Source::Derived, classes: field("class"), subtypes })
        };
        // Agencies use these names too, for classes of their own such as `primary` and `local`.
        let derived =
            |name| fitting(name, Source::Derived, 0.9, &|it| is_osm(it) || OTHERS.contains(&it));
        let is_code = |it: &str| it.len() == 5 && it.bytes().skip(1).all(|it| it.is_ascii_digit());
        let geofabrik = || {
            field("code").or(field("osm_id")).and(fitting("fclass", Source::Derived, 0.5, &is_osm))
        };
        (field("highway").map(|column| scheme(Source::Osm, column)))
            .or_else(geofabrik)
            .or_else(|| derived("fclass"))
            .or_else(overture)
            .or_else(|| fitting("mtfcc", Source::Tiger, 0.5, &is_code))
            .or_else(|| fitting("type", Source::Osm, 0.5, &is_osm))
            .or_else(|| derived("class"))
    }

    /// A field with a usual name, whatever it holds, for a caller who names the classes.
    pub(super) fn of_any_classes<G>(features: &'a Features<G>) -> Result<Self> {
        let found = ["type", "fclass", "class"].iter().find_map(|name| features.table.find(name));
        let classes = Some(found.map_or_else(|| features.column("highway"), Ok)?);
        Ok(Self { source: Source::Osm, classes, subtypes: None })
    }

    /// Whether the classes are in OSM's own field.
    pub(super) fn is_osm(&self) -> bool {
        self.classes.is_some_and(|column| column.name.eq_ignore_ascii_case("highway"))
    }

    /// The fields, for a note.
    pub(super) fn source(&self) -> String {
        let names = self.subtypes.iter().chain(&self.classes).map(|column| column.name.as_str());
        match &names.collect::<Vec<_>>()[..] {
            [only] => format!("the field {only}"),
            both => format!("the fields {}", both.join(" and ")),
        }
    }

    pub(super) fn class(&self, row: usize) -> Class {
        let [class, subtype] = [self.classes, self.subtypes].map(|column| column?.get(row));
        let subtype = subtype.map(|value| value.to_string().trim().to_ascii_lowercase());
        let is_road = subtype.as_ref().is_none_or(|subtype| subtype == "road");
        let source = if is_road { self.source } else { Source::Osm };
        let mut names = class.map(|value| names(value, source)).unwrap_or_default();
        let is_one =
            |part: &String| is_street(part) || in_osm(part, source).iter().any(|it| is_street(it));
        let parts = class.map(parts).unwrap_or_default();
        let is_street = is_road && !parts.is_empty() && parts.iter().all(is_one);
        let label = match (subtype.filter(|_| !is_road || class.is_none()), class) {
            (Some(subtype), _) => {
                names.push(subtype.clone());
                subtype
            }
            (None, Some(code)) if source == Source::Tiger => code.to_string(),
            (None, _) => parts.join(" and "),
        };
        Class { label, names, is_street }
    }
}

impl Class {
    pub(super) fn is(&self, name: &str) -> bool {
        self.names.iter().any(|own| own.eq_ignore_ascii_case(name))
    }
}

fn is_street(class: &str) -> bool {
    MAIN.contains(&class.strip_suffix("_link").unwrap_or(class)) || LOCAL.contains(&class)
}

/// The items of a list as Python, JSON, GDAL (`(2:a,b)`) or OSM (`a;b`) writes it, or the one value.
pub(super) fn parts(value: &Value) -> Vec<String> {
    let text = value.to_string().trim().to_ascii_lowercase();
    let counted = text.strip_prefix('(').and_then(|it| it.split_once(':')).map(|(_, it)| it);
    let items: Vec<&str> = match counted.or(text.strip_prefix(['[', '(', '{'])) {
        Some(list) => {
            list.split([',', ' ']).map(|it| it.trim_matches(['\'', '"', ']', ')', '}'])).collect()
        }
        None => text.split(';').map(str::trim).collect(),
    };
    items.into_iter().filter(|item| !item.is_empty()).map(str::to_owned).collect()
}

/// The classes in a value, and what OSM calls them.
fn names(value: &Value, source: Source) -> Vec<String> {
    let mut names = parts(value);
    let aliases = names.iter().flat_map(|name| in_osm(name, source)).map(|&it| it.to_owned());
    names.extend(aliases.collect::<Vec<_>>());
    names
}

fn in_osm(class: &str, source: Source) -> &'static [&'static str] {
    match (source, class) {
        (Source::Derived, "unknown") => &["road"],
        (Source::Derived, "livingstreet") => &["living_street"],
        (Source::Derived, _) if class.starts_with("track_grade") => &["track"],
        // TIGER calls a road of limited access primary.
        (Source::Tiger, "s1100") => &["motorway", "primary"],
        (Source::Tiger, "s1200") => &["secondary"],
        (Source::Tiger, "s1400") => &["residential"],
        (Source::Tiger, "s1500") => &["track"],
        (Source::Tiger, "s1630") => &["motorway_link"],
        (Source::Tiger, "s1640") => &["unclassified"],
        (Source::Tiger, "s1710") => &["footway"],
        (Source::Tiger, "s1720") => &["steps"],
        (Source::Tiger, "s1730" | "s1740" | "s1750" | "s1780") => &["service"],
        (Source::Tiger, "s1810") => &["path"],
        (Source::Tiger, "s1820") => &["cycleway"],
        (Source::Tiger, "s1830") => &["bridleway"],
        _ => &[],
    }
}

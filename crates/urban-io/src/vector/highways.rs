use std::collections::BTreeSet;

use super::{Features, Value};
use crate::{Error, Result};

/// The classes that are kept together with their `_link` roads.
const MAIN: [&str; 5] = ["motorway", "trunk", "primary", "secondary", "tertiary"];
const LOCAL: [&str; 5] = ["unclassified", "residential", "living_street", "pedestrian", "road"];
/// A field named `type` is taken for OSM's only if most values are these or the above.
const MINOR: [&str; 8] =
    ["service", "footway", "path", "track", "steps", "cycleway", "bridleway", "construction"];

/// Which lines are streets, by their OSM class.
///
/// The class is in the field `highway`, or else in a field `type` that mostly holds such classes.
///
/// ```
/// use urban_io::{Highways, VectorReader};
///
/// let main_roads = VectorReader::new().with_highways(Highways::only(["trunk", "primary"]));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Highways {
    /// `motorway`, `trunk`, `primary`, `secondary`, `tertiary` and their `_link` roads,
    /// `unclassified`, `residential`, `living_street`, `pedestrian` and `road`. If the file has no
    /// field of classes, every line.
    #[default]
    Streets,
    /// Every line; in an OSM file, every way with a `highway` tag.
    All,
    /// These classes.
    Only(Vec<String>),
}

impl Highways {
    /// [`Only`](Self::Only) these classes.
    pub fn only(classes: impl IntoIterator<Item: Into<String>>) -> Self {
        Self::Only(classes.into_iter().map(Into::into).collect())
    }

    /// For each feature, whether it passes.
    pub(super) fn sift<G>(&self, features: &Features<G>) -> Result<Vec<bool>> {
        let is_known = |class: &String| is_street(class) || MINOR.contains(&class.as_str());
        let of_type = features.table.find("type").filter(|column| {
            2 * column.values().map(class_of).filter(is_known).count() > column.values().count()
        });
        let column = match (self, features.table.find("highway").or(of_type)) {
            (Self::All, _) | (Self::Streets, None) => return Ok(vec![true; features.len()]),
            (_, Some(column)) => column,
            (Self::Only(_), None) => features.column("type").or(features.column("highway"))?,
        };
        let passes = |class: String| match self {
            Self::Only(classes) => classes.iter().any(|kept| kept.eq_ignore_ascii_case(&class)),
            _ => is_street(&class),
        };
        let rows = (0..features.len()).map(|row| column.get(row).map(class_of).is_some_and(passes));
        let kept: Vec<bool> = rows.collect();
        if !kept.contains(&true) {
            let found: BTreeSet<String> = column.values().map(class_of).collect();
            return Err(Error::NoHighways { known: found.into_iter().collect() });
        }
        Ok(kept)
    }
}

fn class_of(value: &Value) -> String {
    value.to_string().trim().to_ascii_lowercase()
}

fn is_street(class: &str) -> bool {
    MAIN.contains(&class.strip_suffix("_link").unwrap_or(class)) || LOCAL.contains(&class)
}

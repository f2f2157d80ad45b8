use std::collections::{BTreeMap, BTreeSet};

use urban_core::support::listed;

use super::Features;
use super::road_classes::Scheme;
use crate::{Error, Result};

/// Which lines are streets, by their class in OpenStreetMap's terms, such as `residential`.
///
/// The class is found in the field `highway` (OSM and OSMnx), `fclass` (Geofabrik), `subtype` and
/// `class` (Overture), `MTFCC` (TIGER), or a field `type` that mostly holds such classes. A line
/// with a list of classes is a street if all of them are streets, and passes [`Highways::only`] if
/// one of them is named. A [note](Features::notes) says which field was used and what was left out.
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
    /// These classes. TIGER's codes, such as `S1400`, and Overture's subtypes count as classes.
    Only(Vec<String>),
}

impl Highways {
    /// [`Only`](Self::Only) these classes.
    pub fn only(classes: impl IntoIterator<Item: Into<String>>) -> Self {
        Self::Only(classes.into_iter().map(Into::into).collect())
    }

    /// For each feature, whether it passes. What does not is told in a note.
    pub(super) fn sift<G>(&self, features: &mut Features<G>) -> Result<Vec<bool>> {
        let scheme = match (self, Scheme::of(features)) {
            (Self::All, _) | (Self::Streets, None) => return Ok(vec![true; features.len()]),
            (_, Some(scheme)) => scheme,
            (Self::Only(_), None) => Scheme::of_any_classes(features)?,
        };
        let mut unmatched: BTreeSet<&str> = match self {
            Self::Only(classes) => classes.iter().map(String::as_str).collect(),
            _ => BTreeSet::new(),
        };
        let mut left_out = BTreeMap::<String, usize>::new();
        let mut passes = |row| {
            let class = scheme.class(row);
            unmatched.retain(|name| !class.is(name));
            let passes = match self {
                Self::Only(names) => names.iter().any(|name| class.is(name)),
                _ => class.is_street,
            };
            if !passes {
                *left_out.entry(class.label).or_default() += 1;
            }
            passes
        };
        let kept: Vec<bool> = (0..features.len()).map(&mut passes).collect();
        if !kept.contains(&true) {
            let known = left_out.into_keys().filter(|label| !label.is_empty()).collect();
            return Err(Error::NoHighways { known });
        }
        let source = scheme.source();
        if !left_out.is_empty() || !scheme.is_osm() {
            features.notes.push(format!("classes were read from {source}; {}", tally(left_out)));
        }
        let unmatched = unmatched.iter().map(|name| format!("no line has the class {name}"));
        features.notes.extend(unmatched);
        Ok(kept)
    }
}

fn tally(left_out: BTreeMap<String, usize>) -> String {
    let mut counts = Vec::from_iter(left_out);
    counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    let entry = |(label, count): &(String, usize)| match label.as_str() {
        "" => format!("{count} with no class"),
        label => format!("{count} {label}"),
    };
    format!("lines left out: {}", listed(&counts.iter().map(entry).collect::<Vec<_>>()))
}

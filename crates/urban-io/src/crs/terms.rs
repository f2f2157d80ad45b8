//! PROJ strings, such as `+proj=utm +zone=31 +datum=WGS84`.

use std::collections::BTreeMap;
use std::fmt;

/// Our own term for the EPSG code of a datum, since PROJ has names for only a few.
pub(super) const DATUM_CODE: &str = "datum_code";

/// The terms of a PROJ string by name. A flag has an empty value.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Terms(BTreeMap<String, String>);

impl Terms {
    /// Of two terms with one name the first counts, as in PROJ.
    pub(super) fn of(definition: &str) -> Self {
        let terms = definition.split_whitespace().rev().map(|term| term.trim_start_matches('+'));
        let pairs = terms.map(|term| term.split_once('=').unwrap_or((term, "")));
        Self(pairs.map(|(name, value)| (name.to_owned(), value.to_owned())).collect())
    }

    pub(super) fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    pub(super) fn number(&self, name: &str) -> Option<f64> {
        self.get(name)?.parse().ok()
    }

    pub(super) fn with(mut self, name: &str, value: impl ToString) -> Self {
        self.0.insert(name.to_owned(), value.to_string());
        self
    }

    pub(super) fn without(mut self, names: &[&str]) -> Self {
        self.0.retain(|name, _| !names.contains(&name.as_str()));
        self
    }

    /// The seven parameters of the shift to WGS 84, if a valid one is stated.
    pub(super) fn shift(&self) -> Option<[f64; 7]> {
        let numbers = self.get("towgs84")?.split(',').map(|number| number.parse().ok());
        seven_parameters(&numbers.collect::<Option<Vec<f64>>>()?)
    }

    /// One spelling for equal strings, since systems without a code are compared by it: numbers are
    /// rounded to 12 digits, and terms that restate a default are left out.
    pub(super) fn canonical(self) -> Self {
        let Self(mut terms) = self;
        for value in terms.values_mut() {
            let round = |number: f64| format!("{number:.11e}").parse::<f64>().ok();
            if let Some(number) = value.parse().ok().and_then(round) {
                *value = (number + 0.0).to_string();
            }
        }
        terms.retain(|name, value| {
            !matches!(
                (name.as_str(), value.as_str()),
                ("x_0" | "y_0" | "lon_0", "0") | ("k" | "k_0", "1")
            )
        });
        // The two standard parallels of a cone may come in either order.
        if let (Some(first), Some(second)) =
            (terms.get("lat_1").cloned(), terms.get("lat_2").cloned())
            && first > second
            && terms.contains_key("lat_0")
            && terms.get("proj").is_some_and(|method| method == "lcc" || method == "aea")
        {
            terms.extend([("lat_1".to_owned(), second), ("lat_2".to_owned(), first)]);
        }
        Self(terms)
    }
}

impl fmt::Display for Terms {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "+proj={}", self.get("proj").unwrap_or_default())?;
        self.0.iter().filter(|(name, _)| *name != "proj").try_for_each(|(name, value)| {
            if value.is_empty() { write!(f, " +{name}") } else { write!(f, " +{name}={value}") }
        })
    }
}

/// A shift is stated as three translations, which three rotations and a scale may follow.
pub(super) fn seven_parameters(stated: &[f64]) -> Option<[f64; 7]> {
    match *stated {
        _ if !stated.iter().all(|number| number.is_finite()) => None,
        [x, y, z] => Some([x, y, z, 0.0, 0.0, 0.0, 0.0]),
        _ => stated.try_into().ok(),
    }
}

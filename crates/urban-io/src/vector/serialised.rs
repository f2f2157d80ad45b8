//! The form in which `serde` stores features.

use std::borrow::Cow;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use urban_core::Crs;

use super::table::Table;
use super::{Cleaning, Features, Value};
use crate::Provenance;

#[derive(Serialize, Deserialize)]
#[serde(rename = "Features", deny_unknown_fields)]
struct Form<'a, Geometries> {
    geometries: Geometries,
    #[serde(default)]
    fields: Vec<Field<'a>>,
    crs: Option<Crs>,
    #[serde(default)]
    notes: Cow<'a, [String]>,
    #[serde(default)]
    cleaning: Cleaning,
    provenance: Option<Provenance>,
}

/// Only values that exist are stored, since OSM has thousands of rare keys.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Field<'a> {
    name: Cow<'a, str>,
    /// The number of the feature that has each value.
    features: Vec<usize>,
    values: Vec<Cow<'a, Value>>,
}

impl<G: Serialize> Serialize for Features<G> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let fields = self.table.columns.iter().map(|column| Field {
            name: Cow::Borrowed(&column.name),
            features: column.rows().collect(),
            values: column.values().map(Cow::Borrowed).collect(),
        });
        let form = Form {
            geometries: &self.geometries,
            fields: fields.collect(),
            crs: self.crs.clone(),
            notes: Cow::Borrowed(&self.notes),
            cleaning: self.cleaning,
            provenance: self.provenance.clone(),
        };
        form.serialize(serializer)
    }
}

impl<'de, G: Deserialize<'de>> Deserialize<'de> for Features<G> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let Form { geometries, fields, crs, notes, cleaning, provenance } =
            Form::<Vec<G>>::deserialize(deserializer)?;
        let (count, mut table) = (geometries.len(), Table::default());
        for (position, Field { name, features, values }) in fields.into_iter().enumerate() {
            let refuse =
                |reason: &str| Err(Error::custom(format!("the field \"{name}\" {reason}")));
            if features.len() != values.len() {
                return refuse("must have as many values as it lists features");
            }
            if !features.is_sorted_by(|a, b| a < b)
                || features.last().is_some_and(|&last| last >= count)
            {
                return refuse(&format!(
                    "must list its features in rising order, and below {count}"
                ));
            }
            let column = table.column(&name);
            features.into_iter().zip(values).for_each(|(row, it)| column.set(row, it.into_owned()));
            if table.columns.len() == position {
                return refuse("is given twice");
            }
        }
        Ok(Self { geometries, table, crs, notes: notes.into_owned(), cleaning, provenance })
    }
}

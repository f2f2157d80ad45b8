use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::through_form;
use crate::{Grid, ZoneCode, Zones};

/// A number or a text. A format that does not describe itself holds both as text.
impl Serialize for ZoneCode {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        match self.number().filter(|_| to.is_human_readable()) {
            Some(number) => to.serialize_i64(number),
            None => to.collect_str(self),
        }
    }
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a whole number or a text as the code of a zone")]
enum CodeForm {
    Number(i64),
    Text(String),
}

impl<'de> Deserialize<'de> for ZoneCode {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        if !from.is_human_readable() {
            return String::deserialize(from).map(Self::from);
        }
        Ok(match CodeForm::deserialize(from)? {
            CodeForm::Number(number) => number.into(),
            CodeForm::Text(text) => text.into(),
        })
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Zones", deny_unknown_fields)]
struct ZonesForm {
    codes: Vec<ZoneCode>,
    /// Nodata in no zone.
    indices: Grid<usize>,
}

through_form!(
    Zones,
    ZonesForm,
    |zones| {
        let cols = zones.frame().shape().cols();
        let indices = Grid::from_fn(zones.frame(), |at| zones.index_at(at.row * cols + at.col));
        ZonesForm {
            codes: zones.codes().to_vec(),
            indices: indices.masked(Option::is_none).map(|index| index.unwrap_or_default()),
        }
    },
    |form| Zones::from_parts(&form.indices.map(|&index| Some(index)), form.codes),
);

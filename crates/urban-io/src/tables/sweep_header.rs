//! The two lines that open a sweep file: its record, and the names of its columns.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use urban_core::{Shard, SweepDesign};

use super::write;
use crate::provenance::SOFTWARE;
use crate::{Error, Result};

const FORMAT: &str = "urban-sweep";
const VERSION: u32 = 1;

fn unparsed(error: serde_json::Error) -> Error {
    malformed(&error).caused_by(error)
}

pub(super) fn malformed(reason: impl ToString) -> Error {
    Error::malformed("sweep file", reason)
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Header {
    version: u32,
    software: String,
    pub(super) design: SweepDesign,
    pub(super) shard: Shard,
}

impl Header {
    pub(super) fn new(design: SweepDesign, shard: Shard) -> Self {
        Self { version: VERSION, software: SOFTWARE.to_owned(), design, shard }
    }

    /// That of the sweep which this one is a shard of.
    pub(super) fn whole(&self) -> Self {
        Self { shard: Shard::WHOLE, ..self.clone() }
    }

    pub(super) fn parse(line: &str) -> Result<Self> {
        let json = line.trim_start_matches('\u{feff}').strip_prefix(&format!("# {FORMAT} "));
        let json = json.ok_or_else(|| malformed(format!("it does not start with # {FORMAT}")))?;
        let record: Value = serde_json::from_str(json).map_err(unparsed)?;
        match record["version"].as_u64() {
            Some(found) if found > VERSION.into() => {
                Err(Error::LaterVersion { format: FORMAT, found, known: VERSION })
            }
            _ => serde_json::from_value(record).map_err(unparsed),
        }
    }

    pub(super) fn points(&self) -> Range<usize> {
        self.shard.points_of(self.design.point_count())
    }

    pub(super) fn names(&self) -> String {
        let parameters = self.design.parameters().iter().map(|parameter| parameter.name.as_str());
        let outputs = self.design.outputs().iter().map(String::as_str);
        write::names(["point", "repetition"].into_iter().chain(parameters).chain(outputs))
    }

    pub(super) fn text(&self) -> String {
        write::comment(FORMAT, &json!(self).to_string()) + &self.names()
    }

    /// Makes sure that this is the `expected` sweep, and otherwise names the first difference.
    /// The release that wrote it does not matter, since seeded output is the same in all of them.
    pub(super) fn check_is(&self, expected: &Self) -> Result<()> {
        let traits = |Self { design, shard, .. }: &Self| {
            let ranges = design.parameters().iter().map(|it| format!("{} {:?}", it.name, it.range));
            [
                format!("the experiment {}", design.experiment()),
                format!("{} points", design.point_count()),
                format!("{} repetitions", design.repetitions()),
                format!("seed {}", design.seed()),
                format!("the ranges {}", ranges.collect::<Vec<_>>().join(", ")),
                format!("shard {shard}"),
                format!("the design {}", json!(design)),
            ]
        };
        match traits(self).into_iter().zip(traits(expected)).find(|(one, other)| one != other) {
            Some((found, expected)) => Err(Error::ForeignSweep { found, expected }),
            None => Ok(()),
        }
    }
}

//! [`Stored`] values as TOML, under the keys `format`, `version` and `provenance`.

use std::path::Path;

use serde::Serialize;
use toml::de::{DeTable, DeValue, Deserializer};
use urban_core::Stored;

use crate::error::in_file;
use crate::format::Format;
use crate::{Error, Provenance, Result, text};

/// Reads a typology, a scenario or any other [`Stored`] value from TOML.
///
/// # Errors
/// If the file is of another format or a later version; or, with its line, if a key is unknown or a
/// value is not valid.
///
/// ```
/// use urban_io::{Provenance, Writer, read_stored};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("zoning.toml");
///
/// #[derive(serde::Serialize, serde::Deserialize)]
/// #[serde(deny_unknown_fields)]
/// struct Zoning {
///     storeys: u32,
/// }
///
/// impl urban_core::Stored for Zoning {
///     const FORMAT: &'static str = "zoning";
///     const VERSION: u32 = 1;
/// }
///
/// Writer::new(Provenance::new("plan")).stored(&path, &Zoning { storeys: 6 })?;
/// assert_eq!(read_stored::<Zoning>(&path)?.storeys, 6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn read_stored<T: Stored>(path: impl AsRef<Path>) -> Result<T> {
    in_file(path.as_ref(), || parse(&text::read(path.as_ref())?))
}

fn parse<T: Stored>(text: &str) -> Result<T> {
    let at = |offset: Option<usize>, reason: &str| {
        let line = |offset| 1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        let place = offset.map_or(String::new(), |offset| format!("line {}: ", line(offset)));
        Error::malformed(T::FORMAT, place + reason)
    };
    let mut root = DeTable::parse(text).map_err(|error| {
        at(error.span().map(|span| span.start), error.message()).caused_by(error)
    })?;
    let [format, version, _] =
        ["format", "version", "provenance"].map(|key| root.get_mut().remove(key));

    let found = format.as_ref().and_then(|format| format.get_ref().as_str());
    let found = found.ok_or_else(|| at(None, &format!("it lacks format = \"{}\"", T::FORMAT)))?;
    if found != T::FORMAT {
        return Err(Error::OtherFormat { expected: T::FORMAT, found: found.into() });
    }
    let number = version.as_ref().and_then(|version| version.get_ref().as_integer());
    match number.and_then(|number| u64::from_str_radix(number.as_str(), number.radix()).ok()) {
        None | Some(0) => {
            return Err(at(
                None,
                &format!("it lacks a whole number as in version = {}", T::VERSION),
            ));
        }
        Some(found) if found > T::VERSION.into() => {
            return Err(Error::LaterVersion { format: T::FORMAT, found, known: T::VERSION });
        }
        Some(_) => {}
    }

    T::deserialize(Deserializer::from(root.clone())).map_err(|error| {
        let start = error.span().filter(|span| *span != root.span()).map(|span| span.start);
        // A name used as a key is found to be unknown only once the whole value is read.
        let unknown = error.message().strip_prefix("unknown ");
        let name = unknown.and_then(|message| text::between(message, "`", "`"));
        let key = || first_key(&DeValue::Table(root.get_ref().clone()), name?);
        at(start.or_else(key), error.message()).caused_by(error)
    })
}

/// Where the first key called `name` starts, at any depth.
fn first_key(value: &DeValue<'_>, name: &str) -> Option<usize> {
    match value {
        DeValue::Array(items) => items.iter().find_map(|item| first_key(item.get_ref(), name)),
        DeValue::Table(table) => table
            .iter()
            .filter_map(|(key, value)| match key.get_ref() == name {
                true => Some(key.span().start),
                false => first_key(value.get_ref(), name),
            })
            .min(),
        _ => None,
    }
}

pub(crate) fn encode<T: Stored>(value: &T, record: &Provenance) -> Result<String> {
    #[derive(Serialize)]
    struct Opening {
        format: &'static str,
        version: u32,
        /// As JSON, since TOML has no null and no integer as large as a seed.
        provenance: String,
    }
    let opening =
        Opening { format: T::FORMAT, version: T::VERSION, provenance: record.to_string() };
    let text = || Ok(toml::to_string(&opening)? + "\n" + &toml::to_string(value)?);
    text().map_err(|error: toml::ser::Error| Error::unencoded(Format::Toml.name(), error))
}

use std::fmt;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use urban_core::Seed;

use crate::{Content, Error, Result, text};

/// The version of the stored record.
const VERSION: u32 = 1;
pub(crate) const SOFTWARE: &str = concat!("urban-growth ", env!("CARGO_PKG_VERSION"));
/// The name of the record in a file's metadata.
pub(crate) const KEY: &str = "URBAN_PROVENANCE";

/// What made an output: the operation, its parameters and its seed. It displays as JSON.
///
/// It holds no date and no machine name, so the same run writes the same bytes.
///
/// ```
/// use urban_core::Seed;
/// use urban_io::Provenance;
///
/// let record = Provenance::new("grow sgm").with("gamma", 2.5).with_seed(Seed::new(7));
/// assert_eq!(record.parameter::<f64>("gamma"), Some(2.5));
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Provenance {
    version: u32,
    software: String,
    operation: String,
    parameters: Map<String, Value>,
    seed: Option<u64>,
    content: Option<Content>,
    #[serde(skip_serializing_if = "Option::is_none")]
    copy_of: Option<Box<Provenance>>,
}

impl Provenance {
    /// The record of `operation`, with no parameters yet.
    pub fn new(operation: impl Into<String>) -> Self {
        Self {
            version: VERSION,
            software: SOFTWARE.to_owned(),
            operation: operation.into(),
            parameters: Map::new(),
            seed: None,
            content: None,
            copy_of: None,
        }
    }

    /// Records a parameter, or a whole model. Of a value that JSON cannot hold, it records why.
    #[must_use]
    pub fn with(mut self, name: &str, value: impl Serialize) -> Self {
        let value = serde_json::to_value(value).unwrap_or_else(|error| error.to_string().into());
        self.parameters.insert(name.to_owned(), value);
        self
    }

    /// Takes a parameter out of the record.
    #[must_use]
    pub fn without(mut self, name: &str) -> Self {
        self.parameters.shift_remove(name);
        self
    }

    /// Records the seed.
    #[must_use]
    pub fn with_seed(self, seed: Seed) -> Self {
        Self { seed: Some(seed.number()), ..self }
    }

    /// Records that the output holds the values of an earlier one, on another grid or in another
    /// format. A copy of a grown map is still read as one.
    #[must_use]
    pub fn copying(self, earlier: Self) -> Self {
        Self { copy_of: Some(Box::new(earlier)), ..self }
    }

    /// What was done.
    pub fn operation(&self) -> &str {
        &self.operation
    }

    /// The parameter `name`, if it was recorded and is a `T`.
    pub fn parameter<T: serde::de::DeserializeOwned>(&self, name: &str) -> Option<T> {
        T::deserialize(self.parameters.get(name)?).ok()
    }

    /// The seed, if the operation had one.
    pub fn seed(&self) -> Option<Seed> {
        self.seed.map(Seed::new)
    }

    /// The first way in which this record differs from `other`, in words; `None` if they are equal.
    ///
    /// ```
    /// use urban_io::Provenance;
    ///
    /// let [one, other] = [2.5, 3.0].map(|gamma| Provenance::new("grow sgm").with("gamma", gamma));
    /// assert_eq!(one.difference(&other).as_deref(), Some("its gamma is 2.5, not 3.0"));
    /// ```
    pub fn difference(&self, other: &Self) -> Option<String> {
        let [one, other] = [self, other].map(|it| serde_json::to_value(it).unwrap_or_default());
        difference("record", &one, &other)
    }

    pub(crate) fn of(&self, content: Content) -> Self {
        Self { content: Some(content), ..self.clone() }
    }

    pub(crate) fn is_history(&self) -> bool {
        self.content == Some(Content::History)
            || self.copy_of.as_ref().is_some_and(|earlier| earlier.is_history())
    }

    /// The record in GDAL's XML metadata, if there is one.
    pub(crate) fn find_in(xml: &str) -> Result<Option<Self>> {
        let Some(item) = text::between(xml, &format!("\"{KEY}\">"), "<") else { return Ok(None) };
        // GDAL escapes an item twice in a TIFF tag and once elsewhere. Our JSON has no `&`.
        Self::parse(&text::unescape(&text::unescape(item))).map(Some)
    }

    pub(crate) fn parse(json: &str) -> Result<Self> {
        let malformed = |error| Error::unparsed("provenance record", error);
        let record: Value = serde_json::from_str(json).map_err(malformed)?;
        if record["version"] != VERSION {
            let reason = format!("its version is {}, not {VERSION}", record["version"]);
            return Err(Error::malformed("provenance record", reason));
        }
        serde_json::from_value(record).map_err(malformed)
    }
}

fn difference(name: &str, one: &Value, other: &Value) -> Option<String> {
    match (one, other) {
        (Value::Object(ours), Value::Object(theirs)) => {
            ours.keys().chain(theirs.keys()).find_map(|key| difference(key, &one[key], &other[key]))
        }
        _ if one == other => None,
        (Value::Null, _) => Some(format!("it lacks {name}")),
        (_, Value::Null) => Some(format!("it alone has {name}")),
        _ => Some(format!("its {name} is {one}, not {other}")),
    }
}

impl fmt::Display for Provenance {
    /// JSON in plain ASCII with no character of markup, which every format's metadata can hold.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let json = serde_json::to_string(self).map_err(|_| fmt::Error)?;
        json.encode_utf16().try_for_each(|unit| match u8::try_from(unit) {
            Ok(byte @ b' '..=b'~') if !b"&<>".contains(&byte) => write!(f, "{}", char::from(byte)),
            _ => write!(f, "\\u{unit:04x}"),
        })
    }
}

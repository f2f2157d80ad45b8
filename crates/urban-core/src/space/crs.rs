use std::fmt;
use std::sync::Arc;

/// What one unit of a coordinate measures.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Unit {
    /// A length, given in metres: 1 for metres, 0.3048 for feet.
    Metres(f64),
    /// A degree of longitude or latitude.
    Degrees,
}

/// The name of a coordinate reference system.
///
/// The models only carry it from input to output and compare it; `urban-io` looks systems up and
/// projects between them. Two systems are equal if their EPSG codes are or, lacking codes, their
/// definitions.
///
/// ```
/// use urban_core::{Crs, Unit};
///
/// assert_eq!(Crs::from_epsg(32618, Unit::Metres(1.0)).to_string(), "EPSG:32618");
/// ```
#[derive(Clone, Debug)]
pub struct Crs {
    identity: Identity,
    unit: Unit,
    original: Option<Arc<str>>,
}

#[derive(Clone, Debug, PartialEq)]
enum Identity {
    Epsg(u32),
    Definition(Arc<str>),
}

impl Crs {
    /// The system with this EPSG code, whose coordinates are in `unit`.
    pub fn from_epsg(code: u32, unit: Unit) -> Self {
        Self { identity: Identity::Epsg(code), unit, original: None }
    }

    /// A system without a code, defined by a PROJ string or, failing that, only described.
    pub fn from_definition(definition: &str, unit: Unit) -> Self {
        Self { identity: Identity::Definition(definition.into()), unit, original: None }
    }

    /// Keeps a file's own wording of the system, so that it can be written back unchanged.
    #[must_use]
    pub fn with_original(self, text: &str) -> Self {
        Self { original: Some(text.into()), ..self }
    }

    /// The EPSG code, if the system has one.
    pub fn epsg(&self) -> Option<u32> {
        match self.identity {
            Identity::Epsg(code) => Some(code),
            Identity::Definition(_) => None,
        }
    }

    /// The definition of a system without a code.
    pub fn definition(&self) -> Option<&str> {
        match &self.identity {
            Identity::Epsg(_) => None,
            Identity::Definition(definition) => Some(definition),
        }
    }

    /// The text given to [`with_original`](Self::with_original).
    pub fn original(&self) -> Option<&str> {
        self.original.as_deref()
    }

    /// The unit of the coordinates.
    pub fn unit(&self) -> Unit {
        self.unit
    }
}

impl PartialEq for Crs {
    fn eq(&self, other: &Self) -> bool {
        self.identity == other.identity
    }
}

impl fmt::Display for Crs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.identity {
            Identity::Epsg(code) => write!(f, "EPSG:{code}"),
            Identity::Definition(definition) => f.write_str(definition),
        }
    }
}

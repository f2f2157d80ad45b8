use std::collections::BTreeMap;

use serde::Serialize;
use urban_core::{Colour, Grid};

use crate::{Error, Result};

/// Paul Tol's muted colours, which stay apart for the colour-blind.
const COLOURS: [u32; 10] = [
    0xdddddd, 0x117733, 0xcc6677, 0xddcc77, 0x332288, 0x88ccee, 0x882255, 0x44aa99, 0x999933,
    0xaa4499,
];

/// The key to a map of classes, such as a map of land uses. Each cell of such a map holds a code from
/// 0 to 255, and the legend gives each code a name and a colour.
///
/// ```
/// # #[cfg(feature = "geotiff")] {
/// use urban_core::{Colour, Grid, ndarray::array};
/// use urban_io::{Legend, Provenance, Reader, Writer};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("uses.tif");
///
/// let uses = Grid::from_array(array![[1, 1], [1, 2]])?;
/// let legend = Legend::new().with_class(1, "forest", Colour::new(17, 119, 51)).with_class(2, "built", None);
/// Writer::new(Provenance::new("survey")).classes(&path, &uses, &legend)?;
/// assert_eq!(Reader::new().classes(&path)?, uses);
/// # }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
pub struct Legend {
    pub(crate) entries: BTreeMap<u8, Entry>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
pub(crate) struct Entry {
    pub(crate) name: String,
    pub(crate) colour: Colour,
}

impl Legend {
    /// A legend with no classes yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a class, or replaces the one with this code. With no colour, it takes the next of ten.
    #[must_use]
    pub fn with_class(
        mut self,
        code: u8,
        name: impl Into<String>,
        colour: impl Into<Option<Colour>>,
    ) -> Self {
        let [_, red, green, blue] = COLOURS[self.entries.len() % COLOURS.len()].to_be_bytes();
        let colour = colour.into().unwrap_or(Colour::new(red, green, blue));
        self.entries.insert(code, Entry { name: name.into(), colour });
        self
    }

    /// The names by code, for a file's record.
    pub(crate) fn names(&self) -> impl Serialize {
        self.entries.iter().map(|(code, entry)| (code, &entry.name)).collect::<BTreeMap<_, _>>()
    }

    pub(crate) fn check_covers(&self, codes: &Grid<u8>) -> Result<()> {
        match codes.iter().flatten().find(|code| !self.entries.contains_key(code)) {
            Some(&code) => Err(Error::NotInLegend { code }),
            None => Ok(()),
        }
    }
}

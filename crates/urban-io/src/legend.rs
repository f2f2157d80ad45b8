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
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    map_code: Option<i64>,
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
        self.entries.insert(code, Entry { name: name.into(), colour, map_code: None });
        self
    }

    /// Makes rasters hold `map_code` for the class with this `code`, if the legend has one. That
    /// keeps a source's own numbers, such as CORINE's, which run from 111 to 523. A GeoTIFF has a
    /// palette only if all of them lie from 0 to 65,535.
    #[must_use]
    pub fn with_map_code(mut self, code: u8, map_code: i64) -> Self {
        if let Some(entry) = self.entries.get_mut(&code) {
            entry.map_code = Some(map_code).filter(|&map_code| map_code != i64::from(code));
        }
        self
    }

    /// The classes by the values that a raster holds for them.
    pub(crate) fn by_map_code(&self) -> BTreeMap<i64, &Entry> {
        self.entries.iter().map(|(&code, it)| (it.map_code.unwrap_or(code.into()), it)).collect()
    }

    /// For each code, the value that a raster holds.
    pub(crate) fn map_codes(&self) -> [f64; 256] {
        let own = |code: usize| self.entries.get(&(code as u8)).and_then(|entry| entry.map_code);
        std::array::from_fn(|code| own(code).unwrap_or(code as i64) as f64)
    }

    /// The names by code, for a file's record.
    pub(crate) fn names(&self) -> impl Serialize {
        BTreeMap::from_iter(self.by_map_code().into_iter().map(|(code, entry)| (code, &entry.name)))
    }

    pub(crate) fn check_covers(&self, codes: &Grid<u8>) -> Result<()> {
        match codes.iter().flatten().find(|code| !self.entries.contains_key(code)) {
            Some(&code) => Err(Error::NotInLegend { code }),
            None => Ok(()),
        }
    }
}

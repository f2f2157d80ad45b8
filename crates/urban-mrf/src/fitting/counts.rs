use std::collections::BTreeMap;

/// How many cells pass from each class to each other one: a transition matrix without its diagonal.
///
/// Classes are given by their [codes](crate::LandUse::code).
///
/// ```
/// use urban_mrf::TransitionCounts;
///
/// let counts = TransitionCounts::new().with(1, 2, 300).with(2, 1, 40);
/// assert_eq!((counts.get(1, 2), counts.get(1, 3), counts.total()), (300, 0, 340));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TransitionCounts(BTreeMap<[u8; 2], usize>);

/// One entry of [`TransitionCounts`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[non_exhaustive]
pub struct TransitionCount {
    /// The code of the class that loses the cells.
    pub from: u8,
    /// The code of the class that gains them.
    pub to: u8,
    /// The number of cells.
    pub cells: usize,
}

impl TransitionCounts {
    /// Counts in which nothing changes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the cells that pass from one class to another. Cells that keep their class are not
    /// counted, so nothing is set if the two are the same.
    #[must_use]
    pub fn with(mut self, from: u8, to: u8, cells: usize) -> Self {
        self.0.remove(&[from, to]);
        self.0.extend((from != to && cells > 0).then_some(([from, to], cells)));
        self
    }

    /// The cells that pass from one class to another.
    pub fn get(&self, from: u8, to: u8) -> usize {
        self.0.get(&[from, to]).copied().unwrap_or(0)
    }

    /// The transitions that take any cells, in the order of their codes.
    pub fn iter(&self) -> impl Iterator<Item = TransitionCount> {
        self.0.iter().map(|(&[from, to], &cells)| TransitionCount { from, to, cells })
    }

    /// All the cells that change.
    pub fn total(&self) -> usize {
        self.0.values().copied().fold(0, usize::saturating_add)
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for TransitionCounts {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(Vec::from_iter(self.iter()))
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for TransitionCounts {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let entries = Vec::<TransitionCount>::deserialize(deserializer)?;
        Ok(entries.iter().fold(Self::new(), |counts, it| counts.with(it.from, it.to, it.cells)))
    }
}

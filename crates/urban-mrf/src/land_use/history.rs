use urban_core::{Grid, History};

/// How a city of several land uses grew. See [`LandUseModel`](crate::LandUseModel) for an example.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct LandUseHistory {
    pub(super) start: Grid<u8>,
    pub(super) built: History,
    /// The code of each new cell, in the order of building.
    #[cfg_attr(feature = "serde", serde(rename = "added_codes"))]
    pub(super) codes: Vec<u8>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "std::ops::Not::not"))]
    pub(super) has_transitions: bool,
}

impl LandUseHistory {
    /// The same history without the classes: all the growing ones are built land. In a scenario
    /// with transitions, a cell counts as built in the step in which it changes.
    pub fn built(&self) -> &History {
        &self.built
    }

    /// The number of steps.
    pub fn step_count(&self) -> usize {
        self.built.step_count()
    }

    /// The class codes after the last step.
    pub fn last(&self) -> Grid<u8> {
        self.after_cells(self.codes.len())
    }

    /// The class codes after `step` steps, or `None` past the last. Step 0 is the start.
    pub fn at(&self, step: usize) -> Option<Grid<u8>> {
        (step <= self.step_count())
            .then(|| self.after_cells((1..=step).map(|step| self.built.added_in(step).len()).sum()))
    }

    /// The code of each of [`History::added`].
    pub fn added_codes(&self) -> &[u8] {
        &self.codes
    }

    fn after_cells(&self, count: usize) -> Grid<u8> {
        let mut codes = self.start.clone();
        let mut values = codes.values_mut();
        self.built
            .added()
            .zip(&self.codes)
            .take(count)
            .for_each(|(cell, &code)| values[[cell.row, cell.col]] = code);
        codes
    }
}

#[cfg(feature = "serde")]
mod form {
    use std::collections::BTreeSet;

    use urban_core::{Error, Grid, History, Land, Result};

    use super::LandUseHistory;

    urban_core::checked_deserialize!(LandUseHistory {
        start: Grid<u8>,
        built: History,
        #[serde(rename = "added_codes")]
        codes: Vec<u8>,
        #[serde(default)]
        has_transitions: bool,
    });

    impl LandUseHistory {
        /// The codes and the built land must tell one story.
        fn checked(self) -> Result<Self> {
            let town = self.built.start();
            town.frame().check_same(self.start.frame())?;
            let (expected, found) = (self.built.added_count(), self.codes.len());
            if expected != found {
                return Err(Error::WrongCount { what: "codes of new cells", expected, found });
            }
            let old = town.cells(Land::Built).filter_map(|cell| self.start.get(cell));
            let new = self.codes.iter().filter(|_| !self.has_transitions);
            let growing: BTreeSet<&u8> = old.chain(new).collect();
            for cell in town.shape().cells() {
                let reason = match (self.start.get(cell), town.get(cell)) {
                    (code, land) if code.is_none() != (land == Land::NoData) => {
                        format!("{cell} is nodata in only one of the codes and the built land")
                    }
                    (Some(code), land) if land != Land::Built && growing.contains(code) => {
                        format!("{cell} is not built, but has the code {code} of built land")
                    }
                    _ => continue,
                };
                return Err(Error::BadLayer { name: "start".into(), reason });
            }
            Ok(self)
        }
    }
}

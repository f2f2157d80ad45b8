use urban_core::{Grid, History};

/// How a city of several land uses grew. See [`LandUseModel`](crate::LandUseModel) for an example.
#[derive(Clone, Debug, PartialEq)]
pub struct LandUseHistory {
    pub(super) start: Grid<u8>,
    pub(super) built: History,
    /// The code of each new cell, in the order of building.
    pub(super) codes: Vec<u8>,
}

impl LandUseHistory {
    /// The same history without the classes: all the growing ones are built land.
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

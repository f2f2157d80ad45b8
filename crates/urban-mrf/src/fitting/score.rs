use urban_core::Grid;

use crate::Result;

/// How well a predicted map of classes shows the real change, counted in cells.
///
/// These are the components of Pontius's *figure of merit*. Land that rightly keeps its class counts
/// for nothing, since most land does so and any model gets it right.
///
/// ```
/// use urban_mrf::urban_core::ndarray::array;
/// use urban_mrf::{ChangeScore, Grid};
///
/// let start = Grid::from_array(array![[1, 1, 1, 1, 1]])?;
/// let real = Grid::from_array(array![[2, 2, 3, 1, 1]])?;
/// let predicted = Grid::from_array(array![[2, 1, 2, 3, 1]])?;
/// let score = ChangeScore::of(&start, &real, &predicted)?;
/// assert_eq!([score.hits, score.misses, score.wrong_hits, score.false_alarms], [1; 4]);
/// assert_eq!(score.figure_of_merit(), Some(0.25));
/// # Ok::<(), urban_mrf::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[non_exhaustive]
pub struct ChangeScore {
    /// Cells that changed, and were predicted to change to the right class.
    pub hits: usize,
    /// Cells that changed, but were predicted to stay.
    pub misses: usize,
    /// Cells that changed, and were predicted to change to another class than they did.
    pub wrong_hits: usize,
    /// Cells that stayed, but were predicted to change.
    pub false_alarms: usize,
}

impl ChangeScore {
    /// Scores the cells that have a class on all three maps.
    ///
    /// # Errors
    /// If the maps lie on different grids.
    pub fn of(start: &Grid<u8>, real: &Grid<u8>, predicted: &Grid<u8>) -> Result<Self> {
        [real, predicted].iter().try_for_each(|map| start.frame().check_same(map.frame()))?;
        let mut score = Self::default();
        for cell in start.iter().zip(real.iter()).zip(predicted.iter()) {
            let ((Some(start), Some(real)), Some(predicted)) = cell else { continue };
            match (real != start, predicted != start) {
                (true, true) if predicted == real => score.hits += 1,
                (true, true) => score.wrong_hits += 1,
                (true, false) => score.misses += 1,
                (false, true) => score.false_alarms += 1,
                (false, false) => {}
            }
        }
        Ok(score)
    }

    /// The hits over the sum of all four components, from 0 to 1. It is `None` if nothing changed
    /// and nothing was predicted to.
    pub fn figure_of_merit(&self) -> Option<f64> {
        let all = self.hits + self.misses + self.wrong_hits + self.false_alarms;
        (all > 0).then(|| self.hits as f64 / all as f64)
    }
}

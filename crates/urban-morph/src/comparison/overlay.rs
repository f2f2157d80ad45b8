use urban_core::{BuiltMap, Cell, Grid, Land, Result};

use crate::statistics::ratio;

/// What became of one cell, in reality and in a simulation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Outcome {
    /// Open in both.
    #[default]
    Open,
    /// Built at the start, so not scored.
    BuiltBefore,
    /// Built in both.
    Hit,
    /// Built in reality only.
    Miss,
    /// Built in the simulation only.
    FalseAlarm,
}

impl Outcome {
    /// Every outcome, in the order of their [codes](Self::code).
    pub const ALL: &'static [Self] =
        &[Self::Open, Self::BuiltBefore, Self::Hit, Self::Miss, Self::FalseAlarm];

    /// What became of a cell with these states at the start, in reality and in the simulation.
    pub(super) fn of(lands: [Land; 3]) -> Option<Self> {
        match lands {
            _ if lands.contains(&Land::NoData) => None,
            [Land::Built, _, _] => Some(Self::BuiltBefore),
            [_, Land::Built, Land::Built] => Some(Self::Hit),
            [_, Land::Built, _] => Some(Self::Miss),
            [_, _, Land::Built] => Some(Self::FalseAlarm),
            _ => Some(Self::Open),
        }
    }

    /// The number that stands for it in a raster, from 0 to 4.
    pub fn code(self) -> u8 {
        self as u8
    }

    /// A few words for a legend.
    pub fn label(self) -> &'static str {
        ["open", "built before", "hit", "miss", "false alarm"][self as usize]
    }
}

/// A simulated map compared with the real one, cell by cell (Pontius and others, 2008; Pontius and
/// Millones, 2011). A cell that is nodata in any of the maps is left out.
///
/// It serialises without its `overlay`. The `WithMaps` wrapper stores it whole.
///
/// ```
/// use urban_morph::{BuiltMap, Comparison, Land, Shape};
///
/// let strip = |built: [usize; 2]| BuiltMap::from_fn(Shape::new(1, 4)?, |cell| if built.contains(&cell.col) { Land::Built } else { Land::Vacant });
/// let comparison = Comparison::of(&strip([0, 1])?, &strip([1, 2])?)?;
/// assert_eq!((comparison.hits, comparison.misses, comparison.false_alarms), (1, 1, 1));
/// assert_eq!(comparison.figure_of_merit, Some(1.0 / 3.0));
/// # Ok::<(), urban_morph::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Comparison {
    /// Scored cells built in both.
    pub hits: usize,
    /// Those built in reality only.
    pub misses: usize,
    /// Those built in the simulation only.
    pub false_alarms: usize,
    /// Those open in both.
    pub correct_rejections: usize,
    /// The hits as a share of the hits, misses and false alarms together, so 1 is a perfect match.
    /// It is `None` if neither map builds a scored cell.
    pub figure_of_merit: Option<f64>,
    /// The share of the study area that is wrong because the amounts differ.
    pub quantity_disagreement: Option<f64>,
    /// The share that is wrong because the places differ.
    pub allocation_disagreement: Option<f64>,
    /// Each cell's outcome.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub overlay: Grid<Outcome>,
}

impl Comparison {
    /// Scores every cell.
    ///
    /// # Errors
    /// If the maps lie on different grids.
    pub fn of(real: &BuiltMap, simulated: &BuiltMap) -> Result<Self> {
        Self::of_gains(&real.map(|_| Land::Vacant), real, simulated)
    }

    /// Scores only the cells that were open at the `start`, so that the old town earns no credit.
    ///
    /// # Errors
    /// If the maps lie on different grids.
    pub fn of_gains(start: &BuiltMap, real: &BuiltMap, simulated: &BuiltMap) -> Result<Self> {
        real.frame().check_same(start.frame())?;
        real.frame().check_same(simulated.frame())?;
        let outcome = |cell: Cell| Outcome::of([start, real, simulated].map(|map| map.get(cell)));
        let overlay = Grid::from_fn(real.frame(), outcome)
            .masked(Option::is_none)
            .map(|outcome| outcome.unwrap_or(Outcome::Open));
        Ok(Self::of_overlay(overlay))
    }

    pub(crate) fn of_overlay(overlay: Grid<Outcome>) -> Self {
        let mut counts = OutcomeCounts::default();
        overlay.iter().flatten().for_each(|&outcome| counts.add(outcome));
        Self {
            hits: counts.of(Outcome::Hit),
            misses: counts.of(Outcome::Miss),
            false_alarms: counts.of(Outcome::FalseAlarm),
            correct_rejections: counts.of(Outcome::Open),
            figure_of_merit: counts.figure_of_merit(),
            quantity_disagreement: counts.quantity_disagreement(),
            allocation_disagreement: counts.allocation_disagreement(),
            overlay,
        }
    }
}

/// The number of cells with each outcome.
#[derive(Clone, Copy, Default)]
pub(super) struct OutcomeCounts([usize; Outcome::ALL.len()]);

impl OutcomeCounts {
    pub(super) fn add(&mut self, outcome: Outcome) {
        self.0[outcome as usize] += 1;
    }

    pub(super) fn of(&self, outcome: Outcome) -> usize {
        self.0[outcome as usize]
    }

    pub(super) fn figure_of_merit(&self) -> Option<f64> {
        let hits = self.of(Outcome::Hit);
        ratio(hits, hits + self.of(Outcome::Miss) + self.of(Outcome::FalseAlarm))
    }

    pub(super) fn quantity_disagreement(&self) -> Option<f64> {
        self.share(self.of(Outcome::Miss).abs_diff(self.of(Outcome::FalseAlarm)))
    }

    pub(super) fn allocation_disagreement(&self) -> Option<f64> {
        self.share(2 * self.of(Outcome::Miss).min(self.of(Outcome::FalseAlarm)))
    }

    fn share(&self, cells: usize) -> Option<f64> {
        ratio(cells, self.0.iter().sum())
    }
}

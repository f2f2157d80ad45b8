//! Deciding which cells of a raster are built.

use std::collections::BTreeSet;

use urban_core::support::memory;
use urban_core::{BuiltMap, Cell, Grid, History};

use super::cells::{Cells, with_grid};
use super::summary::Summary;
use super::{Classes, Exclusion, YearCodes, years};
use crate::{Error, Provenance, Result};

/// Cells that have been read, and what their file says of them.
pub(super) struct TownCells<'a> {
    pub(super) cells: Cells,
    pub(super) summary: Summary,
    /// The file's mark of nodata, if any cell that was read is nodata.
    pub(super) gaps: Option<f64>,
    pub(super) provenance: Option<&'a Provenance>,
    pub(super) exclusion: Option<&'a Exclusion>,
    pub(super) notes: Vec<String>,
}

impl TownCells<'_> {
    pub(super) fn built_map(&mut self, built: Option<&Classes>) -> Result<BuiltMap> {
        let Some(built) = built else {
            return match self.summary.is_binary() || self.is_grown() {
                true => self.town(&|value| value > 0.0, &|value| value > 0.0),
                false => Err(Error::AmbiguousClasses { found: self.summary.describe() }),
            };
        };
        if self.all(&|value| !built.contains(value)) && !self.all(&|value| value == 0.0) {
            let found = self.summary.describe();
            return Err(Error::MissingClasses { built: built.clone(), found });
        }
        if !self.summary.is_whole && built.has_single_values() {
            let advice = "name an interval, such as 20-100, to take in the values between";
            self.notes.push(format!("it holds fractions, which equal no class; {advice}"));
        }
        self.town(&|value| built.contains(value), &|value| built.contains(value))
    }

    /// The map at the first of `years`, and a step to each later one.
    pub(super) fn history(&mut self, years: &[i32], codes: Option<&YearCodes>) -> Result<History> {
        let Some(&last) = years.last().filter(|_| years.is_sorted_by(|a, b| a < b)) else {
            return Err(Error::BadYears { years: years.to_vec() });
        };
        self.notes.extend(match codes {
            Some(codes) => codes.check(&self.summary, &self.cells)?,
            None => years::check(&self.cells, &self.summary, last)?,
        });
        self.steps(years, &|value| codes.map_or(value, |it| it.year_of(value).unwrap_or(0).into()))
    }

    pub(super) fn grown_history(&mut self) -> Result<Option<History>> {
        if !self.is_grown() {
            return Ok(None);
        }
        let mut codes = BTreeSet::from([1]);
        self.cells.for_each_count(|code, _| codes.extend((code > 1.0).then_some(code as i32)));
        self.steps(&Vec::from_iter(codes), &|code| code).map(Some)
    }

    fn steps(&mut self, years: &[i32], year_of: &dyn Fn(f64) -> f64) -> Result<History> {
        let is_built =
            |value| Some(year_of(value)).is_some_and(|it| it > 0.0 && it <= years[0].into());
        let mut history = History::new(self.town(&is_built, &|value| year_of(value) > 0.0)?);
        let step_of = |value: f64| {
            let year = year_of(value);
            let step = years.partition_point(|&date| f64::from(date) < year).checked_sub(1);
            step.filter(|&step| year > 0.0 && step + 1 < years.len())
        };
        let mut added = 0;
        self.cells.for_each_count(|value, count| added += step_of(value).map_or(0, |_| count));
        memory::check(added, 2 * size_of::<Cell>())?;

        let mut steps = vec![Vec::new(); years.len() - 1];
        for cell in self.cells.frame().shape().cells().take_while(|_| added > 0) {
            if let Some(step) = self.cells.get(cell).and_then(step_of) {
                steps[step].push(cell);
            }
        }
        steps.into_iter().try_for_each(|cells| history.push_step(cells))?;
        Ok(history)
    }

    fn town(
        &mut self,
        is_built: &dyn Fn(f64) -> bool,
        ever_built: &dyn Fn(f64) -> bool,
    ) -> Result<BuiltMap> {
        if let Some(mark) = self.gaps.filter(|_| self.all(ever_built)) {
            if mark == 0.0 {
                return Err(Error::NodataIsZero);
            }
            if self.summary.count > 0 && !self.is_grown() {
                self.notes.push(
                    "every cell is either built or nodata; if open land is stored as nodata, read \
                     its nodata as vacant"
                        .into(),
                );
            }
        }
        memory::check(self.cells.frame().shape().cell_count(), 4)?;
        let town = BuiltMap::from_grid(&self.cells.map(is_built)?)?;
        let excluded = |record: &Exclusion| with_grid!(&self.cells, grid => record.mask(grid));
        let excluded: Option<Grid<bool>> = self.exclusion.map(excluded).transpose()?.flatten();
        Ok(excluded.iter().try_fold(town, BuiltMap::excluding)?)
    }

    fn is_grown(&self) -> bool {
        self.provenance.is_some_and(Provenance::is_history)
            && self.summary.is_whole
            && self.summary.min().is_none_or(|code| code >= 0.0)
    }

    fn all(&self, holds: &dyn Fn(f64) -> bool) -> bool {
        // The extremes settle it for most maps, without a pass over the cells.
        let mut all = self.summary.min().into_iter().chain(self.summary.max()).all(holds);
        if all {
            self.cells.for_each_count(|value, _| all &= holds(value));
        }
        all
    }
}

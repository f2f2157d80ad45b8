//! Deciding which cells of a raster are built.

use std::collections::BTreeSet;

use urban_core::{BuiltMap, History};

use super::{Classes, Raster, classes};
use crate::{Error, Provenance, Result};

impl Raster {
    pub(crate) fn built_map(&self, built: Option<&Classes>) -> Result<BuiltMap> {
        let Some(built) = built else {
            return match self.is_binary() || self.is_grown() {
                true => self.town(|value| value > 0.0, |value| value > 0.0),
                false => Err(Error::AmbiguousClasses { found: self.describe() }),
            };
        };
        if self.all(|value| !built.contains(value)) && !self.all(|value| value == 0.0) {
            return Err(Error::MissingClasses { built: built.clone(), found: self.describe() });
        }
        self.town(|value| built.contains(value), |value| built.contains(value))
    }

    /// The map at the first of `years`, and a step to each later one.
    pub(crate) fn history(&self, years: &[i32]) -> Result<History> {
        let Some(&first) = years.first().filter(|_| years.is_sorted_by(|a, b| a < b)) else {
            return Err(Error::BadYears { years: years.to_vec() });
        };
        let start = self.town(|value| value > 0.0 && value <= first.into(), |value| value > 0.0)?;
        let mut steps = vec![Vec::new(); years.len() - 1];
        for (cell, value) in self.grid.shape().cells().zip(self.grid.iter()) {
            let Some(&value) = value.filter(|&&value| value > 0.0) else { continue };
            let step = years.partition_point(|&year| f64::from(year) < value).checked_sub(1);
            if let Some(cells) = step.and_then(|step| steps.get_mut(step)) {
                cells.push(cell);
            }
        }
        let mut history = History::new(start);
        steps.into_iter().try_for_each(|cells| history.push_step(cells))?;
        Ok(history)
    }

    pub(crate) fn grown_history(&self) -> Result<Option<History>> {
        if !self.is_grown() {
            return Ok(None);
        }
        let mut codes = BTreeSet::from([1]);
        codes.extend(self.grid.iter().flatten().map(|&code| code as i32).filter(|&code| code > 1));
        self.history(&Vec::from_iter(codes)).map(Some)
    }

    fn town(
        &self,
        is_built: impl Fn(f64) -> bool,
        ever_built: impl Fn(f64) -> bool,
    ) -> Result<BuiltMap> {
        if self.nodata == Some(0.0)
            && self.all(ever_built)
            && self.grid.values().iter().any(|&value| value == 0.0)
        {
            return Err(Error::NodataIsZero);
        }
        let town = BuiltMap::from_grid(&self.grid.map(|&value| is_built(value)))?;
        let excluded = self.exclusion.as_ref().map(|record| record.mask(&self.grid)).transpose()?;
        match excluded.flatten() {
            Some(excluded) => Ok(town.excluding(&excluded)?),
            None => Ok(town),
        }
    }

    fn is_binary(&self) -> bool {
        [1.0, 255.0].iter().any(|&built| self.all(|value| value == 0.0 || value == built))
    }

    fn is_grown(&self) -> bool {
        self.provenance.as_ref().is_some_and(Provenance::is_history)
            && self.all(|value| classes::whole(value).is_some_and(|code| code >= 0))
    }

    fn all(&self, holds: impl Fn(f64) -> bool) -> bool {
        self.grid.iter().flatten().all(|&value| holds(value))
    }

    fn describe(&self) -> String {
        let info = self.info();
        match (info.classes, info.min.zip(info.max)) {
            (_, None) => "no valid cell".to_owned(),
            (None, Some((min, max))) => format!("values from {min} to {max}"),
            (Some(classes), _) => {
                let items =
                    classes.iter().map(|found| format!("{} ({} cells)", found.class, found.cells));
                format!("the classes {}", items.collect::<Vec<_>>().join(", "))
            }
        }
    }
}

//! A table of real districts: one that was sampled here, or the published one.

use std::path::Path;

use urban_core::Table;
use urban_io::{TableFile, read_table};
use urban_morph::{Indicators, comparable_districts, filter_districts, published_districts};

use crate::{Error, Result};

const PLACES: [&str; 4] = ["x", "y", "lon", "lat"];

pub(super) struct RealDistricts {
    /// The rows that pass the paper's filter.
    kept: Table,
    /// The names of the published indicators, if it is that table.
    published: Option<Vec<String>>,
    pub(super) rows: usize,
    pub(super) notes: Vec<String>,
}

impl RealDistricts {
    /// Reads the indicators, the places, and any columns that are `wanted` besides.
    pub(super) fn read(path: &Path, wanted: &[&str]) -> Result<Self> {
        let TableFile { table, notes, .. } = read_table(path)?;
        Self::of(path, table, wanted, notes)
    }

    /// The same for one row, counted from 1.
    pub(super) fn read_row(path: &Path, wanted: &[&str], row: usize) -> Result<Self> {
        let TableFile { table, notes, .. } = read_table(path)?;
        if !(1..=table.row_count()).contains(&row) {
            let reason = format!("it has no row {row}; its rows are 1 to {}", table.row_count());
            return Err(Error::unsuitable(path, reason));
        }
        let mut numbers = 1..;
        let district = table.filter(|_| numbers.next() == Some(row));
        Self::of(path, district, wanted, notes).map_err(|error| match error {
            Error::Unsuitable { .. } => Error::unsuitable(
                path,
                format!("row {row} has a gap, or a density that is not between 0.05 and 0.8"),
            ),
            other => other,
        })
    }

    fn of(path: &Path, table: Table, wanted: &[&str], notes: Vec<String>) -> Result<Self> {
        let published = published_districts(&table).ok();
        let known = match &published {
            Some(published) => present(&table, &PLACES)?.beside(published)?,
            None => {
                let usual = [&PLACES[..], &Indicators::NAMES].concat();
                let others = wanted.iter().filter(|name| !usual.contains(name));
                present(&table, &usual.iter().chain(others).copied().collect::<Vec<_>>())?
            }
        };
        if known.columns().is_empty() {
            table.select(if wanted.is_empty() { &Indicators::NAMES } else { wanted })?;
        }
        let has_density = known.column_index("density").is_ok();
        let kept = if has_density { filter_districts(&known)? } else { known.complete() };
        if kept.row_count() == 0 {
            let is_empty =
                |&(column, _): &(usize, &String)| known.rows().all(|row| row[column].is_none());
            let reason = match known.columns().iter().enumerate().find(is_empty) {
                Some((_, name)) => format!("the column \"{name}\" has no values"),
                None => "no row is complete and has a density between 0.05 and 0.8".into(),
            };
            return Err(Error::unsuitable(path, reason));
        }
        let published = published.map(|table| table.columns().to_vec());
        Ok(Self { kept, published, rows: table.row_count(), notes })
    }

    /// These indicators; with no names, all nine.
    pub(super) fn indicators(&self, names: &[&str]) -> Result<Table> {
        Ok(match (&self.published, names) {
            (Some(published), []) => self.kept.select(published)?,
            (None, []) => self.kept.select(&Indicators::NAMES)?,
            (Some(_), names) if names.contains(&"moran") => self
                .kept
                .beside(&comparable_districts(&self.kept)?.select(&["moran"])?)?
                .select(names)?,
            (_, names) => self.kept.select(names)?,
        })
    }

    /// `results`, which has a row for each district, after the districts' coordinates.
    pub(super) fn placed(&self, results: &Table) -> Result<Table> {
        Ok(present(&self.kept, &PLACES)?.beside(results)?)
    }

    pub(super) fn count(&self) -> usize {
        self.kept.row_count()
    }
}

/// Refuses the indicators of the published table that no generator gives.
pub(super) fn check_comparable(names: &[&str]) -> Result<()> {
    match names.iter().any(|name| name.starts_with("published_")) {
        true => Err(Error::IncomparableTypology),
        false => Ok(()),
    }
}

/// Those of the columns that the table has.
fn present(table: &Table, names: &[&str]) -> Result<Table> {
    let names: Vec<_> = names.iter().filter(|name| table.column_index(name).is_ok()).collect();
    Ok(table.select(&names)?)
}

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use urban_io::read_table;
use urban_mrf::{LandUse, LandUseRecord, Role, TransitionCounts};

use crate::inputs::Ledger;
use crate::{Error, Result};

/// The columns of a file of counts.
pub(super) const COLUMNS: [&str; 3] = ["from", "to", "cells"];

/// What a [forecast of land uses](crate::LandUseStudy::forecast) assumes: how much of each
/// transition there will be, and what will differ from the past.
///
/// ```
/// use urban_study::LandUseOutlook;
///
/// let as_before = LandUseOutlook::to(2040);
/// let planned = LandUseOutlook::of_file("plan.csv").by(2040).excluding("green_belt.gpkg");
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct LandUseOutlook {
    amount: Amount,
    pub(super) year: Option<i32>,
    pub(super) excluded: Vec<PathBuf>,
    pub(super) changes: Vec<Change>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Change {
    pub(super) driver: String,
    pub(super) path: PathBuf,
}

#[derive(Clone, Debug, PartialEq)]
enum Amount {
    Projected,
    Counts(TransitionCounts),
    File(PathBuf),
}

impl LandUseOutlook {
    fn of(amount: Amount) -> Self {
        Self { amount, year: None, excluded: Vec::new(), changes: Vec::new() }
    }

    /// Land goes on changing until `year` as it has; see [`LandUseRecord::projected`].
    pub fn to(year: i32) -> Self {
        Self::of(Amount::Projected).by(year)
    }

    /// Exactly these changes are made.
    pub fn of_counts(counts: TransitionCounts) -> Self {
        Self::of(Amount::Counts(counts))
    }

    /// The changes are those of a CSV file with the columns `from`, `to` and `cells`, in which
    /// classes are given by their codes on the maps.
    pub fn of_file(path: impl AsRef<Path>) -> Self {
        Self::of(Amount::File(path.as_ref().to_owned()))
    }

    /// Sets the year of the forecast.
    #[must_use]
    pub fn by(self, year: i32) -> Self {
        Self { year: Some(year), ..self }
    }

    /// Bars the land that this file marks from changing after the last date. The changes then go
    /// elsewhere. Projected ones are lessened, with a note, only where a class has too little left.
    #[must_use]
    pub fn excluding(mut self, path: impl AsRef<Path>) -> Self {
        self.excluded.push(path.as_ref().to_owned());
        self
    }

    /// Makes the driver of this name from another file of the same kind, after the last date.
    #[must_use]
    pub fn changing(mut self, driver: impl Into<String>, path: impl AsRef<Path>) -> Self {
        self.changes.push(Change { driver: driver.into(), path: path.as_ref().to_owned() });
        self
    }

    pub(super) fn counts(
        &self,
        record: &LandUseRecord,
        ledger: &mut Ledger,
    ) -> Result<TransitionCounts> {
        let last = record.years().into_iter().max().unwrap_or_default();
        if let Some(year) = self.year.filter(|&year| year <= last) {
            return Err(Error::PastYear { year, last });
        }
        match &self.amount {
            Amount::Projected => {
                let years = self.year.unwrap_or(last).abs_diff(last) as usize;
                Ok(within_supply(record.projected(years)?, record, ledger))
            }
            Amount::Counts(counts) => Ok(counts.clone()),
            Amount::File(path) => read_counts(path, record.classes(), ledger),
        }
    }
}

/// New exclusions may cover most of a small class, which is no reason to refuse a whole projection.
fn within_supply(
    mut counts: TransitionCounts,
    record: &LandUseRecord,
    ledger: &mut Ledger,
) -> TransitionCounts {
    while let Err(urban_mrf::Error::TooFewCells { name, demand, free, .. }) =
        record.check_supply(&counts)
    {
        let code = record.classes().iter().find(|class| class.name() == name).map(LandUse::code);
        let (mut asked, mut given) = (0, 0);
        for exit in Vec::from_iter(counts.iter().filter(|it| Some(it.from) == code)) {
            asked += exit.cells as u64;
            let so_far = (asked * free as u64 / demand as u64) as usize;
            counts = counts.with(exit.from, exit.to, so_far - given);
            given = so_far;
        }
        ledger.note(format!(
            "At the record's pace, {demand} cells would leave the class \"{name}\". The exclusions leave it only {free} that may, so no more do."
        ));
    }
    counts
}

fn read_counts(path: &Path, classes: &[LandUse], ledger: &mut Ledger) -> Result<TransitionCounts> {
    let file = read_table(path).map_err(Error::side_file)?;
    ledger.add_file(path, &file.notes);
    let fault = |reason: String| Error::unsuitable(path, reason);
    let column = |name: &str| {
        let found = file.table.columns().iter().position(|it| it.eq_ignore_ascii_case(name));
        found.ok_or_else(|| {
            fault(format!(
                "it has no column of numbers called \"{name}\"; it needs from, to and cells, with each class given by its code"
            ))
        })
    };
    let columns = [column(COLUMNS[0])?, column(COLUMNS[1])?, column(COLUMNS[2])?];
    let (mut counts, mut seen, mut staying) = (TransitionCounts::new(), BTreeSet::new(), 0);
    for (number, row) in (1..).zip(file.table.rows()) {
        let fault = |reason: String| fault(format!("row {number} {reason}"));
        let whole = |column: usize| match row[column] {
            Some(value) if value.fract() == 0.0 && value.abs() < 1e15 => Ok(value as i64),
            Some(value) => {
                Err(fault(format!("holds {value}, but codes and counts are whole numbers")))
            }
            None => Err(fault("lacks a value".into())),
        };
        let class = |code: i64| {
            let found = classes.iter().find(|class| class.map_codes().contains(&code));
            found.ok_or_else(|| {
                fault(format!("names the code {code}, which is on none of the maps"))
            })
        };
        let [from, to, cells] = [whole(columns[0])?, whole(columns[1])?, whole(columns[2])?];
        let cells = usize::try_from(cells).map_err(|_| {
            fault(format!("asks for {cells} cells, but a count cannot be negative"))
        })?;
        if !seen.insert([from, to]) {
            return Err(fault(format!("repeats the transition from {from} to {to}")));
        }
        let (from, to) = (class(from)?, class(to)?);
        let fixed = [from, to].into_iter().find(|class| class.role() == Role::Fixed);
        if from == to {
            staying += 1;
        } else if let Some(fixed) = fixed.filter(|_| cells > 0) {
            return Err(fault(format!("changes `{}`, which is held fixed", fixed.name())));
        }
        let sum = counts.get(from.code(), to.code()).saturating_add(cells);
        counts = counts.with(from.code(), to.code(), sum);
    }
    let note = format!("{staying} of its rows lead from a class to itself, and were left out");
    ledger.add_file(path, (staying > 0).then_some(&note));
    Ok(counts)
}

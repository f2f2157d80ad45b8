//! Rasters of the year in which each cell was built.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use super::cells::Cells;
use super::classes::whole;
use super::summary::Summary;
use crate::{Error, Result};

/// Values outside this range are probably not years of building.
const PLAUSIBLE: RangeInclusive<f64> = 1000.0..=2200.0;

/// The year of building that each code of a map stands for. Any other code is vacant land.
///
/// Some products, such as the Global Human Settlement Layer of 2015, number their periods in place
/// of giving years. The table is written, parsed and serialised as a list like `3=2014,4=2000`.
///
/// ```
/// use urban_io::YearCodes;
///
/// let epochs: YearCodes = "3=2014,4=2000,5=1990,6=1975".parse()?;
/// assert_eq!([epochs.year_of(5.0), epochs.year_of(2.0)], [Some(1990), None]);
/// # Ok::<(), urban_io::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct YearCodes(BTreeMap<i64, i32>);

impl YearCodes {
    /// The year by which a cell with this value was built, or `None` if it is vacant.
    pub fn year_of(&self, value: f64) -> Option<i32> {
        self.0.get(&whole(value)?).copied()
    }

    /// Makes sure that the codes are this map's, and notes those of its codes that have no year.
    pub(super) fn check(&self, summary: &Summary, cells: &Cells) -> Result<Vec<String>> {
        let mut dated = 0;
        cells.for_each_count(|value, count| dated += self.year_of(value).map_or(0, |_| count));
        if dated == 0 || !summary.is_whole {
            return Err(Error::MissingCodes { codes: self.clone(), found: summary.describe() });
        }
        let classes = summary.classes().into_iter().flatten().map(|found| found.class);
        let others: Vec<_> = classes.filter(|code| !self.0.contains_key(code)).collect();
        let (count, others) = (summary.count - dated, others.iter().map(i64::to_string));
        let named = match others.collect::<Vec<_>>().join(", ") {
            list if list.is_empty() => list,
            list => format!(" ({list})"),
        };
        let note = format!("{count} cells have codes with no year{named}, and count as vacant");
        Ok(Vec::from_iter((count > 0).then_some(note)))
    }
}

impl FromStr for YearCodes {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let entry = |item: &str| {
            let (code, year) = item.split_once('=')?;
            Some((code.trim().parse().ok()?, year.trim().parse().ok().filter(|&year| year > 0)?))
        };
        let years: Option<BTreeMap<i64, i32>> = text.split(',').map(entry).collect();
        let years = years.filter(|years| years.len() == text.split(',').count());
        years.map(Self).ok_or_else(|| Error::BadYearCodes { text: text.to_owned() })
    }
}

impl fmt::Display for YearCodes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let items = self.0.iter().map(|(code, year)| format!("{code}={year}"));
        f.write_str(&items.collect::<Vec<_>>().join(","))
    }
}

impl TryFrom<String> for YearCodes {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl From<YearCodes> for String {
    fn from(codes: YearCodes) -> Self {
        codes.to_string()
    }
}

/// Makes sure that the values can be compared with the year `asked`, and notes those that are odd.
pub(super) fn check(cells: &Cells, summary: &Summary, asked: i32) -> Result<Vec<String>> {
    let (mut early, mut plausible, mut late, mut fractions) = (0, 0, 0, 0);
    cells.for_each_count(|value, count| {
        match value {
            ..=0.0 => return,
            _ if PLAUSIBLE.contains(&value) => plausible += count,
            _ if value < *PLAUSIBLE.start() => early += count,
            _ => late += count,
        }
        fractions += if whole(value).is_none() { count } else { 0 };
    });
    // Steps or periods can be asked for by their own numbers.
    if !PLAUSIBLE.contains(&asked.into()) {
        let is_mistaken =
            plausible > 0 && early + late == 0 && f64::from(asked) < *PLAUSIBLE.start();
        let note = format!("it holds full years, so nothing is built by the year {asked}");
        return Ok(Vec::from_iter(is_mistaken.then_some(note)));
    }
    if plausible == 0 && early + late > 0 {
        return Err(Error::NotYears { found: summary.describe() });
    }
    let blended =
        "if it was resampled, do that again by the nearest cell, since a blend of years is no year";
    let notes = [
        (fractions, format!("hold fractions of years; {blended}")),
        (early, format!("hold years before 1000, and count as built at every date; {blended}")),
        (late, "hold years after 2200, and count as never built".to_owned()),
    ];
    let found = notes.into_iter().filter(|&(count, _)| count > 0);
    Ok(found.map(|(count, what)| format!("{count} cells {what}")).collect())
}

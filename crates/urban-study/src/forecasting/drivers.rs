//! A study's drivers once they are read, each with a layer for each of its dates.

use std::collections::BTreeSet;
use std::sync::Arc;

use urban_core::{BuiltMap, Grid, Land, Observer};
use urban_morph::{DatedMap, FittedModel, Record, Response, ResponseKind};

use crate::inputs::looks_like_codes;
use crate::{Driver, Error, Result, StudyArea};

#[derive(Clone, Debug, Default)]
pub(crate) struct Drivers(Vec<Series>);

#[derive(Clone, Debug)]
struct Series {
    name: String,
    /// Earliest first, after one without a year. The first also serves before its year.
    versions: Vec<Version>,
}

#[derive(Clone, Debug)]
struct Version {
    year: Option<i32>,
    layer: Layer,
}

#[derive(Clone, Debug)]
pub(crate) enum Layer {
    Amounts(Arc<Grid<f64>>),
    Codes(Arc<Grid<i32>>),
}

impl Layer {
    fn read(driver: &Driver, area: &mut StudyArea, observer: &dyn Observer) -> Result<Self> {
        let layer = driver.read(area, observer)?;
        Ok(match driver.is_categorical() {
            true => Self::Codes(Arc::new(layer.map(|&code| code as i32))),
            false => Self::Amounts(Arc::new(layer)),
        })
    }
}

impl Series {
    fn at(&self, year: i32) -> &Layer {
        let passed = self.versions.partition_point(|version| version.year <= Some(year));
        &self.versions[passed.saturating_sub(1)].layer
    }
}

impl Drivers {
    pub(super) fn add_amounts(&mut self, name: &str, layer: Grid<f64>) {
        let versions = vec![Version { year: None, layer: Layer::Amounts(Arc::new(layer)) }];
        self.0.push(Series { name: name.into(), versions });
    }

    /// Reads `driver`, as a new one or as a further date of one that has its name.
    pub(crate) fn add(
        &mut self,
        driver: &Driver,
        area: &mut StudyArea,
        observer: &dyn Observer,
    ) -> Result<()> {
        let (name, year) = (driver.name(), driver.year());
        let place = self.0.iter().position(|series| series.name == name).unwrap_or_else(|| {
            self.0.push(Series { name: name.into(), versions: Vec::new() });
            self.0.len() - 1
        });
        let versions = &mut self.0[place].versions;
        let clashes = |it: &Version| {
            it.year == year || matches!(it.layer, Layer::Codes(_)) != driver.is_categorical()
        };
        if versions.iter().any(clashes) {
            return Err(Error::RepeatedDriver { name: name.into() });
        }
        let layer = Layer::read(driver, area, observer)?;
        if matches!(&layer, Layer::Amounts(amounts) if looks_like_codes(amounts)) {
            area.ledger.note(format!(
                "The driver \"{name}\" looks like codes, but is used as an amount, so its numbering affects the result. If it holds classes, give it as a categorical driver."
            ));
        }
        versions.push(Version { year, layer });
        versions.sort_by_key(|version| version.year);
        Ok(())
    }

    /// Puts `driver` in place of all the layers that have its name.
    pub(crate) fn replace(
        &mut self,
        driver: &Driver,
        area: &mut StudyArea,
        observer: &dyn Observer,
    ) -> Result<()> {
        let layer = Layer::read(driver, area, observer)?;
        for series in self.0.iter_mut().filter(|series| series.name == driver.name()) {
            series.versions = vec![Version { year: None, layer: layer.clone() }];
        }
        Ok(())
    }

    /// The years in which some driver gets a new layer.
    pub(super) fn changes(&self) -> BTreeSet<i32> {
        self.0.iter().flat_map(|series| &series.versions[1..]).filter_map(|it| it.year).collect()
    }

    /// Each driver's name, and its layer in `year`.
    pub(crate) fn at(&self, year: i32) -> impl Iterator<Item = (&str, &Layer)> {
        self.0.iter().map(move |series| (series.name.as_str(), series.at(year)))
    }

    fn amounts_at(&self, year: i32) -> impl Iterator<Item = (&str, &Grid<f64>)> {
        self.at(year).filter_map(|(name, layer)| match layer {
            Layer::Amounts(amounts) => Some((name, &**amounts)),
            Layer::Codes(_) => None,
        })
    }

    /// Notes on drivers that start after the record does, in the year `first`.
    pub(crate) fn late_starts(&self, first: i32) -> impl Iterator<Item = String> {
        self.0.iter().filter_map(move |Series { name, versions }| {
            let year = versions[0].year.filter(|&year| year > first)?;
            Some(format!(
                "The driver \"{name}\" starts in {year}, after the record does in {first}. Its first layer stands in for the earlier years too, which flatters the fit if it shows what was built later."
            ))
        })
    }

    /// Notes on layers that come too late for a prediction that ends in `end`.
    pub(crate) fn unused(&self, last: i32, end: Option<i32>) -> impl Iterator<Item = String> {
        self.0.iter().flat_map(move |Series { name, versions }| {
            let years = versions[1..].iter().filter_map(|version| version.year);
            let late = years.filter(move |&year| year > last && end.is_none_or(|end| year >= end));
            let cause = end.map_or("has no year".into(), |end| format!("ends in {end}"));
            late.map(move |year| {
                format!("The layer of {year} of the driver \"{name}\" is not used, since the prediction {cause}.")
            })
        })
    }

    /// Notes on categorical drivers with codes that the fit did not meet, from `start` on.
    pub(super) fn new_codes(&self, fitted: &FittedModel, start: &DatedMap) -> BTreeSet<String> {
        let years = self.changes().into_iter().filter(|&year| year > start.year);
        let layers = years.chain([start.year]).flat_map(|year| self.at(year));
        let of_drivers = layers.filter_map(|(name, layer)| {
            let Layer::Codes(codes) = layer else { return None };
            let is_its = |it: &Response| it.kind == ResponseKind::Categories && it.name == name;
            unknown_codes(&format!("The driver \"{name}\""), codes, fitted, is_its, &start.map)
        });
        let of_cover = start.cover().and_then(|codes| {
            let is_its = |it: &Response| it.kind == ResponseKind::Cover;
            unknown_codes(&format!("The map of {}", start.year), codes, fitted, is_its, &start.map)
        });
        of_drivers.chain(of_cover).collect()
    }

    /// Keeps in `fitted` the range that each driver had in the last fitted period.
    pub(super) fn remember_in(&self, fitted: &mut FittedModel, record: &Record) {
        for (name, layer) in self.amounts_at(last_start(fitted)) {
            fitted.remember_driver(name, layer, &record.dates()[0].map);
        }
    }

    /// Notes on drivers whose values are unlike those that were fitted. `future` is what the
    /// forecast uses.
    pub(super) fn doubts(
        &self,
        future: &Self,
        fitted: &FittedModel,
        record: &Record,
    ) -> Vec<String> {
        let (map, last) = (&record.dates()[0].map, record.last().year);
        let fitted_ones = self.amounts_at(last_start(fitted));
        let mut doubts =
            Vec::from_iter(fitted_ones.filter_map(|(name, it)| fitted.doubt(name, it, map, false)));
        for year in future.changes().into_iter().filter(|&year| year > last).chain([last]) {
            let later =
                future.amounts_at(year).filter_map(|(name, it)| fitted.doubt(name, it, map, true));
            doubts.extend(Vec::from_iter(later.filter(|doubt| !doubts.contains(doubt))));
        }
        doubts
    }
}

/// A note, if much of the vacant land has codes to which the response that `is_its` gives no effect.
fn unknown_codes(
    subject: &str,
    codes: &Grid<i32>,
    fitted: &FittedModel,
    is_its: impl Fn(&Response) -> bool,
    map: &BuiltMap,
) -> Option<String> {
    const MUCH: f64 = 0.05;
    let mut responses = fitted.members().iter().flat_map(|member| &member.responses);
    let known = &responses.find(|it| is_its(it) && !it.values.is_empty())?.values;
    let found = map.cells(Land::Vacant).filter_map(|cell| codes.get(cell));
    let unknown = found.filter(|&&code| !known.contains(&code.into())).count();
    let share = unknown as f64 / map.vacant_count() as f64;
    (share > MUCH).then(|| {
        format!(
            "{subject} has codes that the fit gave no effect, on {:.0}% of the vacant land. If its classes are numbered otherwise than they were in the fit, the prediction is wrong.",
            100.0 * share
        )
    })
}

/// The year in which the last fitted period starts.
fn last_start(fitted: &FittedModel) -> i32 {
    fitted.years().iter().rev().nth(1).copied().unwrap_or(i32::MIN)
}

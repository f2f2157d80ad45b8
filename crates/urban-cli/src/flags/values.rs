use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde::Serialize;
use urban_growth::morph::Headcount;
use urban_growth::prelude::*;

type Parsed<T> = Result<T, &'static str>;

/// `300`, `300m`, `0.3km` or `3cells`.
pub(crate) fn length(text: &str) -> Parsed<Length> {
    let number = text.trim_end_matches(char::is_alphabetic);
    match (number.trim().parse::<f64>(), &text[number.len()..]) {
        (Ok(metres), "" | "m") => Ok(Length::Metres(metres)),
        (Ok(kilometres), "km") => Ok(Length::Metres(1000.0 * kilometres)),
        (Ok(cells), "cell" | "cells") => Ok(Length::Cells(cells)),
        _ => Err("expected a length such as 300m, 0.3km or 3cells"),
    }
}

/// `300`, `300m` or `0.3km`.
pub(crate) fn metres(text: &str) -> Parsed<f64> {
    match length(text) {
        Ok(Length::Metres(metres)) => Ok(metres),
        _ => Err("expected a length such as 300, 300m or 0.3km"),
    }
}

/// `X,Y`.
pub(crate) fn position(text: &str) -> Parsed<Position> {
    let parse =
        |(x, y): (&str, &str)| Some(Position::new(x.trim().parse().ok()?, y.trim().parse().ok()?));
    text.split_once(',').and_then(parse).ok_or("expected two coordinates, as in 691000,1157500")
}

/// `YEAR=COUNT`.
pub(crate) fn headcount(text: &str) -> Parsed<Headcount> {
    let parse = |(year, people): (&str, &str)| {
        Some(Headcount::new(year.trim().parse().ok()?, people.trim().parse().ok()?))
    };
    text.split_once('=').and_then(parse).ok_or("expected a year and a number, as in 2020=48500")
}

/// A coefficient that may change by period: `0.8`, or `0.8,6:0.4` for 0.4 from step 6 on.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Coefficient {
    first: f64,
    changes: Vec<Change>,
}

#[derive(Clone, Debug, Serialize)]
struct Change {
    step: usize,
    value: f64,
}

impl Coefficient {
    /// The factor that `make` gives for the first value, with the later ones added.
    pub(crate) fn factor(
        &self,
        make: impl FnOnce(f64) -> urban_growth::Result<Factor>,
    ) -> urban_growth::Result<Factor> {
        self.changes.iter().try_fold(make(self.first)?, |factor, change| {
            factor.changing_at(change.step, change.value)
        })
    }
}

impl FromStr for Coefficient {
    type Err = &'static str;

    fn from_str(text: &str) -> Parsed<Self> {
        let change = |text: &str| {
            let (step, value) = text.split_once(':')?;
            Some(Change { step: step.parse().ok()?, value: value.parse().ok()? })
        };
        let mut parts = text.split(',');
        let first = parts.next().and_then(|first| first.parse().ok());
        let parsed = first.zip(parts.map(change).collect());
        let coefficient = parsed.map(|(first, changes)| Self { first, changes });
        coefficient.ok_or("expected a coefficient such as 0.8, or 0.8,6:0.4 to change it at step 6")
    }
}

/// `FILE=COEFFICIENT`.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct WeightedFile<C = Coefficient> {
    pub(crate) file: PathBuf,
    pub(crate) coefficient: C,
}

impl<C: FromStr<Err: ToString>> FromStr for WeightedFile<C> {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (file, coefficient) =
            text.rsplit_once('=').ok_or("expected FILE=COEFFICIENT, as in slope.tif=0.1")?;
        let coefficient = coefficient.parse().map_err(|error: C::Err| error.to_string())?;
        Ok(Self { file: file.into(), coefficient })
    }
}

/// `NAME=FILE`, or `FILE` under the name of its stem.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct NamedFile {
    pub(crate) name: String,
    pub(crate) file: PathBuf,
}

impl FromStr for NamedFile {
    type Err = &'static str;

    fn from_str(text: &str) -> Parsed<Self> {
        let stem = || Some((Path::new(text).file_stem()?.to_str()?, text));
        let named = text.split_once('=').filter(|(name, _)| !name.contains(['/', '\\']));
        match named.or_else(stem) {
            Some((name, file)) if !name.is_empty() && !file.is_empty() => {
                Ok(Self { name: name.into(), file: file.into() })
            }
            _ => Err("expected FILE or NAME=FILE, as in slope=dem_slope.tif"),
        }
    }
}

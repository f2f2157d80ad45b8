//! The flags that cut boulevards, and those that divide the settlers into populations.

use std::str::FromStr;

use clap::Args;
use serde::Serialize;
use urban_growth::streets::geo::Line;
use urban_growth::streets::{Boulevard, Population};

use super::period::{Change, Period, RULE_NAMES, RuleFlags};
use crate::failure::{Failure, Result};

/// `STEP` or `STEP:X1,Y1,X2,Y2`.
#[derive(Clone, Debug, Serialize)]
pub(super) struct Cut {
    pub(super) step: usize,
    line: Option<[f64; 4]>,
}

impl Cut {
    pub(super) fn boulevard(&self) -> Result<Boulevard> {
        let along = |[x1, y1, x2, y2]: [f64; 4]| Boulevard::along(Line::new((x1, y1), (x2, y2)));
        Ok(self.line.map_or(Ok(Boulevard::best()), along)?)
    }
}

impl FromStr for Cut {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let parse = || {
            let Some((step, line)) = text.split_once(':') else {
                return Some(Self { step: text.parse().ok()?, line: None });
            };
            let numbers: Option<Vec<f64>> =
                line.split(',').map(|it| it.trim().parse().ok()).collect();
            Some(Self { step: step.parse().ok()?, line: Some(numbers?.try_into().ok()?) })
        };
        parse().ok_or("expected a step, or a step and a line, as in 200 or 200:-300,0,300,80")
    }
}

#[derive(Clone, Debug, Args, Serialize)]
pub(super) struct PopulationFlags {
    /// A group of settlers with its share and its own rules, as in works:share=0.2,planning=1. May
    /// be repeated
    #[arg(long, value_name = "NAME:RULE=VALUE,…")]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    population: Vec<Group>,
    /// Draw population A to B, or drive it away if negative, as in homes:works=-3. May be repeated
    #[arg(long, value_name = "A:B=STRENGTH", requires = "population")]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    attraction: Vec<Attraction>,
}

impl PopulationFlags {
    /// Each population follows `rules` and `periods` in all that it does not set itself.
    pub(super) fn populations(
        &self,
        rules: RuleFlags,
        periods: &[Period],
    ) -> Result<Vec<Population>> {
        let names = Vec::from_iter(self.population.iter().map(|group| group.name.as_str()));
        if let Some(Attraction { of, .. }) =
            self.attraction.iter().find(|it| !names.contains(&&*it.of))
        {
            let names = names.join(", ");
            return Err(Failure::new(format!(
                "there is no population \"{of}\"; the populations are: {names}"
            )));
        }
        let population = |Group { name, share, changes }: &Group| {
            let mut population = Population::new(name, *share, rules.changed(changes).rules()?)?;
            for (step, later) in rules.by_period(periods) {
                population = population.changing_at(step, later.changed(changes).rules()?)?;
            }
            let mut own = self.attraction.iter().filter(|it| it.of == *name);
            Ok(own.try_fold(population, |all, it| all.with_attraction(&it.to, it.strength))?)
        };
        self.population.iter().map(population).collect()
    }

    pub(super) fn changes(&self) -> impl Iterator<Item = &Change> {
        self.population.iter().flat_map(|group| &group.changes)
    }
}

/// `NAME` or `NAME:share=SHARE,RULE=VALUE,…`.
#[derive(Clone, Debug, Serialize)]
struct Group {
    name: String,
    share: f64,
    changes: Vec<Change>,
}

impl FromStr for Group {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let (name, settings) = text.split_once(':').unwrap_or((text, ""));
        let parse = || {
            let mut group = Self { name: name.into(), share: 1.0, changes: Vec::new() };
            for setting in settings.split_terminator(',') {
                match setting.trim().strip_prefix("share=") {
                    Some(share) => group.share = share.parse().ok()?,
                    None => group.changes.push(Change::parse(setting)?),
                }
            }
            Some(group).filter(|_| !name.contains('='))
        };
        parse().ok_or_else(|| {
            format!("expected a name and rules, as in works:share=0.2,construction=1; {RULE_NAMES}")
        })
    }
}

/// `A:B=STRENGTH`.
#[derive(Clone, Debug, Serialize)]
struct Attraction {
    of: String,
    to: String,
    strength: f64,
}

impl FromStr for Attraction {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let parse = || {
            let (names, strength) = text.split_once('=')?;
            let (of, to) = names.split_once(':')?;
            Some(Self { of: of.into(), to: to.into(), strength: strength.parse().ok()? })
        };
        parse().ok_or("expected two populations and a strength, as in homes:works=-3")
    }
}

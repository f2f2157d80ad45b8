//! The rules of growth, and their changes from period to period.

use std::str::FromStr;

use clap::Args;
use serde::Serialize;
use urban_growth::prelude::*;

use crate::failure::Result;
use crate::flags::metres;

#[derive(Clone, Copy, Debug, Args, Serialize)]
pub(super) struct RuleFlags {
    /// The chance that a settler finds one of the best places, from 0 to below 1 (Pe)
    #[arg(long, alias = "organisation", value_name = "P")]
    #[arg(default_value_t = Rules::default().organization())]
    organization: f64,
    /// The chance that each link but the shortest is built, from 0 to 1 (ω)
    #[arg(long, value_name = "W", default_value_t = Rules::default().construction())]
    construction: f64,
    /// The least distance from a new settlement to a street (λ0)
    #[arg(long, value_name = "METRES", value_parser = metres)]
    #[arg(default_value_t = Rules::default().rejection_radius())]
    rejection_radius: f64,
    /// The longest link, but for a settlement's shortest [default: no limit]
    #[arg(long, value_name = "METRES", value_parser = metres)]
    max_length: Option<f64>,
    /// The share of settlers who keep further away, from 0 to 1 (f_ext)
    #[arg(long, alias = "sprawl-share", value_name = "SHARE")]
    #[arg(default_value_t = Rules::default().sprawl_share())]
    sprawl: f64,
    /// How many rejection radii they keep (K)
    #[arg(long, value_name = "K", default_value_t = Rules::default().sprawl_factor())]
    sprawl_factor: f64,
}

impl RuleFlags {
    /// The model that starts with these rules. Each period changes those of the one before.
    pub(super) fn model(mut self, periods: &[Period]) -> Result<StreetGrowth> {
        let mut model = StreetGrowth::new(self.rules()?);
        let mut periods: Vec<&Period> = periods.iter().collect();
        periods.sort_by_key(|period| period.step);
        for Period { step, changes } in periods {
            changes.iter().for_each(|&change| self.apply(change));
            model = model.changing_at(*step, self.rules()?)?;
        }
        Ok(model)
    }

    fn rules(&self) -> Result<Rules> {
        let rules = Rules::new(self.organization, self.construction)?
            .with_rejection_radius(self.rejection_radius)?
            .with_sprawl(self.sprawl, self.sprawl_factor)?;
        Ok(self.max_length.map_or(Ok(rules), |metres| rules.with_max_length(metres))?)
    }

    fn apply(&mut self, change: Change) {
        match change {
            Change::Organization(value) => self.organization = value,
            Change::Construction(value) => self.construction = value,
            Change::RejectionRadius(value) => self.rejection_radius = value,
            Change::MaxLength(value) => self.max_length = value,
            Change::Sprawl(value) => self.sprawl = value,
            Change::SprawlFactor(value) => self.sprawl_factor = value,
        }
    }
}

/// `STEP:RULE=VALUE,…`.
#[derive(Clone, Debug, Serialize)]
pub(super) struct Period {
    pub(super) step: usize,
    changes: Vec<Change>,
}

#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "snake_case")]
enum Change {
    Organization(f64),
    Construction(f64),
    RejectionRadius(f64),
    MaxLength(Option<f64>),
    Sprawl(f64),
    SprawlFactor(f64),
}

impl Change {
    fn parse(text: &str) -> Option<Self> {
        let (name, value) = text.split_once('=')?;
        Some(match name.trim().replace('_', "-").as_str() {
            "organization" | "organisation" => Self::Organization(value.parse().ok()?),
            "construction" => Self::Construction(value.parse().ok()?),
            "rejection-radius" => Self::RejectionRadius(metres(value).ok()?),
            "max-length" if value == "none" => Self::MaxLength(None),
            "max-length" => Self::MaxLength(Some(metres(value).ok()?)),
            "sprawl" | "sprawl-share" => Self::Sprawl(value.parse().ok()?),
            "sprawl-factor" => Self::SprawlFactor(value.parse().ok()?),
            _ => return None,
        })
    }
}

impl FromStr for Period {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let parse = |(step, changes): (&str, &str)| {
            let changes = changes.split(',').map(Change::parse).collect::<Option<_>>()?;
            Some(Self { step: step.parse().ok()?, changes })
        };
        text.split_once(':').and_then(parse).ok_or(
            "expected a step and changes, as in 200:construction=0.2,sprawl=0.1; the rules are \
             organization, construction, rejection-radius, max-length, sprawl and sprawl-factor",
        )
    }
}

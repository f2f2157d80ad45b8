//! The rules of growth, and their changes from period to period.

use std::str::FromStr;

use clap::Args;
use serde::Serialize;
use urban_growth::prelude::*;
use urban_growth::streets::GridPlan;

use crate::failure::{Failure, Result};
use crate::flags::metres;

pub(super) const RULE_NAMES: &str = "the rules are organization, construction, rejection-radius, \
    max-length, sprawl, sprawl-factor, planning, bearing, block-size, unevenness, quarter-size and \
    quarter-turn";

#[derive(Clone, Copy, Debug, Args, Serialize)]
#[group(id = "rules")]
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
    /// The share of settlers who lay out a grid, from 0 (the paper's model) to 1 [default: 0]
    #[arg(long, value_name = "SHARE")]
    #[serde(skip_serializing_if = "Option::is_none")]
    planning: Option<f64>,
    /// The grid's direction, clockwise from north [default: that of the starting streets]
    #[arg(long, value_name = "DEGREES")]
    #[serde(skip_serializing_if = "Option::is_none")]
    bearing: Option<f64>,
    /// The width and length of its blocks, as in 60x90 [default: 3 by 4 rejection radii]
    #[arg(long, value_name = "METRES", value_parser = block_size)]
    #[serde(skip_serializing_if = "Option::is_none")]
    block_size: Option<[f64; 2]>,
    /// How far its streets stray from an exact grid, from 0 to 1 [default: 0]
    #[arg(long, value_name = "SHARE")]
    #[serde(skip_serializing_if = "Option::is_none")]
    unevenness: Option<f64>,
    /// Divide the grid into quarters this wide, each with its own bearing [default: one grid]
    #[arg(long, value_name = "METRES", value_parser = metres)]
    #[serde(skip_serializing_if = "Option::is_none")]
    quarter_size: Option<f64>,
    /// How far a quarter may turn from the bearing, from 0 to 45 [default: 45]
    #[arg(long, value_name = "DEGREES")]
    #[serde(skip_serializing_if = "Option::is_none")]
    quarter_turn: Option<f64>,
}

impl RuleFlags {
    /// The model that starts with these rules.
    pub(super) fn model(self, periods: &[Period]) -> Result<StreetGrowth> {
        let mut model = StreetGrowth::new(self.rules()?);
        for (step, later) in self.by_period(periods) {
            model = model.changing_at(step, later.rules()?)?;
        }
        Ok(model)
    }

    /// The first step and the rules of each period, which changes those of the one before.
    pub(super) fn by_period(mut self, periods: &[Period]) -> impl Iterator<Item = (usize, Self)> {
        let mut periods: Vec<&Period> = periods.iter().collect();
        periods.sort_by_key(|period| period.step);
        periods.into_iter().map(move |Period { step, changes }| {
            self = self.changed(changes);
            (*step, self)
        })
    }

    pub(super) fn changed(mut self, changes: &[Change]) -> Self {
        changes.iter().for_each(|&change| self.apply(change));
        self
    }

    pub(super) fn rules(&self) -> Result<Rules> {
        let rules = Rules::new(self.organization, self.construction)?
            .with_rejection_radius(self.rejection_radius)?
            .with_sprawl(self.sprawl, self.sprawl_factor)?
            .with_planning(self.planning.unwrap_or_default())?
            .with_plan(self.plan()?);
        Ok(self.max_length.map_or(Ok(rules), |metres| rules.with_max_length(metres))?)
    }

    fn plan(&self) -> Result<GridPlan> {
        let turn = self.quarter_turn.unwrap_or(45.0);
        if !(0.0..=45.0).contains(&turn) {
            return Err(Failure::new(format!(
                "--quarter-turn must be from 0 to 45 degrees, not {turn}"
            )));
        }
        let plan = GridPlan::new().with_unevenness(self.unevenness.unwrap_or_default())?;
        let plan = self.bearing.map_or(Ok(plan), |it| plan.with_bearing(it.to_radians()))?;
        let plan =
            self.block_size.map_or(Ok(plan), |[width, length]| plan.with_blocks(width, length))?;
        Ok(self
            .quarter_size
            .map_or(Ok(plan), |size| plan.with_quarters(size, turn.to_radians()))?)
    }

    /// Refuses a rule of the plan that nothing would use, here or after any of the `changes`.
    pub(super) fn check_plan_is_used<'a>(
        self,
        changes: impl Iterator<Item = &'a Change>,
    ) -> Result<()> {
        let all = self.changed(&Vec::from_iter(changes.copied()));
        let has_plan = all.bearing.or(all.unevenness).or(all.quarter_size).is_some()
            || all.block_size.is_some();
        if has_plan && all.planning.is_none() {
            return Err(Failure::new(
                "--bearing, --block-size, --unevenness and --quarter-size need --planning",
            ));
        }
        match (all.quarter_turn, all.quarter_size) {
            (Some(_), None) => Err(Failure::new("--quarter-turn needs --quarter-size")),
            _ => Ok(()),
        }
    }

    fn apply(&mut self, change: Change) {
        match change {
            Change::Organization(value) => self.organization = value,
            Change::Construction(value) => self.construction = value,
            Change::RejectionRadius(value) => self.rejection_radius = value,
            Change::MaxLength(value) => self.max_length = value,
            Change::Sprawl(value) => self.sprawl = value,
            Change::SprawlFactor(value) => self.sprawl_factor = value,
            Change::Planning(value) => self.planning = Some(value),
            Change::Bearing(value) => self.bearing = Some(value),
            Change::BlockSize(value) => self.block_size = Some(value),
            Change::Unevenness(value) => self.unevenness = Some(value),
            Change::QuarterSize(value) => self.quarter_size = value,
            Change::QuarterTurn(value) => self.quarter_turn = Some(value),
        }
    }
}

impl From<Rules> for RuleFlags {
    fn from(rules: Rules) -> Self {
        let plan = rules.plan();
        Self {
            organization: rules.organization(),
            construction: rules.construction(),
            rejection_radius: rules.rejection_radius(),
            max_length: rules.max_length(),
            sprawl: rules.sprawl_share(),
            sprawl_factor: rules.sprawl_factor(),
            planning: Some(rules.planning()),
            bearing: plan.bearing().map(f64::to_degrees),
            block_size: plan.block_sides(),
            unevenness: Some(plan.unevenness()),
            quarter_size: plan.quarter_size(),
            quarter_turn: plan.quarter_size().map(|_| plan.quarter_turn().to_degrees()),
        }
    }
}

/// `WIDTHxLENGTH`, or the side of a square.
fn block_size(text: &str) -> std::result::Result<[f64; 2], &'static str> {
    let (width, length) = text.split_once(['x', '×']).unwrap_or((text, text));
    let sides = metres(width).ok().zip(metres(length).ok());
    sides.map(Into::into).ok_or("expected a side or two, as in 80 or 60x90")
}

/// `STEP:RULE=VALUE,…`.
#[derive(Clone, Debug, Serialize)]
pub(super) struct Period {
    pub(super) step: usize,
    pub(super) changes: Vec<Change>,
}

#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Change {
    Organization(f64),
    Construction(f64),
    RejectionRadius(f64),
    MaxLength(Option<f64>),
    Sprawl(f64),
    SprawlFactor(f64),
    Planning(f64),
    Bearing(f64),
    BlockSize([f64; 2]),
    Unevenness(f64),
    QuarterSize(Option<f64>),
    QuarterTurn(f64),
}

impl Change {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let (name, value) = text.split_once('=')?;
        Some(match name.trim().replace('_', "-").as_str() {
            "organization" | "organisation" => Self::Organization(value.parse().ok()?),
            "construction" => Self::Construction(value.parse().ok()?),
            "rejection-radius" => Self::RejectionRadius(metres(value).ok()?),
            "max-length" if value == "none" => Self::MaxLength(None),
            "max-length" => Self::MaxLength(Some(metres(value).ok()?)),
            "sprawl" | "sprawl-share" => Self::Sprawl(value.parse().ok()?),
            "sprawl-factor" => Self::SprawlFactor(value.parse().ok()?),
            "planning" => Self::Planning(value.parse().ok()?),
            "bearing" => Self::Bearing(value.parse().ok()?),
            "block-size" => Self::BlockSize(block_size(value).ok()?),
            "unevenness" => Self::Unevenness(value.parse().ok()?),
            "quarter-size" if value == "none" => Self::QuarterSize(None),
            "quarter-size" => Self::QuarterSize(Some(metres(value).ok()?)),
            "quarter-turn" => Self::QuarterTurn(value.parse().ok()?),
            _ => return None,
        })
    }
}

impl FromStr for Period {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let parse = |(step, changes): (&str, &str)| {
            let changes = changes.split(',').map(Change::parse).collect::<Option<_>>()?;
            Some(Self { step: step.parse().ok()?, changes })
        };
        text.split_once(':').and_then(parse).ok_or_else(|| {
            format!(
                "expected a step and changes, as in 200:construction=0.2,sprawl=0.1; {RULE_NAMES}"
            )
        })
    }
}

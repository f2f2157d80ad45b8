//! The random runs of a forecast.

use std::collections::{BTreeMap, BTreeSet};

use urban_core::{BuiltMap, Demand, Result, Seed};

use super::market::Market;
use crate::fitting::{Hazards, Pool, Scene, log_distances};
use crate::{FittedModel, Record};

const MOST_STEPS: usize = 10;

/// What all the runs of one forecast share.
pub(super) struct Growth<'a> {
    pub(super) fitted: &'a FittedModel,
    pub(super) record: &'a Record,
    pub(super) pool: Pool<'a>,
    /// See [`Growth::hold_minor_members`]: for the year of each step, a log weight for each cell.
    pub(super) held: BTreeMap<i32, Vec<f64>>,
    /// For each cell, what the recent past adds to its log weight.
    pub(super) carried: Option<Vec<f64>>,
    /// For each cell, what the plan multiplies its odds by.
    pub(super) weights: Option<Vec<f64>>,
    pub(super) market: &'a Market,
    pub(super) steps: Vec<Step>,
}

pub(super) struct Step {
    /// The year whose drivers it has.
    year: i32,
    /// For each group of the market.
    quotas: Vec<usize>,
}

/// The steps that meet the demand of `market`. `years` are those in which a stretch of time with
/// the same drivers starts, and then the year in which the last ends.
pub(super) fn schedule(market: &Market, years: &[i32], sites_a_step: usize) -> Vec<Step> {
    let since_first = |year: i32| f64::from(year) - f64::from(years[0]);
    let passed = |year: i32| match since_first(years[years.len() - 1]) {
        0.0 => 1.0,
        span => since_first(year) / span,
    };
    let (mut steps, mut before) = (Vec::new(), 0.0);
    for stretch in years.windows(2) {
        let after = passed(stretch[1]);
        let by = |share: f64, demand: usize| (share * demand as f64).round() as usize;
        let demands =
            Vec::from_iter(market.demands.iter().map(|&it| by(after, it) - by(before, it)));
        let most = (MOST_STEPS as f64 * (after - before)).max(1.0) as usize;
        let count = (demands.iter().sum::<usize>() / sites_a_step).clamp(1, most);
        steps.extend((1..=count).map(|step| {
            let quota = |&demand: &usize| Demand::cells(demand).in_steps(count).quota(step);
            Step { year: stretch[0], quotas: demands.iter().filter_map(quota).collect() }
        }));
        before = after;
    }
    steps
}

/// For each cell, sums over steps.
pub(super) struct Chances {
    pub(super) of_building: Vec<f64>,
    /// Each chance times the moment, in steps, at which the cell is built if it is.
    pub(super) by_moment: Vec<f64>,
}

impl Chances {
    pub(super) fn none(cells: usize) -> Self {
        Self { of_building: vec![0.0; cells], by_moment: vec![0.0; cells] }
    }

    pub(super) fn add_step(&mut self, step: usize, sites: &[usize], hazards: &Hazards) {
        for (&site, log_rate) in sites.iter().zip(&hazards.0) {
            let rate = log_rate.exp();
            let chance = -(-rate).exp_m1();
            // The mean of an exponential wait that is known to end within the step.
            let wait = if rate < 1e-3 {
                0.5 - rate / 12.0
            } else {
                rate.recip() - (1.0 - chance) / chance
            };
            self.of_building[site] += chance;
            self.by_moment[site] += chance * (step as f64 + wait);
        }
    }

    pub(super) fn add_one_of(&mut self, runs: usize, run: Self) {
        let sums = self.of_building.iter_mut().chain(&mut self.by_moment);
        let parts = run.of_building.into_iter().chain(run.by_moment);
        sums.zip(parts).for_each(|(sum, part)| *sum += part / runs as f64);
    }
}

pub(super) struct Realisation {
    /// In the order of their steps.
    pub(super) sites: Vec<usize>,
    /// The chances in the steps after the first, if there are any.
    pub(super) later: Option<Chances>,
}

impl Growth<'_> {
    /// Asks the minor members once about the first map, in place of in every step of every run.
    /// They would take most of the time, and change the result little.
    pub(super) fn hold_minor_members(&mut self) -> Result<()> {
        let Some(minor) = self.pool.split_off_minor() else { return Ok(()) };
        let (start, sites) = (self.record.last().scene(), &self.market.sites);
        for year in BTreeSet::from_iter(self.steps.iter().map(|step| step.year)) {
            let scores = minor.scores(Scene { year, ..start }, sites)?;
            let mut held = vec![0.0; start.map.shape().cell_count()];
            sites.iter().zip(scores).for_each(|(&site, score)| held[site] = score);
            self.held.insert(year, held);
        }
        Ok(())
    }

    /// The models see `map` without the plan's barriers, which would look to them like water.
    fn hazards(&self, map: &BuiltMap, market: &Market, step: usize) -> Result<Hazards> {
        let (Step { year, quotas }, blend) = (&self.steps[step], self.fitted.blend());
        let scene = Scene { year: *year, map, cover: self.record.last().cover() };
        let mut scores = self.pool.scores(scene, &market.sites)?;
        if let Some(held) = self.held.get(year) {
            scores.iter_mut().zip(&market.sites).for_each(|(it, &site)| *it += held[site]);
        }
        if blend.nearness > 0.0 {
            let distances = log_distances(map, &market.sites);
            scores.iter_mut().zip(distances).for_each(|(it, log)| *it -= blend.nearness * log);
        }
        if let Some(carried) = &self.carried {
            scores.iter_mut().zip(&market.sites).for_each(|(it, &site)| *it += carried[site]);
        }
        let mut hazards = market.hazards(scores, quotas)?;
        self.weights.iter().for_each(|weights| market.weigh(&mut hazards, weights, quotas));
        Ok(hazards)
    }

    /// The hazards of the first step, which all runs share. What only later steps need is let go if
    /// there are none.
    pub(super) fn first_hazards(&mut self) -> Result<Hazards> {
        let first = self.hazards(&self.record.last().map, self.market, 0)?;
        if self.steps.len() == 1 {
            (self.held, self.carried, self.weights) = (BTreeMap::new(), None, None);
        }
        Ok(first)
    }

    /// The winners of one step's race.
    pub(super) fn draw(
        &self,
        market: &Market,
        hazards: &Hazards,
        step: usize,
        seed: Seed,
    ) -> Result<Vec<usize>> {
        let grain = self.fitted.grain;
        let fields = grain.fields(&self.record.last().map, seed.child(step + 1))?;
        let groups = market.groups.iter().zip(&self.steps[step].quotas);
        let winners = groups.flat_map(|(group, &quota)| {
            grain.choose(&fields, &market.sites[group.clone()], &hazards.0[group.clone()], quota)
        });
        Ok(winners.collect())
    }

    pub(super) fn run(&self, first: &Hazards, seed: Seed) -> Result<Realisation> {
        let (start, mut later) = (&self.record.last().map, None);
        let mut sites = self.draw(self.market, first, 0, seed)?;
        for step in 1..self.steps.len() {
            let map = self.record.with_built(start, sites.iter().copied())?;
            let market = self.market.still_vacant(&map);
            let hazards = self.hazards(&map, &market, step)?;
            let chances = later.get_or_insert_with(|| Chances::none(map.shape().cell_count()));
            chances.add_step(step, &market.sites, &hazards);
            sites.extend(self.draw(&market, &hazards, step, seed)?);
        }
        Ok(Realisation { sites, later })
    }
}

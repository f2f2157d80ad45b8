use std::fmt;

use geo::Line;
use rand::RngExt;
use urban_core::{Observer, Progress, Seed, Unobserved};
use urban_streets::geometry::length;
use urban_streets::{Boulevard, StreetRun};

use super::luck::Luck;
use super::market::Market;
use super::snapshot::snapshot;
use crate::land::{FrontageId, Plots, Road, Roads, Strip};
use crate::{Era, Error, Result, Site, Town, TownGrowth};

/// A settler finds this many sites, and takes the most built up.
const SITES_COMPARED: usize = 3;
/// Ring roads and boulevards are this many times as wide as other streets.
const AVENUE_WIDTH: f64 = 2.0;
/// They are built only if this share of the usual number of lots is built.
const FULL_ENOUGH: f64 = 0.5;
/// A new street clears the vacant lots within this share of a lot's depth.
const REPLANNED: f64 = 0.6;
/// Routes are measured again when the settlers have grown by this factor.
const SURVEY_GROWTH: f64 = 1.6;
/// The streets are cramped if they take more settlers than this for each lot, beyond the first few.
const MOST_SETTLERS_A_LOT: usize = 10;
const FREE_SETTLERS: usize = 300;

/// A run of [`TownGrowth`] in progress. After an error it has ended, and keeps what it built.
///
/// ```
/// use urban_town::{Seed, Site, TownGrowth};
///
/// let (model, site) = (TownGrowth::default(), Site::open());
/// let mut run = model.run(&site, 5_000, Seed::new(1))?;
/// while run.building_count() < 50 {
///     run.step()?;
/// }
/// assert_eq!(run.to_town().buildings().len(), run.building_count());
/// # Ok::<(), urban_town::Error>(())
/// ```
pub struct TownRun<'a> {
    model: &'a TownGrowth,
    site: &'a Site,
    observer: &'a dyn Observer,
    seed: Seed,
    requested: usize,
    /// The number of buildings at which each era ends.
    ends: Vec<usize>,
    eras_ended: usize,
    step: usize,
    standing: usize,
    has_failed: bool,
    streets: StreetRun<'a>,
    /// Why this era draws no more streets.
    halt: Option<Halt>,
    /// The number of settlers when the routes were last measured.
    surveyed_at: usize,
    roads: Roads,
    plots: Plots,
    market: Market,
    /// The sides of streets that may have land to divide.
    open: Vec<FrontageId>,
    /// How many sides have been divided, which keys their random numbers.
    divided: usize,
}

#[derive(Clone, Copy)]
enum Halt {
    NoRoom,
    Cramped,
}

impl<'a> TownRun<'a> {
    pub(crate) fn new(
        model: &'a TownGrowth,
        site: &'a Site,
        requested: usize,
        seed: Seed,
    ) -> Result<Self> {
        let first = model.eras[0];
        let start = site.start(first.streets.rejection_radius(), seed.named("start"))?;
        let start = start.ok_or(Error::NoRoom { built: 0, requested })?;
        let streets = site.street_growth.run(&start, 0, seed.named("streets"))?;
        let start = streets.to_network();
        let bounds = start.bounds().expect("the run of streets has refused an empty start");
        let area = requested as f64 * model.land_a_building();
        let luck = Luck::new(model.siting.field, bounds, area, seed.named("field"))?;
        let road = Road { half_width: first.fabric.street_width / 2.0, era: 0, built_at: 0 };
        let roads = Roads::of(&start, road);
        Ok(Self {
            model,
            site,
            observer: &Unobserved,
            seed,
            requested,
            ends: model.ends(requested),
            eras_ended: 0,
            step: 0,
            standing: 0,
            has_failed: false,
            streets,
            halt: None,
            surveyed_at: 0,
            open: (0..roads.frontage_count()).map(FrontageId).collect(),
            roads,
            plots: Plots::default(),
            market: Market::new(model.siting, luck, &start),
            divided: 0,
        })
    }

    /// Reports buildings to `observer`, which may cancel the run.
    #[must_use]
    pub fn observed_by(self, observer: &'a dyn Observer) -> Self {
        Self { observer, ..self }
    }

    /// Takes the next step. Returns `false`, having done nothing, if the run has ended.
    ///
    /// # Errors
    /// [`Error::NoRoom`] or [`Error::Cramped`], or if the observer cancels.
    pub fn step(&mut self) -> Result<bool> {
        let has_works_left = self.model.eras[self.eras_ended..].iter().any(has_works);
        if self.has_failed || (self.standing == self.requested && !has_works_left) {
            return Ok(false);
        }
        self.advance().inspect_err(|_| self.has_failed = true).map(|()| true)
    }

    /// Takes all the steps that are left, and gives the town.
    ///
    /// # Errors
    /// As for [`step`](Self::step).
    pub fn complete(mut self) -> Result<Town> {
        while self.step()? {}
        Ok(self.to_town())
    }

    /// The number of steps taken so far.
    pub fn step_count(&self) -> usize {
        self.step
    }

    /// The number of buildings that stand. It falls when a boulevard is cut.
    pub fn building_count(&self) -> usize {
        self.standing
    }

    /// A copy of the town so far, made in time about linear in its size.
    pub fn to_town(&self) -> Town {
        snapshot(self.model, self.streets.to_network(), &self.roads, &self.plots, self.step)
    }

    fn era(&self) -> usize {
        self.eras_ended.min(self.ends.len() - 1)
    }

    fn advance(&mut self) -> Result<()> {
        self.step += 1;
        while self.ends.get(self.eras_ended).is_some_and(|&end| self.standing >= end) {
            self.end_era()?;
        }
        let goal = (self.standing + self.standing.isqrt() + 1).min(self.ends[self.era()]);
        self.make_room(goal)?;
        let settlers = self.streets.step_count();
        if settlers as f64 > SURVEY_GROWTH * self.surveyed_at as f64 {
            self.market.survey(&self.streets.to_network(), &self.plots);
            self.surveyed_at = settlers;
        }
        // New streets may have pulled some down, and they are made up for at once.
        let count = goal - self.standing;
        let built = self.market.build(count, self.step, &mut self.plots);
        self.standing += built;
        let (standing, requested) = (self.standing, self.requested);
        match self.halt.filter(|_| built < count) {
            Some(Halt::NoRoom) => Err(Error::NoRoom { built: standing, requested }),
            Some(Halt::Cramped) => Err(Error::Cramped { built: standing, requested }),
            None => Ok(self.report()?),
        }
    }

    fn report(&self) -> urban_core::Result<()> {
        self.observer.report(Progress::new(self.standing, self.requested))
    }

    fn end_era(&mut self) -> Result<()> {
        // Works span the whole network, which is of no use while the town lies in a corner of it.
        let usual = (1.0 - self.model.siting.vacancy) * self.plots.count() as f64;
        if self.standing as f64 >= FULL_ENOUGH * usual {
            self.build_works(self.model.eras[self.eras_ended])?;
        }
        (self.eras_ended, self.halt) = (self.eras_ended + 1, None);
        if self.site.has_streets() && self.eras_ended < self.ends.len() {
            self.plots.clear_vacant_start(&self.roads);
            self.open.extend(self.roads.pass_start_to(self.eras_ended));
        }
        Ok(())
    }

    fn build_works(&mut self, era: Era) -> Result<()> {
        if era.ring_road {
            self.streets
                .build_ring_road()
                .into_iter()
                .for_each(|line| self.lay(line, AVENUE_WIDTH));
        }
        for _ in 0..era.boulevards {
            let cut = self.streets.cut(Boulevard::best())?;
            cut.into_iter().for_each(|line| self.lay(line, AVENUE_WIDTH));
        }
        Ok(())
    }

    /// Draws streets until there are lots for so many buildings, and for the vacancy besides.
    fn make_room(&mut self, buildings: usize) -> Result<()> {
        let era = self.model.eras[self.era()];
        let wanted = buildings as f64 / (1.0 - self.model.siting.vacancy);
        loop {
            self.divide_open_land()?;
            let mut expected = self.plots.count() as f64;
            if expected >= wanted || self.halt.is_some() {
                return Ok(());
            }
            if self.streets.step_count() > FREE_SETTLERS + MOST_SETTLERS_A_LOT * self.plots.count()
            {
                self.halt = Some(Halt::Cramped);
            }
            while expected < wanted && self.halt.is_none() {
                let merit = |place| self.market.density_at(place);
                match self.streets.step_guided(era.streets, SITES_COMPARED, &merit) {
                    Ok(lines) => {
                        let metres: f64 = lines.iter().copied().map(length).sum();
                        expected += (2.0 * metres / era.fabric.mean_frontage()).max(1.0);
                        lines.into_iter().for_each(|line| self.lay(line, 1.0));
                    }
                    Err(urban_streets::Error::NoRoom { .. }) => self.halt = Some(Halt::NoRoom),
                    Err(error) => return Err(error.into()),
                }
                self.report()?;
            }
        }
    }

    /// Adds a street of so many times the era's width, and clears its way.
    fn lay(&mut self, line: Line, width: f64) {
        let (era, fabric) = (self.era(), self.model.eras[self.era()].fabric);
        let road = Road { half_width: width * fabric.street_width / 2.0, era, built_at: self.step };
        let within = REPLANNED * fabric.lot_depth;
        let clearance = |it: &Era| AVENUE_WIDTH * it.fabric.street_width / 2.0 + it.fabric.setback;
        let reach = self.model.eras.iter().map(clearance).fold(within, f64::max);
        for plot in self.plots.clear_for(line, road, within, reach) {
            if plot.built_at.is_some() {
                self.market.pull_down(&plot);
                self.standing -= 1;
            }
            self.open.push(plot.frontage);
        }
        let known = self.roads.frontage_count();
        self.roads.add(line, road);
        self.open.extend((known..self.roads.frontage_count()).map(FrontageId));
    }

    fn divide_open_land(&mut self) -> Result<()> {
        let mut open = std::mem::take(&mut self.open);
        // The longest streets come first, and so take the corners.
        let metres = |id: FrontageId| length(self.roads.frontage(id).line).round();
        open.sort_by(|&a, &b| metres(b).total_cmp(&metres(a)).then(a.cmp(&b)));
        open.dedup();
        let [kinds, shapes] = ["kinds", "shapes"].map(|name| self.seed.named(name));
        for id in open {
            let fabric = self.model.eras[self.roads.frontage(id).road.era].fabric;
            let is_detached = kinds.child(id.0).stream().random_bool(fabric.detached_share);
            let strip = Strip::new(id, fabric, &self.roads, &self.plots, &self.site.barred);
            self.divided += 1;
            for plot in
                strip.divide(is_detached, self.step, &mut shapes.child(self.divided).stream())
            {
                self.market.offer(plot, &mut self.plots);
            }
            self.report()?;
        }
        Ok(())
    }
}

fn has_works(era: &Era) -> bool {
    era.ring_road || era.boulevards > 0
}

impl fmt::Debug for TownRun<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TownRun")
            .field("standing", &self.standing)
            .field("requested", &self.requested)
            .finish_non_exhaustive()
    }
}

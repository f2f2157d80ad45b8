//! When each site was built, as far as maps with gaps and errors can tell.

use urban_core::{Land, Result};

use crate::{DatedMap, Record};

/// What the maps show of the sites in the study area of the last one.
pub(super) struct Sightings {
    /// The dates whose maps show any of those sites.
    pub(super) years: Vec<f64>,
    /// The sites by the first date whose map shows them. Most are in the first cohort.
    pub(super) cohorts: Vec<Cohort>,
    /// For each date, the built sites that its map shows as open.
    pub(super) missed: Vec<usize>,
    /// For each date, the sites that its map shows as built, and that do not stay so.
    pub(super) spurious: Vec<usize>,
    /// For each date, the sites that are nodata on its map.
    pub(super) hidden: Vec<usize>,
    /// The sites that are open on some map after being built on another.
    pub(super) flickering: usize,
    /// The sites that were gained although they were excluded from building.
    pub(super) gained_on_excluded: usize,
    /// The sites that an earlier map shows, but that are nodata on the last.
    pub(super) dropped: usize,
}

#[derive(Clone)]
pub(super) struct Cohort {
    /// The sites that are built already when they are first seen.
    pub(super) found_built: f64,
    /// The sites gained in each period.
    pub(super) gains: Vec<f64>,
}

/// The row-major indices of the cells that stand for the record's sites.
pub(super) fn sites(record: &Record) -> Box<dyn Iterator<Item = usize> + '_> {
    let shape = record.last().map.shape();
    match record.lots() {
        None => Box::new(0..shape.cell_count()),
        Some(lots) => Box::new(lots.lots().iter().filter_map(move |lot| shape.index_of(lot[0]))),
    }
}

/// The number of sites in this state at the last date.
pub(super) fn count(record: &Record, land: Land) -> usize {
    let last = record.last().map.as_slice();
    sites(record).filter(|&site| last[site] == land).count()
}

impl Sightings {
    pub(super) fn of(record: &Record) -> Result<Self> {
        record.check_dates(2, "extrapolating the demand")?;
        let shows = |date: &DatedMap, site: usize| date.map.as_slice()[site] != Land::NoData;
        let is_useful = |date: &&DatedMap| {
            sites(record).any(|site| shows(date, site) && shows(record.last(), site))
        };
        let dates = Vec::from_iter(record.dates().iter().filter(is_useful));
        if dates.len() < 2 {
            let last = record.last().year;
            let reason = format!("the earlier maps are nodata wherever the map of {last} is not");
            return Err(urban_core::Error::BadRecord { reason });
        }
        let cohort = Cohort { found_built: 0.0, gains: vec![0.0; dates.len() - 1] };
        let mut sightings = Self {
            years: dates.iter().map(|date| date.year.into()).collect(),
            cohorts: vec![cohort; dates.len()],
            missed: vec![0; dates.len()],
            spurious: vec![0; dates.len()],
            hidden: vec![0; dates.len()],
            flickering: 0,
            gained_on_excluded: 0,
            dropped: 0,
        };
        let maps = Vec::from_iter(dates.iter().map(|date| date.map.as_slice()));
        let mut states = vec![Land::NoData; maps.len()];
        for site in sites(record) {
            states.iter_mut().zip(&maps).for_each(|(state, map)| *state = map[site]);
            sightings.add(&states);
        }
        Ok(sightings)
    }

    /// Adds a site by its state at each date. It is built from the first map that says so, provided
    /// that the last map or most of the maps since then agree.
    fn add(&mut self, states: &[Land]) {
        let is_shown = |land: &Land| *land != Land::NoData;
        let Some(first_shown) = states.iter().position(is_shown) else { return };
        let last = states[states.len() - 1];
        if last == Land::NoData {
            self.dropped += 1;
            return;
        }
        for (hidden, land) in self.hidden.iter_mut().zip(states) {
            *hidden += usize::from(!is_shown(land));
        }
        let Some(first_built) = states.iter().position(|&it| it == Land::Built) else { return };
        let since = || (first_built..states.len()).filter(|&date| is_shown(&states[date]));
        let built = || since().filter(|&date| states[date] == Land::Built);
        let open = || since().filter(|&date| states[date] != Land::Built);
        self.flickering += usize::from(open().next().is_some());
        if last != Land::Built && built().count() <= open().count() {
            return built().for_each(|date| self.spurious[date] += 1);
        }
        open().for_each(|date| self.missed[date] += 1);

        let cohort = &mut self.cohorts[first_shown];
        let Some(last_open) = states[..first_built].iter().rposition(is_shown) else {
            cohort.found_built += 1.0;
            return;
        };
        self.gained_on_excluded += usize::from(states[last_open] == Land::Excluded);
        // A site that was built while it was hidden is shared among those years.
        let span = self.years[first_built] - self.years[last_open];
        for period in last_open..first_built {
            cohort.gains[period] += (self.years[period + 1] - self.years[period]) / span;
        }
    }
}

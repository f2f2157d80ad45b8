use rand::RngExt;
use urban_core::support::check;
use urban_core::{Result, Seed};

use super::Candidate;
use super::patches::{Contacts, typical_size};
use super::record::{Period, Record, Scene};
use urban_core::support::regression::{Column, Data, Observation};

/// Above these, gained and other sites are sampled, and weighted up again.
const MOST_GAINED: usize = 20_000;
const MOST_OTHERS: usize = 60_000;
/// A search, which fits its sample dozens of times, takes this share of those.
const SHARE_IN_A_SEARCH: f64 = 1.0 / 3.0;
/// However large its patches, a record counts as this many events, so that priors do not drown it.
const LEAST_EVENTS: f64 = 10.0;

/// The sites on which every model is fitted, period by period.
pub(super) struct Sample<'a> {
    pub(super) parts: Vec<Part<'a>>,
    /// The last period's start, with the map of its end.
    end: Scene<'a>,
    observations: Vec<Observation>,
    /// How many gained sites count as one event, since sites are built a patch at a time.
    pub(super) sites_an_event: f64,
}

/// The sampled sites of one period.
pub(super) struct Part<'a> {
    pub(super) start: Scene<'a>,
    /// Row-major indices.
    pub(super) sites: Vec<usize>,
}

/// A model's terms on a [`Sample`].
pub(super) struct Design {
    pub(super) data: Data,
    /// For each column, the parameter that multiplies it.
    pub(super) parameters: Vec<usize>,
    /// For each of the sample's observations, whether it is in the data.
    pub(super) is_kept: Vec<bool>,
}

impl<'a> Sample<'a> {
    /// There must be a period.
    pub(super) fn new(record: &Record, periods: &[Period<'a>], seed: Seed) -> Self {
        Self::of_share(1.0, record, periods, seed)
    }

    /// A smaller one, for the periods of a window.
    pub(super) fn for_search(record: &Record, periods: &[Period<'a>], seed: Seed) -> Self {
        Self::of_share(SHARE_IN_A_SEARCH, record, periods, seed)
    }

    fn of_share(share: f64, record: &Record, periods: &[Period<'a>], seed: Seed) -> Self {
        let gained: usize = periods.iter().map(|period| period.gains).sum();
        let others = periods.iter().map(|period| period.sites.len()).sum::<usize>() - gained;
        let rates = [MOST_OTHERS as f64 / others as f64, MOST_GAINED as f64 / gained as f64]
            .map(|rate| (share * rate).min(1.0));
        let (mut stream, mut observations) = (seed.named("sample").stream(), Vec::new());
        let mut part = |(number, period): (usize, &Period<'a>)| {
            let shape = period.start.shape();
            let mut sites = Vec::new();
            for (&site, &is_gained) in period.sites.iter().zip(&period.is_gained) {
                let rate = rates[usize::from(is_gained)];
                if stream.random::<f64>() < rate {
                    sites.push(site);
                    let observation = Observation::at(shape, site, is_gained, 1.0 / rate);
                    observations.push(Observation { period: number, ..observation });
                }
            }
            Part { start: period.scene(), sites }
        };
        let parts = periods.iter().enumerate().map(&mut part).collect();
        let (contacts, last) = (Contacts::of(record), &periods[periods.len() - 1]);
        let patches = periods.iter().flat_map(|period| contacts.patch_sizes(period.gained_sites()));
        Self {
            parts,
            end: Scene { map: last.end, ..last.scene() },
            observations,
            sites_an_event: typical_size(patches).min(gained as f64 / LEAST_EVENTS).max(1.0),
        }
    }

    /// The observations, with no offset and no column yet.
    pub(super) fn data(&self) -> Data {
        Data {
            periods: self.parts.len(),
            observations: self.observations.clone(),
            offsets: vec![0.0; self.observations.len()],
            columns: Vec::new(),
        }
    }

    /// For each term of `design`, whether it changed as the town grew in the last period. A driver
    /// does not.
    pub(super) fn moving_terms(
        &self,
        candidate: &Candidate<'_>,
        values: &[f64],
        design: &Design,
    ) -> Result<Vec<bool>> {
        let sites = self.parts[self.parts.len() - 1].sites.iter().rev();
        let kept = sites.zip(design.is_kept.iter().rev()).filter(|(_, is_kept)| **is_kept);
        let (mut columns, mut is_moving) = (design.data.columns.iter(), Vec::new());
        candidate.visit_terms(values, self.end, |parameter, layer| {
            if let Some(Column { values, .. }) = parameter.and_then(|_| columns.next()) {
                let mut pairs = kept.clone().zip(values.iter().rev());
                is_moving.push(pairs.any(|((&site, _), &before)| layer[site] != before));
            }
        })?;
        is_moving.resize(design.parameters.len(), true);
        Ok(is_moving)
    }

    /// Sites that the model never builds, such as water, are left out.
    pub(super) fn design(&self, candidate: &Candidate<'_>, values: &[f64]) -> Result<Design> {
        self.design_showing(candidate, values, |_| ())
    }

    /// The same, and `show` sees the whole offset of the last period.
    pub(super) fn design_showing(
        &self,
        candidate: &Candidate<'_>,
        values: &[f64],
        mut show: impl FnMut(&[f64]),
    ) -> Result<Design> {
        let (mut data, mut parameters, mut first) = (self.data(), Vec::new(), 0);
        for (period, Part { start, sites }) in self.parts.iter().enumerate() {
            let mut terms = 0;
            candidate.visit_terms(values, *start, |parameter, layer| {
                let found = sites.iter().map(|&site| layer[site]);
                let Some(parameter) = parameter else {
                    if period + 1 == self.parts.len() {
                        show(layer);
                    }
                    return data.offsets[first..]
                        .iter_mut()
                        .zip(found)
                        .for_each(|(to, it)| *to = it);
                };
                if period == 0 {
                    parameters.push(parameter);
                    data.columns.push(Column::default());
                }
                if let Some(column) = data.columns.get_mut(terms) {
                    column.values.extend(found);
                }
                terms += 1;
            })?;
            check::count("the number of terms", terms, parameters.len()..=parameters.len())?;
            first += sites.len();
        }
        let is_kept = Vec::from_iter(data.offsets.iter().enumerate().map(|(index, offset)| {
            offset.is_finite() && data.columns.iter().all(|it| it.values[index].is_finite())
        }));
        keep(&mut data.observations, &is_kept);
        keep(&mut data.offsets, &is_kept);
        data.columns.iter_mut().for_each(|column| keep(&mut column.values, &is_kept));
        Ok(Design { data, parameters, is_kept })
    }
}

/// Drops the items that are not kept.
pub(super) fn keep<T>(items: &mut Vec<T>, is_kept: &[bool]) {
    let mut is_kept = is_kept.iter();
    items.retain(|_| is_kept.next() == Some(&true));
}

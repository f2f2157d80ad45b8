use rand::RngExt;
use urban_core::{Cell, Result, Seed};

use super::Candidate;
use super::patches::{Contacts, typical_size};
use super::record::{Period, Record, Scene};
use urban_core::support::regression::{Column, Data, Observation};

/// Above these, gained and other sites are sampled, and weighted up again.
const MOST_GAINED: usize = 20_000;
const MOST_OTHERS: usize = 60_000;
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
        let gained: usize = periods.iter().map(|period| period.gains).sum();
        let others = periods.iter().map(|period| period.sites.len()).sum::<usize>() - gained;
        let rates = [MOST_OTHERS as f64 / others as f64, MOST_GAINED as f64 / gained as f64]
            .map(|rate| rate.min(1.0));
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

    /// For each term, whether it changes as the town grows. A driver does not.
    pub(super) fn moving_terms(
        &self,
        candidate: &Candidate<'_>,
        values: &[f64],
    ) -> Result<Vec<bool>> {
        let first = Scene { map: self.parts[0].start.map, ..self.end };
        let (before, after) = (candidate.terms(values, first)?, candidate.terms(values, self.end)?);
        Ok(before
            .linear()
            .iter()
            .zip(after.linear())
            .map(|(before, after)| before.layer != after.layer)
            .collect())
    }

    /// Sites that the model never builds, such as water, are left out.
    pub(super) fn design(&self, candidate: &Candidate<'_>, values: &[f64]) -> Result<Design> {
        let (mut data, mut parameters, mut is_kept) =
            (Data { periods: self.parts.len(), ..Data::default() }, Vec::new(), Vec::new());
        let mut observations = self.observations.iter();
        for &Part { start, ref sites } in &self.parts {
            let terms = candidate.terms(values, start)?;
            if data.observations.is_empty() {
                parameters = terms.linear().iter().map(|term| term.parameter).collect();
                data.columns = vec![Column::default(); parameters.len()];
            }
            urban_core::support::check::count(
                "the number of terms",
                terms.linear().len(),
                parameters.len()..=parameters.len(),
            )?;
            for (&site, &observation) in sites.iter().zip(&mut observations) {
                let Cell { row, col } = start.map.shape().cell_at(site);
                let is_possible = terms.offset()[[row, col]].is_finite()
                    && terms.linear().iter().all(|term| term.layer[[row, col]].is_finite());
                is_kept.push(is_possible);
                if is_possible {
                    data.observations.push(observation);
                    data.offsets.push(terms.offset()[[row, col]]);
                    data.columns
                        .iter_mut()
                        .zip(terms.linear())
                        .for_each(|(column, term)| column.values.push(term.layer[[row, col]]));
                }
            }
        }
        Ok(Design { data, parameters, is_kept })
    }
}

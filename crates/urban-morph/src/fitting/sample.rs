use rand::RngExt;
use urban_core::{BuiltMap, Cell, Result, Seed};

use super::Candidate;
use super::likelihood::{Data, Observation};
use super::record::Period;

/// Above these, gained and other sites are sampled, and weighted up again.
const MOST_GAINED: usize = 20_000;
const MOST_OTHERS: usize = 60_000;
pub(super) const FOLDS: usize = 4;
/// The map is cut into about this many blocks each way for validation, none under 8 cells a side.
const BLOCKS_A_SIDE: usize = 12;

/// The sites on which every model is fitted, period by period.
pub(super) struct Sample<'a> {
    starts: Vec<&'a BuiltMap>,
    /// The map at the end of the last period.
    end: &'a BuiltMap,
    /// For each period, row-major indices.
    sites: Vec<Vec<usize>>,
    observations: Vec<Observation>,
}

/// A model's terms on a [`Sample`].
pub(super) struct Design {
    pub(super) data: Data,
    /// For each column, the parameter that multiplies it.
    pub(super) parameters: Vec<usize>,
}

impl<'a> Sample<'a> {
    /// There must be a period.
    pub(super) fn new(periods: &[Period<'a>], seed: Seed) -> Self {
        let gained: usize = periods.iter().map(|period| period.gains).sum();
        let others = periods.iter().map(|period| period.sites.len()).sum::<usize>() - gained;
        let rates = [MOST_OTHERS as f64 / others as f64, MOST_GAINED as f64 / gained as f64]
            .map(|rate| rate.min(1.0));
        let (mut stream, mut sample) = (
            seed.named("sample").stream(),
            Self {
                starts: Vec::new(),
                end: periods[periods.len() - 1].end,
                sites: Vec::new(),
                observations: Vec::new(),
            },
        );
        for (number, period) in periods.iter().enumerate() {
            let shape = period.start.shape();
            let side = (shape.cell_count().isqrt() / BLOCKS_A_SIDE).max(8);
            let mut sites = Vec::new();
            for (&site, &is_gained) in period.sites.iter().zip(&period.is_gained) {
                let (rate, Cell { row, col }) =
                    (rates[usize::from(is_gained)], shape.cell_at(site));
                if stream.random::<f64>() < rate {
                    sites.push(site);
                    // No two blocks of a fold touch.
                    let fold = row / side % 2 * 2 + col / side % 2;
                    sample.observations.push(Observation {
                        period: number,
                        fold,
                        is_gained,
                        weight: 1.0 / rate,
                    });
                }
            }
            sample.starts.push(period.start);
            sample.sites.push(sites);
        }
        sample
    }

    /// For each term, whether it changes as the town grows. A driver does not.
    pub(super) fn moving_terms(
        &self,
        candidate: &Candidate<'_>,
        values: &[f64],
    ) -> Result<Vec<bool>> {
        let (before, after) =
            (candidate.terms(values, self.starts[0])?, candidate.terms(values, self.end)?);
        Ok(before
            .linear()
            .iter()
            .zip(after.linear())
            .map(|(before, after)| before.layer != after.layer)
            .collect())
    }

    /// Sites that the model never builds, such as water, are left out.
    pub(super) fn design(&self, candidate: &Candidate<'_>, values: &[f64]) -> Result<Design> {
        let (mut data, mut parameters) =
            (Data { periods: self.starts.len(), ..Data::default() }, Vec::new());
        let mut observations = self.observations.iter();
        for (start, sites) in self.starts.iter().zip(&self.sites) {
            let terms = candidate.terms(values, start)?;
            if data.observations.is_empty() {
                parameters = terms.linear().iter().map(|term| term.parameter).collect();
                data.columns = vec![Vec::new(); parameters.len()];
            }
            urban_core::support::check::count(
                "the number of terms",
                terms.linear().len(),
                parameters.len()..=parameters.len(),
            )?;
            for (&site, &observation) in sites.iter().zip(&mut observations) {
                let Cell { row, col } = start.shape().cell_at(site);
                if terms.offset()[[row, col]].is_finite()
                    && terms.linear().iter().all(|term| term.layer[[row, col]].is_finite())
                {
                    data.observations.push(observation);
                    data.offsets.push(terms.offset()[[row, col]]);
                    data.columns
                        .iter_mut()
                        .zip(terms.linear())
                        .for_each(|(column, term)| column.push(term.layer[[row, col]]));
                }
            }
        }
        Ok(Design { data, parameters })
    }
}

//! The sites that may be built, in groups that each have a demand of their own.

use std::collections::BTreeMap;
use std::ops::Range;

use urban_core::{BuiltMap, Error, Land, Result, ZoneCode, Zones};

use crate::Record;
use crate::fitting::Hazards;

/// A demand, for the whole map or for each zone.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub enum Allotment<'a> {
    Whole(usize),
    ByZone(&'a Zones, &'a BTreeMap<ZoneCode, usize>),
}

#[derive(Clone)]
pub(super) struct Market {
    /// Row-major indices, one group after another.
    pub(super) sites: Vec<usize>,
    /// Each group's places in `sites`.
    pub(super) groups: Vec<Range<usize>>,
    /// Each group's demand over the whole forecast.
    pub(super) demands: Vec<usize>,
}

impl Market {
    pub(super) fn new(record: &Record, start: &BuiltMap, demand: Allotment<'_>) -> Result<Self> {
        match demand {
            Allotment::Whole(demand) => Self::whole(record.vacant_sites(start), demand),
            Allotment::ByZone(zones, demands) => {
                start.frame().check_same(zones.frame())?;
                Self::by_zone(record.vacant_sites(start), zones, demands)
            }
        }
    }

    fn whole(sites: Vec<usize>, demand: usize) -> Result<Self> {
        if demand > sites.len() {
            return Err(Error::DemandExceedsVacant { demand, vacant: sites.len() });
        }
        Ok(Self::of([sites], vec![demand]))
    }

    /// Sites in a zone without a demand, or in none, are left out.
    fn by_zone(
        sites: Vec<usize>,
        zones: &Zones,
        demands: &BTreeMap<ZoneCode, usize>,
    ) -> Result<Self> {
        let mut of_zones = vec![Vec::new(); zones.codes().len()];
        for site in sites {
            zones.index_at(site).into_iter().for_each(|zone| of_zones[zone].push(site));
        }
        let group = |(zone, &demand): (&ZoneCode, &usize)| {
            let index = zones.index_of(zone).ok_or_else(|| Error::NoSuchZone {
                zone: zone.clone(),
                known: zones.codes().to_vec(),
            })?;
            match std::mem::take(&mut of_zones[index]) {
                sites if sites.len() >= demand => Ok(sites),
                sites => Err(Error::ZoneIsFull { zone: zone.clone(), demand, vacant: sites.len() }),
            }
        };
        let groups = demands.iter().map(group).collect::<Result<Vec<_>>>()?;
        Ok(Self::of(groups, demands.values().copied().collect()))
    }

    fn of(
        groups: impl IntoIterator<Item: IntoIterator<Item = usize>>,
        demands: Vec<usize>,
    ) -> Self {
        let mut sites = Vec::new();
        let place = |group| {
            let first = sites.len();
            sites.extend(group);
            first..sites.len()
        };
        let groups = groups.into_iter().map(place).collect();
        Self { sites, groups, demands }
    }

    pub(super) fn demand(&self) -> usize {
        self.demands.iter().sum()
    }

    pub(super) fn still_vacant(&self, map: &BuiltMap) -> Self {
        let vacant = |group: &Range<usize>| {
            let sites = self.sites[group.clone()].iter().copied();
            sites.filter(|&site| map.as_slice()[site] == Land::Vacant)
        };
        Self::of(self.groups.iter().map(vacant), self.demands.clone())
    }

    /// Each site's ln(rate), such that each group expects its own quota.
    pub(super) fn hazards(&self, mut scores: Vec<f64>, quotas: &[usize]) -> Result<Hazards> {
        for (group, &quota) in self.groups.iter().zip(quotas) {
            Hazards::shift(&mut scores[group.clone()], quota)?;
        }
        Ok(Hazards(scores))
    }

    /// Multiplies each site's odds by its weight, and then all the odds of a group by what keeps
    /// its quota. The weights are positive.
    pub(super) fn weigh(
        &self,
        Hazards(log_rates): &mut Hazards,
        weights: &[f64],
        quotas: &[usize],
    ) {
        for (group, &quota) in self.groups.iter().zip(quotas).filter(|(_, quota)| **quota > 0) {
            let log_rates = &mut log_rates[group.clone()];
            let log_odds =
                log_rates.iter().zip(&self.sites[group.clone()]).map(|(log_rate, &site)| {
                    let rate = log_rate.exp().min(CERTAIN_RATE);
                    weights[site].ln() + if rate < 1e-9 { *log_rate } else { rate.exp_m1().ln() }
                });
            let log_odds = Vec::from_iter(log_odds);
            let shift = shift_for(&log_odds, quota as f64);
            for (log_rate, log_odds) in log_rates.iter_mut().zip(log_odds) {
                *log_rate = match log_odds + shift {
                    slight if slight < -20.0 => slight,
                    great if great > CERTAIN_RATE => great.ln(),
                    log_odds => log_odds.exp().ln_1p().ln(),
                };
            }
        }
    }
}

/// At this rate a chance is 1 to the last digit.
const CERTAIN_RATE: f64 = 40.0;

/// What must be added to all the `log_odds` for their chances to add up to `quota`. Newton's method
/// is kept within a bracket, since weights may differ by hundreds of powers of ten.
fn shift_for(log_odds: &[f64], quota: f64) -> f64 {
    let (mut low, mut high, mut shift) = (-4000.0, 4000.0, 0.0);
    for _ in 0..100 {
        let (mut count, mut slope) = (0.0, 0.0);
        for chance in log_odds.iter().map(|it| 1.0 / (1.0 + (-it - shift).exp())) {
            (count, slope) = (count + chance, slope + chance * (1.0 - chance));
        }
        if (count - quota).abs() < 1e-6 * quota {
            break;
        }
        *if count < quota { &mut low } else { &mut high } = shift;
        let next = shift + (quota / count).ln() * count / slope;
        shift = if low < next && next < high { next } else { (low + high) / 2.0 };
    }
    shift
}

//! The growth of each period, with the gaps of the maps filled and their errors taken out.

use urban_core::Result;

use super::sightings::{Cohort, Sightings};
use crate::Record;
use crate::statistics::median;

/// The first period is suspect if it is this many times as fast as every other.
const SUSPECT_START: f64 = 1.5;
/// The last period must stand out more, since a boom that is real matters most there.
const SUSPECT_END: f64 = 2.0;
/// It takes this many other periods to tell that one stands out.
const LEAST_WITNESSES: usize = 3;
/// No map is taken to be wrong about more than this share of the town.
const LARGEST_ERROR: f64 = 1.0 / 3.0;

pub(super) struct Gains {
    /// Earliest first. There is at least one.
    pub(super) periods: Vec<Gain>,
    pub(super) notes: Vec<String>,
}

#[derive(Clone, Copy)]
pub(super) struct Gain {
    pub(super) from: f64,
    pub(super) to: f64,
    /// The sites that the maps show as gained.
    pub(super) shown: f64,
    /// Those of them that are not taken for errors of the first or the last map.
    pub(super) trusted: f64,
}

impl Gain {
    pub(super) fn years(&self) -> f64 {
        self.to - self.from
    }
}

/// What the record counts, for a note.
pub(super) fn unit_of(record: &Record) -> &'static str {
    if record.lots().is_some() { "lots" } else { "cells" }
}

impl Gains {
    pub(super) fn of(record: &Record) -> Result<Self> {
        let (seen, unit) = (Sightings::of(record)?, unit_of(record));
        let town = whole_town(&seen.cohorts);
        let gain = |(years, &shown): (&[f64], &f64)| Gain {
            from: years[0],
            to: years[1],
            shown,
            trusted: shown,
        };
        let mut periods = Vec::from_iter(seen.years.windows(2).zip(&town.gains).map(gain));
        let mut notes = notes_on(&seen, unit);
        distrust_ends(&mut periods, &seen, town.found_built);
        for Gain { from, to, shown, trusted } in &periods {
            let errors = shown - trusted;
            notes.extend((errors >= 0.5).then(|| format!(
                "Of the {shown:.0} {unit} that the maps gain from {from} to {to}, {errors:.0} are taken for errors of mapping, and do not count towards the amount."
            )));
        }
        Ok(Self { periods, notes })
    }

    /// The years from the first date to the last.
    pub(super) fn span(&self) -> f64 {
        self.periods.iter().map(Gain::years).sum()
    }

    /// The sites gained since `year`, as if each period grew evenly.
    pub(super) fn since(&self, year: f64) -> f64 {
        let share = |gain: &Gain| ((gain.to - year) / gain.years()).clamp(0.0, 1.0);
        self.periods.iter().map(|gain| gain.trusted * share(gain)).sum()
    }
}

/// All the cohorts as one. Land that the first maps hide is given the share of their growth that
/// it has of the later growth or, if there is none, of the built land.
fn whole_town(cohorts: &[Cohort]) -> Cohort {
    let total = |gains: &[f64]| gains.iter().sum::<f64>();
    let mut town = cohorts[0].clone();
    for (first_shown, cohort) in cohorts.iter().enumerate().skip(1) {
        let (earlier, later) = town.gains.split_at_mut(first_shown);
        let (gained, later_gained) = (total(earlier), total(later));
        let ratio = match later_gained > 0.0 {
            true => total(&cohort.gains) / later_gained,
            false => cohort.found_built / (town.found_built + gained).max(1.0),
        };
        let unseen = (ratio * gained).min(cohort.found_built);
        if unseen > 0.0 {
            earlier.iter_mut().for_each(|gain| *gain *= 1.0 + unseen / gained);
        }
        town.found_built += cohort.found_built - unseen;
        town.gains.iter_mut().zip(&cohort.gains).for_each(|(gain, more)| *gain += more);
    }
    town
}

/// What the first map misses and what the last map invents both look like growth, and no map on
/// the other side can show them up. So either period loses its lead over the others, as far as the
/// errors of the other maps could explain it, and wholly if it stands far out.
fn distrust_ends(periods: &mut [Gain], seen: &Sightings, built_at_start: f64) {
    let last = periods.len() - 1;
    let most = |errors: &[usize]| errors.iter().max().map_or(0.0, |&most| most as f64);
    let mut errors = vec![0.0; periods.len()];
    errors[0] += most(&seen.missed);
    errors[last] += most(&seen.spurious);
    let sure_pace = |(gain, errors): (&Gain, &f64)| (gain.shown - errors).max(0.0) / gain.years();
    let sure_paces = Vec::from_iter(periods.iter().zip(&errors).map(sure_pace));

    for (end, suspect) in [(0, SUSPECT_START), (last, SUSPECT_END)] {
        let (gain, mut others) = (periods[end], sure_paces.clone());
        others.remove(end);
        let lead = (gain.shown - median(&mut others).unwrap_or(0.0) * gain.years()).max(0.0);
        let built = built_at_start + periods[..=end].iter().map(|it| it.shown).sum::<f64>();
        let stands_out = others.len() >= LEAST_WITNESSES
            && others.iter().all(|pace| gain.shown > suspect * pace * gain.years())
            // A count varies by its square root through chance alone.
            && lead > 3.0 * gain.shown.sqrt()
            && lead < LARGEST_ERROR * built;
        periods[end].trusted = gain.shown - if stands_out { lead } else { lead.min(errors[end]) };
    }
}

fn notes_on(seen: &Sightings, unit: &str) -> Vec<String> {
    let Sightings { flickering, gained_on_excluded, dropped, .. } = *seen;
    let hidden = seen.years.iter().zip(&seen.hidden).filter(|(_, sites)| **sites > 0);
    let hidden = Vec::from_iter(hidden.map(|(year, sites)| format!("{sites} {unit} in {year}")));
    let notes = [
        (!hidden.is_empty()).then(|| format!(
            "Part of the study area is nodata: {}. The growth there is estimated from the other dates.",
            urban_core::support::listed(&hidden)
        )),
        (dropped > 0).then(|| format!(
            "The last map has nodata on {dropped} {unit} that an earlier map shows. Nothing can be built there, so the amount is that of the rest of the study area."
        )),
        (flickering > 0).then(|| format!(
            "The maps show {flickering} {unit} as open after showing them as built. Each counts towards the amount once at most, and only if it stays built."
        )),
        (gained_on_excluded > 0).then(|| format!(
            "The town gained {gained_on_excluded} {unit} on excluded land. They count towards the amount, which the forecast must place elsewhere."
        )),
    ];
    notes.into_iter().flatten().collect()
}

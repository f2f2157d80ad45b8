//! Scoring a forecast against the map that it was to predict.

use std::ops::RangeInclusive;

use urban_core::{Land, Result, distance_transform};

use super::luck::{Gain, Luck};
use super::scores::{Ranking, roc_area};
use super::{Forecast, ReliabilityBin, reliability};
use crate::fitting::{Contacts, Hazards, typical_size};
use crate::{Comparison, Record};

/// The scores of a [`Hindcast`](crate::Hindcast), which documents them.
pub(super) struct Accuracy {
    pub(super) comparison: Comparison,
    pub(super) figure_of_merit: f64,
    pub(super) of_random: f64,
    pub(super) of_nearest: f64,
    pub(super) skill_interval: RangeInclusive<f64>,
    pub(super) lead_interval: RangeInclusive<f64>,
    pub(super) calibration: Option<f64>,
    pub(super) reliability: Vec<ReliabilityBin>,
    pub(super) roc_area: Option<f64>,
}

impl Accuracy {
    /// `forecast` is of the last period of `record`, in which something was gained.
    pub(super) fn of(record: &Record, forecast: &Forecast) -> Result<Self> {
        let hidden = record.periods().next_back().expect("a hindcast has a last period");
        let (real, is_gained) = (hidden.end, &hidden.is_gained[..]);
        let is_all_seen = hidden.sites.len() == record.vacant_sites(hidden.start).len();
        // Nothing was predicted of excluded land, so it is not scored.
        let start =
            hidden.start.map(|land| if land == Land::Excluded { Land::NoData } else { land });
        let [start_sites, real_sites, chosen_sites] =
            [&start, real, &forecast.consensus].map(|map| record.one_cell_a_site(map));
        let start_sites = start_sites?;
        let by_sites =
            Comparison::of_gains(&start_sites, &real_sites?, &chosen_sites?)?.figure_of_merit;

        let chances = forecast.probability.values().to_slice().unwrap_or_default();
        let distances = distance_transform(start_sites.built().view(), real.cell_size());
        let distances = distances.as_ref().and_then(|layer| layer.as_slice());
        let nearness = |site: usize| distances.map_or(0.0, |layer| -layer[site]);
        let chance = |place: usize| chances[hidden.sites[place]];
        let by_chance = Ranking::new(chance, is_gained);
        let by_nearness = Ranking::new(|place| nearness(hidden.sites[place]), is_gained);
        let merit = |ranking: &Ranking| ranking.figure_of_merit().unwrap_or(0.0);
        let random = hidden.gains as f64 / (2 * hidden.sites.len() - hidden.gains) as f64;

        let gains = hidden.gained_sites().into_iter().map(|site| Gain {
            cell: real.shape().cell_at(site),
            ours: match is_all_seen {
                true => f64::from(forecast.consensus.as_slice()[site] == Land::Built),
                false => by_chance.chance_of_building(chances[site]),
            },
            nearest: by_nearness.chance_of_building(nearness(site)),
        });
        let patch = typical_size(Contacts::of(record).patch_sizes(hidden.gained_sites()));
        let luck = Luck::of(&Vec::from_iter(gains), real.shape(), patch);
        let merits = luck.figure_of_merit();

        // The gains that the last map shows were spread over land that it hides, too.
        let restated = (!is_all_seen).then(|| {
            let rates = (0..is_gained.len()).map(|it| -(-chance(it).min(1.0 - 1e-9)).ln_1p());
            let hazards = Hazards::given_gains(&hidden, rates.map(f64::ln).collect());
            hazards.map(|hazards| Vec::from_iter(hazards.chances()))
        });
        let restated = restated.transpose()?;
        let stated = |place: usize| restated.as_ref().map_or_else(|| chance(place), |it| it[place]);
        Ok(Self {
            skill_interval: merits.start() - random..=merits.end() - random,
            lead_interval: luck.lead_over_nearest(),
            calibration: match is_all_seen {
                true => by_chance.calibration(),
                false => Ranking::new(stated, is_gained).calibration(),
            },
            reliability: reliability::bins((0..is_gained.len()).map(stated), is_gained),
            comparison: Comparison::of_gains(&start, real, &forecast.consensus)?,
            figure_of_merit: if is_all_seen { by_sites.unwrap_or(0.0) } else { merit(&by_chance) },
            of_random: random,
            of_nearest: merit(&by_nearness),
            roc_area: roc_area(chance, is_gained),
        })
    }
}

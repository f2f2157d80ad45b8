//! A forecast, zone by zone.

use urban_core::{Land, Table, ZoneCode, Zones};
use urban_morph::{Forecast, Record};

use crate::Result;

/// What a forecast brings to one zone. It counts cells, or lots in a study of lots.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct ZoneForecast {
    /// The zone's own code.
    pub zone: ZoneCode,
    /// The sites that are built at the last date.
    pub built: usize,
    /// The sites that may still be built.
    pub vacant: usize,
    /// The new sites of the consensus.
    pub predicted: usize,
    /// The sum of the sites' probabilities. Unless the zone was given a demand, it is the better
    /// estimate of its growth, because the consensus gives the likeliest zones too much.
    pub expected: f64,
}

impl ZoneForecast {
    pub(super) fn all(zones: &Zones, record: &Record, forecast: &Forecast) -> Vec<Self> {
        let empty = |zone: &ZoneCode| Self {
            zone: zone.clone(),
            built: 0,
            vacant: 0,
            predicted: 0,
            expected: 0.0,
        };
        let mut all = Vec::from_iter(zones.codes().iter().map(empty));
        let shape = forecast.start.shape();
        let add = |cell| {
            let Some(zone) = shape.index_of(cell).and_then(|site| zones.index_at(site)) else {
                return;
            };
            let zone = &mut all[zone];
            zone.built += usize::from(forecast.start.get(cell) == Land::Built);
            if forecast.start.get(cell) == Land::Vacant {
                zone.vacant += 1;
                zone.predicted += usize::from(forecast.consensus.get(cell) == Land::Built);
                zone.expected += forecast.probability.get(cell).unwrap_or(&0.0);
            }
        };
        match record.lots() {
            Some(lots) => lots.lots().iter().map(|cells| cells[0]).for_each(add),
            None => shape.cells().for_each(add),
        }
        all
    }

    pub(super) fn table(all: &[Self]) -> Result<Table> {
        let mut table = Table::new(["built", "vacant", "predicted", "expected"]);
        for Self { built, vacant, predicted, expected, .. } in all {
            table.push([*built as f64, *vacant as f64, *predicted as f64, *expected].map(Some))?;
        }
        Ok(table)
    }
}

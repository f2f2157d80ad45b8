use urban_core::{BuiltMap, Land, Result, ZoneCode, Zones};

use super::kappa::{CrossTable, states};
use super::overlay::OutcomeCounts;
use crate::Outcome;

/// A simulated map compared with the real one inside one zone, such as a ward.
///
/// The figures are those of a [`Comparison`](crate::Comparison) and of [`Kappa`](crate::Kappa),
/// with the zone as the whole study area. All the zones together take one pass over the maps.
///
/// ```
/// use urban_core::{Grid, Zones};
/// use urban_morph::{BuiltMap, Land, Shape, ZoneComparison};
///
/// let strip = |built: [usize; 2]| BuiltMap::from_fn(Shape::new(1, 4)?, |cell| if built.contains(&cell.col) { Land::Built } else { Land::Vacant });
/// let (real, simulated) = (strip([0, 2])?, strip([0, 3])?);
/// let wards = Zones::from_grid(&Grid::from_fn(real.frame(), |cell| if cell.col < 2 { 1 } else { 2 }))?;
/// let scores = ZoneComparison::of(&wards, &real, &simulated)?;
/// assert_eq!([scores[0].figure_of_merit, scores[1].figure_of_merit], [Some(1.0), Some(0.0)]);
/// # Ok::<(), urban_morph::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[non_exhaustive]
pub struct ZoneComparison {
    /// The zone.
    pub zone: ZoneCode,
    /// Scored cells built in both.
    pub hits: usize,
    /// Those built in reality only.
    pub misses: usize,
    /// Those built in the simulation only.
    pub false_alarms: usize,
    /// Those open in both.
    pub correct_rejections: usize,
    /// The hits as a share of the hits, misses and false alarms together. It is `None` if neither
    /// map builds a scored cell in the zone.
    pub figure_of_merit: Option<f64>,
    /// The share of the zone that is wrong because the amounts differ.
    pub quantity_disagreement: Option<f64>,
    /// The share that is wrong because the places differ.
    pub allocation_disagreement: Option<f64>,
    /// [Cohen's kappa](crate::Kappa::cohen).
    pub kappa: Option<f64>,
    /// [Kappa simulation](crate::Kappa::simulation).
    pub kappa_simulation: Option<f64>,
}

impl ZoneComparison {
    /// The names of [`values`](Self::values).
    pub const NAMES: &'static [&'static str] = &[
        "hits",
        "misses",
        "false_alarms",
        "correct_rejections",
        "figure_of_merit",
        "quantity_disagreement",
        "allocation_disagreement",
        "kappa",
        "kappa_simulation",
    ];

    /// Scores every cell of each zone, in the order of the zones' codes.
    ///
    /// # Errors
    /// If the maps and the zones lie on different grids.
    pub fn of(zones: &Zones, real: &BuiltMap, simulated: &BuiltMap) -> Result<Vec<Self>> {
        let scores = Self::of_gains(zones, &real.map(|_| Land::Vacant), real, simulated)?;
        Ok(scores.into_iter().map(|score| Self { kappa_simulation: None, ..score }).collect())
    }

    /// Scores only the cells that were open at the `start`. Cohen's kappa still counts them all.
    ///
    /// # Errors
    /// If the maps and the zones lie on different grids.
    pub fn of_gains(
        zones: &Zones,
        start: &BuiltMap,
        real: &BuiltMap,
        simulated: &BuiltMap,
    ) -> Result<Vec<Self>> {
        real.frame().check_same(zones.frame())?;
        let mut tallies = vec![Tally::default(); zones.codes().len()];
        for (lands, zone) in states(start, real, simulated)?.zip(zones.indices()) {
            if let Some((outcome, zone)) = Outcome::of(lands).zip(zone) {
                tallies[zone].outcomes.add(outcome);
                tallies[zone].table.add(lands);
            }
        }
        Ok(zones.codes().iter().zip(tallies).map(|(zone, tally)| tally.scores(zone)).collect())
    }

    /// The figures as a row of a [`Table`](crate::Table), in the order of [`NAMES`](Self::NAMES).
    pub fn values(&self) -> Vec<Option<f64>> {
        let counts = [self.hits, self.misses, self.false_alarms, self.correct_rejections];
        let scores = [
            self.figure_of_merit,
            self.quantity_disagreement,
            self.allocation_disagreement,
            self.kappa,
            self.kappa_simulation,
        ];
        counts.map(|count| Some(count as f64)).into_iter().chain(scores).collect()
    }
}

#[derive(Clone, Copy, Default)]
struct Tally {
    outcomes: OutcomeCounts,
    table: CrossTable,
}

impl Tally {
    fn scores(&self, zone: &ZoneCode) -> ZoneComparison {
        let (outcomes, kappa) = (self.outcomes, self.table.kappa());
        ZoneComparison {
            zone: zone.clone(),
            hits: outcomes.of(Outcome::Hit),
            misses: outcomes.of(Outcome::Miss),
            false_alarms: outcomes.of(Outcome::FalseAlarm),
            correct_rejections: outcomes.of(Outcome::Open),
            figure_of_merit: outcomes.figure_of_merit(),
            quantity_disagreement: outcomes.quantity_disagreement(),
            allocation_disagreement: outcomes.allocation_disagreement(),
            kappa: kappa.cohen,
            kappa_simulation: kappa.simulation,
        }
    }
}

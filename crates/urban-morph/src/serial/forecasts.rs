use std::ops::RangeInclusive;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use urban_core::{BuiltMap, Grid, LotGrid, Result, check};

use super::{WithMaps, share, size};
use crate::forecasting::lead_if_independent;
use crate::{
    BackwardForward, Comparison, DatedMap, DensityError, FittedModel, Forecast, Form, Hindcast,
    Record, ReliabilityBin,
};

#[derive(Serialize, Deserialize)]
#[serde(rename = "Record", deny_unknown_fields)]
struct RecordForm<D, L> {
    dates: D,
    lots: Option<L>,
}

impl Serialize for Record {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        RecordForm { dates: self.dates(), lots: self.lots() }.serialize(to)
    }
}

impl<'de> Deserialize<'de> for Record {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let RecordForm::<Vec<DatedMap>, LotGrid> { dates, lots } = Deserialize::deserialize(from)?;
        let record = match lots {
            Some(lots) => Self::of_lots(lots, dates),
            None => Self::new(dates),
        };
        record.map_err(de::Error::custom)
    }
}

/// What release 2 stored has no textured map and no timing.
#[derive(Deserialize)]
#[serde(rename = "Forecast", deny_unknown_fields)]
struct ForecastForm {
    start: BuiltMap,
    demand: usize,
    steps: usize,
    probability: Grid<f64>,
    consensus: BuiltMap,
    #[serde(default, deserialize_with = "present")]
    textured: Option<BuiltMap>,
    #[serde(default, deserialize_with = "present")]
    timing: Option<Grid<f64>>,
    samples: Vec<BuiltMap>,
}

/// Reads a field that is written bare, and that earlier releases left out.
fn present<'de, D: Deserializer<'de>, T: Deserialize<'de>>(from: D) -> Result<Option<T>, D::Error> {
    T::deserialize(from).map(Some)
}

impl<'de> Deserialize<'de> for Forecast {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let ForecastForm {
            start,
            demand,
            steps,
            probability,
            consensus,
            textured,
            timing,
            samples,
        } = Deserialize::deserialize(from)?;
        let at_the_end = |cell| f64::from(consensus.get(cell) != start.get(cell));
        let timing = timing.unwrap_or_else(|| Grid::from_fn(start.frame(), at_the_end));
        let textured = textured.unwrap_or_else(|| consensus.clone());
        let forecast =
            Self { start, demand, steps, probability, consensus, textured, timing, samples };
        forecast.checked().map_err(de::Error::custom)
    }
}

impl Forecast {
    fn checked(self) -> Result<Self> {
        let maps =
            self.samples.iter().chain([&self.consensus, &self.textured]).map(BuiltMap::frame);
        maps.chain([self.probability.frame(), self.timing.frame()])
            .try_for_each(|frame| self.start.frame().check_same(frame))?;
        check::count("demand", self.demand, 0..=self.start.vacant_count())?;
        check::at_least("steps", self.steps, 1)?;
        self.probability.iter().flatten().try_for_each(|&chance| share("a probability", chance))?;
        self.timing.iter().flatten().try_for_each(|&passed| share("a timing", passed))?;
        Ok(self)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Hindcast", deny_unknown_fields)]
struct HindcastForm {
    fitted: FittedModel,
    forecast: Forecast,
    comparison: WithMaps<Comparison>,
    figure_of_merit: f64,
    random_figure_of_merit: f64,
    nearest_figure_of_merit: f64,
    skill_interval: Option<RangeInclusive<f64>>,
    lead_interval: Option<RangeInclusive<f64>>,
    calibration: Option<f64>,
    #[serde(default)]
    reliability: Vec<ReliabilityBin>,
    roc_area: Option<f64>,
    density_error: WithMaps<DensityError>,
    real_form: Form,
    sample_forms: Vec<Form>,
    backward_forward: Option<WithMaps<BackwardForward>>,
}

impl HindcastForm {
    fn of(hindcast: Hindcast) -> Self {
        Self {
            fitted: hindcast.fitted,
            forecast: hindcast.forecast,
            comparison: WithMaps(hindcast.comparison),
            figure_of_merit: hindcast.figure_of_merit,
            random_figure_of_merit: hindcast.random_figure_of_merit,
            nearest_figure_of_merit: hindcast.nearest_figure_of_merit,
            skill_interval: Some(hindcast.skill_interval),
            lead_interval: Some(hindcast.lead_interval),
            calibration: hindcast.calibration,
            reliability: hindcast.reliability,
            roc_area: hindcast.roc_area,
            density_error: WithMaps(hindcast.density_error),
            real_form: hindcast.real_form,
            sample_forms: hindcast.sample_forms,
            backward_forward: hindcast.backward_forward.map(WithMaps),
        }
    }

    fn checked(self) -> Result<Hindcast> {
        share("figure_of_merit", self.figure_of_merit)?;
        share("random_figure_of_merit", self.random_figure_of_merit)?;
        share("nearest_figure_of_merit", self.nearest_figure_of_merit)?;
        share("roc_area", self.roc_area)?;
        let (frame, samples) = (self.forecast.start.frame(), self.forecast.samples.len());
        frame.check_same(self.comparison.0.overlay.frame())?;
        frame.check_same(self.density_error.0.map.frame())?;
        self.backward_forward
            .iter()
            .try_for_each(|check| frame.check_same(check.0.past.frame()))?;
        check::count("the number of sample_forms", self.sample_forms.len(), samples..=samples)?;
        size("calibration", self.calibration)?;
        for bin in &self.reliability {
            [bin.stated, bin.observed].into_iter().try_for_each(|it| share("a reliability", it))?;
        }
        let interval = |stored: Option<RangeInclusive<f64>>, other: f64| {
            let found = stored.unwrap_or_else(|| {
                lead_if_independent(self.figure_of_merit, other, self.forecast.demand)
            });
            check::within("the start of an interval", *found.start(), -1.0..=1.0)?;
            check::within("the end of an interval", *found.end(), *found.start()..=1.0)
                .map(|_| found)
        };
        Ok(Hindcast {
            skill_interval: interval(self.skill_interval, self.random_figure_of_merit)?,
            lead_interval: interval(self.lead_interval, self.nearest_figure_of_merit)?,
            calibration: self.calibration,
            reliability: self.reliability,
            fitted: self.fitted,
            forecast: self.forecast,
            comparison: self.comparison.0,
            figure_of_merit: self.figure_of_merit,
            random_figure_of_merit: self.random_figure_of_merit,
            nearest_figure_of_merit: self.nearest_figure_of_merit,
            roc_area: self.roc_area,
            density_error: self.density_error.0,
            real_form: self.real_form,
            sample_forms: self.sample_forms,
            backward_forward: self.backward_forward.map(|check| check.0),
        })
    }
}

/// The form holds every map, as [`WithMaps`] writes them.
impl Serialize for Hindcast {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        HindcastForm::of(self.clone()).serialize(to)
    }
}

impl<'de> Deserialize<'de> for Hindcast {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        HindcastForm::deserialize(from)?.checked().map_err(de::Error::custom)
    }
}

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use urban_core::{BuiltMap, Grid, LotGrid, Result, check, checked_deserialize};

use super::{WithMaps, share};
use crate::{
    BackwardForward, Comparison, DatedMap, DensityError, FittedModel, Forecast, Form, Hindcast,
    Record,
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

checked_deserialize!(Forecast {
    start: BuiltMap,
    demand: usize,
    steps: usize,
    probability: Grid<f64>,
    consensus: BuiltMap,
    samples: Vec<BuiltMap>,
});

impl Forecast {
    fn checked(self) -> Result<Self> {
        let maps = self.samples.iter().chain([&self.consensus]).map(BuiltMap::frame);
        maps.chain([self.probability.frame()])
            .try_for_each(|frame| self.start.frame().check_same(frame))?;
        check::count("demand", self.demand, 0..=self.start.vacant_count())?;
        check::at_least("steps", self.steps, 1)?;
        self.probability.iter().flatten().try_for_each(|&chance| share("a probability", chance))?;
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
        Ok(Hindcast {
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

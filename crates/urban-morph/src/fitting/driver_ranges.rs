//! Noticing that a fit is given a driver in another unit.

use urban_core::{BuiltMap, Grid, Land};

use super::FittedModel;

/// The same layer of the same town is doubted when it spreads this much more or less.
const OTHER_UNIT: f64 = 1.4;
/// A planned layer may differ far more, as distances do when a road is built.
const BEYOND_A_PLAN: f64 = 20.0;
/// Or when this share of its cells is outside the fitted range.
const MANY_OUTSIDE: f64 = 0.2;
/// With no range on record, a driver is doubted if it alone spreads the log weights this widely.
const ABSURD_SPREAD: f64 = 20.0;

/// A driver's values over the study area, as they were fitted.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
pub(super) struct DriverRange {
    name: String,
    least: f64,
    most: f64,
    deviation: f64,
}

fn values<'a>(layer: &'a Grid<f64>, map: &'a BuiltMap) -> impl Iterator<Item = f64> + 'a {
    let inside = layer.iter().zip(map.as_slice()).filter(|(_, land)| **land != Land::NoData);
    inside.filter_map(|(value, _)| value.copied()).filter(|value| value.is_finite())
}

impl DriverRange {
    fn of(name: &str, layer: &Grid<f64>, map: &BuiltMap) -> Option<Self> {
        let values = || values(layer, map);
        let (least, most) = (values().reduce(f64::min)?, values().reduce(f64::max)?);
        let count = values().count() as f64;
        let mean = values().sum::<f64>() / count;
        let deviation = (values().map(|value| (value - mean).powi(2)).sum::<f64>() / count).sqrt();
        Some(Self { name: name.into(), least, most, deviation })
    }
}

impl FittedModel {
    /// Keeps the range of a driver that was fitted on `map`, for [`doubt`](Self::doubt).
    #[doc(hidden)]
    pub fn remember_driver(&mut self, name: &str, layer: &Grid<f64>, map: &BuiltMap) {
        self.driver_ranges.extend(DriverRange::of(name, layer, map));
    }

    /// A sentence, if the values of `layer` are unlike those that the driver was fitted with.
    /// `is_later` says that it is meant to be another layer than the fitted one.
    #[doc(hidden)]
    pub fn doubt(
        &self,
        name: &str,
        layer: &Grid<f64>,
        map: &BuiltMap,
        is_later: bool,
    ) -> Option<String> {
        let now = DriverRange::of(name, layer, map)?;
        let opening =
            format!("The driver \"{name}\" runs from {} to {}", short(now.least), short(now.most));
        let Some(then) = self.driver_ranges.iter().find(|range| range.name == name) else {
            let used = self.members().iter().filter(|member| member.weight > 0.0);
            let mut own = used.flat_map(|member| &member.estimates).filter(|it| it.name == name);
            return own.any(|it| it.value.abs() * now.deviation > ABSURD_SPREAD).then(|| {
                format!("{opening}, which is far beyond what its coefficient suits. Is it in another unit than it was fitted in?")
            });
        };
        if then.least == then.most {
            return (now.least < now.most)
                .then(|| format!("{opening}, but was constant in the fit, so it has no effect."));
        }
        let factor = if is_later { BEYOND_A_PLAN } else { OTHER_UNIT };
        let is_alike =
            now.deviation <= factor * then.deviation && then.deviation <= factor * now.deviation;
        let slack = 0.05 * (then.most - then.least);
        let fitted = then.least - slack..=then.most + slack;
        let outside = values(layer, map).filter(|value| !fitted.contains(value)).count();
        (!is_alike || outside as f64 > MANY_OUTSIDE * values(layer, map).count() as f64).then(|| {
            format!(
                "{opening}, but was fitted on a range of {} to {}. If it is in another unit, the forecast is wrong.",
                short(then.least),
                short(then.most)
            )
        })
    }
}

/// To three significant digits.
fn short(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}

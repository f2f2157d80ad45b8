use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use urban_core::{BuiltMap, Grid, Result, check};

use super::{share, size};
use crate::{BackwardForward, Comparison, DensityError, Outcome};

/// A wrapper that serialises a result together with its maps. Needs the `serde` feature.
///
/// A [`Comparison`], a [`DensityError`] and a [`BackwardForward`] each serialise as a few numbers,
/// which suits a report. That form leaves out their maps, so it cannot be read back. Wrap one of
/// them in `WithMaps` to write the same keys and the maps too, and to read it all again.
///
/// ```
/// use urban_morph::{BuiltMap, Comparison, Shape, WithMaps};
///
/// let town = BuiltMap::central_cell(Shape::square(3)?);
/// let comparison = Comparison::of(&town, &town)?;
/// let text = serde_json::to_string(&WithMaps(comparison.clone()))?;
/// let WithMaps::<Comparison>(read) = serde_json::from_str(&text)?;
/// assert_eq!(read, comparison);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct WithMaps<T>(pub T);

/// Serialises `WithMaps<$type>` through a form that has `of` and `checked`.
macro_rules! with_maps {
    ($type:ty, $form:ty) => {
        impl Serialize for WithMaps<$type> {
            fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                <$form>::of(&self.0).serialize(to)
            }
        }

        impl<'de> Deserialize<'de> for WithMaps<$type> {
            fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                <$form>::deserialize(from)?.checked().map(WithMaps).map_err(de::Error::custom)
            }
        }
    };
}

with_maps!(Comparison, ComparisonForm);
with_maps!(DensityError, DensityErrorForm);
with_maps!(BackwardForward, BackwardForwardForm);

#[derive(Serialize, Deserialize)]
#[serde(rename = "Comparison", deny_unknown_fields)]
struct ComparisonForm {
    hits: usize,
    misses: usize,
    false_alarms: usize,
    correct_rejections: usize,
    figure_of_merit: Option<f64>,
    quantity_disagreement: Option<f64>,
    allocation_disagreement: Option<f64>,
    /// The outcomes' codes.
    overlay: Grid<u8>,
}

impl ComparisonForm {
    fn of(comparison: &Comparison) -> Self {
        Self {
            hits: comparison.hits,
            misses: comparison.misses,
            false_alarms: comparison.false_alarms,
            correct_rejections: comparison.correct_rejections,
            figure_of_merit: comparison.figure_of_merit,
            quantity_disagreement: comparison.quantity_disagreement,
            allocation_disagreement: comparison.allocation_disagreement,
            overlay: comparison.overlay.map(|outcome| outcome.code()),
        }
    }

    /// Every number follows from the overlay, and must agree with it.
    fn checked(self) -> Result<Comparison> {
        for &code in self.overlay.iter().flatten() {
            check::count("an outcome's code", code.into(), 0..=Outcome::ALL.len() - 1)?;
        }
        let counted =
            Comparison::of_overlay(self.overlay.map(|&code| Outcome::ALL[usize::from(code)]));
        let agree = |name, read: Option<f64>, counted: Option<f64>| {
            // Not every reader of text gives a float back to the last bit.
            let holds = read.zip(counted).map_or(read == counted, |(a, b)| (a - b).abs() < 1e-12);
            let counted = counted.map_or("absent".into(), |value| value.to_string());
            let allowed = format!("{counted}, as in the overlay");
            check::that(name, read.unwrap_or(f64::NAN), holds, &allowed)
        };
        let count = |cells: usize| Some(cells as f64);
        agree("hits", count(self.hits), count(counted.hits))?;
        agree("misses", count(self.misses), count(counted.misses))?;
        agree("false_alarms", count(self.false_alarms), count(counted.false_alarms))?;
        agree(
            "correct_rejections",
            count(self.correct_rejections),
            count(counted.correct_rejections),
        )?;
        agree("figure_of_merit", self.figure_of_merit, counted.figure_of_merit)?;
        agree("quantity_disagreement", self.quantity_disagreement, counted.quantity_disagreement)?;
        agree(
            "allocation_disagreement",
            self.allocation_disagreement,
            counted.allocation_disagreement,
        )?;
        Ok(counted)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "DensityError", deny_unknown_fields)]
struct DensityErrorForm {
    max: f64,
    mean: f64,
    mean_squared: f64,
    map: Grid<f64>,
}

impl DensityErrorForm {
    fn of(error: &DensityError) -> Self {
        let DensityError { max, mean, mean_squared, map } = error.clone();
        Self { max, mean, mean_squared, map }
    }

    fn checked(self) -> Result<DensityError> {
        let Self { max, mean, mean_squared, map } = self;
        size("max", max)?;
        size("mean", mean)?;
        size("mean_squared", mean_squared)?;
        map.iter().flatten().try_for_each(|&error| size("a cell's density error", error))?;
        Ok(DensityError { max, mean, mean_squared, map })
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "BackwardForward", deny_unknown_fields)]
struct BackwardForwardForm {
    cells: usize,
    figure_of_merit: Option<f64>,
    past: BuiltMap,
    restored: BuiltMap,
}

impl BackwardForwardForm {
    fn of(check: &BackwardForward) -> Self {
        let BackwardForward { cells, figure_of_merit, past, restored } = check.clone();
        Self { cells, figure_of_merit, past, restored }
    }

    fn checked(self) -> Result<BackwardForward> {
        let Self { cells, figure_of_merit, past, restored } = self;
        past.frame().check_same(restored.frame())?;
        let added = restored.built_count().saturating_sub(past.built_count());
        check::count("cells", cells, added..=added)?;
        share("figure_of_merit", figure_of_merit)?;
        Ok(BackwardForward { cells, figure_of_merit, past, restored })
    }
}

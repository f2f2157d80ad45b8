use urban_core::{Cell, CellSize, Parameter};

use super::driver_ranges::DriverRange;
use super::grain::Grain;
use super::{Blend, Response};

/// One fitted parameter.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[non_exhaustive]
pub struct Estimate {
    /// The parameter's name.
    pub name: String,
    /// Its most likely value.
    pub value: f64,
    /// Its unit; empty for a pure number.
    #[cfg_attr(feature = "serde", serde(default))]
    pub unit: String,
    /// Its standard error, if the parameter multiplies a [term](urban_core::Terms) of the log
    /// weight. It allows for nearby sites being built together, by taking blocks of land as the
    /// independent units. It assumes that the parameters found by search are exact.
    pub standard_error: Option<f64>,
    /// Whether the layer that it multiplies tells the fit nothing, because the layer is constant or
    /// repeats earlier ones. Its value is then 0.
    #[cfg_attr(feature = "serde", serde(default))]
    pub is_redundant: bool,
    /// Whether the record pins the value down, so that it can be read as a finding.
    ///
    /// For a parameter with a standard error, its 90% interval leaves out 0. For one that was found
    /// by search, the likelihood falls clearly on both sides of it, and no other parameter can
    /// stand in for it. Nothing is identified in a member that has no skill. Fits stored before
    /// version 3 did not check, and have `true`.
    #[cfg_attr(feature = "serde", serde(default = "as_in_earlier_versions"))]
    pub is_identified: bool,
    /// The coefficient that forecasts use in place of `value`, if the record gives no sign of some
    /// of the model's terms, and the rest were fitted again without them.
    #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "Option::is_none"))]
    pub(super) in_forecasts: Option<f64>,
    /// For a term that changes as the town grows, the least and the most that it was in the fit.
    /// A forecast holds the term within them,
    /// since nothing is known beyond.
    pub(super) term_range: Option<[f64; 2]>,
}

impl Estimate {
    pub(super) fn new(parameter: &Parameter, value: f64) -> Self {
        Self {
            name: parameter.name.clone(),
            value,
            unit: parameter.unit.clone(),
            standard_error: None,
            is_redundant: false,
            is_identified: false,
            in_forecasts: None,
            term_range: None,
        }
    }
}

/// A member of a [`FittedModel`]: one [`Candidate`](crate::Candidate) with its fitted parameters,
/// and how much it counts in a forecast.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[non_exhaustive]
pub struct FittedMember {
    /// The candidate's name.
    pub name: String,
    /// Its share in the pool, from 0 to 1: how much its opinion of each cell counts. The shares
    /// add up to 1, unless no member has any skill and all are 0.
    pub weight: f64,
    /// How much better than chance it predicts parts of the map that it was not fitted on.
    ///
    /// It is the gain in log-likelihood (in natural logarithms) for each gained site. A skill of
    /// 0.7 means roughly that the model gave the sites that were built e^0.7, or twice, the
    /// probability that chance gave them. It is 0 if luck could explain the gain.
    pub skill: f64,
    /// The factor by which its log weights are multiplied so that they suit the record best, and
    /// are not too bold on land that was hidden from the fit.
    ///
    /// It is 1 if the fitted model favours its best sites exactly as strongly as the town did. It
    /// is below 1 if the model is too sure of itself, and above 1 if it is too timid.
    pub sharpness: f64,
    /// Its parameters, in the model's order.
    #[cfg_attr(feature = "serde", serde(default, rename = "parameter"))]
    pub estimates: Vec<Estimate>,
    /// The curves of a [`Landscape`](crate::Landscape), and the effects of any member's
    /// [categorical drivers](crate::Candidate::with_categories).
    #[cfg_attr(
        feature = "serde",
        serde(default, rename = "response", skip_serializing_if = "Vec::is_empty")
    )]
    pub responses: Vec<Response>,
}

impl FittedMember {
    /// The values for [`Tunable::with_values`](urban_core::Tunable::with_values), to run this model
    /// alone.
    pub fn values(&self) -> Vec<f64> {
        self.estimates.iter().map(|estimate| estimate.value).collect()
    }
}

/// The result of a [`Fitter`](crate::Fitter): a pool of fitted models, which are called its
/// *members*.
///
/// It holds each member's parameters and weight, but no maps, layers or code. To forecast, give it
/// to a [`Forecaster`](crate::Forecaster) together with the same candidates.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct FittedModel {
    pub(super) years: Vec<i32>,
    /// The mean number of sites gained in a period: the size of the step that was fitted.
    pub(crate) sites_a_step: usize,
    pub(super) has_momentum: bool,
    pub(crate) cell_size: CellSize,
    pub(crate) grain: Grain,
    /// Two opposite corners of the part of the map in which parameters were searched for.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub(super) window: Option<[Cell; 2]>,
    pub(super) blend: Blend,
    #[cfg_attr(feature = "serde", serde(rename = "driver", skip_serializing_if = "Vec::is_empty"))]
    pub(super) driver_ranges: Vec<DriverRange>,
    #[cfg_attr(feature = "serde", serde(rename = "member"))]
    pub(super) members: Vec<FittedMember>,
}

urban_core::checked_deserialize!(FittedModel {
    years: Vec<i32>,
    sites_a_step: usize,
    #[serde(default = "as_in_earlier_versions")]
    has_momentum: bool,
    cell_size: CellSize,
    grain: Grain,
    #[serde(default)]
    window: Option<[Cell; 2]>,
    #[serde(default = "Blend::of_earlier_versions")]
    blend: Blend,
    #[serde(default, rename = "driver")]
    driver_ranges: Vec<DriverRange>,
    #[serde(rename = "member")]
    members: Vec<FittedMember>,
});

#[cfg(feature = "serde")]
fn as_in_earlier_versions() -> bool {
    true
}

#[cfg(feature = "serde")]
impl urban_core::Stored for FittedModel {
    const FORMAT: &'static str = "urban-fitted-model";
    const VERSION: u32 = 3;
}

impl FittedModel {
    #[cfg(feature = "serde")]
    fn checked(self) -> urban_core::Result<Self> {
        use urban_core::support::check;
        check::at_least("sites_a_step", self.sites_a_step, 1)?;
        self.grain.check()?;
        self.blend.check()?;
        for member in &self.members {
            check::within("a member's weight", member.weight, 0.0..=1.0)?;
            check::within("a member's sharpness", member.sharpness, 0.0..=1e12)?;
            for estimate in &member.estimates {
                check::finite("a parameter's value", estimate.value)?;
                check::finite("a value in_forecasts", estimate.in_forecasts.unwrap_or(0.0))?;
                estimate
                    .term_range
                    .map(|[low, high]| check::non_negative("the width of a term_range", high - low))
                    .transpose()?;
            }
        }
        Ok(self)
    }

    /// The years that it was fitted on.
    pub fn years(&self) -> &[i32] {
        &self.years
    }

    /// The fitted candidates, in the order given.
    pub fn members(&self) -> &[FittedMember] {
        &self.members
    }

    /// The fitted candidate called `name`.
    pub fn member(&self, name: &str) -> Option<&FittedMember> {
        self.members.iter().find(|member| member.name == name)
    }

    /// Whether a [`Forecaster`](crate::Forecaster) may add momentum, which favours the places that
    /// lately grew more than the models expected.
    ///
    /// Its strength is in the [`blend`](Self::blend). It always may on cells. On land lots, it may only if momentum from the earlier growth made
    /// the gains of the last fitted period more likely than a lottery did.
    pub fn has_momentum(&self) -> bool {
        self.has_momentum
    }

    /// How strongly a forecast follows the pooled members, and what it adds to them.
    pub fn blend(&self) -> Blend {
        self.blend
    }

    /// What a user should know of this fit, in plain sentences.
    pub fn notes(&self) -> Vec<String> {
        let estimates = self.members.iter().flat_map(|member| &member.estimates);
        let responses = self.members.iter().flat_map(|member| &member.responses);
        let constant = responses.filter(|it| it.kind.is_driver() && it.values.is_empty());
        let redundant: std::collections::BTreeSet<&String> = estimates
            .filter(|estimate| estimate.is_redundant)
            .map(|estimate| &estimate.name)
            .chain(constant.map(|response| &response.name))
            .collect();
        let mut notes: Vec<String> = redundant
            .into_iter()
            .map(|name| {
                format!("\"{name}\" is constant or repeats other layers, so it was left out.")
            })
            .collect();
        if self.members.iter().all(|member| member.weight == 0.0) {
            notes.push(
                "No model did better than chance on held-out blocks, so none is used.".into(),
            );
        }
        if let Some([first, last]) = self.window {
            notes.push(format!(
                "The map is large, so the parameters that are found by search come from the part \
                 that grew most: rows {} to {} and columns {} to {}.",
                first.row, last.row, first.col, last.col
            ));
        }
        if !self.has_momentum {
            notes.push(
                "In the last fitted period, earlier growth pointed to the new lots no better than \
                 a lottery, so momentum is not used."
                    .into(),
            );
        }
        notes
    }
}

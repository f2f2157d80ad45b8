use urban_core::{CellSize, Parameter};

use super::grain::Grain;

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
    /// For a linear coefficient, its standard error. It takes sites as independent, so on a real
    /// town it is too small.
    pub standard_error: Option<f64>,
    /// Whether its layer is constant, or repeats earlier ones. Its value is then 0.
    #[cfg_attr(feature = "serde", serde(default))]
    pub is_redundant: bool,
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
            term_range: None,
        }
    }
}

/// One [`Candidate`](crate::Candidate), fitted.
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
    /// Its share of the pooled log weight.
    pub weight: f64,
    /// What it knows of blocks that it was not fitted on: its gain in log-likelihood over chance,
    /// in nats for each gained site; 0 if luck could explain it.
    pub skill: f64,
    /// The factor on its log weight that suits the record best; 1 if the model is right.
    pub sharpness: f64,
    /// Its parameters, in the model's order.
    #[cfg_attr(feature = "serde", serde(default, rename = "parameter"))]
    pub estimates: Vec<Estimate>,
}

impl FittedMember {
    /// The values for [`Tunable::with_values`](urban_core::Tunable::with_values), to run this model
    /// alone.
    pub fn values(&self) -> Vec<f64> {
        self.estimates.iter().map(|estimate| estimate.value).collect()
    }
}

/// The result of a [`Fitter`](crate::Fitter): each candidate's parameters, and its weight.
///
/// It holds no maps and no layers. To forecast, give it the same candidates again.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct FittedModel {
    pub(super) years: Vec<i32>,
    /// The mean number of sites gained in a period: the size of the step that was fitted.
    pub(crate) sites_a_step: usize,
    pub(crate) cell_size: CellSize,
    pub(crate) grain: Grain,
    #[cfg_attr(feature = "serde", serde(rename = "member"))]
    pub(super) members: Vec<FittedMember>,
}

urban_core::checked_deserialize!(FittedModel {
    years: Vec<i32>,
    sites_a_step: usize,
    cell_size: CellSize,
    grain: Grain,
    #[serde(rename = "member")]
    members: Vec<FittedMember>,
});

#[cfg(feature = "serde")]
impl urban_core::Stored for FittedModel {
    const FORMAT: &'static str = "urban-fitted-model";
    const VERSION: u32 = 1;
}

impl FittedModel {
    #[cfg(feature = "serde")]
    fn checked(self) -> urban_core::Result<Self> {
        use urban_core::support::check;
        check::at_least("sites_a_step", self.sites_a_step, 1)?;
        self.grain.check()?;
        for member in &self.members {
            check::within("a member's weight", member.weight, 0.0..=1.0)?;
            check::within("a member's sharpness", member.sharpness, 0.0..=1e12)?;
            for estimate in &member.estimates {
                check::finite("a parameter's value", estimate.value)?;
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

    /// What a user should know of this fit, in plain sentences.
    pub fn notes(&self) -> Vec<String> {
        let estimates = self.members.iter().flat_map(|member| &member.estimates);
        let redundant: std::collections::BTreeSet<&String> = estimates
            .filter(|estimate| estimate.is_redundant)
            .map(|estimate| &estimate.name)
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
        notes
    }
}

use ndarray::Array2;
use urban_core::support::parallel;
use urban_core::{Error, Result};

use super::readings::readings;
use super::record::Scene;
use super::{Candidate, FittedMember, Response};

/// Beside a landscape, a member with less weight than this is minor.
const MAJOR_WEIGHT: f64 = 0.25;

/// Fitted members with their candidates: the weighted sum of their log weights.
pub(crate) struct Pool<'a> {
    members: Vec<Pooled<'a>>,
    tempering: f64,
}

struct Pooled<'a> {
    fit: &'a FittedMember,
    candidate: &'a Candidate<'a>,
}

impl<'a> Pool<'a> {
    pub(crate) fn new(
        members: &'a [FittedMember],
        candidates: &'a [Candidate<'a>],
    ) -> Result<Self> {
        let pooled = members.iter().filter(|fit| fit.weight > 0.0).map(|fit| {
            let fault = |reason: String| Error::DoesNotApply { reason };
            let candidate = candidates.iter().find(|candidate| candidate.name() == fit.name);
            let candidate =
                candidate.ok_or_else(|| fault(format!("it needs the model \"{}\"", fit.name)))?;
            let layers = fit.responses.iter().filter(|it| it.kind.is_driver());
            let layers = layers.map(|it| it.kind.label(&it.name));
            let fitted =
                Vec::from_iter(fit.estimates.iter().map(|it| it.name.clone()).chain(layers));
            let given = candidate.parameters().iter().map(|parameter| parameter.name.clone());
            let given = Vec::from_iter(given.chain(candidate.era(i32::MIN).layer_names()));
            if fitted != given {
                let shared =
                    fitted.iter().zip(&given).take_while(|(then, now)| then == now).count();
                let (name, fitted, given) = (&fit.name, &fitted[shared..], &given[shared..]);
                return Err(fault(format!(
                    "\"{name}\" was fitted with {fitted:?} where it now has {given:?}; give it the \
                     same drivers, in the same order"
                )));
            }
            Ok(Pooled { fit, candidate })
        });
        Ok(Self { members: pooled.collect::<Result<_>>()?, tempering: 1.0 })
    }

    /// Scales all but the effects of drivers by `tempering`.
    pub(crate) fn tempered(self, tempering: f64) -> Self {
        Self { tempering, ..self }
    }

    /// Takes out the minor members, if a landscape is left to follow the town as it grows.
    pub(crate) fn split_off_minor(&mut self) -> Option<Self> {
        let is_major = |it: &Pooled<'_>| it.fit.weight >= MAJOR_WEIGHT;
        self.members.iter().find(|it| it.candidate.is_landscape() && is_major(it))?;
        Some(Self {
            members: self.members.extract_if(.., |it| !is_major(it)).collect(),
            tempering: self.tempering,
        })
    }

    /// The pooled log weight of each of `sites`.
    pub(crate) fn scores(&self, scene: Scene<'_>, sites: &[usize]) -> Result<Vec<f64>> {
        let parts =
            parallel::try_map(&self.members, |member| member.scores(scene, sites, self.tempering))?;
        Ok((0..sites.len())
            .map(|site| parts.iter().fold(0.0, |sum, part| sum + part[site]))
            .collect())
    }
}

impl Pooled<'_> {
    fn scores(&self, scene: Scene<'_>, sites: &[usize], tempering: f64) -> Result<Vec<f64>> {
        let terms = self.candidate.terms(&self.fit.values(), scene)?;
        let at_sites = |layer: &Array2<f64>| {
            let layer = layer.as_standard_layout();
            let values = layer.as_slice().unwrap_or_default();
            sites.iter().map(|&site| values[site]).collect::<Vec<f64>>()
        };
        let mut scores = at_sites(terms.offset());
        scores.iter_mut().for_each(|score| *score *= tempering);
        for term in terms.linear() {
            let estimate = &self.fit.estimates[term.parameter];
            let coefficient = estimate.in_forecasts.unwrap_or(estimate.value)
                * estimate.term_range.map_or(1.0, |_| tempering);
            let [low, high] = estimate.term_range.unwrap_or([f64::MIN, f64::MAX]);
            scores
                .iter_mut()
                .zip(at_sites(&term.layer))
                .for_each(|(score, x)| *score += coefficient * x.max(low).min(high));
        }
        for reading in readings(self.candidate, scene, sites)? {
            let is_its = |it: &&Response| it.kind == reading.kind && it.name == reading.name;
            if let Some(response) = self.fit.responses.iter().find(is_its) {
                let factor = if reading.kind.is_driver() { 1.0 } else { tempering };
                let effects =
                    reading.values.iter().map(|&value| factor * response.effect_at(value));
                scores.iter_mut().zip(effects).for_each(|(score, effect)| *score += effect);
            }
        }
        let factor = self.fit.weight * self.fit.sharpness;
        Ok(scores
            .into_iter()
            .map(|score| if score.is_finite() { factor * score } else { f64::NEG_INFINITY })
            .collect())
    }
}

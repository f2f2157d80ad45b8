use urban_core::support::parallel;
use urban_core::{Error, Result};

use super::readings::visit_readings;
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
        self.scores_knowing(scene, sites, std::iter::repeat(None))
    }

    /// The same, given for each member its offsets at `sites`, if they are known and it has no terms.
    pub(super) fn scores_knowing(
        &self,
        scene: Scene<'_>,
        sites: &[usize],
        offsets: impl Iterator<Item = Option<Vec<f64>>>,
    ) -> Result<Vec<f64>> {
        let (mut sums, mut members) = (vec![0.0; sites.len()], self.members.iter().zip(offsets));
        let at_once = parallel::at_once(scene.map.shape().cell_count());
        for _ in 0..self.members.len().div_ceil(at_once) {
            let parts = parallel::try_map(members.by_ref().take(at_once), |(member, offsets)| {
                let terms = match offsets {
                    Some(offsets) => offsets.into_iter().map(|it| it * self.tempering).collect(),
                    None => member.terms(scene, sites, self.tempering)?,
                };
                member.scores(terms, scene, sites, self.tempering)
            })?;
            for part in parts {
                parallel::update(&mut sums, |place, sum| *sum += part[place]);
            }
        }
        Ok(sums)
    }
}

impl Pooled<'_> {
    /// The sum of its offset and its terms.
    fn terms(&self, scene: Scene<'_>, sites: &[usize], tempering: f64) -> Result<Vec<f64>> {
        let mut scores = vec![0.0; sites.len()];
        self.candidate.visit_terms(&self.fit.values(), scene, |parameter, layer| {
            let Some(estimate) = parameter.map(|it| &self.fit.estimates[it]) else {
                return parallel::update(&mut scores, |at, it| *it = layer[sites[at]] * tempering);
            };
            let coefficient = estimate.in_forecasts.unwrap_or(estimate.value)
                * estimate.term_range.map_or(1.0, |_| tempering);
            let [low, high] = estimate.term_range.unwrap_or([f64::MIN, f64::MAX]);
            parallel::update(&mut scores, |place, score| {
                *score += coefficient * layer[sites[place]].max(low).min(high);
            });
        })?;
        Ok(scores)
    }

    /// Adds its responses to the sums of its terms, and weighs the whole.
    fn scores(
        &self,
        mut scores: Vec<f64>,
        scene: Scene<'_>,
        sites: &[usize],
        tempering: f64,
    ) -> Result<Vec<f64>> {
        visit_readings(self.candidate, scene, sites, &mut |reading| {
            let is_its = |it: &&Response| it.kind == reading.kind && it.name == reading.name;
            if let Some(response) = self.fit.responses.iter().find(is_its) {
                let factor = if reading.kind.is_driver() { 1.0 } else { tempering };
                parallel::update(&mut scores, |place, score| {
                    *score += factor * response.effect_at(reading.values[place]);
                });
            }
        })?;
        let factor = self.fit.weight * self.fit.sharpness;
        for score in &mut scores {
            *score = if score.is_finite() { factor * *score } else { f64::NEG_INFINITY };
        }
        Ok(scores)
    }
}

use ndarray::Array2;
use urban_core::support::parallel;
use urban_core::{BuiltMap, Error, Result};

use super::{Candidate, FittedMember};

/// Fitted members with their candidates: the weighted sum of their log weights.
pub(crate) struct Pool<'a> {
    members: Vec<Pooled<'a>>,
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
            let fitted: Vec<&str> =
                fit.estimates.iter().map(|estimate| estimate.name.as_str()).collect();
            let given: Vec<&str> =
                candidate.parameters().iter().map(|parameter| parameter.name.as_str()).collect();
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
        Ok(Self { members: pooled.collect::<Result<_>>()? })
    }

    /// The pooled log weight of each of `sites` on `map`.
    pub(crate) fn scores(&self, map: &BuiltMap, sites: &[usize]) -> Result<Vec<f64>> {
        let parts = parallel::try_map(&self.members, |member| member.scores(map, sites))?;
        Ok((0..sites.len())
            .map(|site| parts.iter().fold(0.0, |sum, part| sum + part[site]))
            .collect())
    }
}

impl Pooled<'_> {
    fn scores(&self, map: &BuiltMap, sites: &[usize]) -> Result<Vec<f64>> {
        let terms = self.candidate.terms(&self.fit.values(), map)?;
        let at_sites = |layer: &Array2<f64>| {
            let layer = layer.as_standard_layout();
            let values = layer.as_slice().unwrap_or_default();
            sites.iter().map(|&site| values[site]).collect::<Vec<f64>>()
        };
        let mut scores = at_sites(terms.offset());
        for term in terms.linear() {
            let estimate = &self.fit.estimates[term.parameter];
            let [low, high] = estimate.term_range.unwrap_or([f64::MIN, f64::MAX]);
            scores
                .iter_mut()
                .zip(at_sites(&term.layer))
                .for_each(|(score, x)| *score += estimate.value * x.max(low).min(high));
        }
        let factor = self.fit.weight * self.fit.sharpness;
        Ok(scores
            .into_iter()
            .map(|score| if score.is_finite() { factor * score } else { f64::NEG_INFINITY })
            .collect())
    }
}

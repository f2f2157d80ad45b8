//! The part of a report that says what the fit found.

use urban_io::Page;
use urban_morph::{Blend, Estimate, FittedMember, FittedModel, Response};

use crate::rounded;

/// This many of the strongest responses of a member are listed, and all those to drivers.
const MOST_RESPONSES: usize = 8;
/// Of a response to codes, this many of the most and of the least favoured are named.
const NAMED_CODES: usize = 3;

pub(super) fn models(page: Page, fitted: &FittedModel) -> Page {
    let members = fitted.members().iter().map(|it| {
        [
            it.name.clone(),
            format!("{:.2}", it.skill),
            format!("{:.0}%", 100.0 * it.weight),
            format!("{:.2}", it.sharpness),
        ]
    });
    let page = page.heading("The models")
        .paragraph("The prediction is a blend of these models, and the weight is each one's share in it. Skill is how much better than chance a model does on blocks of land that it was not fitted on, as a gain in log-likelihood. Sharpness is 1 if the model is as sure of itself as the maps allow, below 1 if it had to be softened, and above 1 if it was too timid.")
        .table(["Model", "Skill (nats a new site)", "Weight", "Sharpness"], members)
        .paragraph(&blend(fitted));
    parameters(responses(page, fitted), fitted)
}

fn blend(fitted: &FittedModel) -> String {
    let Blend { tempering, momentum, .. } = fitted.blend();
    let momentum = if fitted.has_momentum() { momentum } else { 0.0 };
    format!(
        "The blend is tempered by a factor of {tempering:.2}, because the future is less like the past than one part of the past is like another. Momentum, which favours places that lately grew more than the models expected, has a strength of {momentum:.2} out of 1. It is weak where built land reverts, which shows that the maps were redrawn, and where earlier periods did not bear it out."
    )
}

fn responses(page: Page, fitted: &FittedModel) -> Page {
    let rows = |member: &FittedMember| {
        let mut found = Vec::from_iter(member.responses.iter().filter(|it| it.strength > 0.0));
        found.sort_by(|a, b| b.strength.total_cmp(&a.strength));
        let is_shape = |it: &Response| it.kind == urban_morph::ResponseKind::Shape;
        let listed = found
            .into_iter()
            .enumerate()
            .filter(|&(rank, it)| rank < MOST_RESPONSES || !is_shape(it));
        Vec::from_iter(listed.map(|(_, it)| {
            [format!("{}: {}", member.name, it.name), format!("{:.2}", it.strength), tendency(it)]
        }))
    };
    let rows = Vec::from_iter(fitted.members().iter().filter(|it| it.weight > 0.0).flat_map(rows));
    if rows.is_empty() {
        return page;
    }
    page.paragraph("These are the measures of a site that the prediction leans on most. The strength is how much each one moves the logarithm of a site's weight. Many of them resemble each other and share one effect, so this describes the prediction, and is no finding about causes.")
        .table(["Measure", "Strength", "Favours"], rows)
}

fn tendency(Response { kind, values, effects, .. }: &Response) -> String {
    let mut order = Vec::from_iter(0..values.len().min(effects.len()));
    order.sort_by(|&a, &b| effects[b].total_cmp(&effects[a]));
    if kind.is_categorical() {
        let count = NAMED_CODES.min(order.len() / 2);
        let codes = |places: &[usize]| {
            Vec::from_iter(places.iter().map(|&it| rounded(values[it]))).join(", ")
        };
        return format!("{} over {}", codes(&order[..count]), codes(&order[order.len() - count..]));
    }
    String::from(match order.first() {
        Some(0) => "low values",
        Some(best) if best + 1 == order.len() => "high values",
        _ => "middling values",
    })
}

fn parameters(page: Page, fitted: &FittedModel) -> Page {
    let rows = fitted.members().iter().flat_map(|member| {
        member.estimates.iter().map(|it @ Estimate { name, unit, standard_error, .. }| {
            let (value, error, unit) = match standard_error {
                _ if it.is_redundant => ("left out".into(), None, ""),
                _ if it.is_identified => (rounded(it.value), *standard_error, unit.as_str()),
                Some(_) => ("no clear effect".into(), None, ""),
                None => ("not identified".into(), None, ""),
            };
            [format!("{}: {name}", member.name), value, rounded(error), unit.into()]
        })
    });
    let rows = Vec::from_iter(rows);
    if rows.is_empty() {
        return page;
    }
    page.paragraph("A parameter's value is shown only if the record pins it down; the file of the fit holds them all. Standard errors allow for nearby sites being built together. Parameters that were found by a search have none. A driver with a positive coefficient holds growth back where it is high.")
        .table(["Parameter", "Value", "Standard error", "Unit"], rows)
}

//! What the three commands print.

use serde_json::json;
use urban_growth::morph::{Estimate, FittedMember, Hindcast};
use urban_growth::prelude::*;
use urban_growth::study::{Evidence, rounded};

use crate::report::Report;

/// The record, and each member's weight.
pub(super) fn fit(read: &Evidence, fitted: &FittedModel, lists_parameters: bool) -> Report {
    let years: Vec<i32> = read.record().dates().iter().map(|date| date.year).collect();
    let members = fitted.members().iter().map(|it| member(it, lists_parameters));
    let report = Report::default()
        .value("sites", read.sites())
        .json("years", years)
        .json("gains", read.record().gains())
        .json("reverted_cells", read.record().reverted_cells())
        .line("fitted on", Vec::from_iter(fitted.years().iter().map(i32::to_string)).join(", "))
        .json("fitted_years", fitted.years())
        .list("members", members)
        .json("blend", fitted.blend());
    read.parcels()
        .iter()
        .fold(report, |report, it| report.counts("cleaning", it.features().cleaning()))
}

fn member(member: &FittedMember, lists_parameters: bool) -> Report {
    let parameters = member.estimates.iter().map(|it| {
        json!({"name": it.name, "value": it.value, "unit": it.unit, "standard_error": it.standard_error, "is_redundant": it.is_redundant, "is_identified": it.is_identified})
    });
    let report = Report::default()
        .line(
            &format!("  {}", member.name),
            format!("weight {:.2}, skill {:.2} nats a site", member.weight, member.skill),
        )
        .json("name", &member.name)
        .json("weight", member.weight)
        .json("skill", member.skill)
        .json("sharpness", member.sharpness)
        .json("parameters", Vec::from_iter(parameters))
        .json("responses", &member.responses);
    let listed = member.estimates.iter().filter(|_| lists_parameters);
    listed.fold(report, |report, it| report.line(&format!("    {}", it.name), estimate(it)))
}

fn estimate(estimate: &Estimate) -> String {
    let error = estimate.standard_error.map_or(String::new(), |it| format!(" ± {}", rounded(it)));
    let value = format!("{}{error} {}", rounded(estimate.value), estimate.unit);
    match estimate {
        Estimate { is_redundant: true, .. } => "left out".into(),
        Estimate { is_identified: true, .. } => value.trim_end().into(),
        _ => format!("not identified ({})", value.trim_end()),
    }
}

/// Adds the scores of location, and their baselines.
pub(super) fn scores(report: Report, hindcast: &Hindcast) -> Report {
    let [skill, lead] =
        [&hindcast.skill_interval, &hindcast.lead_interval].map(|it| [*it.start(), *it.end()]);
    report
        .value("figure_of_merit", hindcast.figure_of_merit)
        .value("nearest_figure_of_merit", hindcast.nearest_figure_of_merit)
        .value("random_figure_of_merit", hindcast.random_figure_of_merit)
        .line(
            "lead over random",
            format!("{} to {} (90% interval)", rounded(skill[0]), rounded(skill[1])),
        )
        .json("skill_interval", skill)
        .json("lead_interval", lead)
        .value("calibration", hindcast.calibration)
        .json("reliability", &hindcast.reliability)
        .value("roc_area", hindcast.roc_area)
        .value("tau_max", hindcast.density_error.max)
        .value("tau_mean", hindcast.density_error.mean)
}

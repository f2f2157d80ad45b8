//! The report of a hindcast or a forecast.

use urban_growth::io::Page;
use urban_growth::morph::{Forecast, Hindcast};
use urban_growth::prelude::*;

use super::figures::Illustrator;
use super::study::Study;
use super::summary::years_of;
use crate::failure::Result;
use crate::report::{number, optional};

const MOST_FORMS: usize = 4;
const TEXTURE: &str = "The consensus builds the likeliest sites, so it is the best guess at location, but smoother than a town. A realisation is one possible outcome: its aim is worse, and its form is the one to compare.";

/// A forecast, and what it rests on.
pub(super) struct Outlook<'a> {
    pub(super) fitted: &'a FittedModel,
    pub(super) forecast: &'a Forecast,
    pub(super) year: Option<i32>,
    pub(super) premises: Vec<String>,
    pub(super) test: Option<&'a Hindcast>,
    pub(super) trust: &'a [String],
}

pub(super) fn hindcast(study: &Study, hindcast: &Hindcast, draw: Illustrator<'_>) -> Result<Page> {
    let (Hindcast { fitted, forecast, .. }, DatedMap { year, map, .. }) =
        (hindcast, study.record.last());
    let page = Page::new(&format!("Hindcast of {year}")).paragraph(&format!(
        "The models were fitted on {}, and asked where the {} {} gained by {year} would lie. The map of {year} gave them nothing but that number.{}",
        years_of(fitted), forecast.demand, study.sites(), counting(study)
    ));
    let page = trust(page, &hindcast.verdict(), &study.notes(fitted))
        .heading("Location")
        .figures(draw.hindcast(hindcast)?);
    let mut maps = vec![draw.growth(&forecast.start, map, &format!("The real town in {year}"))?];
    maps.extend(
        forecast
            .samples
            .first()
            .map(|it| draw.growth(&forecast.start, it, "A realisation"))
            .transpose()?,
    );
    maps.push(draw.growth(&forecast.start, &forecast.consensus, "The consensus")?);
    let page = scores(page, hindcast).heading("Form").paragraph(TEXTURE).figures(maps);
    let page = forms(page, *year, &hindcast.real_form, &hindcast.sample_forms)
        .heading("The record")
        .figures(draw.dates(&study.record)?);
    Ok(backward_forward(models(page, fitted), hindcast))
}

pub(super) fn forecast(
    study: &Study,
    outlook: &Outlook<'_>,
    draw: Illustrator<'_>,
) -> Result<Page> {
    let (&Outlook { fitted, forecast, test, .. }, DatedMap { year, map, .. }) =
        (outlook, study.record.last());
    let title =
        outlook.year.map_or(format!("Forecast from {year}"), |to| format!("Forecast for {to}"));
    let page = Page::new(&title).paragraph(&format!(
        "Models fitted on {} add {} {} to the town of {year}. {}{}",
        years_of(fitted),
        forecast.demand,
        study.sites(),
        outlook.premises.join(" "),
        counting(study)
    ));
    let consensus = draw
        .growth(&forecast.start, &forecast.consensus, "The consensus")?
        .with_caption(format!("The likeliest {} are pink", study.sites()));
    let mut page = trust(page, outlook.trust, &study.notes(fitted))
        .heading("Location")
        .figures([draw.probability(forecast)?, consensus]);

    let mut maps = vec![draw.growth(map, map, &format!("The real town in {year}"))?];
    for (number, sample) in (1..=2).zip(&forecast.samples) {
        maps.push(draw.growth(&forecast.start, sample, &format!("Realisation {number}"))?);
    }
    let sample_forms: Vec<Form> = forecast.samples.iter().take(MOST_FORMS).map(Form::of).collect();
    page = forms(
        page.heading("Form").paragraph(TEXTURE).figures(maps),
        *year,
        &Form::of(map),
        &sample_forms,
    );
    if let Some(test) = test {
        page = scores(
            page.heading(&format!("The test on {year}")).figures(draw.hindcast(test)?),
            test,
        );
    }
    let page = models(page.heading("The record").figures(draw.dates(&study.record)?), fitted);
    Ok(test.into_iter().fold(page, backward_forward))
}

fn counting(study: &Study) -> &'static str {
    match study.parcels {
        Some(_) => {
            " Figures of merit count each lot once, however large. Land outside the lots is shown as excluded."
        }
        None => "",
    }
}

fn trust(page: Page, verdict: &[String], notes: &[String]) -> Page {
    let page = page.heading("How far to trust it").paragraph(&verdict.join(" "));
    notes.iter().fold(page, |page, note| page.paragraph(&format!("Note: {note}")))
}

/// Adds the scores of location beside their baselines.
pub(crate) fn scores(page: Page, hindcast: &Hindcast) -> Page {
    let row = |name: &str, merit: f64| [name.to_owned(), format!("{merit:.3}")];
    let rows = [
        row("The models' consensus", hindcast.figure_of_merit),
        row("Building next to the town", hindcast.nearest_figure_of_merit),
        row("Building at random", hindcast.random_figure_of_merit),
    ];
    page.table(["Prediction", "Figure of merit"], rows).paragraph(&format!(
        "The figure of merit is hits over hits, misses and false alarms; 1 is perfect. The probability's ROC area is {} (chance gives 0.5). The gap in local density, τ, is {} on average and {} at most.",
        optional(hindcast.roc_area), optional(hindcast.density_error.mean.into()), optional(hindcast.density_error.max.into())
    ))
}

fn forms(page: Page, year: i32, real: &Form, samples: &[Form]) -> Page {
    let samples = &samples[..samples.len().min(MOST_FORMS)];
    let row = |name: &str, measure: fn(&Form) -> Option<f64>| {
        let values = [real].into_iter().chain(samples).map(|form| optional(measure(form)));
        Vec::from_iter([name.to_owned()].into_iter().chain(values))
    };
    let names = (1..=samples.len()).map(|number| format!("Realisation {number}"));
    page.table(
        ["Measure".to_owned(), format!("Real, {year}")].into_iter().chain(names),
        [
            row("Clusters", |form| Some(form.indicators.components as f64)),
            row("Share of the largest", |form| form.largest_cluster_share),
            row("Exponent of their sizes", |form| form.zipf_exponent),
            row("Moran's index", |form| form.indicators.moran),
            row("Box dimension", |form| form.box_dimension),
            row("Radial dimension", |form| form.radial_dimension),
        ],
    )
}

fn models(page: Page, fitted: &FittedModel) -> Page {
    let members = fitted.members().iter().map(|it| {
        [
            it.name.clone(),
            format!("{:.2}", it.skill),
            format!("{:.0}%", 100.0 * it.weight),
            format!("{:.2}", it.sharpness),
        ]
    });
    let parameters = fitted.members().iter().flat_map(|member| {
        member.estimates.iter().map(|it| {
            let value = if it.is_redundant { "left out".into() } else { number(it.value) };
            [
                format!("{}: {}", member.name, it.name),
                value,
                optional(it.standard_error),
                it.unit.clone(),
            ]
        })
    });
    page.heading("The models")
        .paragraph("Skill is a model's gain in log-likelihood over chance, on blocks of land that it was not fitted on. Sharpness is the factor on its log weights that suits the record best; it is 1 if the model is right.")
        .table(["Model", "Skill (nats a new site)", "Weight", "Sharpness"], members)
        .paragraph("Standard errors take sites as independent, so on a real town they are too small. Parameters that were found by a search have none. A driver with a positive coefficient holds growth back where it is high.")
        .table(["Parameter", "Value", "Standard error", "Unit"], parameters)
}

fn backward_forward(page: Page, hindcast: &Hindcast) -> Page {
    hindcast.backward_forward.iter().fold(page, |page, check| {
        page.heading("Backward, then forward").paragraph(&format!(
            "The harmonious model cleared {} cells of the last map that the hindcast saw, and built as many again. The figure of merit of those built against those cleared is {}. This shows how far the model agrees with itself, not that it predicts.",
            check.cells, optional(check.figure_of_merit)
        ))
    })
}

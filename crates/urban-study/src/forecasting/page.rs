//! The report of a hindcast or a forecast.

use urban_io::Page;
use urban_morph::{DatedMap, FittedModel, Form, Hindcast};

use super::Illustrator;
use crate::{Evidence, ForecastReport, HindcastReport, Result, rounded};

const MOST_FORMS: usize = 4;
const TEXTURE: &str = "The consensus is the map in which the likeliest sites are built. It is the best guess at where growth lies, but it is smoother than a real town. A realisation is one possible outcome, drawn at random. It gets fewer sites right, but it has a town's texture, so it is the map whose form to compare with the real one.";

pub(super) fn hindcast(report: &HindcastReport, draw: Illustrator<'_>) -> Result<Page> {
    let HindcastReport { evidence, hindcast, notes, .. } = report;
    let (Hindcast { fitted, forecast, .. }, DatedMap { year, map, .. }) =
        (hindcast, evidence.record().last());
    let page = Page::new(&format!("Hindcast of {year}")).paragraph(&format!(
        "The models were fitted on {}, and asked where the {} {} gained by {year} would lie. The map of {year} gave them nothing but that number.{}",
        years_of(fitted), forecast.demand, evidence.sites(), counting(evidence)
    ));
    let page = trust(page, &hindcast.verdict(), notes)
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
        .figures(draw.dates(evidence.record())?);
    Ok(backward_forward(models(page, fitted), hindcast))
}

pub(super) fn forecast(report: &ForecastReport, draw: Illustrator<'_>) -> Result<Page> {
    let ForecastReport { evidence, fitted, forecast, test, .. } = report;
    let DatedMap { year, map, .. } = evidence.record().last();
    let title =
        report.year.map_or(format!("Forecast from {year}"), |to| format!("Forecast for {to}"));
    let page = Page::new(&title).paragraph(&format!(
        "Models fitted on {} add {} {} to the town of {year}. {}{}",
        years_of(fitted),
        forecast.demand,
        evidence.sites(),
        report.premises.join(" "),
        counting(evidence)
    ));
    let consensus = draw
        .growth(&forecast.start, &forecast.consensus, "The consensus")?
        .with_caption(format!("The likeliest {} are pink", evidence.sites()));
    let mut page = trust(page, &report.verdict, &report.notes)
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
    let page = models(page.heading("The record").figures(draw.dates(evidence.record())?), fitted);
    Ok(test.iter().fold(page, backward_forward))
}

pub(super) fn years_of(fitted: &FittedModel) -> String {
    Vec::from_iter(fitted.years().iter().map(i32::to_string)).join(", ")
}

fn counting(evidence: &Evidence) -> &'static str {
    match evidence.record().lots() {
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
        "A hit is a site that was predicted and built, a miss was built but not predicted, and a false alarm was predicted but not built. The figure of merit is the share of hits among all three, so 1 is perfect. The ROC area is the chance that a site which was built had a higher probability than one which was not. It is {}, where guessing gives 0.5. The gap between the predicted and the real density around a cell, τ, is {} on average and {} at most.",
        rounded(hindcast.roc_area), rounded(hindcast.density_error.mean), rounded(hindcast.density_error.max)
    ))
}

fn forms(page: Page, year: i32, real: &Form, samples: &[Form]) -> Page {
    let samples = &samples[..samples.len().min(MOST_FORMS)];
    let row = |name: &str, measure: fn(&Form) -> Option<f64>| {
        let values = [real].into_iter().chain(samples).map(|form| rounded(measure(form)));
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
            let value = if it.is_redundant { "left out".into() } else { rounded(it.value) };
            [
                format!("{}: {}", member.name, it.name),
                value,
                rounded(it.standard_error),
                it.unit.clone(),
            ]
        })
    });
    page.heading("The models")
        .paragraph("The prediction is a blend of these models, and the weight is each one's share in it. Skill is how much better than chance a model does on blocks of land that it was not fitted on, as a gain in log-likelihood. Sharpness is 1 if the model is as sure of itself as the maps allow, below 1 if it had to be softened, and above 1 if it was too timid.")
        .table(["Model", "Skill (nats a new site)", "Weight", "Sharpness"], members)
        .paragraph("Standard errors take sites as independent, so on a real town they are too small. Parameters that were found by a search have none. A driver with a positive coefficient holds growth back where it is high.")
        .table(["Parameter", "Value", "Standard error", "Unit"], parameters)
}

fn backward_forward(page: Page, hindcast: &Hindcast) -> Page {
    hindcast.backward_forward.iter().fold(page, |page, check| {
        page.heading("Backward, then forward").paragraph(&format!(
            "The harmonious model cleared {} cells of the last map that the hindcast saw, and built as many again. The figure of merit of those built against those cleared is {}. This shows how far the model agrees with itself, not that it predicts.",
            check.cells, rounded(check.figure_of_merit)
        ))
    })
}

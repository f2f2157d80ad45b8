//! The report of a hindcast or a forecast.

use urban_io::{Figure, Page};
use urban_morph::{DatedMap, FittedModel, Forecast, Form, Hindcast};

use super::Illustrator;
use super::figures::side_by_side;
use super::models_section::models;
use crate::{Evidence, ForecastReport, HindcastReport, Result, rounded};

const MOST_FORMS: usize = 4;
const MOST_ZONES: usize = 1000;

/// What each kind of map is for.
const PURPOSES: [[&str; 2]; 4] = [
    ["To weigh risks and make plans, or to add up the growth of a district", "probability.tif"],
    [
        "To get as many sites right as can be. This consensus is smoother than a real town",
        "predicted.tif",
    ],
    [
        "To show one likely town, or to give one to another model. It aims nearly as well, and has lifelike patches",
        "textured.tif",
    ],
    [
        "To see how differently things could go. Each realisation is a random draw, and gets fewer sites right",
        "sample-1.tif and on",
    ],
];

pub(super) fn hindcast(report: &HindcastReport, draw: Illustrator<'_>) -> Result<Page> {
    let HindcastReport { evidence, hindcast, notes, .. } = report;
    let (Hindcast { fitted, forecast, .. }, DatedMap { year, map, .. }) =
        (hindcast, evidence.record().last());
    let page = Page::new(&format!("Hindcast of {year}")).paragraph(&format!(
        "The models were fitted on {}, and asked where the {} {} gained by {year} would lie. The map of {year} gave them nothing but that number.{}",
        years_of(fitted), forecast.demand, evidence.sites(), counting(evidence)
    ));
    let page = trust(page, &hindcast.verdict(), notes).heading("Location");
    let page = tested(page, hindcast, draw)?;
    let real = draw.growth(&forecast.start, map, &format!("The real town in {year}"))?;
    let page = kinds_of_map(page, real, forecast, draw)?;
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
    let mut page = amount(trust(page, &report.verdict, &report.notes), report, draw)?;
    let playback = report.years.as_ref().map(|years| draw.playback(&forecast.start, *year, years));
    page = page
        .heading("Where and when")
        .figures([draw.probability(forecast)?].into_iter().chain(playback.transpose()?.flatten()));
    page = plan(zones(page, report), report, draw)?;

    let real = draw.growth(map, map, &format!("The real town in {year}"))?;
    let sample_forms: Vec<Form> = forecast.samples.iter().take(MOST_FORMS).map(Form::of).collect();
    page = forms(kinds_of_map(page, real, forecast, draw)?, *year, &Form::of(map), &sample_forms);
    if let Some(test) = test {
        page = tested(page.heading(&format!("The test on {year}")), test, draw)?;
    }
    let page = models(page.heading("The record").figures(draw.dates(evidence.record())?), fitted);
    Ok(test.iter().fold(page, backward_forward))
}

fn amount(page: Page, report: &ForecastReport, draw: Illustrator<'_>) -> Result<Page> {
    let (Some(amount), sites) = (&report.amount, report.evidence.sites()) else { return Ok(page) };
    let text = format!(
        "The town is expected to gain {} {sites} by {}. Nine times in ten, the real amount lies within such an interval as this one, from {} to {}. The maps show the expected amount.",
        amount.sites, amount.year, amount.low, amount.high
    );
    Ok(page.heading("How much").paragraph(&text).figures([draw.amount(
        report.evidence.record(),
        amount,
        sites,
    )?]))
}

fn zones(page: Page, ForecastReport { zones, evidence, .. }: &ForecastReport) -> Page {
    if zones.is_empty() {
        return page;
    }
    let rows = zones.iter().take(MOST_ZONES).map(|it| {
        let [built, vacant, predicted] =
            [it.built, it.vacant, it.predicted].map(|it| it.to_string());
        [it.zone.to_string(), built, vacant, format!("{:.0}", it.expected), predicted]
    });
    let shown = match zones.len() {
        ..=MOST_ZONES => String::new(),
        all => format!(" These are the first {MOST_ZONES} of {all} zones; zones.csv has them all."),
    };
    page.heading("By zone")
        .paragraph(&format!(
            "The table counts {}. The expected growth is the sum of the probabilities. Unless a zone was given its amount, that is a better estimate than the consensus, which gives the likeliest zones too much.{shown}",
            evidence.sites()
        ))
        .table(["Zone", "Built", "Vacant", "Expected", "Consensus"], rows)
}

fn plan(page: Page, report: &ForecastReport, draw: Illustrator<'_>) -> Result<Page> {
    let Some(change) = &report.change else { return Ok(page) };
    let record = report.evidence.record();
    let gain = |cell| change.get(cell).map_or(0.0, |change| change.max(0.0));
    let moved: f64 = match record.lots() {
        Some(lots) => lots.lots().iter().map(|cells| gain(cells[0])).sum(),
        None => change.shape().cells().map(gain).sum(),
    };
    let text = format!(
        "The amount is the same with the plan and without it. The plan moves about {moved:.0} of the {} new {} to other land.",
        report.forecast.demand,
        report.evidence.sites()
    );
    Ok(page
        .heading("What the plan changes")
        .paragraph(&text)
        .figures([draw.change(&record.last().map, change)?]))
}

/// A hindcast's maps and scores.
fn tested(page: Page, hindcast: &Hindcast, draw: Illustrator<'_>) -> Result<Page> {
    Ok(scores(page.figures(draw.hindcast(hindcast)?), hindcast)
        .figures([draw.reliability(hindcast)?]))
}

fn kinds_of_map(
    page: Page,
    real: Figure,
    forecast: &Forecast,
    draw: Illustrator<'_>,
) -> Result<Page> {
    let named = [(&forecast.consensus, "The consensus"), (&forecast.textured, "The textured map")];
    let named = named.into_iter().chain(forecast.samples.first().map(|it| (it, "A realisation")));
    let grown = side_by_side(&forecast.start, named, |(map, title)| {
        draw.growth(&forecast.start, map, title)
    })?;
    let maps = [real].into_iter().chain(grown);
    Ok(page.heading("Which map to use").table(["Purpose", "File"], PURPOSES).figures(maps))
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
        "A hit is a site that was predicted and built, a miss was built but not predicted, and a false alarm was predicted but not built. The figure of merit is the share of hits among all three, so 1 is perfect. The consensus's lead over chance has a 90% interval of {:.3} to {:.3}, which allows for growth coming in patches. The ROC area is the chance that a site which was built had a higher probability than one which was not. It is {}, where guessing gives 0.5. The gap between the predicted and the real density around a cell, τ, is {} on average and {} at most.",
        hindcast.skill_interval.start(), hindcast.skill_interval.end(), rounded(hindcast.roc_area), rounded(hindcast.density_error.mean), rounded(hindcast.density_error.max)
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

fn backward_forward(page: Page, hindcast: &Hindcast) -> Page {
    hindcast.backward_forward.iter().fold(page, |page, check| {
        page.heading("Backward, then forward").paragraph(&format!(
            "The harmonious model cleared {} cells of the last map that the hindcast saw, and built as many again. The figure of merit of those built against those cleared is {}. This shows how far the model agrees with itself, not that it predicts.",
            check.cells, rounded(check.figure_of_merit)
        ))
    })
}

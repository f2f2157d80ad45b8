//! The report of a study of land uses.

use urban_core::{Colour, Grid};
use urban_io::{Figure, Legend, Page, Picture, Provenance};
use urban_mrf::{ChangeScore, Interaction, LandUse, LandUseFit, TransitionCounts};

use super::{LandUseReport, LandUseScores};
use crate::{Result, rounded, scenario_legend};

/// An effect is shown if it is this many standard errors from none.
const SURE: f64 = 2.0;
const MOST_ROWS: usize = 40;

pub(super) fn whole(
    report: &LandUseReport,
    real: Option<&Grid<u8>>,
    record: &Provenance,
) -> Result<Page> {
    let LandUseReport { fitted, prediction, year, .. } = report;
    let title = match (prediction, real, year) {
        (None, ..) => "Land uses: the fitted model".to_owned(),
        (_, Some(_), Some(year)) => format!("Land uses: a hindcast of {year}"),
        (.., Some(year)) => format!("Land uses: a forecast for {year}"),
        _ => "Land uses: a forecast".to_owned(),
    };
    let years = Vec::from_iter(fitted.years().iter().map(i32::to_string)).join(", ");
    let mut page = Page::new(&title).paragraph(&format!(
        "A Markov random field was fitted to the maps of {years}, in which {} cells change class.",
        fitted.transitions().total()
    ));
    if let Some(found) = &report.scores {
        page = scores(page.heading("Score"), found);
    }
    // Two to a row, so that the legends can be read.
    let figures = maps(report, real, record)?;
    page = figures.chunks(2).fold(page.heading("Maps"), |page, row| page.figures(row.to_vec()));
    page = interactions(page.heading("What attracts and repels what"), report);
    page = isolations(page, fitted);
    page = drivers(page, fitted);
    page = transitions(page.heading("Transitions"), report);
    if !report.notes.is_empty() {
        page = report.notes.iter().fold(page.heading("Notes"), |page, note| page.paragraph(note));
    }
    Ok(page)
}

pub(crate) fn scores(page: Page, scores: &LandUseScores) -> Page {
    let row = |(name, score): (&str, ChangeScore)| {
        let counts = [score.hits, score.misses, score.wrong_hits, score.false_alarms];
        [name.to_owned(), rounded(score.figure_of_merit())]
            .into_iter()
            .chain(counts.map(|it| it.to_string()))
    };
    let rows = [
        ("Fitted model", scores.model),
        ("Nearest to the new class", scores.nearest),
        ("Random", scores.random),
    ];
    page.paragraph(
        "Each rule was given the true count of every transition, and chose the cells. A hit is a \
         change to the right class, and a wrong hit is a change to another. A miss is a change that \
         was not predicted, and a false alarm is one that did not happen. Pontius's figure of merit \
         is the hits over the sum of all four.",
    )
    .table(["Rule", "Figure of merit", "Hits", "Misses", "Wrong hits", "False alarms"], rows.map(row))
}

pub(crate) fn maps(
    report: &LandUseReport,
    real: Option<&Grid<u8>>,
    record: &Provenance,
) -> Result<Vec<Figure>> {
    let (legend, years) = (scenario_legend(report.fitted.scenario()), report.record.years());
    let figure = |map: &Grid<u8>, title: &str| -> Result<Figure> {
        Ok(Figure::new(Picture::of_classes(map, &legend, record)?, title))
    };
    let dated = |&year: &i32| Some((year, report.record.map(year)?));
    let shown = Vec::from_iter(years[years.len().saturating_sub(2)..].iter().filter_map(dated));
    let figures = shown.iter().map(|(year, map)| figure(map, &format!("The map of {year}")));
    let mut figures = figures.collect::<Result<Vec<_>>>()?;
    let Some(prediction) = &report.prediction else { return Ok(figures) };
    figures.push(
        figure(prediction.map(), "Predicted")?
            .with_caption("Each change is on its likeliest cells"),
    );
    if let Some(sample) = report.samples.first() {
        figures.push(
            figure(sample, "One realisation")?.with_caption("Each change is drawn by its chances"),
        );
    }
    figures.push(Figure::new(
        Picture::of_layer(&prediction.chance_of_change(), record)?,
        "Chance of change",
    ));
    figures.push(match real {
        Some(real) => {
            Figure::new(outcomes(&shown[0].1, real, prediction.map(), record)?, "Hits and misses")
        }
        None => {
            let (start, mut changes) = (&shown[shown.len() - 1].1, prediction.map().clone());
            let unchanged = (0..=u8::MAX)
                .find(|&code| report.record.classes().iter().all(|it| it.code() != code));
            let unchanged = unchanged.expect("there are fewer classes than codes");
            changes.values_mut().zip_mut_with(&start.values(), |code, before| {
                *code = if code == before { unchanged } else { *code };
            });
            let legend = legend.clone().with_class(unchanged, "no change", BACKGROUND);
            Figure::new(
                Picture::of_classes(&changes, &legend, record)?,
                "What changes, by its new class",
            )
        }
    });
    Ok(figures)
}

const BACKGROUND: Colour = Colour::new(245, 242, 234);

fn outcomes(
    start: &Grid<u8>,
    real: &Grid<u8>,
    predicted: &Grid<u8>,
    record: &Provenance,
) -> Result<Picture> {
    let legend = Legend::new()
        .with_class(0, "no change", BACKGROUND)
        .with_class(1, "hit", Colour::new(30, 27, 46))
        .with_class(2, "miss", Colour::new(0, 134, 208))
        .with_class(3, "wrong hit", Colour::new(204, 121, 167))
        .with_class(4, "false alarm", Colour::new(230, 129, 0));
    let mut codes = real.clone();
    for ((code, start), predicted) in
        codes.values_mut().iter_mut().zip(start.values()).zip(predicted.values())
    {
        *code = match (code != start, predicted != start) {
            (false, false) => 0,
            (true, true) if code == predicted => 1,
            (true, false) => 2,
            (true, true) => 3,
            (false, true) => 4,
        };
    }
    Ok(Picture::of_classes(&codes, &legend, record)?)
}

pub(crate) fn interactions(page: Page, report: &LandUseReport) -> Page {
    let sureness = |it: &Interaction| it.inhibition.abs() / it.standard_error;
    let mut sure = report.fitted.interactions();
    let all = sure.len();
    sure.retain(|it| sureness(it) >= SURE);
    let found = sure.len();
    sure.sort_by(|a, b| sureness(b).total_cmp(&sureness(a)));
    sure.truncate(MOST_ROWS);
    let place = |name: &str| report.record.classes().iter().position(|class| class.name() == name);
    sure.sort_by_key(|it| (place(&it.class), place(&it.source), it.level));
    let map = report.record.years().first().and_then(|&year| report.record.map(year));
    let metres = map.and_then(|map| map.frame().cell_size().ok()).map(|size| size.mean_side());
    let row = |it: &Interaction| {
        let side = 3u32.pow(it.level as u32);
        let width =
            metres.map_or(String::new(), |metres| format!(", {:.0} m", metres * f64::from(side)));
        [
            format!(
                "{} {} new {}",
                label(&it.source),
                if it.inhibition < 0.0 { "attracts" } else { "repels" },
                label(&it.class)
            ),
            format!("{side} cells{width}"),
            format!("× {:.2}", it.factor(0.1)),
            format!("{:.2} ± {:.2}", it.inhibition, it.standard_error),
        ]
    };
    let page = page.paragraph(&format!(
        "The model counts each class in square windows around a cell. The factor says how the cell's \
         chance of changing to the new class is multiplied when the other class takes a further \
         tenth of the window from the average mix of land. The inhibition ξ is the same in the \
         model's own units, with its standard error. Of the {all} interactions, {found} are at \
         least two standard errors from 0{}. The JSON of urban uses has them all.",
        if found > MOST_ROWS { format!(", and these are the {MOST_ROWS} surest") } else { String::new() }
    ));
    if sure.is_empty() {
        page
    } else {
        page.table(["Interaction", "Width of the window", "Factor", "ξ"], sure.iter().map(row))
    }
}

/// A bare code would not read as a class in a sentence.
fn label(name: &str) -> String {
    if name.parse::<i64>().is_ok() { format!("class {name}") } else { name.to_owned() }
}

fn isolations(page: Page, fitted: &LandUseFit) -> Page {
    let is_gained = |class: &&LandUse| fitted.transitions().iter().any(|it| it.to == class.code());
    let row = |class: &LandUse| {
        let isolation = class.isolation();
        [
            class.name().to_owned(),
            format!("× {:.2}", isolation / (1.0 - isolation)),
            rounded(isolation),
        ]
    };
    page.paragraph(
        "Apart from the windows, it matters whether a cell touches its new class at all. If none of \
         its eight neighbours has that class, its chance is multiplied by this factor, which is the \
         odds of the isolation ε.",
    )
    .table(["New class", "Factor", "ε"], fitted.scenario().classes().iter().filter(is_gained).map(row))
}

fn drivers(page: Page, fitted: &LandUseFit) -> Page {
    let responses = fitted.responses();
    if responses.is_empty() {
        return page;
    }
    let row = |it: &urban_mrf::LayerResponse| {
        let verdict = match it.per_unit / it.standard_error {
            sureness if sureness >= SURE => "avoids high values",
            sureness if sureness <= -SURE => "seeks high values",
            _ => "not clear",
        };
        [
            it.class.clone(),
            it.layer.clone(),
            verdict.into(),
            format!("{} ± {}", rounded(it.per_unit), rounded(it.standard_error)),
        ]
    };
    page.heading("Drivers")
        .paragraph("Each unit of a driver adds this much to the energy of a new class. One more unit of energy divides a cell's chance by 2.7.")
        .table(["New class", "Driver", "Response", "Energy for each unit"], responses.iter().map(row))
}

fn transitions(page: Page, report: &LandUseReport) -> Page {
    let (fitted, classes) = (&report.fitted, report.record.classes());
    let cells = |page: Page, counts: &TransitionCounts| {
        matrix(page, classes, |from, to| {
            Some(counts.get(from, to)).filter(|&it| it > 0).map(|it| it.to_string())
        })
    };
    let text = "These cells changed in the fitted periods. A row is the class before, and a column is the class after.";
    let mut page = cells(page.paragraph(text), fitted.transitions());
    if let Some(prediction) = &report.prediction {
        page = cells(page.paragraph("These cells change in the prediction."), prediction.counts());
    }
    let page = page.paragraph(
        "The ease of a transition is the rate at which the cells of its class take it, here in cells \
         for each thousand and year. One that the maps never show has a small ease of its own.",
    );
    matrix(page, classes, |from, to| Some(rounded(1e3 * fitted.ease(from, to)?)))
}

fn matrix(page: Page, classes: &[LandUse], entry: impl Fn(u8, u8) -> Option<String>) -> Page {
    let row = |from: &LandUse| {
        let entries = classes.iter().map(|to| entry(from.code(), to.code()).unwrap_or_default());
        Vec::from_iter([from.name().to_owned()].into_iter().chain(entries))
    };
    page.table(
        ["From \\ to"].into_iter().chain(classes.iter().map(LandUse::name)),
        classes.iter().map(row),
    )
}

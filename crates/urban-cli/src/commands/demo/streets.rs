use urban_growth::io::{Drawing, Figure, Page};
use urban_growth::prelude::*;
use urban_growth::streets::{Joining, Orientations, Streets, Topology};

use super::Studio;
use crate::commands::streets::history_of;
use crate::commands::streets::pictures::{self, Colour};
use crate::failure::Result;

/// The last is the one that is measured.
const TOWNS: [[&str; 2]; 3] = [
    ["Unplanned, with few links", "--settlements 400 --organization 0.1 --construction 0.2"],
    ["Organised, with every link", "--settlements 400 --organization 0.99 --construction 1"],
    ["Sprawl, and a ring road", "--settlements 800 --sprawl 0.03 --ring-road 200"],
];

pub(super) fn add(page: Page, studio: &Studio<'_>) -> Result<Page> {
    let figure = |drawing: Drawing, title: &str, caption: String| -> Result<Figure> {
        Ok(Figure::new(drawing.to_png(&studio.record)?, title).with_caption(caption))
    };
    let (mut towns, mut rows, mut measures) = (Vec::new(), Vec::new(), Vec::new());
    for (position, [title, arguments]) in TOWNS.into_iter().enumerate() {
        let history = history_of(arguments, studio.seed)?;
        let streets = Streets::of(history.last(), Joining::default());
        let (topology, orientations) = (Topology::of(&streets), Orientations::of(history.last()));
        let form = NetworkIndicators::from_parts(&streets, &orientations);

        let command =
            format!("urban streets grow {arguments} --seed {} --out town.gpkg", studio.seed);
        towns.push(figure(pictures::age_map(&pictures::segments(&streets)?)?, title, command)?);
        let [organic, meshedness] = [form.organic_ratio, form.meshedness]
            .map(|ratio| ratio.map_or(String::new(), |ratio| format!("{ratio:.2}")));
        let length = format!("{:.1}", form.length_m / 1000.0);
        rows.push([title.to_owned(), length, form.streets.to_string(), organic, meshedness]);
        if position + 1 == TOWNS.len() {
            let map =
                pictures::street_map(&pictures::streets(&streets, &topology)?, Colour::Centre)?;
            let lengths = pictures::lengths(form.length_fit.as_ref())?;
            let command = |flag| format!("urban streets measure town.gpkg {flag}");
            measures = vec![
                figure(map, "The last town's centre", command("--out centre.png"))?,
                figure(
                    pictures::rose(&orientations)?,
                    "Its directions",
                    command("--rose rose.png"),
                )?,
                figure(lengths, "Its street lengths", command("--lengths lengths.png"))?,
            ];
        }
    }
    Ok(page
        .heading("Streets")
        .paragraph(
            "Settlers arrive one by one, choose a place near the town but not too near, and link it \
             to the streets that they can see. Organisation is how well they choose, and \
             construction is how many of the links they build.",
        )
        .figures(towns)
        .table(["Town", "Length (km)", "Streets", "Organic ratio", "Meshedness"], rows)
        .figures(measures))
}

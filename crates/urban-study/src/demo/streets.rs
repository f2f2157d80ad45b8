use urban_io::{Drawing, Figure, Page};
use urban_streets::{
    Joining, Network, NetworkIndicators, Orientations, Rules, StreetGrowth, Streets,
};

use super::Studio;
use crate::streets::pictures;
use crate::{Colouring, Result, ToFeatures};

struct Town {
    title: &'static str,
    /// The flags of `urban streets grow` that give the model.
    flags: &'static str,
    model: StreetGrowth,
    settlements: usize,
}

/// The last is the one that is measured.
fn towns() -> Result<[Town; 3]> {
    let sprawl = Rules::default().with_sprawl(0.03, Rules::default().sprawl_factor())?;
    Ok([
        Town {
            title: "Unplanned, with few links",
            flags: "--organization 0.1 --construction 0.2",
            model: StreetGrowth::new(Rules::new(0.1, 0.2)?),
            settlements: 400,
        },
        Town {
            title: "Organised, with every link",
            flags: "--organization 0.99 --construction 1",
            model: StreetGrowth::new(Rules::new(0.99, 1.0)?),
            settlements: 400,
        },
        Town {
            title: "Sprawl, and a ring road",
            flags: "--sprawl 0.03 --ring-road 200",
            model: StreetGrowth::new(sprawl).with_ring_road_at(200)?,
            settlements: 800,
        },
    ])
}

pub(super) fn add(page: Page, studio: &Studio) -> Result<Page> {
    let figure = |drawing: Drawing, title: &str, caption: String| -> Result<Figure> {
        Ok(Figure::new(drawing.to_png(&studio.record)?, title).with_caption(caption))
    };
    let (mut maps, mut rows, mut measures) = (Vec::new(), Vec::new(), Vec::new());
    let (towns, start) = (towns()?, Network::single_street(20.0)?);
    for (position, &Town { title, flags, ref model, settlements }) in towns.iter().enumerate() {
        let history = model.grow(&start, settlements, studio.seed)?;
        let streets = Streets::of(history.last(), Joining::default());
        let orientations = Orientations::of(history.last());
        let form = NetworkIndicators::from_parts(&streets, &orientations);

        let command = format!(
            "urban streets grow --settlements {settlements} {flags} --seed {} --out town.gpkg",
            studio.seed
        );
        maps.push(figure(pictures::age_map(&history.last().to_features()?)?, title, command)?);
        let [organic, meshedness] = [form.organic_ratio, form.meshedness]
            .map(|ratio| ratio.map_or(String::new(), |ratio| format!("{ratio:.2}")));
        let length = format!("{:.1}", form.length_m / 1000.0);
        rows.push([title.to_owned(), length, form.streets.to_string(), organic, meshedness]);
        if position + 1 == towns.len() {
            let map = pictures::street_map(&streets.to_features()?, Colouring::Centre)?;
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
        .figures(maps)
        .table(["Town", "Length (km)", "Streets", "Organic ratio", "Meshedness"], rows)
        .figures(measures))
}

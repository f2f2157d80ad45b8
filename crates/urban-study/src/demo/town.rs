use urban_io::{Figure, Page};
use urban_town::{Preset, Site, TownGrowth};

use super::Studio;
use crate::Result;
use crate::town::layers_of;

const BUILDINGS: usize = 1_500;

pub(super) fn add(page: Page, studio: &Studio) -> Result<Page> {
    let figure = |(preset, name, title): (Preset, &str, &str)| -> Result<Figure> {
        let town = TownGrowth::preset(preset).grow(&Site::open(), BUILDINGS, studio.seed)?;
        let command = format!(
            "urban town --preset {name} --buildings {BUILDINGS} --seed {} --out town.png",
            studio.seed
        );
        Ok(Figure::new(layers_of(&town)?.draw()?.to_png(&studio.record)?, title)
            .with_caption(command))
    };
    let towns = [
        (Preset::Medieval, "medieval", "A medieval town"),
        (Preset::City, "city", "Medieval, planned and suburban in turn"),
    ];
    Ok(page
        .heading("A whole town")
        .paragraph(
            "Streets, lots and buildings grow together. Lots are laid out along the streets, the \
             best placed are built, and new streets are drawn where building fills the land.",
        )
        .figures(towns.into_iter().map(figure).collect::<Result<Vec<_>>>()?))
}

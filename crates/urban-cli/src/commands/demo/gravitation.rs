use urban_growth::io::Page;

use super::Studio;
use crate::failure::Result;

pub(super) fn add(page: Page, studio: &Studio<'_>) -> Result<Page> {
    Ok(page
        .heading("Gravitation")
        .paragraph(
            "Built cells attract new ones by distance to the power −γ. When newcomers arrive by a \
             random walk, the outskirts catch them first, and the town grows branches.",
        )
        .figures(studio.grown(&[
            ["Stochastic gravitation, γ = 2.5", "sgm --size 200 --add 7000 --gamma 2.5"],
            ["Stochastic gravitation, γ = 4", "sgm --size 200 --add 7000 --gamma 4"],
            ["Diffusion-limited gravitation", "dlg --size 200 --add 7000 --gamma 8"],
            ["Diffusion-limited aggregation", "dla --size 200 --add 3000"],
        ])?))
}

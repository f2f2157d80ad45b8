use urban_field::{DiffusionLimitedAggregation, DiffusionLimitedGravitation, Gravitation};
use urban_io::Page;

use super::{Plot, Studio};
use crate::Result;

pub(super) fn add(page: Page, studio: &Studio) -> Result<Page> {
    let plot = Plot { side: 200, cells: 7000 };
    let stochastic = |gamma: f64| {
        let title = format!("Stochastic gravitation, γ = {gamma}");
        studio.grown(&title, &format!("sgm --gamma {gamma}"), Gravitation::new(gamma)?, plot)
    };
    let (walkers, sticky) =
        (DiffusionLimitedGravitation::new(8.0)?, DiffusionLimitedAggregation::new());
    Ok(page
        .heading("Gravitation")
        .paragraph(
            "Built cells attract new ones by distance to the power −γ. When newcomers arrive by a \
             random walk, the outskirts catch them first, and the town grows branches.",
        )
        .figures([
            stochastic(2.5)?,
            stochastic(4.0)?,
            studio.grown("Diffusion-limited gravitation", "dlg --gamma 8", walkers, plot)?,
            studio.grown(
                "Diffusion-limited aggregation",
                "dla",
                sticky,
                Plot { cells: 3000, ..plot },
            )?,
        ]))
}

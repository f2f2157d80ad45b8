use urban_core::Length;
use urban_field::{CorrelatedField, Density, Gradient, Harmonious, Noise};
use urban_io::Page;

use super::{Plot, Studio};
use crate::Result;

pub(super) fn add(page: Page, studio: &Studio) -> Result<Page> {
    let (plot, near) = (Plot { side: 200, cells: 6000 }, Length::Cells(6.0));
    let gradient = Gradient::new(Length::Cells(20.0))?;
    let white = gradient.clone().with_noise(Noise::new(CorrelatedField::uncorrelated()));
    let harmonious = Harmonious::new(near, 0.8)?;
    Ok(page
        .heading("Percolation")
        .paragraph(
            "A cell is built where the field lies below a threshold. The threshold may fall with \
             the distance to the centre, follow the local density, or anticipate its own growth.",
        )
        .figures([
            studio.grown(
                "Gradient, uncorrelated",
                "gradient --range 20cells --uncorrelated",
                white,
                plot,
            )?,
            studio.grown("Gradient", "gradient --range 20cells", gradient, plot)?,
            studio.grown("Density", "density --range 6cells", Density::new(near)?, plot)?,
            studio.grown("Harmonious", "harmonious --range 6cells --time 0.8", harmonious, plot)?,
        ]))
}

use urban_growth::io::Page;

use super::Studio;
use crate::failure::Result;

pub(super) fn add(page: Page, studio: &Studio<'_>) -> Result<Page> {
    Ok(page
        .heading("Percolation")
        .paragraph(
            "A cell is built where the field lies below a threshold. The threshold may fall with \
             the distance to the centre, follow the local density, or anticipate its own growth.",
        )
        .figures(studio.grown(&[
            [
                "Gradient, uncorrelated",
                "gradient --size 200 --add 6000 --range 20cells --uncorrelated",
            ],
            ["Gradient", "gradient --size 200 --add 6000 --range 20cells"],
            ["Density", "density --size 200 --add 6000 --range 6cells"],
            ["Harmonious", "harmonious --size 200 --add 6000 --range 6cells --time 0.8"],
        ])?))
}

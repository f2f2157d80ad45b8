use urban_growth::io::{Figure, Page, Picture};
use urban_growth::prelude::*;

use super::Studio;
use crate::commands::grow::legend;
use crate::failure::Result;

pub(super) fn add(page: Page, studio: &Studio<'_>) -> Result<Page> {
    let (city, seed) = (Scenario::city(), studio.seed);
    let valley = Landscape::valley(Shape::square(300)?, seed);
    let history = LandUseModel::new(&city, &valley)?.grow_classes(city.demand(), seed)?;
    let picture = Picture::of_classes(&history.last(), &legend(&city), &studio.record)?;
    let command = format!("urban grow mrf --preset city --size 300 --seed {seed} --out city.png");
    Ok(page
        .heading("Markov random field")
        .paragraph(
            "Everyone wants to live on the edge of the town, and nobody wants neighbours. The more \
             strictly they choose (β), the thinner the town. With several land uses, each attracts \
             or repels the others at every scale.",
        )
        .figures(studio.grown(&[
            ["Unwilling neighbours, β = 4", "mrf --size 315 --add 8000 --beta 4"],
            ["Unwilling neighbours, β = 16", "mrf --size 315 --add 8000 --beta 16"],
        ])?)
        .figures([Figure::new(picture, "A city in a valley").with_caption(command)]))
}

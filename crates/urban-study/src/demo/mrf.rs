use urban_core::Shape;
use urban_io::{Figure, Page, Picture};
use urban_mrf::{LandUseModel, Landscape, MeanField, Scenario};

use super::{Plot, Studio};
use crate::{Result, scenario_legend};

pub(super) fn add(page: Page, studio: &Studio) -> Result<Page> {
    let (city, seed) = (Scenario::city(), studio.seed);
    let valley = Landscape::valley(Shape::square(300)?, seed);
    let history = LandUseModel::new(&city, &valley)?.grow_classes(city.demand(), seed)?;
    let picture = Picture::of_classes(&history.last(), &scenario_legend(&city), &studio.record)?;
    let command = format!("urban grow mrf --preset city --size 300 --seed {seed} --out city.png");
    let unwilling = |beta: f64| {
        let (title, plot) =
            (format!("Unwilling neighbours, β = {beta}"), Plot { side: 315, cells: 8000 });
        studio.grown(
            &title,
            &format!("mrf --beta {beta}"),
            MeanField::unwilling_neighbour(beta)?,
            plot,
        )
    };
    Ok(page
        .heading("Markov random field")
        .paragraph(
            "Everyone wants to live on the edge of the town, and nobody wants neighbours. The more \
             strictly they choose (β), the thinner the town. With several land uses, each attracts \
             or repels the others at every scale.",
        )
        .figures([unwilling(4.0)?, unwilling(16.0)?])
        .figures([Figure::new(picture, "A city in a valley").with_caption(command)]))
}

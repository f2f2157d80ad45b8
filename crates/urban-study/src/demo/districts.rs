use urban_core::{Generator, History, Shape};
use urban_field::Gravitation;
use urban_io::{Figure, Page, Picture};
use urban_morph::{
    Blocks, Clusters, Indicators, KernelMixture, Neighbours, NetworkPercolation, PowerLaw,
    RandomCells,
};

use super::{Plot, Studio};
use crate::maps::size_chart;
use crate::{Result, rounded};

pub(super) fn add(page: Page, studio: &Studio) -> Result<Page> {
    let generators: [(&str, &dyn Generator); 4] = [
        ("random", &RandomCells::default()),
        ("blocks", &Blocks::default()),
        ("kernels", &KernelMixture::default()),
        ("percolation", &NetworkPercolation::default()),
    ];
    let (mut figures, mut forms, seed) = (Vec::new(), Vec::new(), studio.seed);
    for (name, generator) in generators {
        let district = History::new(generator.generate(Shape::square(50)?, seed)?);
        let command = format!("urban districts generate {name} --seed {seed} --out district.png");
        let picture = Picture::of_history(&district, &studio.record)?;
        figures.push(Figure::new(picture, format!("District: {name}")).with_caption(command));
        forms.push(Indicators::of_seeded(district.last(), seed).values());
    }
    let rows = Indicators::NAMES.iter().enumerate().map(|(row, name)| {
        let values = forms.iter().map(move |form| form[row].map(rounded).unwrap_or_default());
        [name.replace('_', " ")].into_iter().chain(values)
    });

    let town = studio.history(Gravitation::new(2.5)?, Plot { side: 200, cells: 7000 })?;
    let clusters = Clusters::of(town.last(), Neighbours::Four);
    let chart = size_chart(&clusters, PowerLaw::fit(clusters.sizes(), 1).as_ref());
    let sizes = Figure::new(chart.to_png(&studio.record)?, "Stochastic gravitation, γ = 2.5");
    Ok(page
        .heading("Districts and measures")
        .paragraph(
            "Four generators draw a district of 500 m, and nine indicators tell them apart. A whole \
             town is also measured by the sizes of its clusters.",
        )
        .figures(figures)
        .table(["Indicator"].into_iter().chain(generators.map(|(name, _)| name)), rows)
        .figures([sizes.with_caption("urban measure town.tif --sizes sizes.png")]))
}

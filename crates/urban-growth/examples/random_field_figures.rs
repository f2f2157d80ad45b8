//! Figures 1 and 3 of Andersson, Lindgren, Rasmussen and White, drawn into the folder given, or
//! this one.

use std::path::PathBuf;

use urban_growth::morph::area_perimeter_exponent;
use urban_growth::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (folder, seed) =
        (std::env::args_os().nth(1).map_or(PathBuf::new(), PathBuf::from), Seed::new(1));
    let grow = |name: String, beta: f64, side: usize, cells: usize| {
        let history = MeanField::unwilling_neighbour(beta)?.grow(
            &BuiltMap::central_cell(Shape::square(side)?),
            Demand::cells(cells),
            seed,
        )?;
        Writer::new(Provenance::new(&name).with("beta", beta).with_seed(seed))
            .history(folder.join(format!("{name}.png")), &history)?;
        Ok::<History, Box<dyn std::error::Error>>(history)
    };

    for beta in [4.0, 12.0] {
        let history = grow(format!("figure-1-beta-{beta:02}"), beta, 315, 8_000)?;
        let exponent = area_perimeter_exponent(history.maps().skip(1)).map(|fit| fit.value);
        println!("β = {beta}: the area-perimeter exponent is {exponent:.2?}");
    }
    // One seed, so each picture continues the last as the lattice fills.
    for cells in [8_000, 25_000, 50_000] {
        grow(format!("figure-3-cells-{cells:05}"), 16.0, 415, cells)?;
    }
    Ok(())
}

//! The city preset as a map of characters: housing `o`, business `B`, commerce `c`, industry `#`.

use urban_mrf::{Demand, LandUseModel, Landscape, Result, Scenario, Seed, Shape};

fn main() -> Result<()> {
    let model = LandUseModel::new(
        &Scenario::city(),
        &Landscape::valley(Shape::new(60, 100)?, Seed::new(1)),
    )?;
    for row in model.grow_classes(Demand::cells(1_500), Seed::new(1))?.last().values().outer_iter()
    {
        println!(
            "{}",
            row.iter()
                .map(|&code| [' ', 'o', 'B', 'c', '#', '=', '~'][usize::from(code)])
                .collect::<String>()
        );
    }
    Ok(())
}

//! Where a village is likely to grow beside a river, as a map of characters.

use urban_field::{
    BuiltMap, Demand, Ensemble, Factor, Grid, Length, MultiFactor, Result, Seed, Shape,
};

fn main() -> Result<()> {
    let village = BuiltMap::central_cell(Shape::new(30, 70)?);
    let river = Grid::from_fn(village.frame(), |cell| cell.col == 28 + cell.row / 2 + 3);
    let model =
        MultiFactor::new(Length::Cells(4.0))?.with_factor(Factor::river(river.clone(), 150.0)?);
    let chances = Ensemble::new(200)?.grow(
        &model,
        &village.excluding(&river)?,
        Demand::cells(300),
        Seed::new(1),
    )?;
    for row in chances.to_grid().values().outer_iter() {
        println!(
            "{}",
            row.iter()
                .map(|chance| [' ', '.', ':', '+', '#'][(chance * 4.0).round() as usize])
                .collect::<String>()
        );
    }
    Ok(())
}

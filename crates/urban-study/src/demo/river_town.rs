use urban_core::{
    BuiltMap, Cell, CellSize, Demand, Ensemble, Frame, Grid, GrowthModel, Length, Shape,
};
use urban_field::{Centre, Factor, MultiFactor};
use urban_io::{Figure, Page, Picture};

use super::Studio;
use crate::{Result, rounded};

const SIDE: usize = 200;
const CELL_METRES: f64 = 50.0;
const CELLS: usize = 6_000;
const STEPS: usize = 24;
const RUNS: usize = 24;

pub(super) fn add(page: Page, Studio { seed, record }: &Studio) -> Result<Page> {
    let shape = Shape::square(SIDE)?;
    let frame = Frame::local(shape, CellSize::square(CELL_METRES)?);
    let river = Grid::from_fn(&frame, is_river);
    let village = BuiltMap::central_cell(shape).with_frame(frame)?.excluding(&river)?;
    let model = MultiFactor::new(Length::Metres(400.0))?
        .with_factor(Factor::centres([Centre::Centroid], 0.2)?)
        .with_factor(Factor::river(river, 1.0)?);

    let demand = Demand::cells(CELLS).in_steps(STEPS);
    let history = model.grow(&village, demand.clone(), *seed)?;
    let chances = Ensemble::new(RUNS)?.grow(&model, &village, demand, *seed)?;
    let totals = history.maps().enumerate().step_by(STEPS / 3).map(|(step, map)| {
        let area = map.built_count() as f64 * CELL_METRES.powi(2) / 1e6;
        [step.to_string(), map.built_count().to_string(), rounded(area)]
    });
    Ok(page
        .heading("A town on a river")
        .paragraph(
            "The multi-factor model weighs the local density, the distance to the centre and the \
             distance to the river. One run is one possible town; many give each cell's chance.",
        )
        .figures([
            Figure::new(Picture::animation(&history, record)?, "Step by step")
                .with_caption(format!("{CELLS} cells of {CELL_METRES} m in {STEPS} steps")),
            Figure::new(Picture::of_history(&history, record)?, "By age")
                .with_caption("The river is never built"),
            Figure::new(Picture::of_layer(&chances.to_grid(), record)?, "Chance of being built")
                .with_caption(format!("Over {RUNS} runs")),
        ])
        .table(["Step", "Built cells", "Area (km²)"], totals)
        .paragraph("To grow a real town, start from a map of it:")
        .code("urban grow density --from town.tif --add 1000 --out grown.tif --out grown.gif"))
}

/// A meander that passes just south of the middle.
fn is_river(cell: Cell) -> bool {
    let across = cell.col as f64 - SIDE as f64 / 2.0;
    let course = SIDE as f64 / 2.0 + 8.0 + 0.35 * across + 14.0 * (across / 17.0).sin();
    (cell.row as f64 - course).abs() < 2.5
}

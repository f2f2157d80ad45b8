//! The command line, on files made here.

mod align;
mod amount;
mod bad_input;
mod districts;
mod downloads;
mod forecasting;
mod grow;
mod library;
mod lots;
mod measure;
mod mrf;
mod planning;
mod streets;
mod town;
mod usage;
mod uses;
mod zones;

use urban_growth::Transform;
use urban_growth::io::parse_crs;
use urban_growth::prelude::*;
use urban_tests::{Sandbox, sandbox};

fn frame(side: usize, corner: Position, cell: f64, crs: Option<&str>) -> Frame {
    let transform = Transform::north_up(corner, cell, cell).unwrap();
    Frame::new(Shape::square(side).unwrap(), transform, crs.map(|crs| parse_crs(crs).unwrap()))
}

fn utm(side: usize, cell: f64) -> Frame {
    frame(side, Position::new(683_200.0, 1_166_800.0), cell, Some("EPSG:32618"))
}

/// Writes a raster, with NaN as nodata.
fn write(sandbox: &Sandbox, name: &str, frame: Frame, value: impl FnMut(Cell) -> f64) {
    let layer = Grid::from_fn(frame, value).masked(|value| value.is_nan());
    Writer::new(Provenance::new("test")).layer(sandbox.path(name), &layer).unwrap();
}

/// 100 built cells in the middle of 40 × 40, and a first row of nodata.
fn town(cell: Cell) -> f64 {
    let is_built = [cell.row, cell.col].iter().all(|at| (15..25).contains(at));
    if cell.row == 0 { f64::NAN } else { is_built.into() }
}

/// A folder with `town.tif`, and `park.tif` on all that lies west of the town.
fn with_town() -> Sandbox {
    let sandbox = sandbox!();
    write(&sandbox, "town.tif", utm(40, 100.0), town);
    write(&sandbox, "park.tif", utm(40, 100.0), |cell| (cell.col < 15).into());
    sandbox
}

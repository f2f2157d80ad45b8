use ndarray::Array2;
use urban_core::{BuiltMap, Cell, Error, Position, Result, distance_transform};

/// A place that growth gathers around (z₀ in the study). It always stands for one cell of the map.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Centre {
    /// The centroid of the cells built at the start, or the middle of a map that has none.
    Centroid,
    /// This cell.
    Cell(Cell),
    /// This point, in the map's coordinates.
    Position(Position),
}

impl From<Cell> for Centre {
    fn from(cell: Cell) -> Self {
        Self::Cell(cell)
    }
}

impl From<Position> for Centre {
    fn from(position: Position) -> Self {
        Self::Position(position)
    }
}

impl Centre {
    fn cell_on(self, map: &BuiltMap) -> Result<Cell> {
        let shape = map.shape();
        match self {
            Self::Centroid => Ok(centroid(map)),
            Self::Cell(cell) if shape.contains(cell) => Ok(cell),
            Self::Cell(cell) => Err(Error::OutsideGrid { cell, shape }),
            Self::Position(position) => {
                map.frame().cell_at(position).ok_or(Error::OutsideMap { position })
            }
        }
    }
}

/// The cell that [`Centre::Centroid`] stands for.
pub(super) fn centroid(map: &BuiltMap) -> Cell {
    map.centroid().unwrap_or(map.shape().centre())
}

/// Metres from each cell to the nearest of `centres`.
pub(super) fn distances(centres: &[Centre], map: &BuiltMap) -> Result<Array2<f64>> {
    let mut marks = Array2::from_elem(map.shape().dim(), false);
    for centre in centres {
        let cell = centre.cell_on(map)?;
        marks[[cell.row, cell.col]] = true;
    }
    distance_transform(marks.view(), map.cell_size()).ok_or(Error::WrongCount {
        what: "centre or more",
        expected: 1,
        found: 0,
    })
}

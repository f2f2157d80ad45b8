use urban_core::{Cell, Frame, Position, Transform};

/// Small maps are enlarged towards this many pixels on their longer side.
const COMFORTABLE: f64 = 800.0;
/// The transform of an image that has no georeference, whose first row is its top.
const UNPLACED: [f64; 6] = [1.0, 0.0, 0.0, 0.0, 1.0, 0.0];

/// A north-up window of square pixels around a grid.
pub(super) struct View {
    pub(super) width: u16,
    pub(super) height: u16,
    ground: Frame,
    north_west: Position,
    pixel: Position,
}

impl View {
    pub(super) fn of(frame: &Frame, largest: f64) -> Self {
        let transform = in_true_proportions(frame);
        let (cols, rows) = (frame.shape().cols() as f64, frame.shape().rows() as f64);
        let [a, b, _, d, e, _] = transform.coefficients();
        let (across, down) = (a.abs() * cols + b.abs() * rows, d.abs() * cols + e.abs() * rows);
        let centre = transform.position(cols / 2.0, rows / 2.0);

        let side = a.hypot(d).min(b.hypot(e));
        let cells = across.max(down) / side;
        let pixels_in_cell = (COMFORTABLE / cells).floor().max(1.0).min(largest / cells);
        let count = |length: f64| ((length / side * pixels_in_cell).round() as u16).max(1);
        let (width, height) = (count(across), count(down));
        Self {
            width,
            height,
            ground: Frame::new(frame.shape(), transform, None),
            north_west: Position::new(centre.x - across / 2.0, centre.y + down / 2.0),
            pixel: Position::new(across / f64::from(width), down / f64::from(height)),
        }
    }

    /// The width and the height.
    pub(super) fn size(&self) -> [u16; 2] {
        [self.width, self.height]
    }

    /// `paint` of the cell under each pixel, row by row.
    pub(super) fn paint<T>(&self, paint: impl Fn(Option<Cell>) -> T) -> Vec<T> {
        let cell = |row: u16, col: u16| {
            let x = self.north_west.x + (f64::from(col) + 0.5) * self.pixel.x;
            let y = self.north_west.y - (f64::from(row) + 0.5) * self.pixel.y;
            self.ground.cell_at(Position::new(x, y))
        };
        let mut pixels = Vec::with_capacity(usize::from(self.width) * usize::from(self.height));
        // On an upright grid, every row of pixels crosses the same columns.
        let first_row = Vec::from_iter((0..self.width).map(|col| cell(0, col)));
        for row in 0..self.height {
            match cell(row, 0).filter(|_| !self.ground.transform().is_rotated()) {
                Some(Cell { row, .. }) => pixels.extend(
                    first_row.iter().map(|top| paint(top.map(|top| Cell::new(row, top.col)))),
                ),
                None => pixels.extend((0..self.width).map(|col| paint(cell(row, col)))),
            }
        }
        pixels
    }
}

/// The grid's directions with the cells' size on the ground, where that is known.
fn in_true_proportions(frame: &Frame) -> Transform {
    let coefficients = frame.transform().coefficients();
    let [a, b, _, d, e, _] = coefficients;
    let e = if coefficients == UNPLACED { -e } else { e };
    let (across, down) = frame
        .cell_size()
        .map_or((1.0, 1.0), |size| (size.width() / a.hypot(d), size.height() / b.hypot(e)));
    Transform::new([a * across, b * down, 0.0, d * across, e * down, 0.0])
        .unwrap_or(frame.transform())
}

//! Sums over square windows, for many cells at once.

use urban_core::Shape;

/// The sum of the values above and to the left of each corner of a grid.
pub(super) struct Sums {
    shape: Shape,
    corners: Vec<f64>,
}

impl Sums {
    pub(super) fn new(shape: Shape) -> Self {
        Self { shape, corners: vec![0.0; (shape.rows() + 1) * (shape.cols() + 1)] }
    }

    /// Starts again with `value`, which takes a row-major index.
    pub(super) fn fill(&mut self, value: impl Fn(usize) -> f64) {
        let cols = self.shape.cols();
        for row in 0..self.shape.rows() {
            let (above, here) = self.corners[row * (cols + 1)..].split_at_mut(cols + 1);
            let mut running = 0.0;
            for (col, (sum, above)) in here[1..].iter_mut().zip(&above[1..]).enumerate() {
                running += value(row * cols + col);
                *sum = above + running;
            }
        }
    }

    /// The corners along the top and the bottom of the windows of `row`.
    fn edges(&self, row: usize, reach: usize) -> [&[f64]; 2] {
        let width = self.shape.cols() + 1;
        [row.saturating_sub(reach), self.shape.rows().min(row + reach + 1)]
            .map(|edge| &self.corners[edge * width..][..width])
    }

    /// The sum within `reach` rows and columns of one cell.
    pub(super) fn around(&self, index: usize, reach: usize) -> f64 {
        let cell = self.shape.cell_at(index);
        let [top, bottom] = self.edges(cell.row, reach);
        let (from, to) =
            (cell.col.saturating_sub(reach), self.shape.cols().min(cell.col + reach + 1));
        (bottom[to] - top[to]) - (bottom[from] - top[from])
    }

    /// The same for every cell.
    pub(super) fn around_each(&self, reach: usize, sums: &mut Vec<f32>) {
        let cols = self.shape.cols();
        // The band is padded with its end values, which cuts the windows at the border.
        let mut band = vec![0.0; cols + 2 * reach + 1];
        sums.clear();
        for row in 0..self.shape.rows() {
            let [top, bottom] = self.edges(row, reach);
            for (sum, (top, bottom)) in band[reach..].iter_mut().zip(top.iter().zip(bottom)) {
                *sum = bottom - top;
            }
            band[reach + cols..].fill(bottom[cols] - top[cols]);
            sums.extend(
                band[2 * reach + 1..].iter().zip(&band).map(|(to, from)| (to - from) as f32),
            );
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sums_are_those_of_the_cells_within_reach() {
        let (shape, value) =
            (Shape::new(7, 11).unwrap(), |index: usize| (index * index % 13) as f64);
        let (mut sums, mut each) = (Sums::new(shape), Vec::new());
        sums.fill(value);
        for reach in [0, 1, 4, 40] {
            sums.around_each(reach, &mut each);
            for (index, centre) in shape.cells().enumerate() {
                let near = shape.cells().enumerate().filter(|(_, cell)| {
                    cell.row.abs_diff(centre.row).max(cell.col.abs_diff(centre.col)) <= reach
                });
                let literal: f64 = near.map(|(index, _)| value(index)).sum();
                assert_eq!([sums.around(index, reach), each[index].into()], [literal; 2]);
            }
        }
    }
}

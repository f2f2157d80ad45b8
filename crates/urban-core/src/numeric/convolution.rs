use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use ndarray::{Array2, ArrayView2, ArrayViewMut2, Axis};
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use crate::support::spectrum::{COLUMN_BATCH, fast_length, folded, transform_even};
use crate::support::{check, parallel};
use crate::{Cell, CellSize, Result, Shape};

/// Tiles are at least this wide, and small enough to stay in the processor's cache.
const TILE_SIDE: usize = 256;
/// A tile spans this many kernel radii, so that its margins are a small share of it.
const RADII_A_TILE: usize = 8;
const ROWS_A_TASK: usize = 32;

/// A weighted sum of each cell's surroundings, with weights that depend on distance alone.
///
/// Beyond the grid everything is zero: nothing wraps around. Plans and the kernel's spectrum are
/// made once, for any number of layers. A short kernel is applied tile by tile, in time linear in
/// the cells; one that spans the grid takes O(N log N). Rounding errors are about 10⁻¹⁵ of the
/// largest sum nearby.
///
/// ```
/// use urban_core::{CellSize, Convolution, Shape, ndarray::array};
///
/// let halving = Convolution::radial(Shape::new(1, 3)?, CellSize::UNIT, f64::INFINITY, |d| 0.5f64.powf(d))?;
/// let sums = halving.apply(array![[8.0, 0.0, 0.0]].view(), |&value| value)?;
/// assert_eq!(sums.mapv(f64::round), array![[8.0, 4.0, 2.0]]);
/// # Ok::<(), urban_core::Error>(())
/// ```
#[derive(Clone)]
pub struct Convolution {
    shape: Shape,
    down: Tiling,
    across: Tiling,
    /// One quadrant, by column frequency and then row frequency, divided by a tile's cells.
    spectrum: Array2<f64>,
    row_forward: Arc<dyn RealToComplex<f64>>,
    row_inverse: Arc<dyn ComplexToReal<f64>>,
    column_forward: Arc<dyn Fft<f64>>,
    column_inverse: Arc<dyn Fft<f64>>,
}

/// How one axis is cut for overlap-save convolution.
#[derive(Clone, Copy, Debug)]
struct Tiling {
    cells: usize,
    radius: usize,
    /// The length of the transform.
    length: usize,
    /// The cells that each tile gives results for.
    stride: usize,
}

/// One tile along one axis.
struct Span {
    /// The cells that it reads.
    input: Range<usize>,
    /// Those that it gives results for, counted from the first that it reads.
    output: Range<usize>,
}

impl Tiling {
    fn new(cells: usize, reach_in_cells: f64) -> Self {
        let radius = (reach_in_cells as usize).saturating_add(1).min(cells - 1);
        let whole = fast_length(cells + radius);
        let tile = TILE_SIDE.max(RADII_A_TILE * radius).next_power_of_two();
        match whole <= 2 * tile {
            true => Self { cells, radius, length: whole, stride: cells },
            false => Self { cells, radius, length: tile, stride: tile - 2 * radius },
        }
    }

    fn span(self, tile: usize) -> Span {
        let (first, end) = (tile * self.stride, self.cells.min((tile + 1) * self.stride));
        let input = first.saturating_sub(self.radius)..self.cells.min(end + self.radius);
        Span { output: first - input.start..end - input.start, input }
    }
}

impl Convolution {
    /// Gives the weight `weight(d)` to each cell `d` metres away, up to `reach` metres, which may
    /// be infinite. A cell's own weight is `weight(0)`.
    ///
    /// # Errors
    /// If `reach` is negative or NaN, or a weight is not finite.
    pub fn radial(
        shape: Shape,
        cell_size: CellSize,
        reach: f64,
        weight: impl Fn(f64) -> f64 + Sync,
    ) -> Result<Self> {
        check::that("the kernel's reach", reach, reach >= 0.0, "at least 0")?;
        let down = Tiling::new(shape.rows(), reach / cell_size.height());
        let across = Tiling::new(shape.cols(), reach / cell_size.width());
        let scale = 1.0 / (down.length as f64 * across.length as f64);

        let mut spectrum = Array2::zeros([across.length / 2 + 1, down.length / 2 + 1]);
        let columns = spectrum.outer_iter_mut().take(across.radius + 1).enumerate();
        parallel::try_map(columns, |(col, mut lags)| {
            lags.iter_mut().take(down.radius + 1).enumerate().try_for_each(|(row, lag)| {
                let distance = cell_size.distance(Cell::new(0, 0), Cell::new(row, col));
                if distance <= reach {
                    *lag = scale * check::finite("a weight of the kernel", weight(distance))?;
                }
                Ok::<(), crate::Error>(())
            })
        })?;
        Ok(Self::planned(shape, down, across, spectrum))
    }

    /// Not generic and never inlined, or every crate that calls it would compile the FFTs again.
    #[inline(never)]
    fn planned(shape: Shape, down: Tiling, across: Tiling, mut spectrum: Array2<f64>) -> Self {
        transform_even(&mut spectrum);
        let (mut real, mut complex) = (RealFftPlanner::new(), FftPlanner::new());
        Self {
            shape,
            down,
            across,
            spectrum,
            row_forward: real.plan_fft_forward(across.length),
            row_inverse: real.plan_fft_inverse(across.length),
            column_forward: complex.plan_fft_forward(down.length),
            column_inverse: complex.plan_fft_inverse(down.length),
        }
    }

    /// The weighted sum of `value(item)` around each cell of `layer`. The values must be finite.
    ///
    /// # Errors
    /// If `layer` does not have the shape that the convolution was made for.
    pub fn apply<T: Sync>(
        &self,
        layer: ArrayView2<'_, T>,
        value: impl Fn(&T) -> f64 + Sync,
    ) -> Result<Array2<f64>> {
        self.shape.check_array(&layer)?;
        let mut sums = Array2::zeros(self.shape.dim());
        let bands = sums.axis_chunks_iter_mut(Axis(0), self.down.stride).enumerate();
        parallel::map(bands, |(band, mut sums)| {
            let down = self.down.span(band);
            let rows = layer.slice_axis(Axis(0), down.input.into());
            let tiles = sums.axis_chunks_iter_mut(Axis(1), self.across.stride).enumerate();
            parallel::map_with(tiles, Vec::new, |buffer, (tile, mut sums)| {
                let across = self.across.span(tile);
                let input = rows.slice_axis(Axis(1), across.input.into());
                if input.rows().into_iter().any(|row| row.iter().any(|item| value(item) != 0.0)) {
                    self.transform_rows(input, &value, buffer);
                    self.filter_columns(buffer, down.output.clone());
                    self.restore_rows(
                        buffer,
                        Cell::new(down.output.start, across.output.start),
                        sums,
                    );
                } else {
                    // A fresh page that is read before it is written faults twice, on every core.
                    sums.fill(0.0);
                }
            });
        });
        Ok(sums)
    }

    /// The sum, over all ordered pairs of cells, of their two values times their weight.
    ///
    /// # Errors
    /// As for [`apply`](Self::apply).
    #[doc(hidden)]
    pub fn over_pairs<T: Sync>(
        &self,
        layer: ArrayView2<'_, T>,
        value: impl Fn(&T) -> f64 + Sync,
    ) -> Result<f64> {
        if [self.down.stride, self.across.stride] != self.shape.dim() {
            let sums = self.apply(layer, &value)?;
            return Ok(sums.iter().zip(layer).map(|(sum, item)| sum * value(item)).sum());
        }
        self.shape.check_array(&layer)?;
        let mut buffer = Vec::new();
        self.transform_rows(layer, &value, &mut buffer);
        Ok(self.weighted_power(&buffer))
    }

    /// By Parseval's theorem, the sum over pairs needs no transform back.
    fn weighted_power(&self, buffer: &[Complex64]) -> f64 {
        let (length, width, fft) = (self.down.length, self.frequencies(), &self.column_forward);
        let zeros = |count: usize| vec![Complex64::ZERO; count];
        let parts = parallel::map_with(
            (0..width).step_by(COLUMN_BATCH),
            || (zeros(length * COLUMN_BATCH), zeros(fft.get_inplace_scratch_len())),
            |(lines, scratch), first| {
                for (row, values) in buffer.chunks_exact(width).enumerate() {
                    for (line, value) in lines.chunks_exact_mut(length).zip(&values[first..]) {
                        line[row] = *value;
                    }
                }
                let powers = lines.chunks_exact_mut(length).zip(first..width).map(|(line, col)| {
                    line[buffer.len() / width..].fill(Complex64::ZERO);
                    fft.process_with_scratch(line, scratch);
                    let gains = self.spectrum.row(col);
                    let modes = line.iter().enumerate();
                    let power = modes.map(|(it, mode)| mode.norm_sqr() * gains[folded(it, length)]);
                    // The others stand for their mirror images too.
                    power.sum::<f64>() * if col == 0 || col == width - 1 { 1.0 } else { 2.0 }
                });
                powers.sum::<f64>()
            },
        );
        parts.iter().sum()
    }

    fn frequencies(&self) -> usize {
        self.across.length / 2 + 1
    }

    fn transform_rows<T: Sync>(
        &self,
        input: ArrayView2<'_, T>,
        value: &(impl Fn(&T) -> f64 + Sync),
        buffer: &mut Vec<Complex64>,
    ) {
        let (fft, width) = (&self.row_forward, self.frequencies());
        buffer.resize(input.nrows() * width, Complex64::ZERO);
        parallel::map_with(
            input
                .axis_chunks_iter(Axis(0), ROWS_A_TASK)
                .zip(buffer.chunks_mut(width * ROWS_A_TASK)),
            || (fft.make_input_vec(), fft.make_scratch_vec()),
            |(line, scratch), (rows, spectra)| {
                for (row, spectrum) in rows.outer_iter().zip(spectra.chunks_exact_mut(width)) {
                    let (filled, padding) = line.split_at_mut(row.len());
                    ndarray::azip!((to in filled, item in row) *to = value(item));
                    padding.fill(0.0);
                    fft.process_with_scratch(line, spectrum, scratch)
                        .expect("the plan sized the buffers");
                }
            },
        );
    }

    /// Convolves down each column, and writes back only the `kept` rows.
    fn filter_columns(&self, buffer: &mut [Complex64], kept: Range<usize>) {
        let (length, width) = (self.down.length, self.frequencies());
        let mut rows =
            ArrayViewMut2::from_shape([buffer.len() / width, width], buffer).expect("whole rows");
        let scratch_length = self
            .column_forward
            .get_inplace_scratch_len()
            .max(self.column_inverse.get_inplace_scratch_len());
        parallel::map_with(
            rows.axis_chunks_iter_mut(Axis(1), COLUMN_BATCH)
                .zip(self.spectrum.axis_chunks_iter(Axis(0), COLUMN_BATCH)),
            || {
                (
                    vec![Complex64::ZERO; length * COLUMN_BATCH],
                    vec![Complex64::ZERO; scratch_length],
                )
            },
            |(lines, scratch), (mut batch, gains)| {
                let lines = &mut lines[..length * batch.ncols()];
                for (row, values) in batch.outer_iter().enumerate() {
                    for (line, value) in lines.chunks_exact_mut(length).zip(values) {
                        line[row] = *value;
                    }
                }
                for (line, gains) in lines.chunks_exact_mut(length).zip(gains.outer_iter()) {
                    line[batch.nrows()..].fill(Complex64::ZERO);
                    self.column_forward.process_with_scratch(line, scratch);
                    for (frequency, value) in line.iter_mut().enumerate() {
                        *value *= gains[folded(frequency, length)];
                    }
                    self.column_inverse.process_with_scratch(line, scratch);
                }
                for row in kept.clone() {
                    for (line, value) in lines.chunks_exact(length).zip(batch.row_mut(row)) {
                        *value = line[row];
                    }
                }
            },
        );
    }

    /// Fills `sums` with the part of the tile that starts at `first`.
    fn restore_rows(
        &self,
        buffer: &mut [Complex64],
        first: Cell,
        mut sums: ArrayViewMut2<'_, f64>,
    ) {
        let (fft, width) = (&self.row_inverse, self.frequencies());
        parallel::map_with(
            sums.axis_chunks_iter_mut(Axis(0), ROWS_A_TASK)
                .zip(buffer[first.row * width..].chunks_mut(width * ROWS_A_TASK)),
            || (fft.make_output_vec(), fft.make_scratch_vec()),
            |(line, scratch), (mut rows, spectra)| {
                for (row, spectrum) in rows.outer_iter_mut().zip(spectra.chunks_exact_mut(width)) {
                    // Real in exact arithmetic, which the inverse insists on.
                    (spectrum[0].im, spectrum[width - 1].im) = (0.0, 0.0);
                    fft.process_with_scratch(spectrum, line, scratch)
                        .expect("the plan sized the buffers");
                    let wanted = &line[first.col..first.col + row.len()];
                    ndarray::azip!((to in row, &sum in wanted) *to = sum);
                }
            },
        );
    }
}

impl fmt::Debug for Convolution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Convolution")
            .field("down", &self.down)
            .field("across", &self.across)
            .finish_non_exhaustive()
    }
}

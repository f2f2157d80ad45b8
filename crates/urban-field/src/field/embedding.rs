use std::fmt;
use std::sync::Arc;

use ndarray::{Array2, Axis};
use realfft::{ComplexToReal, RealFftPlanner};
use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};
use urban_core::support::parallel;
use urban_core::support::spectrum::{COLUMN_BATCH, fast_length};
use urban_core::{CellSize, Seed, Shape};

use super::eigenvalues::Eigenvalues;
use super::normals::Normals;

/// A smaller torus bends the covariance at short lags when α is small.
const LEAST_SIDE: usize = 64;
/// So does a thin one; its short side is padded to this share of the long one, up to a limit.
const LEAST_ASPECT: f64 = 0.5;
const MOST_PADDED_SIDE: f64 = 1024.0;
const ROWS_A_TASK: usize = 16;
const COLUMNS_A_TASK: usize = 64;

/// The covariance wrapped on a torus so large that the map never meets itself, where the Fourier
/// modes are independent.
#[derive(Clone)]
pub(super) struct Embedding {
    shape: Shape,
    /// Each mode's standard deviation; one quadrant, by column frequency and then row frequency.
    amplitudes: Array2<f32>,
    clipped_mass: f64,
    down: Arc<dyn Fft<f32>>,
    across: Arc<dyn ComplexToReal<f32>>,
}

impl Embedding {
    pub(super) fn new(shape: Shape, cell_size: CellSize, decay: f64, is_fast: bool) -> Self {
        let cell = cell_size.normalised();
        let longest = (shape.rows() as f64 * cell.height()).max(shape.cols() as f64 * cell.width());
        let torus_side = |cells: usize, step: f64| {
            let balanced = (2.0 * LEAST_ASPECT * longest / step).min(MOST_PADDED_SIDE) as usize;
            if cells == 1 { 2 } else { fast_length((2 * cells).max(balanced).max(LEAST_SIDE)) }
        };
        let (rows, cols) =
            (torus_side(shape.rows(), cell.height()), torus_side(shape.cols(), cell.width()));

        let dim = [cols / 2 + 1, rows / 2 + 1];
        let spectrum = Eigenvalues::new(dim, cell, decay, is_fast);

        let torus_cells = rows as f64 * cols as f64;
        let mut amplitudes = Array2::zeros(dim);
        let batches = amplitudes.axis_chunks_iter_mut(Axis(0), COLUMNS_A_TASK);
        let clipped = parallel::map(
            (0..).step_by(COLUMNS_A_TASK).zip(batches),
            |(first, mut batch)| {
                let eigenvalues = spectrum.columns(first..first + batch.nrows());
                let columns = (first..).zip(batch.outer_iter_mut().zip(eigenvalues.outer_iter()));
                Vec::from_iter(columns.map(|(col, (amplitudes, eigenvalues))| {
                let scale = 1.0 / (torus_cells * copies(col, cols));
                let amplitude = |value: f64| ((value * scale) as f32).max(0.0).sqrt();
                ndarray::azip!((to in amplitudes, &value in eigenvalues) *to = amplitude(value));
                let negative = eigenvalues.iter().enumerate().filter(|&(_, &value)| value < 0.0);
                negative.fold(0.0, |sum, (row, it)| sum - it * copies(row, rows) * copies(col, cols))
            }))
            },
        );
        Self {
            shape,
            amplitudes,
            clipped_mass: clipped.iter().flatten().sum::<f64>() / torus_cells,
            down: FftPlanner::new().plan_fft_inverse(rows),
            across: RealFftPlanner::new().plan_fft_inverse(cols),
        }
    }

    pub(super) fn clipped_mass(&self) -> f64 {
        self.clipped_mass
    }

    /// White noise is drawn directly as Fourier modes, and rows off the map are never finished.
    pub(super) fn sample(&self, seed: Seed) -> Array2<f32> {
        let strips = self.column_strips(seed);
        let mut field = Array2::zeros(self.shape.dim());
        let fft = &self.across;
        parallel::map_with(
            field.axis_chunks_iter_mut(Axis(0), ROWS_A_TASK).enumerate(),
            || {
                (
                    vec![fft.make_input_vec(); ROWS_A_TASK],
                    fft.make_output_vec(),
                    fft.make_scratch_vec(),
                )
            },
            |(spectra, line, scratch), (task, mut rows)| {
                for (index, strip) in strips.iter().enumerate() {
                    let width = strip.len() / self.shape.rows();
                    let parts = strip[task * ROWS_A_TASK * width..].chunks_exact(width);
                    for (spectrum, part) in spectra.iter_mut().zip(parts) {
                        spectrum[index * COLUMN_BATCH..][..width].copy_from_slice(part);
                    }
                }
                for (row, spectrum) in rows.outer_iter_mut().zip(spectra) {
                    // These two modes are their own conjugates: real, with all the variance.
                    spectrum[0].im = 0.0;
                    spectrum[fft.len() / 2].im = 0.0;
                    fft.process_with_scratch(spectrum, line, scratch)
                        .expect("the plan sized the buffers");
                    ndarray::azip!((to in row, &value in &line[..self.shape.cols()]) *to = value);
                }
            },
        );
        field
    }

    /// The modes transformed down the columns, as row-major strips of the map's height.
    fn column_strips(&self, seed: Seed) -> Vec<Vec<Complex32>> {
        let length = self.down.len();
        let zeros = |count: usize| vec![Complex32::ZERO; count];
        parallel::map_with(
            self.amplitudes.axis_chunks_iter(Axis(0), COLUMN_BATCH).enumerate(),
            || (zeros(length), zeros(self.down.get_inplace_scratch_len())),
            |(line, scratch), (index, batch)| {
                let mut normals = Normals::new(seed.child(index).stream());
                let width = batch.nrows();
                let mut strip = zeros(self.shape.rows() * width);
                for (col, amplitudes) in batch.outer_iter().enumerate() {
                    normals.fill(pulp::bytemuck::cast_slice_mut(line));
                    let amplitudes = amplitudes.to_slice().expect("each is stored in one piece");
                    let (rising, falling) = line.split_at_mut(amplitudes.len());
                    rising.iter_mut().zip(amplitudes).for_each(|(mode, size)| *mode *= size);
                    let mirrored = amplitudes[1..length / 2].iter().rev();
                    falling.iter_mut().zip(mirrored).for_each(|(mode, size)| *mode *= size);
                    self.down.process_with_scratch(line, scratch);
                    for (row, value) in strip.chunks_exact_mut(width).zip(line.iter()) {
                        row[col] = *value;
                    }
                }
                strip
            },
        )
    }
}

/// How many frequencies of a ring of `side` places one of its first half stands for.
fn copies(frequency: usize, side: usize) -> f64 {
    if frequency.is_multiple_of(side / 2) { 1.0 } else { 2.0 }
}

impl fmt::Debug for Embedding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Embedding")
            .field("clipped_mass", &self.clipped_mass)
            .finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The covariance that the amplitudes give, summed mode by mode.
    fn implied_covariance(embedding: &Embedding, down: usize, across: usize) -> f64 {
        let (rows, cols) = (embedding.down.len(), embedding.across.len());
        let wave = |frequency: usize, lag: usize, side: usize| {
            (std::f64::consts::TAU * (frequency * lag) as f64 / side as f64).cos()
        };
        let modes = embedding.amplitudes.indexed_iter().map(|((col, row), &amplitude)| {
            let variance = (f64::from(amplitude) * copies(col, cols)).powi(2) * copies(row, rows);
            variance * wave(row, down, rows) * wave(col, across, cols)
        });
        modes.sum()
    }

    #[test]
    fn clipping_keeps_the_variogram_within_two_percent_on_any_rectangle() {
        for (rows, cols) in [(2, 2), (8, 8), (1, 300), (300, 1), (10, 400), (128, 128), (90, 200)] {
            for decay in [0.001, 0.1, 0.6, 2.0] {
                let embedding =
                    Embedding::new(Shape::new(rows, cols).unwrap(), CellSize::UNIT, decay, false);
                let variance = implied_covariance(&embedding, 0, 0);
                assert!((variance - 1.0 - embedding.clipped_mass).abs() < 1e-6);
                for (down, across) in [(0, 1), (1, 0), (3, 4), (rows - 1, 0), (0, cols - 1)] {
                    if down < rows && across < cols && down + across > 0 {
                        let exact =
                            1.0 - ((1 + down * down + across * across) as f64).powf(-decay / 2.0);
                        let ratio =
                            (variance - implied_covariance(&embedding, down, across)) / exact;
                        assert!(
                            (ratio - 1.0).abs() < 0.02,
                            "{rows}×{cols}, α {decay}, lag {down},{across}: {ratio}"
                        );
                    }
                }
            }
        }
    }
}

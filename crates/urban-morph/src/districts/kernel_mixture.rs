use urban_core::support::{check, radial};
use urban_core::{BuiltMap, Generator, Parameter, Result, Seed, Shape, Tunable};

use super::canvas::{built_if, random_cell, whole};

/// Hotspots of density: a cell is built where Σ exp(−d / d_K), over kernels centred on random
/// cells, reaches a threshold.
///
/// The printed eq. 1 divides the sum by the number of kernels, which would leave the paper's own
/// example empty, so the threshold applies to the plain sum. It takes time N_K × cells.
///
/// Source: Raimbault and Perret (2019).
///
/// ```
/// use urban_morph::{Generator, KernelMixture, Seed, Shape};
///
/// let district = KernelMixture::new(6, 3.8, 0.42)?.generate(Shape::square(50)?, Seed::new(1))?;
/// assert!(district.built_count() > 100);
/// # Ok::<(), urban_morph::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct KernelMixture {
    count: usize,
    range: f64,
    threshold: f64,
}

urban_core::checked_deserialize!(KernelMixture { count: usize, range: f64, threshold: f64 });

impl KernelMixture {
    /// `count` kernels (N_K) of `range` cells (d_K), cut at `threshold` (θ_K).
    ///
    /// # Errors
    /// If `count` is over 100,000, or `range` or `threshold` is not positive.
    pub fn new(count: usize, range: f64, threshold: f64) -> Result<Self> {
        Self { count, range, threshold }.checked()
    }

    fn checked(self) -> Result<Self> {
        check::count("the number of kernels", self.count, 0..=100_000)?;
        check::positive("range", self.range)?;
        check::positive("threshold", self.threshold).map(|_| self)
    }

    /// The number of kernels, N_K.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The range of a kernel in cells, d_K.
    pub fn range(&self) -> f64 {
        self.range
    }

    /// The sum at which a cell is built, θ_K.
    pub fn threshold(&self) -> f64 {
        self.threshold
    }
}

impl Default for KernelMixture {
    /// The second example of the paper's figure 4: 6 kernels of range 3.8, cut at 0.42.
    fn default() -> Self {
        Self { count: 6, range: 3.8, threshold: 0.42 }
    }
}

impl Generator for KernelMixture {
    fn generate(&self, shape: Shape, seed: Seed) -> Result<BuiltMap> {
        let (cols, mut stream) = (shape.cols(), seed.stream());
        let kernel =
            radial::quadrant(shape.dim(), [1.0; 2], |squared| (-squared.sqrt() / self.range).exp());
        // Mirrored, so that any row of any kernel is one slice.
        let mut mirrored: Vec<f64> = Vec::with_capacity(2 * shape.cell_count());
        for row in kernel.as_slice().unwrap_or_default().chunks_exact(cols) {
            mirrored.extend(row.iter().rev());
            mirrored.extend(&row[1..]);
        }
        let mut sums = vec![0.0; shape.cell_count()];
        for _ in 0..self.count {
            let centre = random_cell(shape, &mut stream);
            for (row, sums) in sums.chunks_exact_mut(cols).enumerate() {
                let weights =
                    &mirrored[row.abs_diff(centre.row) * (2 * cols - 1) + cols - 1 - centre.col..];
                sums.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += weight);
            }
        }
        BuiltMap::from_fn(shape, |cell| {
            built_if(sums[cell.row * cols + cell.col] >= self.threshold)
        })
    }
}

impl Tunable for KernelMixture {
    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::integer("kernels", self.count as f64, 1.0..=100.0),
            Parameter::logarithmic("range", self.range, 0.5..=10.0).in_unit("cells"),
            Parameter::logarithmic("threshold", self.threshold, 0.1..=2.0),
        ]
    }

    fn with_values(&self, values: &[f64]) -> Result<Self> {
        let [count, range, threshold] = check::values(values)?;
        Self::new(whole("kernels", count)?, range, threshold)
    }
}

use ndarray::Array2;
use rand::RngExt;
use rand_distr::StandardNormal;
use urban_core::support::{check, parallel};
use urban_core::{Frame, Grid, Result, Seed};

use super::embedding::Embedding;

/// A random surface over a grid, in which cells near each other have similar values.
///
/// The percolation models make their [`Noise`](crate::Noise) from it. Its one parameter, the
/// *correlation decay* α, says how quickly the likeness of two cells fades with the distance
/// between them. A small α gives large, smooth patches, and a large one a fine speckle.
///
/// Exactly, it is a Gaussian field with mean 0, variance 1 and covariance C(l) = (1 + l²)^(−α/2).
/// The *lag* l is the distance between two cells, counted in cells. On oblong cells it is the
/// distance on the ground divided by the [mean side](urban_core::CellSize::mean_side). The field
/// does not wrap around the map's edges. Drawing N cells takes O(N log N) time and about 20 bytes a
/// cell.
///
/// ```
/// use urban_field::{CorrelatedField, Seed, Shape};
///
/// let field = CorrelatedField::new(0.6)?.sample(Shape::new(64, 100)?, Seed::new(1))?;
/// assert_eq!(field.values().dim(), (64, 100));
/// # Ok::<(), urban_field::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct CorrelatedField {
    correlation_decay: Option<f64>,
}

urban_core::checked_deserialize!(CorrelatedField { correlation_decay: Option<f64> });

impl CorrelatedField {
    /// The field whose covariance falls with the exponent `correlation_decay` (α).
    ///
    /// # Errors
    /// If it is not from 10⁻⁶ to 100.
    #[doc(alias = "alpha")]
    pub fn new(correlation_decay: f64) -> Result<Self> {
        Self { correlation_decay: Some(correlation_decay) }.checked()
    }

    /// Independent cells, as in plain gradient percolation.
    pub const fn uncorrelated() -> Self {
        Self { correlation_decay: None }
    }

    fn checked(self) -> Result<Self> {
        if let Some(decay) = self.correlation_decay {
            check::within("correlation_decay (alpha)", decay, 1e-6..=100.0)?;
        }
        Ok(self)
    }

    /// The exponent α with which the covariance falls, or `None` for independent cells.
    pub const fn correlation_decay(self) -> Option<f64> {
        self.correlation_decay
    }

    /// The covariance of two cells `lag` cells apart.
    pub fn covariance(self, lag: f64) -> f64 {
        match self.correlation_decay {
            Some(decay) => (1.0 + lag * lag).powf(-decay / 2.0),
            None => f64::from(u8::from(lag == 0.0)),
        }
    }

    /// Works out the spectrum for one grid, to draw any number of fields on it.
    ///
    /// # Errors
    /// If the frame has no [cell size on the ground](Frame::cell_size).
    pub fn sampler(self, frame: impl Into<Frame>) -> Result<FieldSampler> {
        self.prepared(frame.into(), false)
    }

    /// Like [`sampler`](Self::sampler), but several times quicker to prepare on a grid of about
    /// 1,000 cells each way or more. Its covariance is right to 10⁻¹¹. On such a grid, a seed's field
    /// differs from that of `sampler` in the last digits.
    ///
    /// # Errors
    /// As for `sampler`.
    ///
    /// ```
    /// use urban_field::{CorrelatedField, Seed, Shape};
    ///
    /// let (field, shape) = (CorrelatedField::new(0.6)?, Shape::square(1000)?);
    /// let [usual, fast] = [field.sampler(shape)?, field.fast_sampler(shape)?].map(|it| it.sample(Seed::new(1)));
    /// assert!((&usual.values() - &fast.values()).iter().all(|gap| gap.abs() < 1e-5));
    /// # Ok::<(), urban_field::Error>(())
    /// ```
    #[doc(alias = "fast")]
    pub fn fast_sampler(self, frame: impl Into<Frame>) -> Result<FieldSampler> {
        self.prepared(frame.into(), true)
    }

    fn prepared(self, frame: Frame, is_fast: bool) -> Result<FieldSampler> {
        let cell_size = frame.cell_size()?;
        let embedding = self
            .correlation_decay
            .map(|decay| Embedding::new(frame.shape(), cell_size, decay, is_fast));
        Ok(FieldSampler { frame, embedding })
    }

    /// Draws one field. For several on one grid, keep a [`sampler`](Self::sampler).
    ///
    /// # Errors
    /// If the frame has no [cell size on the ground](Frame::cell_size).
    pub fn sample(self, frame: impl Into<Frame>, seed: Seed) -> Result<Grid<f32>> {
        Ok(self.sampler(frame)?.sample(seed))
    }
}

impl Default for CorrelatedField {
    /// α = 0.6.
    fn default() -> Self {
        Self { correlation_decay: Some(0.6) }
    }
}

/// A [`CorrelatedField`] that is prepared for one grid, so that many fields can be drawn quickly.
///
/// It works by *circulant embedding*: the field is drawn with Fourier transforms on a grid twice as
/// large that wraps around, and the map is cut out of that. One seed gives the same underlying
/// random numbers for every α, so fields that differ only in α have their patches in the same
/// places.
///
/// ```
/// use urban_field::{CorrelatedField, Seed, Shape};
///
/// let sampler = CorrelatedField::new(1.0)?.sampler(Shape::square(64)?)?;
/// assert_eq!(sampler.clipped_mass(), 0.0);
/// assert_ne!(sampler.sample(Seed::new(1)), sampler.sample(Seed::new(2)));
/// # Ok::<(), urban_field::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct FieldSampler {
    frame: Frame,
    embedding: Option<Embedding>,
}

impl FieldSampler {
    /// Draws one field.
    pub fn sample(&self, seed: Seed) -> Grid<f32> {
        let values = match &self.embedding {
            Some(embedding) => embedding.sample(seed),
            None => self.independent(seed),
        };
        Grid::new(&self.frame, values).expect("the field has the frame's shape")
    }

    /// How far the covariance of the drawn fields can be from the formula's.
    ///
    /// For a small α the embedding has some negative eigenvalues, which must be set to zero. This
    /// is the variance that doing so adds, and no covariance is ever off by more. It is 0, and the
    /// covariance exact, for α above about 0.6.
    pub fn clipped_mass(&self) -> f64 {
        self.embedding.as_ref().map_or(0.0, Embedding::clipped_mass)
    }

    fn independent(&self, seed: Seed) -> Array2<f32> {
        let mut values = Array2::zeros(self.frame.shape().dim());
        parallel::map(values.outer_iter_mut().enumerate(), |(row, mut values)| {
            let mut stream = seed.child(row).stream();
            values.map_inplace(|value| *value = stream.sample(StandardNormal));
        });
        values
    }
}

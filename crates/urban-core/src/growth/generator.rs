use std::sync::Arc;

use crate::{BuiltMap, Result, Seed, Shape};

/// A rule that draws a whole map at once, with no history.
///
/// ```
/// use urban_core::{BuiltMap, Generator, Land, Result, Seed, Shape};
///
/// struct Terraces;
///
/// impl Generator for Terraces {
///     fn generate(&self, shape: Shape, _: Seed) -> Result<BuiltMap> {
///         BuiltMap::from_fn(shape, |cell| if cell.row % 2 == 0 { Land::Built } else { Land::Vacant })
///     }
/// }
///
/// assert_eq!(Terraces.generate(Shape::square(4)?, Seed::new(0))?.built_count(), 8);
/// # Ok::<(), urban_core::Error>(())
/// ```
pub trait Generator: Send + Sync {
    /// One map of `shape`. All its randomness must come from `seed`.
    ///
    /// # Errors
    /// If the parameters do not suit the shape.
    fn generate(&self, shape: Shape, seed: Seed) -> Result<BuiltMap>;
}

macro_rules! forward {
    ($($pointer:ty),+) => {$(
        impl<G: Generator + ?Sized> Generator for $pointer {
            fn generate(&self, shape: Shape, seed: Seed) -> Result<BuiltMap> {
                G::generate(self, shape, seed)
            }
        }
    )+};
}

forward!(&G, Box<G>, Arc<G>);

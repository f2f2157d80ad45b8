use urban_core::{BuiltMap, Frame, Generator, History, Seed};
use urban_io::Content;
use urban_morph::Indicators;

use crate::{Outputs, Product, Result};

/// A generated district with its measures. See [`generate_district`].
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct District {
    /// The map.
    pub map: BuiltMap,
    /// The nine indicators of its form.
    pub indicators: Indicators,
}

/// Draws one district on `frame`, and measures it. [`Product::Main`] is a raster or a picture.
///
/// # Errors
/// If the generator does not suit the frame, or an output cannot be written.
///
/// ```
/// use urban_core::{Seed, Shape};
/// use urban_morph::Blocks;
/// use urban_study::{Outputs, generate_district};
///
/// let shape = Shape::square(50)?;
/// let district = generate_district(&Blocks::default(), shape, &Outputs::none(), Seed::new(1))?;
/// assert!(district.indicators.components > 0);
/// # Ok::<(), urban_study::Error>(())
/// ```
pub fn generate_district(
    generator: &dyn Generator,
    frame: impl Into<Frame>,
    outputs: &Outputs<'_>,
    seed: Seed,
) -> Result<District> {
    let desk = outputs
        .desk("districts generate", &[], Some(seed))
        .making(&[(Product::Main, Content::History)])?;
    let frame = frame.into();
    let map = generator.generate(frame.shape(), seed)?.with_frame(frame)?;
    desk.each(Product::Main, |writer, path| writer.history(path, &History::new(map.clone())))?;
    Ok(District { indicators: Indicators::of_seeded(&map, seed), map })
}

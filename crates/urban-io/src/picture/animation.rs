use gif::{DisposalMethod, Encoder, EncodingError, Extension, Frame, Repeat};
use urban_core::History;

use super::palette::{NODATA, Palette};
use super::{Ages, Picture, View};
use crate::format::Format;
use crate::{Error, Provenance, Result};

pub(super) const LARGEST: f64 = 1024.0;
const MOST_FRAMES: usize = 100;
/// Times are in hundredths of a second.
const PLAYING_TIME: usize = 400;
const FINAL_PAUSE: u16 = 200;

impl Picture {
    /// A looping GIF in the colours of [`of_history`](Self::of_history): the start, and a frame a
    /// step, or 100 evenly spaced ones. It is at most 1,024 pixels wide or high.
    ///
    /// # Errors
    /// If the encoder fails.
    pub fn animation(history: &History, provenance: &Provenance) -> Result<Self> {
        let view = View::of(history.last().frame(), LARGEST);
        let ages = Ages::of(history, &view);
        Self::gif(
            view.size(),
            &Palette::ages(),
            history.step_count(),
            |step| ages.after(step),
            provenance,
        )
    }

    /// `after` gives the pixels after a number of steps.
    pub(crate) fn gif(
        size: [u16; 2],
        palette: &Palette,
        steps: usize,
        after: impl Fn(usize) -> Vec<u8>,
        provenance: &Provenance,
    ) -> Result<Self> {
        let bytes = encode(size, palette, steps, after, provenance)
            .map_err(|error| Error::unencoded(Format::Gif.name(), error))?;
        Ok(Self { media_type: "image/gif", bytes })
    }
}

fn encode(
    [width, height]: [u16; 2],
    palette: &Palette,
    steps: usize,
    after: impl Fn(usize) -> Vec<u8>,
    provenance: &Provenance,
) -> Result<Vec<u8>, EncodingError> {
    let mut encoder = Encoder::new(Vec::new(), width, height, palette.bytes())?;
    encoder.set_repeat(Repeat::Infinite)?;
    encoder.write_raw_extension(Extension::Comment.into(), &[provenance.to_string().as_bytes()])?;

    let last = steps.min(MOST_FRAMES);
    let mut shown = vec![NODATA; usize::from(width) * usize::from(height)];
    for number in 0..=last {
        let pixels = after(steps * number / last.max(1));
        // A frame holds only what changed; the rest is transparent, and packs small.
        let changes =
            pixels.iter().zip(&shown).map(|(&new, &old)| if new == old { NODATA } else { new });
        encoder.write_frame(&Frame {
            width,
            height,
            buffer: changes.collect(),
            transparent: Some(NODATA),
            dispose: DisposalMethod::Keep,
            delay: if number == last { FINAL_PAUSE } else { (PLAYING_TIME / last).min(50) as u16 },
            ..Frame::default()
        })?;
        shown = pixels;
    }
    encoder.into_inner()
}

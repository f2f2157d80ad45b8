//! An animation in which the features of a layered map appear in the order of their building.

use std::cell::RefCell;
use std::cmp::Reverse;

use tiny_skia::{Pixmap, PixmapPaint, Transform};

use super::png::paint;
use super::{Mark, PAPER};
use crate::format::Format;
use crate::layers::TIME_FIELD;
use crate::picture::palette::Palette;
use crate::{Error, Layers, Picture, Provenance, Result};

const FRAMES: usize = 48;
/// Colours that agree in this many bits of each channel count as one.
const BITS: u32 = 5;

impl Layers {
    pub(crate) fn animation(&self, provenance: &Provenance) -> Result<Picture> {
        let (sheet, painters) = (self.sheet(), self.painters()?);
        let surround = self.surround(&sheet, &painters);
        let size = [surround.width, surround.height].map(|side| side as u16);
        let clear = Pixmap::new(size[0].into(), size[1].into())
            .ok_or_else(|| Error::unwritable(Format::Gif.name(), "the drawing has no area"))?;
        let add = |pixels: &mut Pixmap, marks: &[Mark]| {
            marks.iter().for_each(|it| paint(pixels, it, 1.0))
        };
        let mut paper = clear.clone();
        paper.fill(tiny_skia::Color::from_rgba8(PAPER.r, PAPER.g, PAPER.b, u8::MAX));
        add(&mut paper, &surround.marks);

        let times = self.layers.iter().map(|it| it.features.numbers(TIME_FIELD));
        let times = times.collect::<Result<Vec<_>>>()?;
        let last = times.iter().flatten().flatten().fold(1.0, |last, &time| time.max(last));
        let frames = FRAMES.min(last as usize);
        let frame_of =
            |time: Option<f64>| (time.unwrap_or(0.0) / last * frames as f64).ceil() as usize;

        // Each layer is painted on a sheet of its own, so that late features lie under early ones of a
        // higher layer, and each is painted once.
        let shown = |sheets: &mut [Pixmap], is_new: &dyn Fn(usize) -> bool| {
            let mut whole = paper.clone();
            for ((pixels, painter), times) in sheets.iter_mut().zip(&painters).zip(&times) {
                let rows = (0..times.len()).filter(|&row| is_new(frame_of(times[row])));
                add(pixels, &painter.marks(&sheet, rows));
                let (as_it_is, in_place) = (PixmapPaint::default(), Transform::identity());
                whole.draw_pixmap(0, 0, pixels.as_ref(), &as_it_is, in_place, None);
            }
            whole
        };
        let sheets = RefCell::new(vec![clear; painters.len()]);
        let colours = Colours::commonest_in(&shown(&mut sheets.borrow().clone(), &|_| true));
        let after = |frame| colours.codes(&shown(&mut sheets.borrow_mut(), &|it| it == frame));
        Picture::gif(size, &colours.palette, frames, after, provenance)
    }
}

/// A palette, and the place in it that is nearest to each colour.
struct Colours {
    palette: Palette,
    nearest: Vec<u8>,
}

impl Colours {
    fn commonest_in(picture: &Pixmap) -> Self {
        let (mut counts, mut examples) = (vec![0; 1 << (3 * BITS)], vec![[0; 3]; 1 << (3 * BITS)]);
        for colour in colours_of(picture) {
            counts[bin(colour)] += 1;
            if counts[bin(colour)] == 1 {
                examples[bin(colour)] = colour;
            }
        }
        let mut bins = Vec::from_iter((0..counts.len()).filter(|&bin| counts[bin] > 0));
        bins.sort_by_key(|&bin| Reverse(counts[bin]));
        // The first place is transparent.
        let chosen = bins.iter().take(usize::from(u8::MAX)).map(|&bin| examples[bin]);
        let palette = Vec::from_iter([PAPER.into_array()].into_iter().chain(chosen));
        let nearest = |bin: usize| {
            let middle = [2, 1, 0]
                .map(|channel| (bin >> (channel * BITS) << (8 - BITS)) as u8 | 1 << (7 - BITS));
            let gap = |&place: &usize| -> u32 {
                std::iter::zip(palette[place], middle)
                    .map(|(a, b)| u32::from(a.abs_diff(b)).pow(2))
                    .sum()
            };
            (1..palette.len()).min_by_key(gap).unwrap_or_default() as u8
        };
        Self { nearest: (0..counts.len()).map(nearest).collect(), palette: Palette(palette) }
    }

    fn codes(&self, picture: &Pixmap) -> Vec<u8> {
        colours_of(picture).map(|colour| self.nearest[bin(colour)]).collect()
    }
}

fn colours_of(opaque: &Pixmap) -> impl Iterator<Item = [u8; 3]> + '_ {
    opaque.data().as_chunks().0.iter().map(|&[r, g, b, _]| [r, g, b])
}

fn bin(colour: [u8; 3]) -> usize {
    colour.into_iter().fold(0, |bin, channel| bin << BITS | usize::from(channel >> (8 - BITS)))
}

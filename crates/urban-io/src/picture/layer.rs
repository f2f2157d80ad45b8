//! Continuous layers, with their colour bar on the right.

use urban_core::{Cell, Grid};

use super::sheet::{self, FIRST_COLOUR, MOST_COLOURS, Sheet};
use super::{LARGEST_STILL, Picture, View};
use crate::drawing::{Span, lettering};
use crate::{Provenance, Result};

const LAST_STEP: f64 = (MOST_COLOURS - 1) as f64;
/// The height of the bar, in lines of text.
const BAR_LINES: usize = 10;

impl Picture {
    /// A PNG of a continuous layer beside its colour bar, from dark violet at its lowest value to
    /// yellow at its highest.
    ///
    /// # Errors
    /// If the encoder fails.
    pub fn of_layer<T: Copy + Into<f64>>(layer: &Grid<T>, provenance: &Provenance) -> Result<Self> {
        let finite = |value: &T| Some((*value).into()).filter(|value: &f64| value.is_finite());
        let span = Span::of(layer.iter().flatten().filter_map(finite));
        let sheet = with_bar(View::of(layer.frame(), LARGEST_STILL), span)?;
        let pixels = sheet.paint(|cell| Some(on_ramp(span.share(finite(layer.get(cell)?)?))));
        let ramp = (0..MOST_COLOURS)
            .map(|step| colorous::VIRIDIS.eval_continuous(step as f64 / LAST_STEP).into_array());
        Self::png(sheet.size, &pixels, &sheet::palette(ramp), provenance)
    }
}

fn on_ramp(share: f64) -> u8 {
    FIRST_COLOUR + (share.clamp(0.0, 1.0) * LAST_STEP).round() as u8
}

fn with_bar(view: View, span: Span) -> Result<Sheet> {
    let line = sheet::line_height(&view);
    let (height, ticks) = (BAR_LINES * line, span.ticks(7.0, 0.0));
    let labels: Vec<_> = ticks.iter().map(|tick| lettering(&tick.label, line)).collect();
    let widest = labels.iter().map(|label| label.ncols()).max().unwrap_or(0);
    let mut sheet = Sheet::new(view, 2 * line + widest, height + 2 * line)?;

    let colours: Vec<u8> =
        (0..=height).rev().map(|row| on_ramp(row as f64 / height as f64)).collect();
    sheet.swatch(Cell::new(line - 1, line / 2), 2 * line / 3, &colours);
    for (tick, label) in ticks.iter().zip(&labels) {
        let row = ((1.0 - tick.share) * height as f64).round() as usize;
        sheet.write(Cell::new(row + line / 2, 3 * line / 2), label);
    }
    Ok(sheet)
}

use std::f64::consts::TAU;

use geo::Coord;
use urban_core::support::check;

use super::axis::{Span, label};
use super::{Anchor, Drawing, INK, MARGIN, Mark, PAPER, RULE, TEXT};
use crate::Result;
use crate::picture::palette::warm;

const RADIUS: f64 = 220.0;
/// Room around the circle, for the points of the compass.
const RIM: f64 = MARGIN + 1.5 * TEXT;

/// A histogram of directions, in which a sector's area shows its share.
///
/// ```
/// let drawing = urban_io::Rose::new([0.4, 0.1, 0.4, 0.1])?.with_title("Streets by bearing").draw();
/// # Ok::<(), urban_io::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Rose {
    title: String,
    weights: Vec<f64>,
}

impl Rose {
    /// Equal sectors with these weights, clockwise from the one that is centred on north.
    ///
    /// # Errors
    /// If there is none, or a weight is negative or not finite.
    pub fn new(weights: impl IntoIterator<Item = f64>) -> Result<Self> {
        let weights = weights.into_iter().map(|it| check::non_negative("a sector's weight", it));
        let weights: Vec<f64> = weights.collect::<Result<_, _>>()?;
        check::at_least("the number of sectors", weights.len(), 1)?;
        Ok(Self { title: String::new(), weights })
    }

    /// Sets a line above the rose.
    #[must_use]
    pub fn with_title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Lays the rose out.
    pub fn draw(&self) -> Drawing {
        let top = Drawing::headroom(&self.title) + RIM - MARGIN;
        let centre = Coord { x: RIM + RADIUS, y: top + RADIUS };
        let mut drawing = Drawing::new(2.0 * centre.x, centre.y + RADIUS + RIM, &self.title);
        let at = |turns: f64, radius: f64| {
            centre + Coord { x: (TAU * turns).sin(), y: -(TAU * turns).cos() } * radius
        };
        let arc = |from: f64, turns: f64, radius: f64| {
            let steps = (180.0 * turns).ceil();
            (0..=steps as u32).map(move |step| at(from + turns * f64::from(step) / steps, radius))
        };
        let total = self.weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let percents = self.weights.iter().map(|weight| weight / total * 100.0);
        let largest = percents.clone().fold(1e-3, f64::max);
        let span = Span::of([0.0, largest].into_iter()).padded();

        for (quarter, name) in (0..).zip(["N", "E", "S", "W"]) {
            let turns = f64::from(quarter) / 4.0;
            drawing.line([centre, at(turns, RADIUS)], RULE, 1.0);
            drawing.text(name, at(turns, RADIUS + TEXT).into(), Anchor::Middle);
        }
        let rings: Vec<f64> = span.ticks(4.0, 0.0).iter().skip(1).map(|it| it.share).collect();
        rings.iter().for_each(|it| drawing.line(arc(0.0, 1.0, RADIUS * it.sqrt()), RULE, 1.0));
        drawing.line(arc(0.0, 1.0, RADIUS), INK, 1.0);
        let width = 1.0 / self.weights.len() as f64;
        for (sector, percent) in percents.clone().enumerate() {
            let rim =
                arc((sector as f64 - 0.5) * width, width, RADIUS * span.share(percent).sqrt());
            let outline: Vec<Coord> = [centre].into_iter().chain(rim).chain([centre]).collect();
            drawing.marks.push(Mark::Area { rings: vec![outline.clone()], colour: warm(0.55) });
            drawing.line(outline, PAPER, (36.0 * width).min(1.0));
        }
        // The rings are labelled where the rose is thinnest.
        let thinnest = percents.enumerate().min_by(|a, b| a.1.total_cmp(&b.1));
        let turns = thinnest.map_or(0.0, |(sector, _)| sector as f64 * width);
        for share in rings {
            let (text, place) = (label(share * span.high) + "%", at(turns, RADIUS * share.sqrt()));
            drawing.label(&text, place.into(), 0.8 * TEXT, Anchor::Middle);
        }
        drawing
    }
}

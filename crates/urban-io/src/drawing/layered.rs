//! A map of several layers, each painted in its own way.

use std::collections::BTreeMap;

use colorous::Color;
use geo::Rect;
use urban_core::Colour;

use super::map::{Colouring, Shapes, Sheet, colour_of};
use super::{Drawing, INK, Mark};
use crate::{Features, Layer, Layers, Paint, Result};

/// The thinnest street and the thickest outline that are drawn, in points.
const THINNEST: f64 = 0.3;
const OUTLINE: f64 = 0.5;
/// The width of an outline on the ground, in metres.
const OUTLINE_METRES: f64 = 0.5;

/// A layer, ready to be drawn in whole or in part.
pub(super) struct Painter<'a> {
    pub(super) layer: &'a Layer,
    colouring: Option<Colouring>,
    widths: Vec<Option<f64>>,
}

impl<'a> Painter<'a> {
    fn new(layer: &'a Layer) -> Result<Self> {
        let mut painter = Self { layer, colouring: None, widths: Vec::new() };
        match layer.paint {
            Paint::Shaded { field, legend } => {
                painter.colouring =
                    Some(Colouring::new(layer.features.numbers(field)?, legend.into()));
            }
            Paint::Stroked { width_field, .. } => {
                painter.widths = layer.features.numbers(width_field)?
            }
            Paint::Filled(_) | Paint::Outlined { .. } => {}
        }
        Ok(painter)
    }

    /// The marks of the features in these rows.
    pub(super) fn marks(&self, sheet: &Sheet, rows: impl Iterator<Item = usize>) -> Vec<Mark> {
        // Features of one shade, or of one width in centimetres, are drawn together.
        let mut groups: BTreeMap<Option<usize>, Shapes> = BTreeMap::new();
        for row in rows {
            let group = match &self.colouring {
                Some(colouring) => colouring.shade(row),
                None => self.widths.get(row).copied().flatten().map(|it| (100.0 * it) as usize),
            };
            let shape = &self.layer.features.geometries()[row];
            groups.entry(group).or_default().add(shape, &|point| sheet.place(point));
        }
        let mut marks = Vec::new();
        for (group, shapes) in groups {
            match self.layer.paint {
                Paint::Filled(fill) => shapes.draw(&mut marks, ink(fill), OUTLINE),
                Paint::Outlined { fill, line } => {
                    let paths = shapes.areas.iter().flatten().cloned().collect();
                    shapes.draw(&mut marks, ink(fill), OUTLINE);
                    let width = (OUTLINE_METRES * sheet.scale).min(OUTLINE);
                    marks.push(Mark::Strokes { paths, colour: ink(line), width });
                }
                Paint::Stroked { colour, .. } => {
                    let width = group.unwrap_or_default() as f64 / 100.0 * sheet.scale;
                    shapes.draw(&mut marks, ink(colour), width.max(THINNEST));
                }
                Paint::Shaded { .. } => {
                    shapes.draw(&mut marks, group.map_or(INK, colour_of), OUTLINE)
                }
            }
        }
        marks
    }
}

impl Layers {
    /// The map.
    #[allow(clippy::missing_errors_doc, reason = "it is hidden from the documentation")]
    pub fn draw(&self) -> Result<Drawing> {
        let (sheet, painters) = (self.sheet(), self.painters()?);
        let mut drawing = self.surround(&sheet, &painters);
        for painter in &painters {
            drawing.marks.extend(painter.marks(&sheet, 0..painter.layer.features.len()));
        }
        Ok(drawing)
    }

    pub(super) fn sheet(&self) -> Sheet {
        let boxes: Vec<Rect> = self.layers.iter().filter_map(|it| it.features.bounds()).collect();
        Sheet::new(Features::new(boxes, None).bounds(), &self.title)
    }

    pub(super) fn painters(&self) -> Result<Vec<Painter<'_>>> {
        self.layers.iter().map(Painter::new).collect()
    }

    /// The title, the scale bar and the key.
    pub(super) fn surround(&self, sheet: &Sheet, painters: &[Painter<'_>]) -> Drawing {
        let mut drawing = sheet.blank(&self.title);
        let crs = self.layers.first().and_then(|it| it.features.crs());
        sheet.draw_footer(&mut drawing, crs, painters.iter().find_map(|it| it.colouring.as_ref()));
        drawing
    }
}

fn ink(colour: Colour) -> Color {
    let [r, g, b] = colour.channels();
    Color { r, g, b }
}

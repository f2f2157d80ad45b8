//! Where a file's cells lie. A file may have more of them than a `Frame` can number.

use std::ops::Range;

use urban_core::{Crs, Frame, Position, Shape, Transform, Unit};

use crate::{Result, measure_cells};

/// Two grids are on one lattice if no corner is further than this from it, in cells.
const TOLERANCE: f64 = 1e-3;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Extent {
    pub(crate) rows: usize,
    pub(crate) cols: usize,
    pub(crate) transform: Transform,
    pub(crate) crs: Option<Crs>,
}

/// A rectangle of an extent's cells.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Window {
    pub(crate) rows: Range<usize>,
    pub(crate) cols: Range<usize>,
}

/// A whole number of rows and columns, of either sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Offset {
    pub(crate) rows: i64,
    pub(crate) cols: i64,
}

impl From<&Frame> for Extent {
    fn from(frame: &Frame) -> Self {
        let [rows, cols] = frame.shape().dim();
        Self { rows, cols, transform: frame.transform(), crs: frame.crs().cloned() }
    }
}

impl Extent {
    pub(crate) fn whole(&self) -> Window {
        Window { rows: 0..self.rows, cols: 0..self.cols }
    }

    pub(crate) fn middle(&self) -> Position {
        self.transform.position(self.cols as f64 / 2.0, self.rows as f64 / 2.0)
    }

    /// The grid of `window`, with the size that its cells have on the ground.
    pub(crate) fn frame_of(&self, window: &Window, cell_limit: u64) -> Result<Frame> {
        let shape = Shape::with_limit(window.rows.len(), window.cols.len(), cell_limit)?;
        let corner = Offset { rows: window.rows.start as i64, cols: window.cols.start as i64 };
        Ok(measure_cells(Frame::new(shape, self.transform_from(corner)?, self.crs.clone())))
    }

    /// The transform of a grid on the same lattice whose first corner is at `offset`.
    pub(crate) fn transform_from(&self, offset: Offset) -> Result<Transform> {
        let [a, b, _, d, e, _] = self.transform.coefficients();
        let Position { x, y } = self.transform.position(offset.cols as f64, offset.rows as f64);
        Ok(Transform::new([a, b, x, d, e, y])?)
    }

    /// Where the first corner of `other` is, if its cells are cells of this lattice.
    pub(crate) fn offset_of(&self, other: &Self) -> Option<Offset> {
        let gap = |cols: usize, rows: usize| {
            let found = self.transform.locate(other.transform.position(cols as f64, rows as f64));
            Position::new(found.x - cols as f64, found.y - rows as f64)
        };
        let whole = Position::new(gap(0, 0).x.round(), gap(0, 0).y.round());
        let corners = [gap(0, 0), gap(other.cols, 0), gap(0, other.rows)];
        let is_on = corners.iter().all(|it| (it.x - whole.x).hypot(it.y - whole.y) <= TOLERANCE);
        // No real mosaic is this wide, and sums of such offsets cannot overflow.
        let is_near = whole.x.hypot(whole.y) < 1e12;
        (is_on && is_near && self.crs == other.crs)
            .then_some(Offset { rows: whole.y as i64, cols: whole.x as i64 })
    }

    /// The column and the row of `place`. Longitudes may run from 0 to 360, or across the date line.
    #[inline]
    pub(crate) fn locate(&self, place: Position) -> Position {
        self.transform.locate(nearest_turn(self.crs.as_ref(), place, self.middle()))
    }

    /// The cells within `margin` cells of the box around `points`, which are columns and rows.
    pub(crate) fn window_around(
        &self,
        points: impl Iterator<Item = Position> + Clone,
        margin: f64,
    ) -> Option<Window> {
        let span = |along: fn(Position) -> f64, count: usize| {
            let low = points.clone().map(along).reduce(f64::min)? - margin;
            let high = points.clone().map(along).reduce(f64::max)? + margin;
            Some(low.floor() as usize..count.min(high.ceil() as usize)).filter(|it| !it.is_empty())
        };
        Some(Window { rows: span(|it| it.y, self.rows)?, cols: span(|it| it.x, self.cols)? })
    }
}

/// `place`, with a longitude turned by whole circles to lie nearest to `anchor`.
#[inline]
pub(crate) fn nearest_turn(crs: Option<&Crs>, place: Position, anchor: Position) -> Position {
    let gap = place.x - anchor.x;
    match crs.is_some_and(|crs| crs.unit() == Unit::Degrees) && gap.abs() > 180.0 {
        true => Position::new(place.x - 360.0 * (gap / 360.0).round(), place.y),
        false => place,
    }
}

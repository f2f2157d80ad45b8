//! Taking the values of new cells from old ones.

use urban_core::{Cell, Position};

use super::Mapping;
use crate::Result;
use crate::raster::cells::{Cells, Width, value_at, with_grid};

/// A share of an old cell below this is only the rounding of an edge that two cells have in common.
const SLIVER: f64 = 1e-6;

/// How the value of a new cell is taken from the old cells around it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Resampling {
    /// The value of the old cell that holds its centre. This is right for classes, years and masks.
    #[default]
    Nearest,
    /// A blend of the valid cells among the four nearest. This is right for heights and distances.
    Bilinear,
    /// The mean of the valid cells that it covers, each by the area covered. This is right for
    /// amounts when the cells grow, and turns a map of 0 and 1 into the built share.
    Average,
    /// The value that covers most of it, and the lowest of those that tie. This is right for classes
    /// when the cells grow.
    Mode,
}

impl Resampling {
    /// Whether it makes values that the old grid does not hold.
    pub(crate) fn blends(self) -> bool {
        matches!(self, Self::Bilinear | Self::Average)
    }

    pub(crate) fn described(self) -> &'static str {
        match self {
            Self::Nearest => "taking the nearest cell",
            Self::Bilinear => "bilinear blending",
            Self::Average => "taking the average",
            Self::Mode => "taking the mode",
        }
    }
}

/// `cells` on the mapping's new grid. They are a window whose first cell is `corner` of the old one.
pub(crate) fn resample(
    cells: &Cells,
    corner: Cell,
    mapping: &Mapping<'_>,
    method: Resampling,
) -> Result<Cells> {
    let width = if method.blends() { cells.width().for_fractions() } else { cells.width() };
    let old = Old { size: cells.frame().shape().dim(), corner, value: |cell| cells.get(cell) };
    match method {
        // The commonest case is worth a loop of its own for each type of value.
        Resampling::Nearest => with_grid!(cells, grid => {
            let old = Old { size: old.size, corner, value: |cell| value_at(grid, cell) };
            each_place(width, mapping, false, |place, _, _| old.nearest(place))
        }),
        _ => old.resample(width, mapping, method),
    }
}

/// The old cells, or a window of them.
pub(super) struct Old<F> {
    /// Rows and columns.
    pub(super) size: [usize; 2],
    pub(super) corner: Cell,
    pub(super) value: F,
}

/// An old cell's value, and how much of a new cell it covers.
struct Share {
    value: f64,
    weight: f64,
}

impl<F: Fn(Cell) -> Option<f64> + Sync> Old<F> {
    pub(super) fn resample(
        &self,
        width: Width,
        mapping: &Mapping<'_>,
        method: Resampling,
    ) -> Result<Cells> {
        each_place(width, mapping, method.blends(), |place, cell, shares| match method {
            Resampling::Nearest => self.nearest(place),
            Resampling::Bilinear => self.between_four(place).or_else(|| {
                self.nearest(place)?;
                mean(self.covered(place, Position::new(0.5, 0.5), shares))
            }),
            Resampling::Average => {
                mean(self.covered(place, mapping.reach(cell.row, cell.col), shares))
            }
            Resampling::Mode => {
                mode(self.covered(place, mapping.reach(cell.row, cell.col), shares))
            }
        })
    }

    #[inline]
    fn nearest(&self, place: Position) -> Option<f64> {
        let (x, y) = (place.x - self.corner.col as f64, place.y - self.corner.row as f64);
        // Signed conversions are the quick ones.
        let cell = (x >= 0.0 && y >= 0.0).then(|| Cell::new(y as i64 as usize, x as i64 as usize));
        (self.value)(cell?)
    }

    /// The usual case of bilinear blending, in which four valid cells all have a share.
    #[inline]
    fn between_four(&self, place: Position) -> Option<f64> {
        let split = |at: f64, first: usize| {
            let at = at - first as f64 - 0.5;
            let share = at - (at as i64) as f64;
            (SLIVER..1.0 - SLIVER).contains(&share).then_some((at as i64 as usize, share))
        };
        let (col, across) = split(place.x, self.corner.col)?;
        let (row, down) = split(place.y, self.corner.row)?;
        let blend = |from: f64, to: f64, share: f64| from + (to - from) * share;
        let value = |row, col| (self.value)(Cell::new(row, col));
        let along = |row| Some(blend(value(row, col)?, value(row, col + 1)?, across));
        Some(blend(along(row)?, along(row + 1)?, down)).filter(|value| value.is_finite())
    }

    /// The valid cells in the box that extends by `reach` to each side of `place`. A box of one
    /// cell gives the weights of bilinear blending.
    fn covered<'a>(
        &self,
        place: Position,
        reach: Position,
        shares: &'a mut Vec<Share>,
    ) -> &'a mut [Share] {
        let overlaps = |at: f64, reach: f64, count: usize| {
            let (from, to) = (at - reach, at + reach);
            let end = if to > 0.0 { count.min((to as usize).saturating_add(1)) } else { 0 };
            let overlap = move |index: usize| to.min(index as f64 + 1.0) - from.max(index as f64);
            let cells = (from as usize..end).map(move |index| (index, overlap(index)));
            cells.filter(move |&(_, overlap)| overlap > SLIVER * reach.min(1.0))
        };
        let (x, y) = (place.x - self.corner.col as f64, place.y - self.corner.row as f64);
        shares.clear();
        for (row, height) in overlaps(y, reach.y, self.size[0]) {
            for (col, width) in overlaps(x, reach.x, self.size[1]) {
                let Some(value) = (self.value)(Cell::new(row, col)) else { continue };
                match shares.last_mut() {
                    Some(last) if last.value == value => last.weight += width * height,
                    _ => shares.push(Share { value, weight: width * height }),
                }
            }
        }
        shares
    }
}

fn each_place(
    width: Width,
    mapping: &Mapping<'_>,
    is_blended: bool,
    value_at: impl Fn(Position, Cell, &mut Vec<Share>) -> Option<f64> + Sync,
) -> Result<Cells> {
    let value_at = &value_at;
    Cells::from_rows(width, mapping.target.clone(), &|_| {
        let mut places = vec![Position::new(0.0, 0.0); mapping.target.shape().cols()];
        let mut shares = Vec::new();
        Ok(Box::new(move |row, values| {
            mapping.row(row, is_blended, &mut places);
            for (col, (value, &place)) in values.iter_mut().zip(&places).enumerate() {
                *value = value_at(place, Cell::new(row, col), &mut shares).unwrap_or(f64::NAN);
            }
        }))
    })
}

fn mean(shares: &mut [Share]) -> Option<f64> {
    match shares {
        [] => None,
        [only] => Some(only.value),
        _ => {
            let sum: f64 = shares.iter().map(|share| share.value * share.weight).sum();
            Some(sum / shares.iter().map(|share| share.weight).sum::<f64>())
        }
    }
}

fn mode(shares: &mut [Share]) -> Option<f64> {
    shares.sort_unstable_by(|one, other| one.value.total_cmp(&other.value));
    let classes = shares.chunk_by(|one, next| one.value == next.value);
    let totals = classes.map(|class| Share {
        value: class[0].value,
        weight: class.iter().map(|share| share.weight).sum(),
    });
    let larger = |best: Share, next: Share| {
        if next.weight > best.weight * (1.0 + SLIVER) { next } else { best }
    };
    totals.reduce(larger).map(|share| share.value)
}

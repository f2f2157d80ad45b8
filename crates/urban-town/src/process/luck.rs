//! η of eq. 8: the correlated field, as a number from 0 to 1 at any place.

use std::f64::consts::FRAC_1_SQRT_2;

use geo::{Coord, Rect};
use urban_core::{Grid, Seed, Shape};
use urban_field::CorrelatedField;

use crate::Result;

/// The side of the field's cells, in metres.
const CELL: f64 = 40.0;
/// The least and the most cells along a side. A town that outgrows the field finds it mirrored.
const SIDES: [usize; 2] = [32, 512];

pub(super) struct Luck {
    field: Grid<f32>,
    centre: Coord,
}

impl Luck {
    /// A field for a town that starts with these bounds, and may come to cover so many square metres.
    pub(super) fn new(field: CorrelatedField, start: Rect, area: f64, seed: Seed) -> Result<Self> {
        let metres = start.width().max(start.height()).max(1.5 * area.sqrt());
        let side = ((metres / CELL) as usize).clamp(SIDES[0], SIDES[1]).next_power_of_two();
        Ok(Self { field: field.sample(Shape::square(side)?, seed)?, centre: start.center() })
    }

    pub(super) fn log_at(&self, place: Coord) -> f64 {
        let (values, offset) = (self.field.values(), (place - self.centre) / CELL);
        let last = (values.nrows() - 1) as f64;
        let mirrored =
            |cells: f64| last - ((cells + last / 2.0).rem_euclid(2.0 * last) - last).abs();
        let [(col, right), (row, down)] = [offset.x, offset.y].map(mirrored).map(|cells| {
            let first = cells.floor().min(last - 1.0);
            (first as usize, cells - first)
        });
        let across = |row: usize| {
            f64::from(values[[row, col]]) * (1.0 - right)
                + f64::from(values[[row, col + 1]]) * right
        };
        let value = across(row) * (1.0 - down) + across(row + 1) * down;
        (0.5 * libm::erfc(-value * FRAC_1_SQRT_2)).ln()
    }
}

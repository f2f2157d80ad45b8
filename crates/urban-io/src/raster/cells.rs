//! A band's values in memory, each in as few bytes as the file gave it.
//!
//! Values go in and out as rows of `f64`, in which NaN is nodata, so nothing else is generic.

use std::ops::Range;

use urban_core::ndarray::Array2;
use urban_core::support::{memory, parallel};
use urban_core::{Cell, Frame, Grid};

use crate::Result;

/// A task of about this many cells is worth a thread's while.
pub(crate) const CELLS_A_TASK: usize = 1 << 18;

/// The type that holds each value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Width {
    U8,
    U16,
    I16,
    I32,
    F32,
    F64,
}

impl Width {
    /// The type for blends or multiples of such values.
    pub(crate) fn for_fractions(self) -> Self {
        if matches!(self, Self::I32 | Self::F64) { Self::F64 } else { Self::F32 }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cells {
    U8(Grid<u8>),
    U16(Grid<u16>),
    I16(Grid<i16>),
    I32(Grid<i32>),
    F32(Grid<f32>),
    F64(Grid<f64>),
}

/// Evaluates `$body` with `$grid` bound to the grid inside, whatever its type.
macro_rules! with_grid {
    ($cells:expr, $grid:ident => $body:expr) => {
        match $cells {
            Cells::U8($grid) => $body,
            Cells::U16($grid) => $body,
            Cells::I16($grid) => $body,
            Cells::I32($grid) => $body,
            Cells::F32($grid) => $body,
            Cells::F64($grid) => $body,
        }
    };
}
pub(crate) use with_grid;

/// Fills the row with this number.
pub(crate) type RowFiller<'a> = Box<dyn FnMut(usize, &mut [f64]) + 'a>;
/// Prepares to fill these rows, as by decoding the tiles that hold them.
pub(crate) type Opener<'a, 'b> = &'b (dyn Fn(Range<usize>) -> Result<RowFiller<'a>> + Sync);

impl Cells {
    /// Cells whose rows are filled on every core, one of `tasks` at a time. The tasks are runs of
    /// rows, which follow one another and cover the frame.
    pub(crate) fn in_tasks(
        width: Width,
        frame: Frame,
        tasks: &[Range<usize>],
        open: Opener<'_, '_>,
    ) -> Result<Self> {
        Ok(match width {
            Width::U8 => Self::U8(build(frame, tasks, open, |value| value as u8)?),
            Width::U16 => Self::U16(build(frame, tasks, open, |value| value as u16)?),
            Width::I16 => Self::I16(build(frame, tasks, open, |value| value as i16)?),
            Width::I32 => Self::I32(build(frame, tasks, open, |value| value as i32)?),
            Width::F32 => Self::F32(build(frame, tasks, open, |value| value as f32)?),
            Width::F64 => Self::F64(build(frame, tasks, open, |value| value)?),
        })
    }

    /// The same in tasks of an even size.
    pub(crate) fn from_rows(width: Width, frame: Frame, open: Opener<'_, '_>) -> Result<Self> {
        let [rows, cols] = frame.shape().dim();
        let step = CELLS_A_TASK.div_ceil(cols);
        let tasks: Vec<_> = (0..rows).step_by(step).map(|at| at..rows.min(at + step)).collect();
        Self::in_tasks(width, frame, &tasks, open)
    }

    /// `layers` laid one over another, each with its first corner on the given cell of `frame`.
    /// The last valid value wins.
    pub(crate) fn overlay(frame: Frame, layers: &[(Cell, Self)]) -> Result<Self> {
        let first = layers.first().map_or(Width::U8, |(_, cells)| cells.width());
        let is_uniform = layers.iter().all(|(_, cells)| cells.width() == first);
        let fill = |row: usize, values: &mut [f64]| {
            values.fill(f64::NAN);
            for (corner, cells) in layers.iter().filter(|(corner, _)| corner.row <= row) {
                let values = values[corner.col..].iter_mut().take(cells.frame().shape().cols());
                for (col, value) in values.enumerate() {
                    *value = cells.get(Cell::new(row - corner.row, col)).unwrap_or(*value);
                }
            }
        };
        Self::from_rows(if is_uniform { first } else { Width::F64 }, frame, &|_| Ok(Box::new(fill)))
    }

    pub(crate) fn width(&self) -> Width {
        match self {
            Self::U8(_) => Width::U8,
            Self::U16(_) => Width::U16,
            Self::I16(_) => Width::I16,
            Self::I32(_) => Width::I32,
            Self::F32(_) => Width::F32,
            Self::F64(_) => Width::F64,
        }
    }

    pub(crate) fn frame(&self) -> &Frame {
        with_grid!(self, grid => grid.frame())
    }

    pub(crate) fn has_nodata(&self) -> bool {
        with_grid!(self, grid => grid.mask().is_some())
    }

    pub(crate) fn valid_count(&self) -> usize {
        let count = self.frame().shape().cell_count();
        with_grid!(self, grid => grid.mask())
            .map_or(count, |mask| mask.fold(0, |sum, &it| sum + usize::from(it)))
    }

    #[inline]
    pub(crate) fn get(&self, cell: Cell) -> Option<f64> {
        with_grid!(self, grid => value_at(grid, cell))
    }

    /// Fills `values` with the cells of `row` from the column `first` on.
    pub(crate) fn read_row(&self, row: usize, first: usize, values: &mut [f64]) {
        with_grid!(self, grid => read_row(grid, row, first, values));
    }

    /// Calls `visit` with each valid value and a count of its cells. A value may come many times.
    pub(crate) fn for_each_count(&self, mut visit: impl FnMut(f64, usize)) {
        let (lowest, counts) = match self {
            Self::U8(grid) => (0, histogram(grid, 0)),
            Self::U16(grid) => (0, histogram(grid, 0)),
            Self::I16(grid) => (i16::MIN.into(), histogram(grid, i16::MIN.into())),
            _ => return self.for_each_run(visit),
        };
        let found = (lowest..).zip(counts).filter(|&(_, count): &(i32, usize)| count > 0);
        found.for_each(|(value, count)| visit(value.into(), count));
    }

    /// Calls `visit` with each valid value, and the number of times that it repeats along its row.
    pub(crate) fn for_each_run(&self, mut visit: impl FnMut(f64, usize)) {
        let [rows, cols] = self.frame().shape().dim();
        let mut values = vec![0.0; cols];
        for row in 0..rows {
            self.read_row(row, 0, &mut values);
            let runs = values.chunk_by(|one, next| one.to_bits() == next.to_bits());
            runs.filter(|run| !run[0].is_nan()).for_each(|run| visit(run[0], run.len()));
        }
    }

    /// The same cells, with what `change` makes of each cell and its value. NaN is nodata.
    pub(crate) fn changing(&self, change: &(dyn Fn(Cell, f64) -> f64 + Sync)) -> Result<Self> {
        let fill = |row: usize, values: &mut [f64]| {
            self.read_row(row, 0, values);
            for (col, value) in values.iter_mut().enumerate() {
                *value = change(Cell::new(row, col), *value);
            }
        };
        Self::from_rows(self.width(), self.frame().clone(), &|_| Ok(Box::new(fill)))
    }

    /// The same cells, with nodata wherever `keep` refuses a cell and its value.
    pub(crate) fn keeping(&self, keep: &(dyn Fn(Cell, f64) -> bool + Sync)) -> Result<Self> {
        self.changing(&|cell, value| if keep(cell, value) { value } else { f64::NAN })
    }

    /// A grid with the same nodata, and `convert` applied to every value.
    pub(crate) fn map<T>(&self, convert: impl Fn(f64) -> T) -> Result<Grid<T>> {
        memory::check(self.frame().shape().cell_count(), size_of::<T>() + 2)?;
        Ok(with_grid!(self, grid => map(grid, &convert)))
    }

    pub(crate) fn into_grid(self) -> Result<Grid<f64>> {
        match self {
            Self::F64(grid) => Ok(grid),
            narrow => narrow.map(|value| value),
        }
    }
}

#[inline]
pub(crate) fn value_at<T: Copy + Into<f64>>(grid: &Grid<T>, cell: Cell) -> Option<f64> {
    grid.get(cell).map(|&value| value.into())
}

/// The valid cells of each value of 16 bits or fewer, from `lowest` up.
fn histogram<T: Copy + Into<i32>>(grid: &Grid<T>, lowest: i32) -> Vec<usize> {
    let mut counts = vec![0; 1 << (8 * size_of::<T>())];
    let values = grid.values().to_slice().unwrap_or_default();
    let places = values.iter().map(|&value| (value.into() - lowest) as usize);
    match grid.mask().and_then(|mask| mask.to_slice()) {
        Some(valid) => places.zip(valid).for_each(|(at, &valid)| counts[at] += usize::from(valid)),
        None => places.for_each(|at| counts[at] += 1),
    }
    counts
}

fn map<S: Copy + Into<f64>, T>(grid: &Grid<S>, convert: impl Fn(f64) -> T) -> Grid<T> {
    grid.map(|&value| convert(value.into()))
}

fn read_row<T: Copy + Into<f64>>(grid: &Grid<T>, row: usize, first: usize, values: &mut [f64]) {
    let from = row * grid.shape().cols() + first;
    let stored = grid.values().to_slice().unwrap_or_default();
    values.iter_mut().zip(&stored[from..]).for_each(|(value, &stored)| *value = stored.into());
    if let Some(valid) = grid.mask().and_then(|mask| mask.to_slice()) {
        for (value, &is_valid) in values.iter_mut().zip(&valid[from..]) {
            *value = if is_valid { *value } else { f64::NAN };
        }
    }
}

fn build<T: Copy + Default + Send>(
    frame: Frame,
    tasks: &[Range<usize>],
    open: Opener<'_, '_>,
    narrow: impl Fn(f64) -> T + Sync + Send,
) -> Result<Grid<T>> {
    let (shape, cols) = (frame.shape(), frame.shape().cols());
    memory::check(shape.cell_count(), size_of::<T>() + 1)?;
    let mut values = memory::filled(shape.cell_count(), T::default())?;
    let mut valid = memory::filled(shape.cell_count(), false)?;

    let (mut values_left, mut valid_left) = (&mut values[..], &mut valid[..]);
    let parts = tasks.iter().map_while(|rows| {
        let count = ..rows.len() * cols;
        Some((rows.clone(), values_left.split_off_mut(count)?, valid_left.split_off_mut(count)?))
    });
    let are_whole = parallel::try_map(parts, |(rows, values, valid)| {
        let (mut fill, mut line) = (open(rows.clone())?, vec![0.0; cols]);
        for (row, (values, valid)) in rows.zip(values.chunks_mut(cols).zip(valid.chunks_mut(cols)))
        {
            fill(row, &mut line);
            values.iter_mut().zip(&line).for_each(|(value, &wide)| *value = narrow(wide));
            valid.iter_mut().zip(&line).for_each(|(is_valid, wide)| *is_valid = !wide.is_nan());
        }
        Ok::<_, crate::Error>(valid.iter().fold(true, |all, &is_valid| all & is_valid))
    })?;

    let counted = "there is one value a cell";
    let grid = Grid::new(frame, Array2::from_shape_vec(shape.dim(), values).expect(counted))?;
    if are_whole.into_iter().all(|is_whole| is_whole) {
        return Ok(grid);
    }
    Ok(grid.with_mask(Array2::from_shape_vec(shape.dim(), valid).expect(counted))?)
}

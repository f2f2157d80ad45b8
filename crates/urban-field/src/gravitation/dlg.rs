use std::sync::Arc;

use pulp::{Arch, Simd, WithSimd};
use rand::{Rng, RngExt};
use urban_core::support::check;
use urban_core::{
    BuiltMap, Cell, Error, GrowthModel, Land, Parameter, Process, Result, Seed, Shape, Starter,
    Step, Stream, Tunable,
};

use super::kernel::{Kernel, check_decay, decay_parameter};
use super::walk::{Move, moves};

/// Rows are padded to a whole number of the widest vectors.
const LANES: usize = 16;
/// q is kept times this, so that far cells stay clear of `f32`'s slow subnormal numbers.
const SCALE: f64 = 1e12;
/// The steps that one 64-bit draw gives.
const STRIDE: usize = 8;
const INDEX_BITS: u32 = 48;
/// The observer is given a chance to cancel after this many.
const STRIDES_A_TURN: usize = 1 << 20;

/// Diffusion-limited gravitation (DLG), in which newcomers wander at random and settle where the
/// town attracts them.
///
/// A *walker* starts on any cell of the study area, and moves one cell at a time in random
/// directions. On each vacant cell it settles with probability q / max q, where q is the attraction
/// of [`Gravitation`](crate::Gravitation). Walkers tend to settle before they get deep into the
/// town, so it grows branches and keeps open land near its centre.
///
/// The maximum is taken over the vacant cells. That is our reading of the paper: it is the scale
/// for q that gives the paper's branches and cluster sizes. The walker crosses built, excluded and
/// nodata cells, and stays put when a move would leave the grid. At the model's own pace, a step is
/// one walker.
///
/// Each new cell takes time about linear in the number of cells of the map, and a run takes 32
/// bytes for each of those.
///
/// Source: Rybski, Li, Born and Kropp (2021).
///
/// ```
/// use urban_field::{BuiltMap, Demand, DiffusionLimitedGravitation, GrowthModel, Seed, Shape};
///
/// let town = BuiltMap::central_cell(Shape::square(100)?);
/// let history = DiffusionLimitedGravitation::new(6.0)?.grow(&town, Demand::cells(300), Seed::new(1))?;
/// assert_eq!(history.added_count(), 300);
/// # Ok::<(), urban_field::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[doc(alias = "DLG")]
pub struct DiffusionLimitedGravitation {
    distance_decay: f64,
}

urban_core::checked_deserialize!(DiffusionLimitedGravitation { distance_decay: f64 });

impl DiffusionLimitedGravitation {
    /// A model whose attraction falls with the exponent `distance_decay` (γ). A large one gives a
    /// town of thin branches.
    ///
    /// # Errors
    /// If it is not from 0 to 12.
    #[doc(alias = "gamma")]
    pub fn new(distance_decay: f64) -> Result<Self> {
        Self { distance_decay }.checked()
    }

    fn checked(self) -> Result<Self> {
        check_decay(self.distance_decay).map(|_| self)
    }

    /// The exponent γ with which attraction falls with distance.
    pub fn distance_decay(&self) -> f64 {
        self.distance_decay
    }
}

impl Default for DiffusionLimitedGravitation {
    /// γ = 6.
    fn default() -> Self {
        Self { distance_decay: 6.0 }
    }
}

impl GrowthModel for DiffusionLimitedGravitation {
    fn start(&self, map: &BuiltMap, seed: Seed) -> Result<Box<dyn Process + '_>> {
        Ok(Attraction::new(self.distance_decay, map)?.into_process(seed))
    }

    fn prepare<'a>(&'a self, map: &'a BuiltMap) -> Result<Starter<'a>> {
        let attraction = Attraction::new(self.distance_decay, map)?;
        Ok(Box::new(move |seed| Ok(attraction.clone().into_process(seed))))
    }
}

impl Tunable for DiffusionLimitedGravitation {
    fn parameters(&self) -> Vec<Parameter> {
        vec![decay_parameter(self.distance_decay)]
    }

    fn with_values(&self, values: &[f64]) -> Result<Self> {
        let [distance_decay] = check::values(values)?;
        Self::new(distance_decay)
    }
}

/// q over the whole map, kept up to date as cells are built.
#[derive(Clone)]
struct Attraction {
    shape: Shape,
    /// The padded length of a row.
    pitch: usize,
    /// For each number of rows apart, the kernel from the furthest column on the left onwards.
    kernel: Arc<[f32]>,
    /// One over the denominator of eq. 1; 0 on all but vacant cells.
    gains: Vec<f32>,
    values: Vec<f32>,
    highest: f32,
    moves: [Move; 256],
    /// The moves, as a change of row above a change of index, so that one addition makes both.
    shifts: [i64; 256],
}

impl Attraction {
    fn new(decay: f64, map: &BuiltMap) -> Result<Self> {
        let (shape, kernel) = (map.shape(), Kernel::new(decay, map)?);
        let totals = kernel.totals(map)?;
        let attraction = kernel.attraction(map, &totals)?;
        let pitch = shape.cols().next_multiple_of(LANES);
        let single = |value: f64| if value < 1e-30 { 0.0 } else { value.min(1e30) as f32 };

        let (mut gains, mut values) =
            (vec![0.0; shape.rows() * pitch], vec![0.0; shape.rows() * pitch]);
        for Cell { row, col } in map.cells(Land::Vacant) {
            gains[row * pitch + col] = single(1.0 / totals[[row, col]]);
            values[row * pitch + col] = single(SCALE * attraction[[row, col]]);
        }
        let mirrored = kernel.table.outer_iter().flat_map(|weights| {
            (0..2 * pitch).map(move |col| {
                weights.get(col.abs_diff(pitch)).map_or(0.0, |&weight| single(SCALE * weight))
            })
        });
        let moves = moves(map.cell_size());
        Ok(Self {
            shape,
            pitch,
            kernel: mirrored.collect(),
            gains,
            highest: values.iter().copied().fold(0.0, f32::max),
            values,
            moves,
            shifts: moves.map(|step| {
                step.down as i64 * ((1 << INDEX_BITS) + pitch as i64) + step.across as i64
            }),
        })
    }

    fn into_process<'a>(mut self, seed: Seed) -> Box<dyn Process + 'a> {
        let (mut stream, arch) = (seed.stream(), Arch::new());
        Box::new(move |step: &mut Step<'_>| {
            let quota = step.quota().unwrap_or(1);
            for built in 0..quota {
                if self.highest == 0.0 {
                    let reason =
                        "the vacant land is too far from anything built for this distance_decay"
                            .into();
                    return Err(Error::Stalled { missing: quota - built, reason });
                }
                let mut cell = random_start(step.map(), &mut stream);
                while !self.walk(&mut cell, &mut stream) {
                    step.check_in()?;
                }
                step.build(cell)?;
                arch.dispatch(AddCell { attraction: &mut self, cell });
                step.check_in()?;
            }
            Ok(())
        })
    }

    /// Walks on from `at`, and tells whether the walker has settled there or only paused.
    ///
    /// The sum of q over a stride bounds the chance of settling in it. One number picks the next
    /// stride at those rates, and only that stride is looked at step by step.
    fn walk(&self, at: &mut Cell, stream: &mut Stream) -> bool {
        let per_unit = 1.0 / f64::from(self.highest);
        let (mut fate, mut survival) = (1.0 - stream.random::<f64>(), 1.0);
        for _ in 0..STRIDES_A_TURN {
            let (from, bytes) = (*at, stream.next_u64().to_le_bytes());
            let bound = f64::from(self.stride(at, bytes)) * per_unit;
            survival *= 1.0 - bound;
            if survival < fate {
                let (point, mut cell, mut unsettled) =
                    (stream.random::<f64>() * bound.min(1.0), from, 1.0);
                for byte in bytes {
                    unsettled *= 1.0 - f64::from(self.value(cell)) * per_unit;
                    if 1.0 - unsettled > point {
                        *at = cell;
                        return true;
                    }
                    cell = self.moved(cell, byte);
                }
                (fate, survival) = (1.0 - stream.random::<f64>(), 1.0);
            }
        }
        false
    }

    /// Takes one step for each byte, and returns the sum of q over the cells left behind.
    #[inline]
    fn stride(&self, at: &mut Cell, bytes: [u8; STRIDE]) -> f32 {
        let is_inside = |place: usize, cells: usize| place >= STRIDE && place + STRIDE < cells;
        let mut sum = 0.0;
        if is_inside(at.row, self.shape.rows()) && is_inside(at.col, self.shape.cols()) {
            let index = |place: i64| (place & ((1 << INDEX_BITS) - 1)) as usize;
            let mut place = (at.row * self.pitch + at.col) as i64;
            for byte in bytes {
                sum += self.values[index(place)];
                place += self.shifts[usize::from(byte)];
            }
            let row = at.row.wrapping_add_signed((place >> INDEX_BITS) as isize);
            *at = Cell::new(row, index(place) - row * self.pitch);
        } else {
            for byte in bytes {
                sum += self.value(*at);
                *at = self.moved(*at, byte);
            }
        }
        sum
    }

    #[inline]
    fn value(&self, cell: Cell) -> f32 {
        self.values[cell.row * self.pitch + cell.col]
    }

    #[inline]
    fn moved(&self, from: Cell, byte: u8) -> Cell {
        let Move { down, across } = self.moves[usize::from(byte)];
        let along = |place: usize, by: isize, cells: usize| {
            let next = place.wrapping_add_signed(by);
            std::hint::select_unpredictable(next < cells, next, place)
        };
        Cell::new(
            along(from.row, down, self.shape.rows()),
            along(from.col, across, self.shape.cols()),
        )
    }
}

fn random_start(map: &BuiltMap, stream: &mut Stream) -> Cell {
    loop {
        let index = stream.random_range(0..map.shape().cell_count());
        if map.as_slice()[index] != Land::NoData {
            return map.shape().cell_at(index);
        }
    }
}

/// Adds one built cell's pull to every q and finds the new maximum, in one vectorised pass.
struct AddCell<'a> {
    attraction: &'a mut Attraction,
    cell: Cell,
}

impl WithSimd for AddCell<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (Attraction { pitch, kernel, gains, values, highest, .. }, cell) =
            (self.attraction, self.cell);
        let pitch = *pitch;
        (gains[cell.row * pitch + cell.col], values[cell.row * pitch + cell.col]) = (0.0, 0.0);
        let mut most = simd.splat_f32s(0.0);
        for (row, (values, gains)) in
            values.chunks_exact_mut(pitch).zip(gains.chunks_exact(pitch)).enumerate()
        {
            let weights = &kernel[(2 * row.abs_diff(cell.row) + 1) * pitch - cell.col..][..pitch];
            let (values, gains, weights) = (
                S::as_mut_simd_f32s(values).0,
                S::as_simd_f32s(gains).0,
                S::as_simd_f32s(weights).0,
            );
            let mut most_in_row = simd.splat_f32s(0.0);
            for ((value, &gain), &weight) in values.iter_mut().zip(gains).zip(weights) {
                *value = simd.mul_add_e_f32s(weight, gain, *value);
                most_in_row = simd.max_f32s(most_in_row, *value);
            }
            most = simd.max_f32s(most, most_in_row);
        }
        *highest = simd.reduce_max_f32s(most);
    }
}

//! Eq. 1: q_i = Σ_j w_j d_ij^(−γ) / Σ_j d_ij^(−γ), over the other cells of the study area.

use ndarray::{Array2, Zip};
use urban_core::support::{check, parallel, radial};
use urban_core::{
    BuiltMap, Cell, CellSize, Convolution, Error, Land, Parameter, Result, Terms,
    distance_transform,
};

/// Sums from the FFT that are smaller than this, next to a neighbour's weight of 1, are rounding.
const RESOLUTION: f64 = 1e-10;

pub(super) fn check_decay(distance_decay: f64) -> Result<f64> {
    check::within("distance_decay (gamma)", distance_decay, 0.0..=12.0)
}

pub(super) fn decay_parameter(distance_decay: f64) -> Parameter {
    Parameter::linear("distance_decay", distance_decay, 1.0..=8.0)
}

/// d^(−γ) at every offset of one map, with the nearest neighbour's weight as the unit.
pub(super) struct Kernel {
    decay: f64,
    cell: CellSize,
    /// By rows and columns apart; 0 for a cell itself.
    pub(super) table: Array2<f64>,
    /// The convolution with every weight, if it is kept for several uses.
    whole: Option<Convolution>,
}

impl Kernel {
    pub(super) fn new(decay: f64, map: &BuiltMap) -> Result<Self> {
        if map.built_count() == 0 {
            return Err(Error::NothingBuilt { model: "gravitation" });
        }
        let (width, height) = (map.cell_size().width(), map.cell_size().height());
        let cell = CellSize::new(width / width.min(height), height / width.min(height))?;
        let mut table =
            radial::quadrant(map.shape().dim(), [cell.height(), cell.width()], |squared| {
                squared.powf(-decay / 2.0)
            });
        table[[0, 0]] = 0.0;
        Ok(Self { decay, cell, table, whole: None })
    }

    /// The cell's sides, the shorter being 1.
    pub(super) fn cell(&self) -> CellSize {
        self.cell
    }

    #[inline]
    pub(super) fn between(&self, a: Cell, b: Cell) -> f64 {
        self.table[[a.row.abs_diff(b.row), a.col.abs_diff(b.col)]]
    }

    /// The denominator of eq. 1, right for every vacant cell.
    pub(super) fn totals(&self, map: &BuiltMap) -> Result<Array2<f64>> {
        if map.valid_count() == map.shape().cell_count() {
            return Ok(radial::totals(&self.table));
        }
        let counts = |land: Land| land != Land::NoData;
        let mut totals = self.convolve(map, counts, 1.0)?;
        self.sum_directly(&mut totals, map, counts, |_, total| total < RESOLUTION);
        Ok(totals)
    }

    /// q on the vacant cells, and 0 on the others.
    pub(super) fn attraction(&self, map: &BuiltMap, totals: &Array2<f64>) -> Result<Array2<f64>> {
        let counts = |land: Land| land == Land::Built;
        // Weights nearer than any vacant cell is to the town would only add rounding.
        let gap = self.gap(map);
        let is_single = map.built_count() == 1;
        let mut pull =
            if is_single { Array2::zeros(totals.dim()) } else { self.convolve(map, counts, gap)? };
        // A small total magnifies what rounding there is.
        let resolution = RESOLUTION * gap.powf(-self.decay);
        self.sum_directly(&mut pull, map, counts, |cell, pull| {
            is_single || (pull < resolution && totals[[cell.row, cell.col]] < RESOLUTION.sqrt())
        });
        Zip::from(&mut pull).and(totals).and(map.land()).for_each(|pull, &total, &land| {
            *pull = if land == Land::Vacant { pull.max(0.0) / total } else { 0.0 };
        });
        Ok(pull)
    }

    /// The least distance from a vacant cell to a built one.
    fn gap(&self, map: &BuiltMap) -> f64 {
        let touch = |pair: &[Land]| matches!(pair, [Land::Built, Land::Vacant]);
        let mut rows = map.as_slice().chunks_exact(map.shape().cols());
        if self.cell == CellSize::UNIT && rows.any(|row| row.windows(2).any(touch)) {
            return 1.0;
        }
        distance_transform(map.built().view(), self.cell).map_or(f64::INFINITY, |distances| {
            Zip::from(&distances).and(map.land()).fold(
                f64::INFINITY,
                |least: f64, &distance, &land| {
                    if land == Land::Vacant { least.min(distance) } else { least }
                },
            )
        })
    }

    /// Works out again, term by term, the sums of the vacant cells that are `in_doubt`.
    fn sum_directly(
        &self,
        sums: &mut Array2<f64>,
        map: &BuiltMap,
        counts: impl Fn(Land) -> bool,
        in_doubt: impl Fn(Cell, f64) -> bool,
    ) {
        let doubtful: Vec<Cell> = map
            .cells(Land::Vacant)
            .filter(|&cell| in_doubt(cell, sums[[cell.row, cell.col]]))
            .collect();
        if doubtful.is_empty() {
            return;
        }
        let sources: Vec<Cell> =
            map.shape().cells().filter(|&cell| counts(map.get(cell))).collect();
        let direct = parallel::map(&doubtful, |&cell| {
            sources.iter().map(|&source| self.between(cell, source)).sum()
        });
        for (cell, sum) in doubtful.iter().zip(direct) {
            sums[[cell.row, cell.col]] = sum;
        }
    }

    fn convolve(
        &self,
        map: &BuiltMap,
        counts: impl Fn(Land) -> bool + Sync,
        nearest: f64,
    ) -> Result<Array2<f64>> {
        let convolution = match self.whole.as_ref().filter(|_| nearest == 1.0) {
            Some(whole) => whole,
            None => &self.convolution(map, nearest)?,
        };
        convolution.apply(map.land(), |&land| f64::from(u8::from(counts(land))))
    }

    /// With the weights from the `nearest` distance on.
    fn convolution(&self, map: &BuiltMap, nearest: f64) -> Result<Convolution> {
        Convolution::radial(map.shape(), self.cell, f64::INFINITY, |distance| {
            if distance > 0.99 * nearest { distance.powf(-self.decay) } else { 0.0 }
        })
    }
}

/// q of every cell of `map`.
pub(super) fn attraction(decay: f64, map: &BuiltMap) -> Result<Array2<f64>> {
    let mut kernel = Kernel::new(decay, map)?;
    if map.valid_count() < map.shape().cell_count() {
        kernel.whole = Some(kernel.convolution(map, 1.0)?);
    }
    kernel.attraction(map, &kernel.totals(map)?)
}

/// ln q, held above the FFT's rounding.
pub(super) fn terms(decay: f64, map: &BuiltMap) -> Result<Terms> {
    let attraction = attraction(decay, map)?;
    let floor = attraction.fold(f64::MIN_POSITIVE, |most, &q| most.max(1e-13 * q));
    Ok(Terms::new(attraction.mapv_into(|q| q.max(floor).ln())))
}

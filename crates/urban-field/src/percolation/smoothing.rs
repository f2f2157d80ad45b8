//! The local density Δ = 1_M ∗ φ, with φ(z) ∝ exp(−|z| / range).

use std::sync::Arc;

use ndarray::{Array2, ArrayView2, Axis};
use urban_core::support::{check, nearest, parallel, radial};
use urban_core::{BuiltMap, CellSize, Convolution, Error, Grid, Land, Length, Parameter, Result};

/// The kernel is cut at this many ranges, beyond which lies 4·10⁻¹³ of its mass.
const REACH_IN_RANGES: f64 = 32.0;
/// Below this share of the largest density, rounding in the FFT starts to show.
const RESOLUTION: f64 = 1e-9;
const ROWS_A_TASK: usize = 64;
const CELLS_A_RUN: usize = 64;

pub(super) fn check_range(range: Length) -> Result<Length> {
    check::within("range", range.value(), 1e-3..=1e9).map(|_| range)
}

/// The ranges worth searching, which span the usual cell sizes when given in metres.
pub(super) fn range_parameter(name: &str, range: Length) -> Parameter {
    let search = match range {
        Length::Cells(_) => 0.25..=32.0,
        _ => 10.0..=5000.0,
    };
    Parameter::logarithmic(name, range.value(), search).in_unit(range.unit())
}

/// Cells that attract as built ones do, and are never built.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Rivers(Option<Arc<Grid<bool>>>);

impl Rivers {
    pub(super) fn new(rivers: Grid<bool>) -> Self {
        Self(Some(Arc::new(rivers)))
    }

    /// The cells that count as built.
    pub(super) fn with_built(&self, map: &BuiltMap, model: &'static str) -> Result<Array2<bool>> {
        let mut sources = map.built();
        if let Some(rivers) = &self.0 {
            map.frame().check_same(rivers.frame())?;
            for ((source, river), &land) in
                sources.iter_mut().zip(rivers.iter()).zip(map.as_slice())
            {
                *source |= river == Some(&true) && land != Land::NoData;
            }
        }
        if sources.iter().any(|&source| source) {
            Ok(sources)
        } else {
            Err(Error::NothingBuilt { model })
        }
    }

    /// Sets the log threshold of the rivers to −∞.
    pub(super) fn bar(&self, log_threshold: &mut Array2<f64>) {
        let rivers = self.0.iter().flat_map(|rivers| rivers.iter());
        for (log, _) in
            log_threshold.iter_mut().zip(rivers).filter(|(_, river)| *river == Some(&true))
        {
            *log = f64::NEG_INFINITY;
        }
    }

    /// `map` with its vacant river cells excluded.
    pub(super) fn exclude_from(&self, map: BuiltMap) -> Result<BuiltMap> {
        match &self.0 {
            Some(rivers) => map.excluding(rivers),
            None => Ok(map),
        }
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Rivers {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        self.0.as_deref().serialize(to)
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Rivers {
    fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        Option::<Grid<bool>>::deserialize(from).map(|rivers| Self(rivers.map(Arc::new)))
    }
}

/// Convolution with φ on one grid. φ sums to 1 over the offsets that fit the grid.
pub(super) struct Smoothing {
    convolution: Convolution,
    cell_size: CellSize,
    metres: f64,
}

impl Smoothing {
    pub(super) fn new(range: Length, map: &BuiltMap) -> Result<Self> {
        let (shape, cell_size) = (map.shape(), map.cell_size());
        let metres = range.in_metres(cell_size);
        let reach = REACH_IN_RANGES * metres;
        let steps = [cell_size.height(), cell_size.width()];
        let dim = [0, 1]
            .map(|axis| shape.dim()[axis].min(((reach / steps[axis]) as usize).saturating_add(1)));
        let weights = radial::quadrant(dim, steps, |squared| (-squared.sqrt() / metres).exp());
        // A quadrant's edges are shared with its neighbours.
        let total =
            4.0 * weights.sum() - 2.0 * (weights.row(0).sum() + weights.column(0).sum()) + 1.0;
        let convolution = Convolution::radial(shape, cell_size, reach, |distance| {
            (-distance / metres).exp() / total
        })?;
        Ok(Self { convolution, cell_size, metres })
    }

    pub(super) fn of_values(&self, values: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
        self.convolution.apply(values, |&value| value)
    }

    pub(super) fn of_cells(&self, cells: &Array2<bool>) -> Result<Array2<f64>> {
        self.convolution.apply(cells.view(), |&on| f64::from(u8::from(on)))
    }

    /// The logarithm of a density. Where the density is too small to resolve, it goes on falling
    /// as φ does with the distance from the resolved part, so that far cells keep their order.
    pub(super) fn logarithm(&self, mut density: Array2<f64>) -> Array2<f64> {
        if !density.is_standard_layout() {
            density = density.as_standard_layout().into_owned();
        }
        let tops = parallel::map(density.axis_chunks_iter(Axis(0), ROWS_A_TASK), |rows| {
            rows.fold(0.0, |most, &value| if value > most { value } else { most })
        });
        let floor = RESOLUTION * tops.iter().copied().fold(0.0, f64::max);
        let mut resolved = Array2::from_elem(density.dim(), false);
        let bands = resolved.axis_chunks_iter_mut(Axis(0), ROWS_A_TASK);
        let counts = parallel::map(
            bands.zip(density.axis_chunks_iter(Axis(0), ROWS_A_TASK)).zip(tops),
            |((mut resolved, rows), top)| {
                if top <= floor {
                    return 0;
                }
                resolved.zip_mut_with(&rows, |resolved, &value| *resolved = value > floor);
                resolved.fold(0, |count, &resolved| count + usize::from(resolved))
            },
        );
        if [0, density.len()].contains(&counts.into_iter().sum()) {
            parallel::map(density.outer_iter_mut(), |mut values| values.mapv_inplace(f64::ln));
            return density;
        }
        let (log_floor, metres) = (floor.ln(), self.metres);
        nearest::for_each_row(resolved.view(), self.cell_size, density.view_mut(), &|row, gaps| {
            let values = row.into_slice().expect("it was put in this order");
            for (values, gaps) in values.chunks_mut(CELLS_A_RUN).zip(gaps.chunks(CELLS_A_RUN)) {
                let (cells, far) = (values.iter_mut().zip(gaps), |gap| log_floor - gap / metres);
                // A run that needs no logarithm is done in vectors.
                if gaps.iter().fold(true, |is_far, &gap| is_far & (gap > 0.0)) {
                    cells.for_each(|(value, &gap)| *value = far(gap));
                } else {
                    cells.for_each(|(to, &gap)| *to = if gap == 0.0 { to.ln() } else { far(gap) });
                }
            }
        });
        density
    }
}

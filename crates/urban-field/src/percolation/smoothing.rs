//! The local density Δ = 1_M ∗ φ, with φ(z) ∝ exp(−|z| / range).

use std::sync::Arc;

use ndarray::{Array2, ArrayView2, Zip};
use urban_core::support::{check, parallel, radial};
use urban_core::{
    BuiltMap, CellSize, Convolution, Error, Grid, Land, Length, Parameter, Result,
    distance_transform,
};

/// The kernel is cut at this many ranges, beyond which lies 4·10⁻¹³ of its mass.
const REACH_IN_RANGES: f64 = 32.0;
/// Below this share of the largest density, rounding in the FFT starts to show.
const RESOLUTION: f64 = 1e-9;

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
        let floor = RESOLUTION * density.fold(0.0, |most: f64, &value| most.max(value));
        let resolved = density.mapv(|value| value > floor);
        let has_gaps = resolved.iter().any(|resolved| !resolved);
        let gaps = has_gaps.then(|| distance_transform(resolved.view(), self.cell_size)).flatten();
        let log_floor = floor.ln();
        parallel::map(density.outer_iter_mut().enumerate(), |(row, mut values)| match &gaps {
            None => values.mapv_inplace(f64::ln),
            Some(gaps) => Zip::from(values).and(gaps.row(row)).for_each(|value, &gap| {
                *value = if gap == 0.0 { value.ln() } else { log_floor - gap / self.metres };
            }),
        });
        density
    }
}

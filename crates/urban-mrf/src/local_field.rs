use std::fmt;
use std::sync::Arc;

use ndarray::Array2;
use rand::RngExt;
use urban_core::support::check;
use urban_core::{Cell, Grid, Length, Seed};

use crate::energy::{NO_CLASS, check_beta};
use crate::{Error, Result};

/// The neighbourhood may span this many cells each way.
const MOST_REACH: f64 = 100.0;

/// The classical Markov random field, in which each cell changes its class to suit its near
/// neighbours.
///
/// The paper starts from this model (eqs. 1 to 3) and then replaces it, so it is here for
/// comparison. A cell's energy, or cost, for class a is a sum over the other cells within a radius.
/// A cell of class b at a distance d adds the *influence* w(a, b, d), which is a function that you
/// give. Each cell in turn picks its own class, with a probability proportional to exp(−βE), where
/// E is the energy and β the selectivity.
///
/// There is no demand, so nothing holds the classes' totals steady, and no cell sees beyond the
/// radius.
///
/// ```
/// use urban_mrf::{Grid, Length, LocalField, Seed, Shape};
///
/// // Like attracts like: the Ising model.
/// let field = LocalField::new(2.0, [0, 1], Length::Cells(1.2), |a, b, _| if a == b { -1.0 } else { 0.0 })?;
/// let speckled = Grid::from_fn(Shape::square(30)?, |cell| u8::from((cell.row + 2 * cell.col) % 7 == 0));
/// let settled = field.relax(&speckled, 20, Seed::new(1))?;
/// assert!(settled.iter().flatten().filter(|&&code| code == 1).count() < 10);
/// # Ok::<(), urban_mrf::Error>(())
/// ```
#[derive(Clone)]
pub struct LocalField<'a> {
    codes: Vec<u8>,
    fixed: Vec<u8>,
    radius: Length,
    selectivity: f64,
    influence: Arc<dyn Fn(u8, u8, f64) -> f64 + Send + Sync + 'a>,
}

/// A neighbour's place, with the energy that each class there gives each class at the site.
struct Offset {
    down: isize,
    across: isize,
    energies: Array2<f64>,
}

/// The field on one map.
struct Sites {
    classes: Array2<u8>,
    offsets: Vec<Offset>,
}

impl<'a> LocalField<'a> {
    /// A field over the classes with these `codes`. `influence(a, b, metres)` is what a cell of
    /// code b adds to the energy of code a; `selectivity` is β.
    ///
    /// # Errors
    /// If the codes are not 1 to 255, `radius` is not positive, or `selectivity` is not from 0 to a
    /// million.
    pub fn new(
        selectivity: f64,
        codes: impl Into<Vec<u8>>,
        radius: Length,
        influence: impl Fn(u8, u8, f64) -> f64 + Send + Sync + 'a,
    ) -> Result<Self> {
        let mut codes = codes.into();
        codes.sort_unstable();
        codes.dedup();
        check::count("the number of classes", codes.len(), 1..=NO_CLASS.into())?;
        check::positive("radius", radius.value())?;
        Ok(Self {
            codes,
            fixed: Vec::new(),
            radius,
            selectivity: check_beta(selectivity)?,
            influence: Arc::new(influence),
        })
    }

    /// Makes the classes with these `codes` static: their cells never change, and no cell joins them.
    #[must_use]
    pub fn with_fixed(self, codes: impl Into<Vec<u8>>) -> Self {
        Self { fixed: codes.into(), ..self }
    }

    /// Every cell's energy for the class `code` (eq. 1).
    ///
    /// # Errors
    /// If `code` or a code on the map is no class, the radius spans over 100 cells, or an influence
    /// is not finite.
    pub fn energy(&self, map: &Grid<u8>, code: u8) -> Result<Grid<f64>> {
        let (sites, class) = (self.sites(map)?, self.class_of(code)?);
        Ok(layer(map, |cell| sites.energy(cell, class)))
    }

    /// Every cell's probability of taking the class `code` when it is next updated (eq. 2).
    ///
    /// # Errors
    /// As for [`energy`](Self::energy).
    pub fn probability(&self, map: &Grid<u8>, code: u8) -> Result<Grid<f64>> {
        let (sites, class) = (self.sites(map)?, self.class_of(code)?);
        Ok(layer(map, |cell| self.chances(&sites, cell)[class]))
    }

    /// Lets random cells pick their class, one after another, and returns the resulting map. One
    /// sweep is as many updates as the map has cells.
    ///
    /// # Errors
    /// As for [`energy`](Self::energy), or if the sweeps are over a million.
    pub fn relax(&self, map: &Grid<u8>, sweeps: usize, seed: Seed) -> Result<Grid<u8>> {
        let (mut sites, mut stream, shape) = (self.sites(map)?, seed.stream(), map.shape());
        let mut relaxed = map.clone();
        for _ in 0..check::count("the number of sweeps", sweeps, 0..=1_000_000)?
            .saturating_mul(shape.cell_count())
        {
            let cell = shape.cell_at(stream.random_range(0..shape.cell_count()));
            let mut point = stream.random::<f64>();
            let class = self.chances(&sites, cell).iter().position(|chance| {
                point -= chance;
                point < 0.0
            });
            if let Some(class) = class {
                sites.classes[[cell.row, cell.col]] = class as u8;
                relaxed.values_mut()[[cell.row, cell.col]] = self.codes[class];
            }
        }
        Ok(relaxed)
    }

    /// The probability of each class; all 0 on nodata.
    fn chances(&self, sites: &Sites, cell: Cell) -> Vec<f64> {
        let (own, classes) =
            (usize::from(sites.classes[[cell.row, cell.col]]), 0..self.codes.len());
        let is_free =
            |class: usize| self.codes.get(class).is_some_and(|code| !self.fixed.contains(code));
        if !is_free(own) {
            return classes.map(|class| f64::from(u8::from(class == own))).collect();
        }
        let energies: Vec<Option<f64>> =
            classes.map(|class| is_free(class).then(|| sites.energy(cell, class))).collect();
        let least = energies.iter().flatten().copied().fold(f64::MAX, f64::min);
        let weights = || {
            energies.iter().map(|energy| {
                energy.map_or(0.0, |energy| (self.selectivity * (least - energy)).exp())
            })
        };
        let total: f64 = weights().sum();
        weights().map(|weight| weight / total).collect()
    }

    fn class_of(&self, code: u8) -> Result<usize> {
        self.codes.binary_search(&code).map_err(|_| Error::UnknownName {
            what: "code",
            name: code.to_string(),
            known: self.codes.iter().map(u8::to_string).collect(),
        })
    }

    fn sites(&self, map: &Grid<u8>) -> Result<Sites> {
        self.fixed.iter().try_for_each(|&code| self.class_of(code).map(drop))?;
        let size = map.frame().cell_size()?;
        // A hair more, so that rounding cannot drop the cells that lie exactly on it.
        let radius = self.radius.in_metres(size) * (1.0 + 1e-9);
        let reach = check::within(
            "the radius in cells",
            radius / size.width().min(size.height()),
            0.0..=MOST_REACH + 0.5,
        )? as isize;
        let reach = reach.min(map.shape().rows().max(map.shape().cols()) as isize - 1);
        check::count(
            "the neighbourhood's cells times the classes squared",
            ((2 * reach as usize + 1) * self.codes.len()).pow(2),
            0..=50_000_000,
        )?;
        let mut offsets = Vec::new();
        for (down, across) in
            (-reach..=reach).flat_map(|down| (-reach..=reach).map(move |across| (down, across)))
        {
            let metres = size
                .distance(Cell::new(0, 0), Cell::new(down.unsigned_abs(), across.unsigned_abs()));
            if 0.0 < metres && metres < radius {
                let energies = Array2::from_shape_fn([self.codes.len(); 2], |(a, b)| {
                    (self.influence)(self.codes[a], self.codes[b], metres)
                });
                energies.iter().try_for_each(|&energy| {
                    check::within("an influence", energy, -1e12..=1e12).map(drop)
                })?;
                offsets.push(Offset { down, across, energies });
            }
        }
        Ok(Sites { classes: crate::classes::positions(map, &self.codes)?, offsets })
    }
}

impl Sites {
    fn energy(&self, cell: Cell, class: usize) -> f64 {
        let terms = self.offsets.iter().filter_map(|offset| {
            let other = self.classes.get([
                cell.row.checked_add_signed(offset.down)?,
                cell.col.checked_add_signed(offset.across)?,
            ])?;
            offset.energies.get([class, usize::from(*other)])
        });
        terms.fold(0.0, |sum, term| sum + term)
    }
}

/// `value` of each cell, with the map's frame and nodata.
fn layer(map: &Grid<u8>, value: impl Fn(Cell) -> f64) -> Grid<f64> {
    let mut layer = map.map(|_| 0.0);
    layer
        .values_mut()
        .indexed_iter_mut()
        .for_each(|((row, col), to)| *to = value(Cell::new(row, col)));
    layer
}

impl fmt::Debug for LocalField<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LocalField")
            .field("codes", &self.codes)
            .field("radius", &self.radius)
            .finish_non_exhaustive()
    }
}

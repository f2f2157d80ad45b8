//! The energy of eqs. 11 to 13, with classes by number, for one site or for a whole map.

use ndarray::{Array2, Axis, Zip};
use urban_core::support::{check, parallel};
use urban_core::{BuiltMap, Grid, Land, Result};

/// A window of 3¹² cells spans any map.
pub(crate) const MOST_LEVELS: usize = 12;
/// The class of a cell that is nodata.
pub(crate) const NO_CLASS: u8 = u8::MAX;
pub(crate) const DEFAULT_ISOLATION: f64 = 1e-9;
const CELLS_A_TASK: usize = 1 << 17;

pub(crate) fn check_beta(beta: f64) -> Result<f64> {
    check::within("selectivity (beta)", beta, 0.0..=1e6)
}

pub(crate) fn check_isolation(isolation: f64) -> Result<f64> {
    check::that(
        "isolation (epsilon)",
        isolation,
        0.0 < isolation && isolation < 1.0,
        "above 0 and below 1",
    )
}

pub(crate) fn check_by_level(by_level: &[f64]) -> Result<()> {
    check::count("the number of levels", by_level.len(), 1..=MOST_LEVELS)?;
    by_level.iter().try_for_each(|&xi| check::within("inhibition (xi)", xi, -1e6..=1e6).map(drop))
}

/// The sum of a class's weighted layers, if it is small enough to leave the other terms a say.
pub(crate) fn suitability(layers: Vec<Array2<f64>>, beta: f64) -> Result<Option<Array2<f64>>> {
    let sum = layers.into_iter().reduce(|sum, layer| sum + layer);
    let largest = sum.iter().flatten().fold(0.0, |most: f64, value| most.max(value.abs()));
    check::within("beta times the largest weighted layer", beta * largest, 0.0..=1e12).map(|_| sum)
}

/// The cells on each side of the centre in the window of `level`, counted from 1.
pub(crate) fn reach(level: usize) -> usize {
    3usize.pow(level as u32) / 2
}

/// What one cell in the window of `level` adds for a ξ of 1: eq. 11 at level 1, eq. 12 above.
pub(crate) fn decay(level: usize) -> f64 {
    if level == 1 { 1.0 } else { 9f64.powi(-(level as i32)) }
}

/// One class counted at one level.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Count {
    pub(crate) class: u8,
    pub(crate) level: usize,
}

/// The energy of one growing class.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub(crate) class: u8,
    /// −ln ε.
    pub(crate) apart: f64,
    /// −ln(1 − ε).
    pub(crate) attached: f64,
    /// The energy of each unit of each of the field's [`counts`](Field::counts).
    pub(crate) weights: Vec<f64>,
    pub(crate) suitability: Option<Array2<f64>>,
}

/// Everything that decides where the next cell goes, apart from the map.
#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub(crate) beta: f64,
    /// For each class, whether a cell next to it is attached to the town.
    pub(crate) is_edge: Vec<bool>,
    pub(crate) counts: Vec<Count>,
    pub(crate) rules: Vec<Rule>,
}

impl Field {
    pub(crate) fn attaches(&self, class: u8) -> bool {
        self.is_edge.get(usize::from(class)).is_some_and(|&is_edge| is_edge)
    }

    /// 1 where a cell's window of level 1 holds an edge, and 0 elsewhere.
    pub(crate) fn attachment(&self, classes: &Array2<u8>) -> Array2<f64> {
        SummedArea::new(classes, |class| self.attaches(class))
            .window_counts(1)
            .mapv_into(|count| count.min(1.0))
    }

    /// The energy of every cell, were it vacant.
    pub(crate) fn energies(&self, rule: &Rule, classes: &Array2<u8>) -> Array2<f64> {
        let mut energies = self
            .attachment(classes)
            .mapv_into(|attached| if attached > 0.0 { rule.attached } else { rule.apart });
        if let Some(suitability) = &rule.suitability {
            energies += suitability;
        }
        let mut weights = rule.weights.iter();
        for counts in self.counts.chunk_by(|a, b| a.class == b.class) {
            let table = SummedArea::new(classes, |class| class == counts[0].class);
            for (count, &weight) in
                counts.iter().zip(&mut weights).filter(|&(_, &weight)| weight != 0.0)
            {
                table.add_window_counts(count.level, weight, &mut energies);
            }
        }
        energies
    }

    /// The energy of each vacant cell; the others are nodata.
    pub(crate) fn energy_grid(
        &self,
        rule: &Rule,
        classes: &Array2<u8>,
        map: &BuiltMap,
    ) -> Result<Grid<f64>> {
        Grid::new(map.frame(), self.energies(rule, classes))?
            .with_mask(map.land().mapv(|land| land == Land::Vacant))
    }

    /// Eq. 7: each cell's chance of being the next of its class.
    pub(crate) fn probability_grid(
        &self,
        rule: &Rule,
        classes: &Array2<u8>,
        map: &BuiltMap,
    ) -> Result<Grid<f64>> {
        let mut values = self.energies(rule, classes);
        let least = Zip::from(&values).and(map.land()).fold(f64::MAX, |least, &energy, &land| {
            if land == Land::Vacant { least.min(energy) } else { least }
        });
        Zip::from(&mut values).and(map.land()).for_each(|value, &land| {
            *value = if land == Land::Vacant { (self.beta * (least - *value)).exp() } else { 0.0 }
        });
        values /= values.sum().max(1.0);
        map.layer(values)
    }
}

/// How many chosen cells lie above and to the left of each corner of the grid.
pub(crate) struct SummedArea(pub(crate) Array2<u32>);

impl SummedArea {
    pub(crate) fn new(classes: &Array2<u8>, is_chosen: impl Fn(u8) -> bool) -> Self {
        let (rows, cols) = classes.dim();
        let mut sums = vec![0; (rows + 1) * (cols + 1)];
        for (row, classes) in classes.outer_iter().enumerate() {
            let (above, here) = sums[row * (cols + 1)..].split_at_mut(cols + 1);
            let mut running = 0;
            for ((sum, above), &class) in here[1..].iter_mut().zip(&above[1..]).zip(classes) {
                running += u32::from(is_chosen(class));
                *sum = above + running;
            }
        }
        Self(Array2::from_shape_vec([rows + 1, cols + 1], sums).expect("there is one sum a corner"))
    }

    pub(crate) fn window_counts(&self, level: usize) -> Array2<f64> {
        let mut counts = Array2::zeros([self.0.nrows() - 1, self.0.ncols() - 1]);
        self.add_window_counts(level, 1.0, &mut counts);
        counts
    }

    fn add_window_counts(&self, level: usize, weight: f64, to: &mut Array2<f64>) {
        let ((rows, cols), reach) = (to.dim(), reach(level));
        let rows_a_task = CELLS_A_TASK.div_ceil(cols);
        let bands =
            (0..rows).step_by(rows_a_task).zip(to.axis_chunks_iter_mut(Axis(0), rows_a_task));
        parallel::map(bands, |(first, mut band)| {
            // The count above and below, up to each column, and level beyond the map's edges.
            let (margin, mut before) = (reach.min(cols), Vec::new());
            for (row, mut sums) in (first..).zip(band.outer_iter_mut()) {
                let [above, below] =
                    [row.saturating_sub(reach), rows.min(row + reach + 1)].map(|it| self.0.row(it));
                let whole = below[cols] - above[cols];
                if whole > 0 {
                    before.clear();
                    before.resize(margin, 0);
                    before.extend(below.iter().zip(above).map(|(below, above)| below - above));
                    before.resize(before.len() + margin, whole);
                    let (left, right) = (&before[..cols], &before[2 * margin + 1..]);
                    ndarray::azip!((sum in &mut sums, left in left, right in right) {
                        *sum += weight * f64::from(right - left);
                    });
                }
            }
        });
    }
}

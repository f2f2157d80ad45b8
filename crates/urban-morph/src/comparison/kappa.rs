use urban_core::{BuiltMap, Land, Result};

/// How much better than chance a simulated map agrees with the real one.
///
/// Each kappa is (agreement − chance) / (1 − chance), where the agreement is the share of cells
/// that are built in both maps or open in both. It is 1 for a perfect match and 0 for one that is
/// no better than chance. The two kappas differ in what they take chance to be. A cell that is
/// nodata in any of the maps is left out.
///
/// Reviewers often ask for kappa, but the [figure of merit](crate::Comparison::figure_of_merit) is
/// the better guide. Cohen's kappa gives credit for the old town, so a simulation that builds
/// nothing scores highly. Kappa simulation does not, but both change with the amount of empty land
/// that the map happens to include. The figure of merit counts only cells that change.
///
/// ```
/// use urban_morph::{BuiltMap, Kappa, Land, Shape};
///
/// let strip = |built: usize| BuiltMap::from_fn(Shape::new(1, 100)?, |cell| if cell.col < built { Land::Built } else { Land::Vacant });
/// let (start, real) = (strip(45)?, strip(50)?);
/// let nothing_built = Kappa::of_change(&start, &real, &start)?;
/// assert_eq!((nothing_built.cohen, nothing_built.simulation), (Some(0.9), Some(0.0)));
/// # Ok::<(), urban_morph::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[non_exhaustive]
pub struct Kappa {
    /// Cohen's kappa. Chance is a shuffle of the simulated map's cells over the whole study area.
    /// It is `None` if both maps are empty or both are full.
    #[cfg_attr(feature = "serde", serde(rename = "kappa"))]
    pub cohen: Option<f64>,
    /// Kappa simulation (van Vliet, Bregt and Hagen-Zanker, 2011). Chance is a shuffle among the
    /// cells that had the same state at the start. It is `None` without a start, and if every such
    /// shuffle matches the real map, as when neither map changes.
    #[doc(alias = "kappa_simulation")]
    #[cfg_attr(feature = "serde", serde(rename = "kappa_simulation"))]
    pub simulation: Option<f64>,
}

impl Kappa {
    /// Cohen's kappa alone.
    ///
    /// # Errors
    /// If the maps lie on different grids.
    pub fn of(real: &BuiltMap, simulated: &BuiltMap) -> Result<Self> {
        Ok(Self { simulation: None, ..Self::of_change(real, real, simulated)? })
    }

    /// Both kappas, for a simulation that began at `start`.
    ///
    /// # Errors
    /// If the maps lie on different grids.
    pub fn of_change(start: &BuiltMap, real: &BuiltMap, simulated: &BuiltMap) -> Result<Self> {
        let mut table = CrossTable::default();
        states(start, real, simulated)?.for_each(|lands| table.add(lands));
        Ok(table.kappa())
    }
}

/// Each cell's states at the start, in reality and in the simulation, row by row.
pub(super) fn states<'a>(
    start: &'a BuiltMap,
    real: &'a BuiltMap,
    simulated: &'a BuiltMap,
) -> Result<impl Iterator<Item = [Land; 3]> + 'a> {
    real.frame().check_same(start.frame())?;
    real.frame().check_same(simulated.frame())?;
    let maps = [start, real, simulated].map(BuiltMap::as_slice);
    Ok((0..maps[0].len()).map(move |at| maps.map(|map| map[at])))
}

/// Cells by whether they are built in reality, and then by whether they are in the simulation.
type Confusion = [[f64; 2]; 2];

/// The confusion among the cells that were open at the start, and among those that were built.
#[derive(Clone, Copy, Default)]
pub(super) struct CrossTable([Confusion; 2]);

impl CrossTable {
    pub(super) fn add(&mut self, lands: [Land; 3]) {
        let [start, real, simulated] = lands.map(|land| usize::from(land == Land::Built));
        self.0[start][real][simulated] += f64::from(u8::from(!lands.contains(&Land::NoData)));
    }

    pub(super) fn kappa(&self) -> Kappa {
        let [open, built] = self.0;
        let whole = [0, 1].map(|real| [0, 1].map(|it| open[real][it] + built[real][it]));
        let wrong = whole[0][1] + whole[1][0];
        let beside = |by_chance: f64| (by_chance > 0.0).then(|| (by_chance - wrong) / by_chance);
        Kappa {
            cohen: beside(wrong_by_chance(whole)),
            simulation: beside(wrong_by_chance(open) + wrong_by_chance(built)),
        }
    }
}

/// The mean number of cells that are wrong once the simulated states are shuffled.
fn wrong_by_chance([[open, false_alarms], [misses, hits]]: Confusion) -> f64 {
    let pairs = (hits + misses) * (open + misses) + (open + false_alarms) * (hits + false_alarms);
    pairs / (open + false_alarms + misses + hits).max(1.0)
}

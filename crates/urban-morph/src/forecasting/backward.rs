use urban_core::{BuiltMap, Demand, GrowthModel, Land, Result, Seed};

use crate::Comparison;

/// A check that a model can put back what it takes away, from section 4.2 of the study of
/// Montargis.
///
/// The model is first run backward: built and open land are swapped, so that its growth clears
/// cells of the town. It is then run forward by as many cells, with other random numbers, to see
/// how many of the cleared cells come back. This shows that a model agrees with itself, not that it
/// predicts.
///
/// It serialises without its two maps. The `WithMaps` wrapper stores it whole.
///
/// ```
/// use urban_core::Proximity;
/// use urban_morph::{BackwardForward, BuiltMap, Land, Seed, Shape};
///
/// let square = BuiltMap::from_fn(Shape::square(40)?, |cell| if cell.row.abs_diff(20).max(cell.col.abs_diff(20)) < 10 { Land::Built } else { Land::Vacant })?;
/// let check = BackwardForward::of(&Proximity::new(8.0)?, &square, 150, Seed::new(1))?;
/// assert!(check.figure_of_merit > Some(0.2));
/// # Ok::<(), urban_morph::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub struct BackwardForward {
    /// The cells cleared, and then built.
    pub cells: usize,
    /// The figure of merit of those built against those cleared.
    pub figure_of_merit: Option<f64>,
    /// The map after going backward.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub past: BuiltMap,
    /// The map after going forward again.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub restored: BuiltMap,
}

impl BackwardForward {
    /// Clears `cells` of `map` in one step of `model`, and builds as many in another.
    ///
    /// # Errors
    /// If `cells` is not fewer than the built ones, or the model fails.
    pub fn of(model: &dyn GrowthModel, map: &BuiltMap, cells: usize, seed: Seed) -> Result<Self> {
        urban_core::support::check::count(
            "the number of cells to clear",
            cells,
            0..=map.built_count().saturating_sub(1),
        )?;
        let complement = map.map(|land| match land {
            Land::Built => Land::Vacant,
            Land::NoData => Land::NoData,
            _ => Land::Built,
        });
        let demand = Demand::schedule([cells]);
        let cleared = model.grow(&complement, demand.clone(), seed.named("backward"))?;
        let past = BuiltMap::from_fn(map.frame(), |cell| {
            match (map.get(cell), cleared.last().get(cell)) {
                (Land::Built, Land::Built) => Land::Vacant,
                (land, _) => land,
            }
        })?;
        let restored = model.grow(&past, demand, seed.named("forward"))?.last().clone();
        Ok(Self {
            cells,
            figure_of_merit: Comparison::of_gains(&past, map, &restored)?.figure_of_merit,
            past,
            restored,
        })
    }
}

//! The statistical model that stands beside the papers' own.

mod blur;
mod measures;

use std::sync::Arc;

pub(crate) use blur::Blur;
pub(crate) use measures::log_distances;
pub(super) use measures::visit_shape_readings;
use urban_core::Grid;

use super::candidate::Named;

/// A statistical model of where a town grows, which reads the landscape around each vacant site.
///
/// It comes from none of the papers, and it has no rule of growth to run by itself. It is made to
/// be [offered](crate::Candidate::of_landscape) to a fit, which finds a smooth
/// [curve](crate::Response) for each of these measures. A site's log weight is the sum of the
/// curves. Distances are in cells.
///
/// | Measure | What it is |
/// |---|---|
/// | `distance` | The logarithm of the distance to built land |
/// | `density at` 0.5, 1, 3, 9 and 27 | The logarithm of the built share within about that distance |
/// | `built sides`, `built neighbours` | How many of the 4 and of the 8 nearest cells are built |
/// | `closed land at` 1 and 3 | The logarithm of the share that is nodata, excluded or off the map |
/// | `patch size`, `patch width` | The logarithms of the cells in the site's vacant patch, and of the radius of the largest disc in it |
/// | `room at` 2 and 6 | The logarithm of the greatest distance to built land within that reach |
/// | `cluster size` | The logarithm of the cells in the nearest built cluster |
/// | `distance to a core` | The logarithm of the distance to land that is mostly built |
/// | `raggedness at` 3 and 9 | The logarithm of the share of built cells there that lie on an edge |
/// | `land cover` | The site's own class, if the maps [have classes](crate::DatedMap::with_cover) |
///
/// Each driver gets a curve too. A prior holds every curve near a straight line, and holds the
/// measures after the densities near no effect at all. It counts a patch of new sites as one event,
/// so a record of few patches gives little more than a plain regression on distance and density.
///
/// ```
/// use urban_core::{Demand, Grid, GrowthModel, Proximity};
/// use urban_morph::{BuiltMap, Candidate, DatedMap, Fitter, Landscape, Record, Seed, Shape};
///
/// let town = Proximity::new(3.0)?.grow(&BuiltMap::central_cell(Shape::square(80)?), Demand::schedule([500, 300]), Seed::new(1))?;
/// let record = Record::new([2010, 2020].into_iter().zip(town.maps().skip(1)).map(|(year, map)| DatedMap::new(year, map)))?;
///
/// let slope = Grid::from_fn(town.last().frame(), |cell| cell.row as f64 / 10.0);
/// let candidates = [Candidate::of_landscape("landscape", Landscape::new().with_driver("slope", slope))];
/// let fitted = Fitter::new().fit(&record, &candidates, Seed::new(1))?;
/// let distance = &fitted.members()[0].responses[0];
/// assert!(distance.effect_at(0.0) > distance.effect_at(2.0));
/// # Ok::<(), urban_morph::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Landscape {
    pub(super) drivers: Vec<Named<f64>>,
}

impl Landscape {
    /// A landscape with no drivers.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a layer of amounts, such as slope. Where it has no value inside the study area, its
    /// mean over that area stands in.
    #[must_use]
    pub fn with_driver(
        mut self,
        name: impl Into<String>,
        layer: impl Into<Arc<Grid<f64>>>,
    ) -> Self {
        self.drivers.push(Named { name: name.into(), layer: layer.into() });
        self
    }
}

use urban_core::{BuiltMap, Cell, Error, Land, Length, Result};

use super::line::{Sample, Scaling};

/// Closer than this many cells to the centre, the lattice shows.
const LEAST_RADIUS: Length = Length::Cells(5.0);
const RADII: usize = 20;
const LEAST_BUILT: usize = 20;

/// The cells at one whole number of mean sides from the centre, rounded up.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
struct Ring {
    built: usize,
    valid: usize,
    /// The sum of the valid cells' distances, in metres.
    distances: f64,
}

impl Ring {
    fn radius(&self) -> f64 {
        self.distances / self.valid as f64
    }
}

/// A town seen from its centre, in rings one cell wide. It takes linear time.
///
/// ```
/// use urban_morph::{BuiltMap, Land, RadialProfile, Shape};
///
/// let full = BuiltMap::from_fn(Shape::square(101)?, |_| Land::Built)?;
/// assert!(RadialProfile::of(&full).dimension().is_some_and(|fit| (fit.value - 2.0).abs() < 0.02));
/// # Ok::<(), urban_morph::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct RadialProfile {
    centre: Cell,
    cell_size: urban_core::CellSize,
    rings: Vec<Ring>,
    #[cfg_attr(feature = "serde", serde(rename = "radius_of_gyration"))]
    gyration: Option<f64>,
}

urban_core::checked_deserialize!(RadialProfile {
    centre: Cell,
    cell_size: urban_core::CellSize,
    rings: Vec<Ring>,
    #[serde(rename = "radius_of_gyration")]
    gyration: Option<f64>,
});

impl RadialProfile {
    /// About the built cells' centroid, or the middle of an empty map.
    pub fn of(map: &BuiltMap) -> Self {
        Self::around(map, map.centroid().unwrap_or(map.shape().centre()))
    }

    /// About `centre`, such as the seed of a simulation.
    ///
    /// # Errors
    /// If it lies beyond the grid.
    pub fn centred_on(map: &BuiltMap, centre: Cell) -> Result<Self> {
        let shape = map.shape();
        shape
            .contains(centre)
            .then(|| Self::around(map, centre))
            .ok_or(Error::OutsideGrid { cell: centre, shape })
    }

    fn around(map: &BuiltMap, centre: Cell) -> Self {
        let (cell_size, mut rings, mut squares) = (map.cell_size(), Vec::new(), 0.0);
        let side = cell_size.mean_side();
        for (cell, &land) in
            map.shape().cells().zip(map.as_slice()).filter(|&(_, &land)| land != Land::NoData)
        {
            let distance = cell_size.distance(centre, cell);
            let index = (distance / side + 1.0 - 1e-9) as usize;
            if index >= rings.len() {
                rings.resize(index + 1, Ring::default());
            }
            rings[index].valid += 1;
            rings[index].distances += distance;
            if land == Land::Built {
                rings[index].built += 1;
                squares += distance * distance;
            }
        }
        Self {
            centre,
            cell_size,
            rings,
            gyration: (map.built_count() > 0).then(|| (squares / map.built_count() as f64).sqrt()),
        }
    }

    #[cfg(feature = "serde")]
    fn checked(self) -> Result<Self> {
        use urban_core::check;
        let cells = self.rings.iter().fold(0, |sum, ring| ring.valid.saturating_add(sum));
        check::count("the number of cells in the rings", cells, 0..=u32::MAX as usize)?;
        for ring in &self.rings {
            check::count("the built cells of a ring", ring.built, 0..=ring.valid)?;
            check::non_negative("the distances of a ring", ring.distances)?;
        }
        check::non_negative("radius_of_gyration", self.gyration.unwrap_or(0.0)).map(|_| self)
    }

    /// The centre.
    pub fn centre(&self) -> Cell {
        self.centre
    }

    /// The root mean square distance of the built cells from the centre, in metres.
    pub fn radius_of_gyration(&self) -> Option<f64> {
        self.gyration
    }

    /// The radial dimension from 5 cells to the radius of gyration; `None` for too small a town.
    pub fn dimension(&self) -> Option<Scaling> {
        self.dimension_between(LEAST_RADIUS, Length::Metres(self.gyration?))
    }

    /// The radial dimension: the exponent with which the built cells within a radius grow with it,
    /// at up to 20 whole radii spread evenly in the logarithm. `None` if under three hold any.
    pub fn dimension_between(&self, from: Length, to: Length) -> Option<Scaling> {
        (from.in_metres(self.cell_size) < to.in_metres(self.cell_size)).then_some(())?;
        let (from, to) = (
            self.in_cells(from).max(1.0).ceil(),
            self.in_cells(to).min(self.rings.len() as f64 - 1.0).floor(),
        );
        let mut radii: Vec<usize> = (0..RADII)
            .map(|step| {
                (from * (to / from).powf(step as f64 / (RADII - 1) as f64)).round() as usize
            })
            .collect();
        radii.dedup();
        let samples = radii.into_iter().filter(|_| from < to).map(|radius| Sample {
            scale: radius as f64 * self.cell_size.mean_side(),
            measure: self.rings[..=radius].iter().map(|ring| ring.built).sum::<usize>() as f64,
        });
        Scaling::fit(samples, f64::ln)
    }

    /// Clark's density gradient out to twice the radius of gyration.
    pub fn density_gradient(&self) -> Option<Scaling> {
        self.density_gradient_between(Length::Metres(0.0), Length::Metres(2.0 * self.gyration?))
    }

    /// Clark's λ, per kilometre, in density ∝ exp(−λr), over rings that are joined until each
    /// holds 20 built cells, since thinner ones would bias the logarithm. `None` for under three.
    #[doc(alias = "Clark")]
    pub fn density_gradient_between(&self, from: Length, to: Length) -> Option<Scaling> {
        let span = from.in_metres(self.cell_size)..=to.in_metres(self.cell_size);
        let mut band = Ring::default();
        let samples =
            self.rings.iter().filter(|ring| span.contains(&ring.radius())).filter_map(|ring| {
                band = Ring {
                    built: band.built + ring.built,
                    valid: band.valid + ring.valid,
                    distances: band.distances + ring.distances,
                };
                let full = (band.built >= LEAST_BUILT).then(|| std::mem::take(&mut band))?;
                Some(Sample {
                    scale: full.radius(),
                    measure: full.built as f64 / full.valid as f64,
                })
            });
        Scaling::fit(samples, |metres| -metres / 1000.0)
    }

    fn in_cells(&self, length: Length) -> f64 {
        length.in_metres(self.cell_size) / self.cell_size.mean_side()
    }
}

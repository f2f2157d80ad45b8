use urban_core::{Seed, check};

use crate::{Era, Result, Site, Siting, Town, TownRun};

/// A model that grows streets, lots and buildings as one process.
///
/// Each step does three things.
///
/// 1. If too few lots are vacant, settlers draw new streets [by division and
///    extension](urban_streets::StreetGrowth). Each finds three sites, and takes the one around which
///    the land is most built. So the buildings steer the streets.
/// 2. Lots are laid out along both sides of each new street, whether it lies within a block or at the
///    open edge of the town. A new street pulls down the buildings in its way, and their land is
///    divided again, with that of the vacant lots beside it.
/// 3. Some vacant lots are built, as the [`Siting`] ranks them. Their number is the square root of the
///    number of buildings so far, so the town's radius grows about evenly with the steps.
///
/// The time is about in proportion to the number of buildings, and so is the memory.
///
/// ```
/// use urban_town::{Era, Fabric, Rules, Seed, Site, TownGrowth};
///
/// // A village of terraces, and then a planned extension with twice as many houses.
/// let lanes = Rules::new(0.9, 0.6)?.with_rejection_radius(20.0)?;
/// let houses = Fabric::new(16.0, 25.0)?.with_detached(1.0, 3.0)?;
/// let model = TownGrowth::new(Era::new(lanes, Fabric::default())?)
///     .then(Era::new(lanes.with_planning(1.0)?, houses)?.with_weight(2.0)?);
/// let town = model.grow(&Site::open(), 150, Seed::new(1))?;
/// assert!(town.buildings().iter().all(|it| it.built_at >= town.lots()[it.lot].built_at));
/// # Ok::<(), urban_town::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct TownGrowth {
    pub(crate) siting: Siting,
    pub(crate) eras: Vec<Era>,
}

urban_core::checked_deserialize!(TownGrowth { siting: Siting, eras: Vec<Era> });

impl TownGrowth {
    /// The most buildings that a town can have.
    pub const MOST_BUILDINGS: usize = 1_000_000;

    /// A town of one era, with the default [`Siting`].
    pub fn new(era: Era) -> Self {
        Self { siting: Siting::default(), eras: vec![era] }
    }

    /// Adds an era after the others.
    #[must_use]
    pub fn then(mut self, era: Era) -> Self {
        self.eras.push(era);
        self
    }

    /// Sets which lots are built first.
    #[must_use]
    pub fn with_siting(self, siting: Siting) -> Self {
        Self { siting, ..self }
    }

    #[cfg(feature = "serde")]
    fn checked(self) -> Result<Self> {
        check::at_least("the number of eras", self.eras.len(), 1)?;
        Ok(self)
    }

    /// The eras, in order.
    pub fn eras(&self) -> &[Era] {
        &self.eras
    }

    /// Which lots are built first.
    pub fn siting(&self) -> Siting {
        self.siting
    }

    /// A run that has not yet taken a step.
    ///
    /// # Errors
    /// If `buildings` is not from 1 to [`MOST_BUILDINGS`](Self::MOST_BUILDINGS), or the site has no
    /// room for a first street.
    pub fn run<'a>(&'a self, site: &'a Site, buildings: usize, seed: Seed) -> Result<TownRun<'a>> {
        check::count("the number of buildings", buildings, 1..=Self::MOST_BUILDINGS)?;
        TownRun::new(self, site, buildings, seed)
    }

    /// Grows a town of exactly so many buildings.
    ///
    /// # Errors
    /// As for [`run`](Self::run) and [`TownRun::step`]. To keep what was built until an error, use
    /// `run`.
    pub fn grow(&self, site: &Site, buildings: usize, seed: Seed) -> Result<Town> {
        self.run(site, buildings, seed)?.complete()
    }

    /// The number of buildings at which each era ends.
    pub(crate) fn ends(&self, buildings: usize) -> Vec<usize> {
        let (total, mut sum) = (self.eras.iter().map(Era::weight).sum::<f64>(), 0.0);
        let end = |era: &Era| {
            sum += era.weight;
            (sum / total * buildings as f64).round() as usize
        };
        self.eras.iter().map(end).collect()
    }

    /// Roughly the square metres of town for each building, with its streets and vacant lots.
    pub(crate) fn land_a_building(&self) -> f64 {
        let land = |era: &Era| 1.2 * era.streets.rejection_radius() * era.fabric.mean_frontage();
        let total: f64 = self.eras.iter().map(|era| era.weight * land(era)).sum();
        total / self.eras.iter().map(Era::weight).sum::<f64>() / (1.0 - self.siting.vacancy)
    }
}

#[cfg(feature = "serde")]
impl urban_core::Stored for TownGrowth {
    const FORMAT: &'static str = "urban-town-model";
    const VERSION: u32 = 1;
}

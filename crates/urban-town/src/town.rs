//! The result of a run.

use geo::{Line, Polygon};
use urban_core::Crs;
use urban_streets::Network;

/// A grown town. Its coordinates are metres.
///
/// Every polygon is valid. No two lots meet, and no street runs through a lot. Each building lies
/// within its lot, and keeps at least half of a street's width from that street's centre line. The
/// houses of a terrace stand 10 cm apart, so no two buildings meet either.
///
/// Everything has a `built_at`, which is the step of the run that made it, counted from 1. The streets
/// of the start have 0. No lot is older than its street, and no building is older than its lot. What
/// was pulled down on the way is not kept.
///
/// ```
/// use urban_town::{Seed, Site, TownGrowth};
///
/// let town = TownGrowth::default().grow(&Site::open(), 80, Seed::new(1))?;
/// let house = &town.buildings()[0];
/// let street = &town.streets()[town.lots()[house.lot].street];
/// assert!(street.built_at <= house.built_at);
/// # Ok::<(), urban_town::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Town {
    pub(crate) step_count: usize,
    pub(crate) network: Network,
    pub(crate) streets: Vec<Street>,
    pub(crate) blocks: Vec<Block>,
    pub(crate) lots: Vec<Lot>,
    pub(crate) buildings: Vec<Building>,
}

urban_core::checked_deserialize!(Town {
    step_count: usize,
    network: Network,
    streets: Vec<Street>,
    blocks: Vec<Block>,
    lots: Vec<Lot>,
    buildings: Vec<Building>,
});

impl Town {
    /// The straight pieces of street, which meet only at their ends.
    pub fn streets(&self) -> &[Street] {
        &self.streets
    }

    /// The pieces of land that streets enclose.
    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    /// The lots, both built and vacant.
    pub fn lots(&self) -> &[Lot] {
        &self.lots
    }

    /// The buildings.
    pub fn buildings(&self) -> &[Building] {
        &self.buildings
    }

    /// The streets as a network that `urban-streets` can measure. Its segments are the
    /// [`streets`](Self::streets) in the same order, but they count settlers where those count steps.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// The number of steps that the run took.
    pub fn step_count(&self) -> usize {
        self.step_count
    }

    /// The coordinate system of the site, or `None` for local metres.
    pub fn crs(&self) -> Option<&Crs> {
        self.network.crs()
    }

    #[cfg(feature = "serde")]
    fn checked(self) -> urban_core::Result<Self> {
        let refers = |name, position: usize, count: usize| {
            let allowed = format!("below {count}");
            urban_core::check::that(name, position as f64, position < count, &allowed).map(drop)
        };
        let segments = self.network.segment_count();
        urban_core::check::count("the number of streets", self.streets.len(), segments..=segments)?;
        for lot in &self.lots {
            refers("the street of a lot", lot.street, segments)?;
            lot.block.map_or(Ok(()), |it| refers("the block of a lot", it, self.blocks.len()))?;
            let buildings = self.buildings.len();
            lot.building.map_or(Ok(()), |it| refers("the building of a lot", it, buildings))?;
        }
        for building in &self.buildings {
            refers("the lot of a building", building.lot, self.lots.len())?;
        }
        Ok(self)
    }
}

/// A straight piece of street.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[non_exhaustive]
pub struct Street {
    /// Its centre line.
    #[cfg_attr(feature = "serde", serde(with = "urban_streets::form::line"))]
    pub line: Line,
    /// Its width in metres, with its pavements.
    pub width_m: f64,
    /// The step that drew it.
    pub built_at: usize,
}

/// A piece of land that streets enclose.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[non_exhaustive]
pub struct Block {
    /// Its outline, which follows the centre lines of the streets. The middle of a large block may
    /// belong to no lot.
    #[cfg_attr(feature = "serde", serde(with = "urban_streets::form::polygon"))]
    pub outline: Polygon,
    /// The step that drew the last of the streets around it.
    pub built_at: usize,
}

/// A piece of land for one building.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[non_exhaustive]
pub struct Lot {
    /// Its outline, which is convex. As a block does, it reaches the centre line of its street.
    #[cfg_attr(feature = "serde", serde(with = "urban_streets::form::polygon"))]
    pub outline: Polygon,
    /// The position among the [streets](Town::streets) of the one that it fronts.
    pub street: usize,
    /// The position of its block among the [blocks](Town::blocks), or `None` at the open edge of town.
    pub block: Option<usize>,
    /// The position of its building among the [buildings](Town::buildings), or `None` if it is vacant.
    pub building: Option<usize>,
    /// The step that laid it out.
    pub built_at: usize,
}

/// A building.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(deny_unknown_fields)
)]
#[non_exhaustive]
pub struct Building {
    /// The ground that it covers. A courtyard is a hole.
    #[cfg_attr(feature = "serde", serde(with = "urban_streets::form::polygon"))]
    pub footprint: Polygon,
    /// How it stands on its lot.
    pub form: BuildingForm,
    /// Its storeys, which rise with its centrality, give or take one.
    pub storeys: u16,
    /// The share of the town's buildings from which the routes to the rest of the town are longer. It
    /// is that of the town as it stands, so a building gains storeys as the town grows around it.
    pub centrality: f64,
    /// The position of its lot among the [lots](Town::lots).
    pub lot: usize,
    /// The step that built it.
    pub built_at: usize,
}

/// How a building stands on its lot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum BuildingForm {
    /// It has open ground on every side.
    Detached,
    /// It fills the width of its lot, and may have a wing at the back.
    Terrace,
    /// It fills the width of its lot, and encloses a court.
    Courtyard,
}

impl BuildingForm {
    /// Its name in lower case, as files have it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Detached => "detached",
            Self::Terrace => "terrace",
            Self::Courtyard => "courtyard",
        }
    }
}

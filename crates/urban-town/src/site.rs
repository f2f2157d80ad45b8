use std::f64::consts::{PI, TAU};

use geo::orient::{Direction, Orient};
use geo::{Coord, InteriorPoint, LineString, MultiPolygon, Polygon, Rect, unary_union};
use rand::RngExt;
use urban_core::{Crs, Seed};
use urban_streets::geometry::{Area, checked};
use urban_streets::{Network, StreetGrowth};

use crate::Result;

/// The half side of a square that holds any town, in metres.
const WORLD: f64 = 1e9;
/// The search for a dry start widens by this factor in each of so many rounds.
const WIDENING: f64 = 1.15;
const ROUNDS: i32 = 80;
const DIRECTIONS: u32 = 48;

/// Where a town grows: the streets that it starts from, and the land that it keeps off.
///
/// ```
/// use urban_town::geo::{Intersects, wkt};
/// use urban_town::{Seed, Site, TownGrowth};
///
/// let lake = wkt!(MULTIPOLYGON(((40. -500., 900. -500., 900. 500., 40. 500., 40. -500.))));
/// let town = TownGrowth::default().grow(&Site::open().with_water(&lake)?, 60, Seed::new(1))?;
/// assert!(town.lots().iter().all(|lot| !lot.outline.intersects(&lake)));
/// # Ok::<(), urban_town::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Site {
    streets: Option<Network>,
    centre: Option<Coord>,
    crs: Option<Crs>,
    /// A point within the boundary, if there is one.
    inside: Option<Coord>,
    water: Vec<Polygon>,
    excluded: Vec<Polygon>,
    /// Both of those.
    pub(crate) barred: Area,
    /// It knows the land alone. The rules come from the eras.
    pub(crate) street_growth: StreetGrowth,
}

impl Site {
    /// Open land in local metres. The town starts from one short street at (0, 0), or at the nearest
    /// place that is clear of water and excluded land.
    pub fn open() -> Self {
        Self::default()
    }

    /// Open land, where the town starts at or near `centre`.
    ///
    /// # Errors
    /// If the coordinates of `crs` are not metres, or one of `centre` is not within ±10⁹.
    pub fn around(centre: Coord, crs: Option<Crs>) -> Result<Self> {
        let crs = Network::default().with_crs(crs)?.crs().cloned();
        Ok(Self { centre: Some(checked(centre, 0)?), crs, ..Self::default() })
    }

    /// Land that has these streets and no buildings. New streets are drawn once their lots fill. Until
    /// then, each era divides their vacant land afresh. Their crossings become junctions.
    pub fn with_streets(streets: Network) -> Self {
        Self { streets: Some(streets), ..Self::default() }
    }

    /// Adds land on which nothing is built, and which no new street crosses.
    ///
    /// # Errors
    /// If a coordinate is not within ±10⁹.
    pub fn with_water(mut self, water: &MultiPolygon) -> Result<Self> {
        self.water.extend(water.iter().cloned());
        self.indexed()
    }

    /// Adds land on which no lot is laid out, but which streets may cross: a park, or a river that
    /// can be bridged. They cross only where it is narrower than about twice their rejection radius.
    ///
    /// # Errors
    /// If a coordinate is not within ±10⁹.
    pub fn with_excluded_land(mut self, land: &MultiPolygon) -> Result<Self> {
        self.excluded.extend(land.iter().cloned());
        self.indexed()
    }

    /// Keeps the town within a boundary, by taking all that lies outside it for water.
    ///
    /// # Errors
    /// If a coordinate is not within ±10⁹.
    pub fn within(self, boundary: &MultiPolygon) -> Result<Self> {
        Area::new(boundary)?;
        let inside = unary_union(&boundary.orient(Direction::Default));
        let world = Rect::new([-WORLD; 2], [WORLD; 2]).to_polygon().exterior().clone();
        let shores = inside.iter().map(|part| part.exterior().clone());
        let lakes = inside.iter().flat_map(|part| part.interiors().iter().cloned());
        // Every ring is a hole of one polygon, since a point is in that if it is within an odd number.
        let outside = Polygon::new(world, shores.chain(lakes).collect());
        Self { inside: inside.interior_point().map(|it| it.0), ..self }.with_water(&outside.into())
    }

    pub(crate) fn has_streets(&self) -> bool {
        self.streets.is_some()
    }

    fn indexed(self) -> Result<Self> {
        let [water, excluded] = [&self.water, &self.excluded].map(|it| MultiPolygon(it.clone()));
        Ok(Self {
            barred: Area::new(&water.iter().chain(&excluded).cloned().collect())?,
            street_growth: StreetGrowth::default()
                .with_barriers(&water)?
                .with_excluded_land(&excluded)?,
            ..self
        })
    }

    /// The site's own streets, or else one that reaches up to `radius` each way, if there is room.
    pub(crate) fn start(&self, radius: f64, seed: Seed) -> Result<Option<Network>> {
        if let Some(streets) = &self.streets {
            return Ok(Some(streets.clone()));
        }
        let towards = |angle: f64, metres: f64| Coord::from(angle.sin_cos()) * metres;
        let ring = |round: i32| {
            let metres = radius * (WIDENING.powi(round) - 1.0);
            (0..DIRECTIONS)
                .map(move |it| towards(TAU * f64::from(it) / f64::from(DIRECTIONS), metres))
        };
        let centre = self.centre.or(self.inside).unwrap_or_default();
        let places = || (0..ROUNDS).flat_map(ring).map(|offset| centre + offset).chain(self.inside);
        let dry = |reach: f64| {
            places().find(|&place| !self.barred.contains(place, 1.1 * reach)).zip(Some(reach))
        };
        let Some((middle, reach)) = dry(radius).or_else(|| dry(radius / 4.0)) else {
            return Ok(None);
        };
        let half = towards(seed.stream().random_range(0.0..PI), reach);
        let street = LineString::new(vec![middle - half, middle + half]);
        Ok(Some(Network::from_lines([&street])?.with_crs(self.crs.clone())?))
    }
}

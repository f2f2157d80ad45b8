use rstar::RTree;
use urban_core::{BuiltMap, Crs, Frame, Position, Shape, Transform};
use urban_io::geo::{Area, BoundingRect, ConvexHull, Coord, CoordsIter, MultiPoint, MultiPolygon};
use urban_io::{Features, Rasteriser};
use urban_morph::Indicators;
use urban_streets::geometry::{checked, distance_to_line, indexed, line_of};
use urban_streets::{Degrees, Network};
use urban_town::Town;

use crate::Result;

/// The district paper's windows are 50 cells of 10 m.
const CELLS: usize = 50;
const CELL: f64 = 10.0;
const MOST_WINDOWS: usize = 32;
/// The width of the streets is measured at up to this many buildings.
const MOST_FRONTS: usize = 400;
/// The distance between the quartiles of a normal law, in standard deviations.
const QUARTILE_RANGE: f64 = 1.349;

/// The measures by which a grown town is compared with a real district.
///
/// ```
/// use urban_study::urban_town::{Site, TownGrowth};
/// use urban_study::{Seed, TownForm};
///
/// let town = TownGrowth::default().grow(&Site::open(), 60, Seed::new(1))?;
/// assert!(TownForm::of(&town)?.median_footprint_m2 > Some(30.0));
/// # Ok::<(), urban_study::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct TownForm {
    /// The number of buildings.
    pub buildings: usize,
    /// See [`Degrees::organic_ratio`].
    pub organic_ratio: Option<f64>,
    /// That of the largest component. See [`Degrees::meshedness`].
    pub meshedness: Option<f64>,
    /// The width of the streets between the house fronts, in metres. It is twice the lower quartile of
    /// the distances from a building to the nearest centre line.
    pub street_width_m: Option<f64>,
    /// The area of the footprints over that of their convex hull.
    pub built_share: Option<f64>,
    /// The median area of a footprint, in square metres.
    pub median_footprint_m2: Option<f64>,
    /// The standard deviation of the logarithm of those areas, as their quartiles give it.
    pub footprint_spread: Option<f64>,
    /// The median of each of [`Indicators::NAMES`] over up to 32 districts, which are squares of 500 m
    /// around buildings from all over the town.
    pub indicators: [Option<f64>; 9],
}

impl TownForm {
    /// Measures a grown town.
    ///
    /// # Errors
    /// As for [`of_parts`](Self::of_parts), which a grown town gives no cause for.
    pub fn of(town: &Town) -> Result<Self> {
        let footprints = town.buildings().iter().map(|it| it.footprint.clone().into());
        Self::of_parts(town.network(), &Features::new(footprints, town.crs().cloned()))
    }

    /// Measures any streets and footprints, in metres. Footprints with no area are left out.
    ///
    /// # Errors
    /// If a coordinate is not within ±10⁹.
    pub fn of_parts(streets: &Network, buildings: &Features<MultiPolygon>) -> Result<Self> {
        let mut corners = buildings.geometries().iter().flat_map(CoordsIter::coords_iter);
        corners.try_for_each(|corner| checked(corner, 0).map(drop))?;
        let footprints = || buildings.geometries().iter().filter(|it| it.unsigned_area() > 0.0);
        let areas = sorted(footprints().map(Area::unsigned_area));
        let hull = footprints()
            .flat_map(|it| it.exterior_coords_iter())
            .collect::<MultiPoint>()
            .convex_hull();

        let mut middles =
            Vec::from_iter(footprints().filter_map(|it| Some(it.bounding_rect()?.center())));
        middles.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
        let (count, rasteriser) =
            (MOST_WINDOWS.min(middles.len()), Rasteriser::of_polygons(buildings));
        let window = |number: usize| -> Result<[Option<f64>; 9]> {
            let middle = middles[(2 * number + 1) * middles.len() / (2 * count)];
            let mask = rasteriser.mask(window_around(middle.x_y().into(), buildings.crs())?)?;
            Ok(Indicators::of(&BuiltMap::from_grid(&mask)?).values())
        };
        let windows = (0..count).map(window).collect::<Result<Vec<_>>>()?;

        let quartiles = quantile(&areas, 0.25).zip(quantile(&areas, 0.75));
        Ok(Self {
            buildings: areas.len(),
            organic_ratio: Degrees::of(streets).organic_ratio(),
            meshedness: Degrees::of(&streets.largest_component()).meshedness(),
            street_width_m: street_width(streets, buildings.geometries()),
            built_share: (!areas.is_empty())
                .then(|| areas.iter().sum::<f64>() / hull.unsigned_area()),
            median_footprint_m2: quantile(&areas, 0.5),
            footprint_spread: quartiles.map(|(low, high)| (high / low).ln() / QUARTILE_RANGE),
            indicators: std::array::from_fn(|it| {
                quantile(&sorted(windows.iter().filter_map(|window| window[it])), 0.5)
            }),
        })
    }

    /// Every measure but the number of buildings, each with its name.
    pub fn measures(&self) -> impl Iterator<Item = (&'static str, Option<f64>)> + use<> {
        let whole = [
            ("organic_ratio", self.organic_ratio),
            ("meshedness", self.meshedness),
            ("street_width_m", self.street_width_m),
            ("built_share", self.built_share),
            ("median_footprint_m2", self.median_footprint_m2),
            ("footprint_spread", self.footprint_spread),
        ];
        whole.into_iter().chain(Indicators::NAMES.into_iter().zip(self.indicators))
    }
}

fn street_width(streets: &Network, footprints: &[MultiPolygon]) -> Option<f64> {
    let index = RTree::bulk_load(streets.segments().map(|it| indexed(it.line, ())).collect());
    let gap = |corner: Coord| {
        Some(distance_to_line(corner, line_of(index.nearest_neighbor(corner.into())?)))
    };
    let sample = footprints.iter().step_by(footprints.len().div_ceil(MOST_FRONTS).max(1));
    let gaps = sample.filter_map(|it| it.exterior_coords_iter().filter_map(gap).reduce(f64::min));
    quantile(&sorted(gaps), 0.25).map(|metres| 2.0 * metres)
}

fn window_around(middle: Position, crs: Option<&Crs>) -> Result<Frame> {
    let half = CELL * CELLS as f64 / 2.0;
    let transform =
        Transform::north_up(Position::new(middle.x - half, middle.y + half), CELL, CELL)?;
    Ok(Frame::new(Shape::square(CELLS)?, transform, crs.cloned()))
}

fn sorted(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values
}

fn quantile(sorted: &[f64], share: f64) -> Option<f64> {
    let place = share * sorted.len().checked_sub(1)? as f64;
    let (low, high) = (sorted[place.floor() as usize], sorted[place.ceil() as usize]);
    Some(low + (high - low) * place.fract())
}

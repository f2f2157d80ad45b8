use urban_field::{LandLots, LotHistory};
use urban_io::Features;
use urban_io::geo::{LineString, MultiLineString, MultiPolygon, Polygon};
use urban_streets::{Blocks, Joining, Network, Origin, Segment, StreetHistory, Streets, Topology};

use crate::Result;

/// A result of the models that can become [`Features`], to be written or drawn.
///
/// The ways back are [`NetworkReader::survey_of`](crate::NetworkReader::survey_of) and
/// [`LotReader::parcels_of`](crate::LotReader::parcels_of).
///
/// ```
/// use urban_streets::Network;
/// use urban_study::{NetworkReader, ToFeatures};
///
/// let lane = Network::single_street(20.0)?.to_features()?;
/// assert_eq!(lane.numbers("length_m")?, [Some(20.0)]);
/// assert_eq!(NetworkReader::new().survey_of(lane)?.network().length(), 20.0);
/// # Ok::<(), urban_study::Error>(())
/// ```
pub trait ToFeatures {
    /// The kind of shape that each feature has.
    type Geometry;

    /// The features, with the fields that each implementation names.
    ///
    /// # Errors
    /// If the work that a field needs fails.
    fn to_features(&self) -> Result<Features<Self::Geometry>>;
}

/// One feature for each segment, since a street may be built over several steps. The fields are
/// `built_at`, `street` and `length_m`.
impl ToFeatures for Network {
    type Geometry = LineString;

    fn to_features(&self) -> Result<Features<LineString>> {
        let streets = Streets::of(self, Joining::default());
        Ok(Features::new(self.segments().map(|it| it.line.into()), self.crs().cloned())
            .with_field("built_at", self.segments().map(|segment| segment.built_at()))?
            .with_field("street", streets.by_segment().iter().map(|id| id.index()))?
            .with_field("length_m", self.segments().map(|segment| segment.length()))?)
    }
}

/// The segments of the last network. If the town had populations or a boulevard, the further field
/// `built_by` holds the name of a population, `boulevard` or `ring road`.
impl ToFeatures for StreetHistory {
    type Geometry = LineString;

    fn to_features(&self) -> Result<Features<LineString>> {
        let builder = |segment: Segment| match segment.origin {
            Origin::Boulevard(_) => Some("boulevard"),
            Origin::RingRoad(_) => Some("ring road"),
            _ => self.population_of(&segment),
        };
        let (features, builders) =
            (self.last().to_features()?, || self.last().segments().map(builder));
        match builders().any(|it| it.is_some()) {
            true => Ok(features.with_field("built_by", builders())?),
            false => Ok(features),
        }
    }
}

/// One feature for each street. The fields are `street`, `length_m` and `neighbours`, and, within
/// the largest component, `distance_to_centre`, `mean_distance`, `efficiency` and `eccentricity`.
/// These take time in proportion to the square of the number of streets.
impl ToFeatures for Streets<'_> {
    type Geometry = MultiLineString;

    fn to_features(&self) -> Result<Features<MultiLineString>> {
        ranked_streets(self, &Topology::of(self))
    }
}

pub(crate) fn ranked_streets(
    streets: &Streets<'_>,
    topology: &Topology,
) -> Result<Features<MultiLineString>> {
    let ids = || streets.ids();
    let ranks = || ids().map(|id| topology.centrality(id));
    Ok(Features::new(ids().map(|id| streets.geometry(id)), streets.network().crs().cloned())
        .with_field("street", ids().map(|id| id.index()))?
        .with_field("length_m", ids().map(|id| streets.length(id)))?
        .with_field("neighbours", ids().map(|id| streets.neighbours(id).len()))?
        .with_field("distance_to_centre", ranks().map(|it| Some(it?.distance_to_centre)))?
        .with_field("mean_distance", ranks().map(|it| Some(it?.mean_distance)))?
        .with_field("efficiency", ranks().map(|it| it?.efficiency))?
        .with_field("eccentricity", ranks().map(|it| Some(it?.eccentricity)))?)
}

/// One feature for each block. The fields are `area_m2`, `perimeter_m`, `compactness` and `sides`.
impl ToFeatures for Blocks {
    type Geometry = Polygon;

    fn to_features(&self) -> Result<Features<Polygon>> {
        let blocks = || self.as_slice().iter();
        Ok(Features::new(blocks().map(|it| it.outline.clone()), self.crs().cloned())
            .with_field("area_m2", blocks().map(|it| it.area_m2))?
            .with_field("perimeter_m", blocks().map(|it| it.perimeter_m))?
            .with_field("compactness", blocks().map(|it| it.compactness))?
            .with_field("sides", blocks().map(|it| it.sides))?)
    }
}

/// One feature for each lot, with the field `year`.
impl ToFeatures for LandLots {
    type Geometry = MultiPolygon;

    fn to_features(&self) -> Result<Features<MultiPolygon>> {
        let outlines = self.lots().iter().map(|lot| lot.outline.clone());
        Ok(Features::new(outlines, self.grid().frame().crs().cloned())
            .with_field("year", self.lots().iter().map(|lot| lot.year))?)
    }
}

/// One feature for each lot or piece of a lot. The fields are `year`, `source` and `is_piece`.
impl ToFeatures for LotHistory {
    type Geometry = MultiPolygon;

    fn to_features(&self) -> Result<Features<MultiPolygon>> {
        let grown = || self.lots().iter();
        Ok(Features::new(grown().map(|it| it.lot.outline.clone()), self.crs().cloned())
            .with_field("year", grown().map(|it| it.lot.year))?
            .with_field("source", grown().map(|it| it.source))?
            .with_field("is_piece", grown().map(|it| it.is_piece))?)
    }
}

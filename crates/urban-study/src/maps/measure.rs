use std::path::{Path, PathBuf};

use urban_core::{BuiltMap, Frame, History, Position, Seed};
use urban_io::{Axis, Chart, Content, Drawing};
use urban_morph::{
    Clusters, Indicators, Neighbours, PowerLaw, Primacy, RadialProfile, Scaling, SizeBin, ZoneForm,
    area_perimeter_exponent, box_dimension,
};

use super::zone_table::write_zone_table;
use crate::error::too_little;
use crate::inputs::MapFile;
use crate::{MapReader, Outputs, Product, Result, ZoneFile};

/// A long history is measured at this many evenly spaced steps.
const MOST_STEPS: usize = 50;
/// The memory that the measures take at their peak.
const BYTES_A_CELL: usize = 56;

/// The job of measuring a town's form: its indicators, its clusters and how it scales.
///
/// ```no_run
/// use urban_core::Seed;
/// use urban_study::{MapMeasure, Outputs};
///
/// let report = MapMeasure::new().run(["urban_2018.tif"], &Outputs::none(), Seed::new(0))?;
/// println!("{} clusters, density {:?}", report.clusters, report.indicators.density);
/// # Ok::<(), urban_study::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct MapMeasure {
    reader: MapReader,
    neighbours: Neighbours,
    lower_bound: usize,
    centre: Option<Position>,
    zones: Option<ZoneFile>,
}

/// What a [`MapMeasure`] found. A measure that the map is too small or too empty for is `None`.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct MapReport {
    /// The map's grid.
    pub frame: Frame,
    /// The number of built cells.
    pub built_cells: usize,
    /// The nine indicators of a district's form.
    pub indicators: Indicators,
    /// The number of clusters, which are groups of built cells that touch.
    pub clusters: usize,
    /// The cells in the largest cluster.
    pub largest_cluster_cells: Option<usize>,
    /// Their share of the built cells.
    pub largest_cluster_share: Option<f64>,
    /// How common each size of cluster is.
    pub size_density: Vec<SizeBin>,
    /// The power law of the sizes, from the lower bound up.
    pub power_law: Option<PowerLaw>,
    /// The power law from the size at which it fits best.
    pub power_law_tail: Option<PowerLaw>,
    /// The test of whether the largest cluster is too large for the law of the others.
    pub primacy: Option<Primacy>,
    /// The root of the mean squared distance from the centre to a built cell, in metres.
    pub radius_of_gyration: Option<f64>,
    /// How fast the built area grows with the distance from the centre.
    pub radial_dimension: Option<Scaling>,
    /// The fractal dimension by counting boxes.
    pub box_dimension: Option<Scaling>,
    /// How fast the density falls for each kilometre from the centre.
    pub density_gradient: Option<Scaling>,
    /// How the perimeter grew with the area. It needs several dates, or a map that was grown here.
    pub area_perimeter_exponent: Option<Scaling>,
    /// The form inside each zone, in the order of their codes. It is empty without zones.
    #[serde(default)]
    pub zones: Vec<ZoneForm>,
    /// What was decided, guessed or left out while the files were read.
    pub notes: Vec<String>,
}

impl Default for MapMeasure {
    fn default() -> Self {
        Self {
            reader: MapReader::new(),
            neighbours: Neighbours::Four,
            lower_bound: 1,
            centre: None,
            zones: None,
        }
    }
}

impl MapMeasure {
    /// Joins cells that share a side, fits every size of cluster, and measures from the centroid.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets how the maps are read.
    #[must_use]
    pub fn with_reader(self, reader: MapReader) -> Self {
        Self { reader, ..self }
    }

    /// Sets which neighbours join cells into clusters. The nine indicators always use four.
    #[must_use]
    pub fn with_neighbours(self, neighbours: Neighbours) -> Self {
        Self { neighbours, ..self }
    }

    /// Leaves clusters of fewer cells than this out of the power law and the test of primacy.
    #[must_use]
    pub fn with_lower_bound(self, cells: usize) -> Self {
        Self { lower_bound: cells, ..self }
    }

    /// Takes the radial measures around this point, in the map's coordinates.
    #[must_use]
    pub fn centred_on(self, centre: Position) -> Self {
        Self { centre: Some(centre), ..self }
    }

    /// Also measures each of these zones by itself.
    #[must_use]
    pub fn with_zones(self, zones: ZoneFile) -> Self {
        Self { zones: Some(zones), ..self }
    }

    /// Measures the last of `maps`. Earlier dates of the town serve the area-perimeter exponent
    /// alone. The products are [`Product::ClusterSizes`] and [`Product::ZoneTable`].
    ///
    /// # Errors
    /// If there is no map, a file cannot be read or written, the maps lie on different grids, or
    /// the centre is outside them; or as for [`StudyArea::zones`](crate::StudyArea::zones).
    pub fn run(
        &self,
        maps: impl IntoIterator<Item = impl AsRef<Path>>,
        outputs: &Outputs<'_>,
        seed: Seed,
    ) -> Result<MapReport> {
        let maps: Vec<PathBuf> = maps.into_iter().map(|path| path.as_ref().to_owned()).collect();
        let (last, earlier) = maps.split_last().ok_or_else(|| too_little("no map was given"))?;
        let files = [last].into_iter().chain(earlier).map(|path| MapFile::from(path.as_path()));
        let reader = self.zones.iter().fold(self.reader.clone(), |it, zones| zones.announced(it));
        let (dates, area) = reader.read_dates(&Vec::from_iter(files))?;
        let mut area = self.reader.with_exclusions(area)?;
        area.check_memory(BYTES_A_CELL)?;
        let area_perimeter_exponent = match earlier {
            [] => self.reader.read_grown(last)?.as_ref().and_then(area_perimeter_of),
            _ => area_perimeter_exponent(dates[1..].iter().chain([area.map()])),
        };
        drop(dates);
        let zones = self.zones.as_ref().map(|file| area.zones(file)).transpose()?;
        let mut products = vec![(Product::ClusterSizes, Content::Drawing)];
        products.extend(zones.is_some().then_some((Product::ZoneTable, Content::Table)));
        let desk = outputs.desk("measure", &area.ledger.files, Some(seed)).making(&products)?;

        let map = area.map();
        let (radial, indicators) = (self.radial_profile(map)?, Indicators::of_seeded(map, seed));
        let clusters = Clusters::of(map, self.neighbours);
        let sizes = clusters.sizes();
        let power_law = PowerLaw::fit(sizes, self.lower_bound);
        desk.draw(Product::ClusterSizes, || Ok(size_chart(&clusters, power_law.as_ref())))?;
        let zones = zones.map(|zones| ZoneForm::of(&zones, map, self.neighbours, seed));
        let zones = zones.transpose()?.unwrap_or_default();
        let rows = zones.iter().map(ZoneForm::values);
        write_zone_table(&desk, &ZoneForm::names(), zones.iter().map(|it| &it.zone), rows)?;
        Ok(MapReport {
            frame: map.frame().clone(),
            built_cells: map.built_count(),
            indicators,
            clusters: clusters.count(),
            largest_cluster_cells: sizes.first().copied(),
            largest_cluster_share: clusters.largest_share(),
            size_density: clusters.size_density(),
            power_law,
            power_law_tail: PowerLaw::fit_tail(sizes),
            primacy: Primacy::of(sizes, self.lower_bound, seed),
            radius_of_gyration: radial.radius_of_gyration(),
            radial_dimension: radial.dimension(),
            box_dimension: box_dimension(map),
            density_gradient: radial.density_gradient(),
            area_perimeter_exponent,
            zones,
            notes: area.notes().to_vec(),
        })
    }

    fn radial_profile(&self, map: &BuiltMap) -> Result<RadialProfile> {
        let Some(position) = self.centre else { return Ok(RadialProfile::of(map)) };
        let cell = map.frame().cell_at(position).ok_or(urban_core::Error::OutsideMap { position });
        Ok(RadialProfile::centred_on(map, cell?)?)
    }
}

fn area_perimeter_of(history: &History) -> Option<Scaling> {
    let (steps, count) = (history.step_count(), history.step_count().min(MOST_STEPS));
    area_perimeter_exponent((0..=count).filter_map(|at| history.at(steps * at / count.max(1))))
}

/// The density of cluster sizes, and the law scaled to the share of clusters that it covers.
pub(crate) fn size_chart(clusters: &Clusters<'_>, law: Option<&PowerLaw>) -> Drawing {
    let bins = clusters.size_density();
    let mut chart = Chart::new(Axis::log("Cluster size (cells)"), Axis::log("Density"))
        .points("Observed", bins.iter().map(|bin| (bin.size(), bin.density)));
    if let Some((law, &largest)) = law.zip(clusters.sizes().first()) {
        let share = law.count as f64 / clusters.count() as f64;
        let ends = [law.lower_bound, largest].map(|at| (at as f64, share * law.probability(at)));
        chart = chart.line(&format!("Power law, exponent {:.2}", law.exponent), ends);
    }
    chart.with_title("Cluster sizes").draw()
}

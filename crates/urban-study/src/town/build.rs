use std::path::{Path, PathBuf};

use urban_core::{Observer, Progress, Seed, check};
use urban_io::{Content, VectorReader};
use urban_town::{Town, TownGrowth};

use super::district::RealDistrict;
use super::land::SiteFiles;
use super::layers::{layers_of, side_by_side};
use super::{TownForm, fit};
use crate::inputs::Ledger;
use crate::{Outputs, Product, Result};

/// The job of growing a whole town, from a model or in the likeness of a real district.
///
/// ```
/// use urban_study::urban_town::{Preset, TownGrowth};
/// use urban_study::{Outputs, Seed, TownBuild};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("town.geojson");
///
/// let job = TownBuild::of(TownGrowth::preset(Preset::Grid)).with_buildings(50);
/// let report = job.run(&Outputs::to(path), Seed::new(1))?;
/// assert_eq!(report.town.buildings().len(), 50);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct TownBuild {
    pattern: Pattern,
    buildings: Option<usize>,
    site: SiteFiles,
    reader: VectorReader,
}

#[derive(Clone, Debug, PartialEq)]
enum Pattern {
    Model(TownGrowth),
    Real(Vec<PathBuf>),
}

/// What a [`TownBuild`] grew.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct TownReport {
    /// The town.
    pub town: Town,
    /// Its model, which is the fitted one if the town is a likeness.
    pub model: TownGrowth,
    /// The seed with which that model grows this town.
    pub seed: Seed,
    /// The town's measures.
    pub form: TownForm,
    /// Those of the real district, if the town is a likeness.
    pub real: Option<TownForm>,
    /// What a likeness misses, and what was decided while the files were read.
    pub notes: Vec<String>,
}

impl TownBuild {
    /// The number of buildings in a town of a given model, unless another is set.
    pub const USUAL_BUILDINGS: usize = 3_000;

    /// Grows a town of this model.
    pub fn of(model: TownGrowth) -> Self {
        Self::new(Pattern::Model(model))
    }

    /// Fits a model to a real district, and grows a likeness with as many buildings. The district's
    /// streets and buildings are in one file or two, in any order.
    ///
    /// The fit matches the measures of [`TownForm`], above all the organic ratio, the built share and
    /// the median footprint. It takes up to a minute on two cores. Towns of one model differ, small ones most,
    /// so the likeness is the nearest of up to 64 towns, whose seeds count up from the job's.
    pub fn like(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        Self::new(Pattern::Real(paths.into_iter().map(|path| path.as_ref().to_owned()).collect()))
    }

    fn new(pattern: Pattern) -> Self {
        Self { pattern, buildings: None, site: SiteFiles::default(), reader: VectorReader::new() }
    }

    /// Sets the number of buildings.
    #[must_use]
    pub fn with_buildings(self, count: usize) -> Self {
        Self { buildings: Some(count), ..self }
    }

    /// Starts from the streets of a file. Without them, the town starts in the middle of its boundary,
    /// or else at the free place nearest to the middle of its water and excluded land.
    #[must_use]
    pub fn starting_from(mut self, streets: impl AsRef<Path>) -> Self {
        self.site.streets = Some(streets.as_ref().to_owned());
        self
    }

    /// Keeps the town [within](urban_town::Site::within) the polygons of a file.
    #[must_use]
    pub fn within(mut self, boundary: impl AsRef<Path>) -> Self {
        self.site.boundary = Some(boundary.as_ref().to_owned());
        self
    }

    /// Takes the polygons of a file for [water](urban_town::Site::with_water). It may be repeated.
    #[must_use]
    pub fn with_water(mut self, polygons: impl AsRef<Path>) -> Self {
        self.site.water.push(polygons.as_ref().to_owned());
        self
    }

    /// Takes them for [excluded land](urban_town::Site::with_excluded_land). It may be repeated.
    #[must_use]
    pub fn excluding(mut self, polygons: impl AsRef<Path>) -> Self {
        self.site.excluded.push(polygons.as_ref().to_owned());
        self
    }

    /// Sets how all the files are read, such as the system of those that name none.
    #[must_use]
    pub fn with_reader(self, reader: VectorReader) -> Self {
        Self { reader, ..self }
    }

    /// Grows the town. [`Product::Main`] is its four layers as GeoPackage or GeoJSON, or its map as
    /// SVG, PNG or an animated GIF. [`Product::TownModel`] is its model, and [`Product::Likeness`] a
    /// picture of it beside the real district. Nothing is written unless the whole town was grown.
    ///
    /// # Errors
    /// If a file cannot be read or written, the real district lacks streets or buildings, the number
    /// of buildings is out of range, the site has no room for them, or the observer cancels.
    pub fn run(&self, outputs: &Outputs<'_>, seed: Seed) -> Result<TownReport> {
        let most = TownGrowth::MOST_BUILDINGS;
        self.buildings
            .map(|it| check::count("the number of buildings", it, 1..=most))
            .transpose()?;
        let mut ledger = Ledger::default();
        let site = self.site.read(&self.reader, &mut ledger)?;
        let real = match &self.pattern {
            Pattern::Model(_) => None,
            Pattern::Real(paths) => Some(RealDistrict::read(paths, &self.reader, &mut ledger)?),
        };
        let mut products =
            vec![(Product::Main, Content::Layers), (Product::TownModel, Content::Stored)];
        products.extend(real.as_ref().map(|_| (Product::Likeness, Content::Drawing)));
        let desk = outputs.desk("town", &ledger.files, Some(seed)).making(&products)?;

        let as_real = real.as_ref().map(|it| it.form.buildings.min(most));
        let buildings = self.buildings.or(as_real).unwrap_or(Self::USUAL_BUILDINGS);
        let grow = |model: &TownGrowth, seed: Seed, observer: &dyn Observer| -> Result<Town> {
            Ok(model.run(&site, buildings, seed)?.observed_by(observer).complete()?)
        };
        let (model, seed) = match (&self.pattern, &real) {
            (Pattern::Model(model), _) => (model.clone(), seed),
            (Pattern::Real(_), real) => {
                let real = real.as_ref().expect("it was read above");
                let model = fit::fit(real, buildings, outputs.observer, seed)?;
                // The candidates grow side by side, so they only listen for a cancellation.
                let listener = |_| outputs.observer.observe(Progress::new(0, buildings));
                let seed = fit::likeliest_seed(&real.form, buildings, seed, |it| {
                    grow(&model, it, &listener)
                })?;
                (model, seed)
            }
        };
        let town = grow(&model, seed, outputs.observer)?;
        let form = TownForm::of(&town)?;

        let desk = desk.recording("buildings", buildings).recording("town_seed", seed);
        desk.each(Product::TownModel, |writer, path| writer.stored(path, &model))?;
        if desk.wants(Product::Main) {
            let layers = layers_of(&town)?;
            desk.each(Product::Main, |writer, path| writer.layers(path, &layers))?;
        }
        if let Some(real) = &real {
            desk.draw(Product::Likeness, || Ok(side_by_side(real, &town).draw()?))?;
        }
        let real = real.map(|it| it.form);
        let missed = real.as_ref().and_then(|real| fit::shortfall(real, &form));
        Ok(TownReport {
            town,
            model,
            seed,
            form,
            real,
            notes: missed.into_iter().chain(ledger.notes).collect(),
        })
    }
}

use urban_io::Classes;
use urban_mrf::{LandUseFit, LandUseRecord};

use crate::{DatedFile, Driver, MapReader};

const USUAL_SAMPLES: usize = 4;

/// A place's maps of several land uses, from which to [fit](Self::fit) the random field, to
/// [hindcast](Self::hindcast) and to [forecast](Self::forecast).
///
/// Each whole number on the maps is a class, unless you [merge](Self::with_class) some. There may be
/// [64](LandUseRecord::MOST_CLASSES) classes. [`LandUseFit`] describes the model.
///
/// The library's maps hold one byte a cell. A class whose code in the files is not from 0 to 255 gets
/// a spare byte as its [`code`](urban_mrf::LandUse::code), and keeps the files' as its
/// [`map_codes`](urban_mrf::LandUse::map_codes), which are the ones that are written.
///
/// ```no_run
/// use urban_study::{Driver, LandUseStudy, Outputs, Seed};
///
/// let maps = [(2000, "cover_2000.tif"), (2006, "cover_2006.tif"), (2012, "cover_2012.tif")];
/// let study = LandUseStudy::of_maps(maps)
///     .with_class("forest", 311..=313)
///     .with_class("water", [511, 512])
///     .with_fixed("water")
///     .with_driver(Driver::raster("slope.tif"));
/// let report = study.hindcast(&Outputs::to("hindcast"), Seed::new(0))?;
/// println!("{:?}", report.scores.and_then(|scores| scores.model.figure_of_merit()));
/// # Ok::<(), urban_study::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct LandUseStudy {
    pub(super) maps: Vec<DatedFile>,
    pub(super) record: Option<LandUseRecord>,
    pub(super) reader: MapReader,
    pub(super) drivers: Vec<Driver>,
    pub(super) named: Vec<NamedClass>,
    pub(super) fixed: Vec<String>,
    pub(super) fitted: Option<LandUseFit>,
    pub(super) samples: usize,
}

#[derive(Clone, Debug)]
pub(super) struct NamedClass {
    pub(super) name: String,
    pub(super) codes: Classes,
}

impl LandUseStudy {
    /// A study of one raster for each year, in any order. They must lie on one grid, unless the
    /// reader [aligns](MapReader::with_alignment) them.
    pub fn of_maps(maps: impl IntoIterator<Item = impl Into<DatedFile>>) -> Self {
        let mut maps = Vec::from_iter(maps.into_iter().map(Into::into));
        maps.sort_by_key(|map: &DatedFile| map.year);
        Self {
            maps,
            record: None,
            reader: MapReader::new(),
            drivers: Vec::new(),
            named: Vec::new(),
            fixed: Vec::new(),
            fitted: None,
            samples: USUAL_SAMPLES,
        }
    }

    /// A study of a record that you hold already. The record has its own classes, layers and
    /// exclusions, so a job refuses to run if the study or its outlook is given any more.
    ///
    /// ```
    /// use urban_study::urban_mrf::{Grid, LandUse, LandUseRecord, Landscape, Shape};
    /// use urban_study::{LandUseOutlook, LandUseStudy, Outputs, Seed};
    ///
    /// let shape = Shape::square(20)?;
    /// let town = |width| Landscape::new(Grid::from_fn(shape, |cell| u8::from(cell.col < width)));
    /// let classes = [LandUse::changing("field", 0), LandUse::changing("town", 1)];
    /// let record = LandUseRecord::new(classes, [(2000, town(4)), (2010, town(5)), (2020, town(6))])?;
    /// let (study, seed) = (LandUseStudy::of_record(record), Seed::new(0));
    ///
    /// let test = study.hindcast(&Outputs::none(), seed)?;
    /// assert!(test.scores.is_some_and(|it| it.model.hits > it.random.hits));
    /// let ahead = study.forecast(&LandUseOutlook::to(2030), &Outputs::none(), seed)?;
    /// assert!(ahead.prediction.is_some_and(|it| it.counts().get(0, 1) > 0));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn of_record(record: LandUseRecord) -> Self {
        Self { record: Some(record), ..Self::of_maps(Vec::<DatedFile>::new()) }
    }

    /// Sets how the maps are read, cut and aligned, and which land is excluded. Excluded land keeps
    /// its class, and is left out of the fit, the counts and the scores.
    #[must_use]
    pub fn with_reader(self, reader: MapReader) -> Self {
        Self { reader, ..self }
    }

    /// Adds a layer that may steer change. Each class gets its own response to it.
    #[must_use]
    pub fn with_driver(mut self, driver: Driver) -> Self {
        self.drivers.push(driver);
        self
    }

    /// Makes one class called `name` of all the cells that hold one of `codes`. The maps that are
    /// written give it the lowest of those codes that occurs.
    #[must_use]
    pub fn with_class(mut self, name: impl Into<String>, codes: impl Into<Classes>) -> Self {
        self.named.push(NamedClass { name: name.into(), codes: codes.into() });
        self
    }

    /// Holds a class fixed, so that it acts on the others but is neither gained nor lost. `class`
    /// is its name or one of its codes.
    #[must_use]
    pub fn with_fixed(mut self, class: impl Into<String>) -> Self {
        self.fixed.push(class.into());
        self
    }

    /// Uses an earlier fit, with its classes, in place of fitting afresh. The study needs the same
    /// drivers.
    #[must_use]
    pub fn with_fitted(self, fitted: LandUseFit) -> Self {
        Self { fitted: Some(fitted), ..self }
    }

    /// Sets how many realisations a prediction draws, from 0 to 1,000. The default is 4.
    #[must_use]
    pub fn with_samples(self, samples: usize) -> Self {
        Self { samples, ..self }
    }
}

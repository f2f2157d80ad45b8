use std::path::{Path, PathBuf};

use urban_morph::{Candidate, Fitter, Forecaster, Record, Weighting};

use crate::{Driver, Family, MapReader, Parcels};

/// A real town's past, and the models to learn from it.
///
/// A study starts from a *record*, which is the same town mapped at several dates. It can
/// [fit](Self::fit) the models to that record, test them by a [hindcast](Self::hindcast) of its
/// last date, and [forecast](Self::forecast) the years after it. No file is read until then.
///
/// Each model says how strongly it favours each vacant cell. A prediction pools them: it takes
/// a mean of the logarithms, in which a model counts for more the better it did on land that it was not
/// fitted on. Your own model can [join the pool](Self::with_candidate).
///
/// ```no_run
/// use urban_core::Seed;
/// use urban_study::{Driver, Outputs, Study};
///
/// let maps = [(1985, "urban_1985.tif"), (2000, "urban_2000.tif"), (2015, "urban_2015.tif")];
/// let study = Study::of_maps(maps).with_driver(Driver::raster("slope.tif"));
/// let report = study.hindcast(&Outputs::to("hindcast"), Seed::new(0))?;
/// println!("figure of merit {:.3}", report.hindcast.figure_of_merit);
/// # Ok::<(), urban_study::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Study<'a> {
    pub(super) source: Source,
    pub(super) reader: MapReader,
    pub(super) drivers: Vec<Driver>,
    pub(super) has_lot_areas: bool,
    pub(super) families: Vec<Family>,
    pub(super) own: Vec<Candidate<'a>>,
    pub(super) fitter: Fitter<'a>,
    pub(super) forecaster: Forecaster<'a>,
}

/// Where the record comes from.
#[derive(Clone, Debug)]
pub(super) enum Source {
    Maps(Vec<DatedFile>),
    YearBuilt { path: PathBuf, years: Vec<i32> },
    Lots { parcels: Box<Parcels>, years: Vec<i32> },
    Record(Record),
}

/// A raster that shows a town in one year. A pair of a year and a path converts into one.
///
/// ```
/// use urban_study::{DatedFile, Study};
///
/// // One file, with a band for each date.
/// let bands = [1990, 2000, 2014].into_iter().zip(1..);
/// let study = Study::of_maps(bands.map(|(year, band)| DatedFile::new(year, "stack.tif").with_band(band)));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DatedFile {
    pub(crate) year: i32,
    pub(crate) path: PathBuf,
    pub(crate) band: Option<usize>,
}

impl DatedFile {
    /// The raster at `path` shows the town in `year`.
    pub fn new(year: i32, path: impl AsRef<Path>) -> Self {
        Self { year, path: path.as_ref().to_owned(), band: None }
    }

    /// Takes the map from this band, counted from 1.
    #[must_use]
    pub fn with_band(self, band: usize) -> Self {
        Self { band: Some(band), ..self }
    }
}

impl<P: AsRef<Path>> From<(i32, P)> for DatedFile {
    fn from((year, path): (i32, P)) -> Self {
        Self::new(year, path)
    }
}

impl<'a> Study<'a> {
    /// A study of one raster for each year, in any order. They must lie on one grid, unless the
    /// reader [aligns](MapReader::with_alignment) them.
    pub fn of_maps(maps: impl IntoIterator<Item = impl Into<DatedFile>>) -> Self {
        Self::of(Source::Maps(maps.into_iter().map(Into::into).collect()))
    }

    /// A study of the town in each of `years`, from one raster that holds the year in which each
    /// cell was built, and 0 where it is vacant.
    pub fn of_year_built(path: impl AsRef<Path>, years: impl IntoIterator<Item = i32>) -> Self {
        Self::of(Source::YearBuilt { path: path.as_ref().to_owned(), years: sorted(years) })
    }

    /// A study of land lots in each of `years`. Each lot is built whole, and counts once. Rasters
    /// are aligned onto the lots as they are read.
    pub fn of_lots(parcels: Parcels, years: impl IntoIterator<Item = i32>) -> Self {
        Self::of(Source::Lots { parcels: Box::new(parcels), years: sorted(years) })
    }

    /// A study of a record that you hold already. Rasters are aligned onto it as they are read.
    pub fn of_record(record: Record) -> Self {
        Self::of(Source::Record(record))
    }

    fn of(source: Source) -> Self {
        Self {
            source,
            reader: MapReader::new(),
            drivers: Vec::new(),
            has_lot_areas: false,
            families: Family::ALL.to_vec(),
            own: Vec::new(),
            fitter: Fitter::new(),
            forecaster: Forecaster::new(),
        }
    }

    /// Sets how the rasters are read, and which land is excluded at every date.
    #[must_use]
    pub fn with_reader(self, reader: MapReader) -> Self {
        Self { reader, ..self }
    }

    /// Adds a driver, for the [multi-factor model](Family::MultiFactor), the
    /// [random field](Family::RandomField) and the [landscape](Family::Landscape) to use.
    #[must_use]
    pub fn with_driver(mut self, driver: Driver) -> Self {
        self.drivers.push(driver);
        self
    }

    /// Takes the logarithm of each lot's area as a driver. Lot lines that were drawn after the
    /// fitted dates flatter a hindcast. A study that is not [of lots](Self::of_lots) then fails.
    #[must_use]
    pub fn with_lot_areas(self) -> Self {
        Self { has_lot_areas: true, ..self }
    }

    /// Fits only these of the standard models. With none, only your own are fitted.
    #[must_use]
    pub fn with_families(self, families: impl IntoIterator<Item = Family>) -> Self {
        let chosen = Vec::from_iter(families);
        let families = Family::ALL.iter().copied().filter(|it| chosen.contains(it)).collect();
        Self { families, ..self }
    }

    /// Adds a model of your own, to be fitted and pooled with the standard ones.
    ///
    /// It can be any type that implements [`Calibrate`](urban_core::Calibrate). It is not given the
    /// study's drivers: if it needs a layer, it must hold that itself, as the model in
    /// [`urban_core::driver`] does. [`urban_core::guide`] shows how to write one.
    ///
    /// ```
    /// use urban_core::{BuiltMap, Demand, GrowthModel, Proximity, Seed, Shape};
    /// use urban_morph::{Candidate, DatedMap, Record};
    /// use urban_study::{Family, Outputs, Study};
    ///
    /// let (start, seed) = (BuiltMap::central_cell(Shape::square(60)?), Seed::new(1));
    /// let town = Proximity::new(3.0)?.grow(&start, Demand::schedule([300, 200]), seed)?;
    /// let dates = [2000, 2010].into_iter().zip(town.maps().skip(1));
    /// let record = Record::new(dates.map(|(year, map)| DatedMap::new(year, map)))?;
    ///
    /// let study = Study::of_record(record)
    ///     .with_families([Family::Density])
    ///     .with_candidate(Candidate::new("mine", Proximity::default()));
    /// let report = study.fit(&Outputs::none(), seed)?;
    /// assert!(report.fitted.member("mine").is_some_and(|member| member.weight > 0.0));
    /// # Ok::<(), urban_study::Error>(())
    /// ```
    #[must_use]
    pub fn with_candidate(mut self, candidate: Candidate<'a>) -> Self {
        self.own.push(candidate);
        self
    }

    /// Sets how the fitted models share a prediction.
    #[must_use]
    pub fn with_weighting(self, weighting: Weighting) -> Self {
        Self { fitter: self.fitter.with_weighting(weighting), ..self }
    }

    /// Sets how predictions are made: the number of runs and of samples, and the momentum. Progress
    /// goes to the observer of the job's [`Outputs`](crate::Outputs), not to the forecaster's own.
    #[must_use]
    pub fn with_forecaster(self, forecaster: Forecaster<'a>) -> Self {
        Self { forecaster, ..self }
    }
}

fn sorted(years: impl IntoIterator<Item = i32>) -> Vec<i32> {
    let mut years = Vec::from_iter(years);
    years.sort_unstable();
    years
}

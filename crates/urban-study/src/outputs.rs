use std::fmt;
use std::path::{Path, PathBuf};

use serde::Serialize;
use urban_core::{Observer, Seed, Unobserved};
use urban_io::geo::Geometry;
use urban_io::{Content, Drawing, Features, Provenance, Writer};

use crate::{Error, Result};

/// A kind of file that a job can write. Each job's documentation lists the ones that it makes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Product {
    /// The job's main result: a grown town, a table of districts, the folder of a forecast.
    Main,
    /// A raster of τ, the gap between the local densities of two maps.
    DensityError,
    /// A chart of how common each size of cluster is.
    ClusterSizes,
    /// A raster of each vacant cell's energy in the random field, after the run.
    Energy,
    /// A raster of each cell's chance of being built next in the random field, after the run.
    NextChance,
    /// A rose of the directions of streets.
    Rose,
    /// A histogram of the lengths of streets.
    StreetLengths,
    /// A typology of districts, as TOML.
    Typology,
    /// A chart of districts in a typology's first two components, or on two indicators.
    DistrictCloud,
    /// A chart of the variance that is left within each number of classes.
    VarianceCurve,
    /// A table with a row for each zone, as CSV. A job makes it only if it was given zones.
    ZoneTable,
    /// The blocks of a street network with their measures, or a map of them.
    Blocks,
    /// The [fitted rules](crate::FittedStreets) of street growth, as TOML.
    FittedStreets,
    /// The [model](urban_town::TownGrowth) of a whole town, as TOML.
    TownModel,
    /// A picture of a real district beside the town that was fitted to it.
    Likeness,
}

/// Where a job's files and its reports of progress go.
///
/// Every job takes one. It checks all the paths before it starts to work, so that no run is lost to
/// a wrong name, and it never overwrites a file that it has read. A file's extension chooses its
/// format, and each file carries a [`Provenance`] that says how it was made.
///
/// ```
/// use urban_study::{Outputs, Product};
///
/// let outputs = Outputs::to("streets.gpkg").with(Product::Rose, ["rose.svg"]);
/// assert_eq!(outputs.paths().count(), 2);
/// assert_eq!(Outputs::none().paths().count(), 0);
/// ```
#[derive(Clone)]
pub struct Outputs<'a> {
    targets: Vec<Target>,
    provenance: Option<Provenance>,
    protected: Vec<PathBuf>,
    pub(crate) observer: &'a dyn Observer,
}

#[derive(Clone, Debug)]
struct Target {
    product: Product,
    path: PathBuf,
}

impl<'a> Outputs<'a> {
    /// Writes nothing: the job only returns its result.
    pub fn none() -> Self {
        Self { targets: Vec::new(), provenance: None, protected: Vec::new(), observer: &Unobserved }
    }

    /// Writes the job's [main result](Product::Main) to `path`.
    pub fn to(path: impl AsRef<Path>) -> Self {
        Self::none().with(Product::Main, [path])
    }

    /// Also writes `product` to each of `paths`.
    #[must_use]
    pub fn with(
        mut self,
        product: Product,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Self {
        let target = |path: &Path| Target { product, path: path.to_owned() };
        self.targets.extend(paths.into_iter().map(|path| target(path.as_ref())));
        self
    }

    /// Puts `provenance` in each file, in place of the job's name and the names of its inputs. The
    /// job still adds its seed.
    #[must_use]
    pub fn recording(self, provenance: Provenance) -> Self {
        Self { provenance: Some(provenance), ..self }
    }

    /// Refuses to overwrite these files too, such as those that you read for the job yourself.
    #[must_use]
    pub fn protecting(mut self, inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        self.protected.extend(inputs.into_iter().map(|path| path.as_ref().to_owned()));
        self
    }

    /// Reports progress to `observer`, which may cancel the job. A job of several stages counts
    /// each from 0.
    #[must_use]
    pub fn observed_by(self, observer: &'a dyn Observer) -> Self {
        Self { observer, ..self }
    }

    /// All the paths, in the order in which they were given.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.targets.iter().map(|target| target.path.as_path())
    }

    /// Starts the writing of `job`, which has read `inputs`. No path is checked yet.
    pub(crate) fn desk(&self, job: &str, inputs: &[PathBuf], seed: Option<Seed>) -> Desk<'_> {
        let usual = || Provenance::new(job).with("inputs", inputs);
        let provenance = self.provenance.clone().unwrap_or_else(usual);
        Desk {
            job: job.to_owned(),
            targets: self.targets.iter().collect(),
            provenance: seed.into_iter().fold(provenance, Provenance::with_seed),
            inputs: [inputs, &self.protected].concat(),
        }
    }
}

impl fmt::Debug for Outputs<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Outputs").field("targets", &self.targets).finish_non_exhaustive()
    }
}

/// The outputs of one run of one job.
#[derive(Debug)]
pub(crate) struct Desk<'a> {
    job: String,
    targets: Vec<&'a Target>,
    pub(crate) provenance: Provenance,
    inputs: Vec<PathBuf>,
}

impl Desk<'_> {
    /// Checks that every path is for one of these products, and can take its content.
    pub(crate) fn making(self, products: &[(Product, Content)]) -> Result<Self> {
        let writer = self.writer();
        for Target { product, path } in &self.targets {
            match products.iter().find(|(made, _)| made == product) {
                Some(&(_, content)) => writer.check(path, content)?,
                None => return Err(Error::NoSuchProduct { job: self.job, product: *product }),
            }
        }
        Ok(self)
    }

    /// The paths of a job that makes only its main product, and checks them in its own way.
    pub(crate) fn main_paths(&self) -> Result<Vec<&Path>> {
        let path = |target: &&'_ Target| match target.product {
            Product::Main => Ok(()),
            product => Err(Error::NoSuchProduct { job: self.job.clone(), product }),
        };
        self.targets.iter().try_for_each(path)?;
        Ok(self.targets.iter().map(|target| target.path.as_path()).collect())
    }

    pub(crate) fn recording(self, name: &str, value: impl Serialize) -> Self {
        Self { provenance: self.provenance.with(name, value), ..self }
    }

    pub(crate) fn writer(&self) -> Writer {
        Writer::new(self.provenance.clone()).protecting(&self.inputs)
    }

    pub(crate) fn wants(&self, product: Product) -> bool {
        self.targets.iter().any(|target| target.product == product)
    }

    /// Calls `write` with each path of `product`.
    pub(crate) fn each<E: Into<Error>>(
        &self,
        product: Product,
        write: impl Fn(&Writer, &Path) -> Result<(), E>,
    ) -> Result<()> {
        let writer = self.writer();
        let mut targets = self.targets.iter().filter(|target| target.product == product);
        targets.try_for_each(|target| write(&writer, &target.path).map_err(Into::into))
    }

    /// Makes the drawing only if it is wanted.
    pub(crate) fn draw(&self, product: Product, draw: impl Fn() -> Result<Drawing>) -> Result<()> {
        self.each(product, |writer, path| Ok::<_, Error>(writer.drawing(path, &draw()?)?))
    }

    /// Writes `features` to each main path, or their `map` to one that names a picture.
    pub(crate) fn features<G: Clone + Into<Geometry>>(
        &self,
        features: &Features<G>,
        map: impl Fn(&Features<G>) -> Result<Drawing>,
    ) -> Result<()> {
        self.features_as(Product::Main, features, map)
    }

    /// The same for any product.
    pub(crate) fn features_as<G: Clone + Into<Geometry>>(
        &self,
        product: Product,
        features: &Features<G>,
        map: impl Fn(&Features<G>) -> Result<Drawing>,
    ) -> Result<()> {
        self.each(product, |writer, path| match writer.check(path, Content::Drawing) {
            Ok(()) => Ok::<_, Error>(writer.drawing(path, &map(features)?)?),
            Err(_) => Ok(writer.features(path, features)?),
        })
    }
}

pub(crate) fn make_folder(path: &Path) -> Result<()> {
    Ok(std::fs::create_dir_all(path).map_err(|error| urban_io::Error::from(error).in_file(path))?)
}

use std::path::PathBuf;

use urban_core::Frame;
use urban_core::support::listed;

use crate::Product;

/// The result of anything that can fail with an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a job could not be done.
///
/// Each message is whole by itself. Where another error caused it, `source()` returns that one.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant's fields")]
pub enum Error {
    /// A parameter is out of range, a model failed, or the work was cancelled.
    #[error("{0}")]
    Core(#[from] urban_core::Error),

    /// The job's main input could not be read, or an output could not be written.
    #[error("{0}")]
    Io(#[from] urban_io::Error),

    /// A street network could not be made, measured or grown.
    #[error("{0}")]
    Streets(#[from] urban_streets::Error),

    /// A whole town could not be grown.
    #[error("{0}")]
    Town(#[from] urban_town::Error),

    /// No file of a real district holds its streets, or none holds its buildings.
    #[error("the district has no {lacking}: {reasons}")]
    #[non_exhaustive]
    IncompleteDistrict { lacking: &'static str, reasons: String },

    /// A scenario of land uses could not be run.
    #[error("{0}")]
    LandUse(#[from] urban_mrf::Error),

    /// A file that goes with the main input, such as a driver or a boundary, could not be used.
    #[error("{cause}")]
    #[non_exhaustive]
    SideFile {
        #[source]
        cause: urban_io::Error,
    },

    /// Rasters do not lie on the grid of the town's map.
    #[error("{}", off_grid(.map, .layers))]
    #[non_exhaustive]
    OffGrid { map: Box<PlacedFile>, layers: Vec<PlacedFile> },

    /// At the last date of a record, every cell is built or nodata.
    #[error(
        "in {year} every cell is built or nodata, so there is no vacant land to choose from; open land is probably stored as nodata"
    )]
    #[non_exhaustive]
    NoOpenLand { year: i32 },

    /// A file holds too little for the job.
    #[error("{}: {reason}", .path.display())]
    #[non_exhaustive]
    Unsuitable { path: PathBuf, reason: String },

    /// Polygons have several fields that might name their zones, and none was chosen.
    #[error("{}: it is not clear which field names the zones; the fields are {}", .path.display(), listed(.fields))]
    #[non_exhaustive]
    AmbiguousZoneField { path: PathBuf, fields: Vec<String> },

    /// An output was asked for that the job does not make.
    #[error("{job} makes no output of the kind {product:?}")]
    #[non_exhaustive]
    NoSuchProduct { job: String, product: Product },

    /// Two drivers have one name.
    #[error("two drivers are named `{name}`")]
    #[non_exhaustive]
    RepeatedDriver { name: String },

    /// An outlook changes a driver that the study does not have.
    #[error("there is no driver `{name}` to change; there are: {}", listed(.known))]
    #[non_exhaustive]
    NoSuchDriver { name: String, known: Vec<String> },

    /// There are drivers, but no model that could use them.
    #[error("none of the chosen models takes drivers")]
    UnusedDrivers,

    /// A forecast is for a year that the record has reached already.
    #[error("the year {year} is not after the last date, {last}")]
    #[non_exhaustive]
    PastYear { year: i32, last: i32 },

    /// The record cannot show the pace of growth, and no amount was given.
    #[error("{cause}")]
    #[non_exhaustive]
    UnknownDemand {
        #[source]
        cause: urban_core::Error,
    },

    /// A forecast was given both its amount and figures of population to estimate that from.
    #[error("the amount of growth is given, so the figures of population would not be used")]
    UnusedPopulation,

    /// The years of a run on lots are too few or out of order.
    #[error("expected a start and later years, in order, found {years:?}")]
    #[non_exhaustive]
    BadYears { years: Vec<i32> },

    /// A run on lots was given more or fewer numbers of lots than it has steps.
    #[error("expected one number of lots for each of the {steps} steps, found {found}")]
    #[non_exhaustive]
    StepCount { steps: usize, found: usize },

    /// A scenario of land uses names a layer that was not given.
    #[error("the scenario needs the layer `{name}`")]
    #[non_exhaustive]
    MissingLayer { name: String },

    /// A layer was given that the scenario does not name.
    #[error("the scenario uses no layer `{name}`; it uses: {}", listed(.known))]
    #[non_exhaustive]
    UnusedLayer { name: String, known: Vec<String> },

    /// A layer was given twice.
    #[error("the layer `{name}` is given twice")]
    #[non_exhaustive]
    RepeatedLayer { name: String },

    /// Maps of land use have more classes than can be fitted.
    #[error("the maps hold {found} different codes or classes, and the limit is {limit} classes")]
    #[non_exhaustive]
    TooManyClasses { found: usize, limit: usize },

    /// Most of one map of land use is in classes that the map before or after it lacks.
    #[error("the maps seem to have different legends: most of the land in {year} is in classes that the map of {other} lacks: {}", listed(.classes))]
    #[non_exhaustive]
    DifferentLegends { year: i32, other: i32, classes: Vec<String> },

    /// A code was given to two classes.
    #[error("the code {code} is in both `{}` and `{}`", .classes[0], .classes[1])]
    #[non_exhaustive]
    SharedCode { code: i64, classes: [String; 2] },

    /// A class was named by a code that it does not hold, which would make two classes of one name.
    #[error(
        "a class is named `{code}`, but the maps' code {code} is not in it; add that code to the class, or name it otherwise"
    )]
    #[non_exhaustive]
    NamedAsCode { code: i64 },

    /// A class that is to be held fixed is on none of the maps.
    #[error("there is no class `{name}`; there are: {}", listed(.known))]
    #[non_exhaustive]
    NoSuchClass { name: String, known: Vec<String> },

    /// A study of land uses was given settings that its record or its earlier fit has decided.
    #[error("the {what} are those of {by}, so the study cannot be given any")]
    #[non_exhaustive]
    Settled { what: &'static str, by: &'static str },

    /// The energy of a land use was asked for, but it is not clear of which.
    #[error("several classes grow: {}", listed(.growing))]
    #[non_exhaustive]
    AmbiguousClass { growing: Vec<String> },

    /// A typology rests on columns of the published table, which no simulated district has.
    #[error("the typology uses published columns, which no run has")]
    IncomparableTypology,

    /// A sweep reached parameters at which its model fails.
    #[error("{cause}")]
    #[non_exhaustive]
    FailedPoint {
        #[source]
        cause: urban_core::Error,
    },

    /// Of a street network and a raster, one has a place on the Earth and the other has none.
    #[error("of the streets and the raster, only one has a coordinate system")]
    OneCrs,

    /// One-way streets were asked for on a network whose carriageways have been merged.
    #[error("consolidation merges the two directions of a road, so one-way streets cannot be kept")]
    ConsolidatedOneWay,
}

/// A raster file and the grid that it lies on. See [`Error::OffGrid`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PlacedFile {
    /// The file.
    pub path: PathBuf,
    /// Its grid.
    pub frame: Frame,
    /// Whether it holds amounts, such as slopes, which may be blended when it is aligned.
    pub holds_amounts: bool,
}

fn off_grid(map: &PlacedFile, layers: &[PlacedFile]) -> String {
    let describe = |layer: &PlacedFile| {
        let mismatch = layer.frame.check_same(&map.frame).err().map(|error| error.to_string());
        let (layer, map) = (layer.path.display(), map.path.display());
        format!("{layer} against {map}: {}", mismatch.unwrap_or_default())
    };
    layers.iter().map(describe).collect::<Vec<_>>().join("\n")
}

impl Error {
    pub(crate) fn side_file(cause: urban_io::Error) -> Self {
        Self::SideFile { cause }
    }

    pub(crate) fn unsuitable(path: impl Into<PathBuf>, reason: impl Into<String>) -> Self {
        Self::Unsuitable { path: path.into(), reason: reason.into() }
    }
}

/// `Error::TooLittleData`, for data that came from no file.
pub(crate) fn too_little(reason: &str) -> Error {
    urban_core::Error::TooLittleData { reason: reason.into() }.into()
}

/// The same, naming the file if there is one.
pub(crate) fn too_little_in(path: Option<impl Into<PathBuf>>, reason: &str) -> Error {
    path.map_or_else(|| too_little(reason), |path| Error::unsuitable(path, reason))
}

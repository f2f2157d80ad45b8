use std::path::{Path, PathBuf};

use urban_core::Shard;
use urban_core::support::listed;

use crate::{Classes, YearCodes};

/// The result of anything that can fail with an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// An error of another library, which led to one of ours.
type Source = Box<dyn std::error::Error + Send + Sync>;

/// Why a file could not be read or written, or a layer could not be projected.
///
/// Each message is whole by itself. Where another error led to this one,
/// [`source`](std::error::Error::source) returns it. To match on what went wrong, whichever file it
/// concerns, use [`root`](Self::root).
///
/// ```
/// use urban_io::{Error, read_raster};
///
/// let error = read_raster("absent.tif").unwrap_err();
/// assert!(error.to_string().starts_with("absent.tif: "));
/// assert!(matches!(error.root(), Error::Io(_)));
/// ```
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message documents its variant's fields")]
pub enum Error {
    /// Something went wrong with one file. Every error of reading or writing has this form.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    File {
        path: PathBuf,
        #[source]
        cause: Box<Error>,
    },

    /// The operating system refused.
    #[error(transparent)]
    Io(#[from] std::io::Error),

    /// A grid or a parameter is not valid.
    #[error(transparent)]
    Core(#[from] urban_core::Error),

    /// The file is damaged, or uses a part of its format that is not read.
    #[error("not a readable {format}: {reason}")]
    #[non_exhaustive]
    Malformed { format: &'static str, reason: String, source: Option<Source> },

    /// The file's format is not one that is known, or that this build has. If it is known to be
    /// another, `found` says which, and how to convert it.
    #[error("{}", .found.clone().unwrap_or_else(|| format!("the format is not one of these: {expected}")))]
    #[non_exhaustive]
    UnknownFormat { expected: String, found: Option<String> },

    /// An archive holds several files that could be meant, and none was named.
    #[error(
        "it is not clear which of its files is meant: {}; name one by a path such as {}/{}",
        listed(.known), archive.display(), .known.first().map_or("", String::as_str)
    )]
    #[non_exhaustive]
    AmbiguousMember { archive: PathBuf, known: Vec<String> },

    /// An archive holds no file of this name.
    #[error("it holds no file \"{name}\"; its files are: {}", listed(.known))]
    #[non_exhaustive]
    NoSuchMember { name: String, known: Vec<String> },

    /// An archive unpacks to more bytes than are allowed.
    #[error("it unpacks to more than the limit of {limit} bytes; if it is sound, unpack it first")]
    #[non_exhaustive]
    UnpacksTooLarge { limit: u64 },

    /// The format cannot hold what was to be written.
    #[error("cannot be written as {format}: {reason}")]
    #[non_exhaustive]
    Unwritable { format: &'static str, reason: String, source: Option<Source> },

    /// The output is one of the inputs.
    #[error("this is an input, and an input is never overwritten")]
    OverwritesInput,

    /// The band does not exist.
    #[error("there is no band {band}; the bands are numbered from 1 to {bands}")]
    #[non_exhaustive]
    NoSuchBand { band: usize, bands: usize },

    /// The map has several classes, and none was named as built.
    #[error("it is not clear which cells are built: the map holds {found}")]
    #[non_exhaustive]
    AmbiguousClasses { found: String },

    /// None of the classes named as built is on the map.
    #[error("no cell has the built class {built}: the map holds {found}")]
    #[non_exhaustive]
    MissingClasses { built: Classes, found: String },

    /// A list of classes cannot be understood.
    #[error("\"{text}\" is not a list of numbers and ranges, such as 2, or 21-24,31, or 12.5-100")]
    #[non_exhaustive]
    BadClasses { text: String },

    /// A list of codes and their years cannot be understood, or names a code twice.
    #[error("\"{text}\" is not a list of distinct codes and their years, such as 3=2014,4=2000")]
    #[non_exhaustive]
    BadYearCodes { text: String },

    /// The map does not hold the codes that were given years.
    #[error("the year codes {codes} are not those of the map, which holds {found}")]
    #[non_exhaustive]
    MissingCodes { codes: YearCodes, found: String },

    /// A map of codes or of two-digit years was read as one of years.
    #[error("its values are codes or shortened years, not years in full: it holds {found}")]
    #[non_exhaustive]
    NotYears { found: String },

    /// A picture of a map was read as the map itself.
    #[error("it is a colour picture (RGB), and no one of its bands says which cells are built")]
    ColourPicture,

    /// A raster's coordinates cannot be in the system that it names.
    #[error("{reason}")]
    #[non_exhaustive]
    MislabelledCrs { reason: &'static str },

    /// A program has a database open, or was stopped while it had, and has left its log beside it.
    #[error("{} lies beside it, so another program has it in use or has changes in that log; close the program, or delete the log", .log.display())]
    #[non_exhaustive]
    InUse { log: PathBuf },

    /// The value of vacant land is also the mark of nodata.
    #[error("its nodata value is 0, which puts all vacant land outside the study area")]
    NodataIsZero,

    /// The years of a history are missing or out of order.
    #[error("expected one or more years in rising order, found {years:?}")]
    #[non_exhaustive]
    BadYears { years: Vec<i32> },

    /// A coordinate system is unknown, or cannot be projected.
    #[error("the coordinate system {crs} cannot be used: {reason}")]
    #[non_exhaustive]
    BadCrs { crs: String, reason: String, source: Option<Source> },

    /// A grid must be projected, but has no coordinate system.
    #[error("{which} has no coordinate system, so its place on the Earth is unknown")]
    #[non_exhaustive]
    NoCrs { which: &'static str },

    /// No UTM zone suits a place or a grid.
    #[error("there is no local UTM zone: {reason}")]
    #[non_exhaustive]
    NoUtmZone { reason: &'static str },

    /// Coordinates that are not said to be degrees all lie in the range of degrees.
    #[error("its coordinates look like degrees, but it does not say that they are")]
    LooksLikeDegrees,

    /// Coordinates that are said to be degrees lie beyond their range.
    #[error("its coordinate system is in degrees, but its coordinates reach ({x}, {y})")]
    #[non_exhaustive]
    NotDegrees { x: f64, y: f64 },

    /// A vector file has no layer of this name.
    #[error("there is no layer \"{name}\"; the layers are: {}", listed(.known))]
    #[non_exhaustive]
    NoSuchLayer { name: String, known: Vec<String> },

    /// Several layers could be meant, and none was named.
    #[error("it is not clear which layer holds the {wanted}: {}", listed(.known))]
    #[non_exhaustive]
    AmbiguousLayer { wanted: &'static str, known: Vec<String> },

    /// The features have no field of this name.
    #[error("there is no field \"{name}\"; the fields are: {}", listed(.known))]
    #[non_exhaustive]
    NoSuchField { name: String, known: Vec<String> },

    /// A new field has more or fewer values than there are features.
    #[error("the field \"{name}\" must have one value for each of the {features} features")]
    #[non_exhaustive]
    FieldLength { name: String, features: usize },

    /// A vector file holds none of the shapes that were asked for.
    #[error("it holds no {wanted}: {found}")]
    #[non_exhaustive]
    NoFeatures { wanted: &'static str, found: &'static str },

    /// The filter of highways leaves no line.
    #[error("no line passes the filter of highways; the classes are: {}", listed(.known))]
    #[non_exhaustive]
    NoHighways { known: Vec<String> },

    /// A layer has no value anywhere on the grid that it was aligned to.
    #[error("the layer has no valid cell on the target grid: they do not overlap")]
    NoOverlap,

    /// A map of classes holds a value that is no code.
    #[error("it holds the value {value}, but classes are whole numbers from 0 to 255")]
    #[non_exhaustive]
    NotAClass { value: f64 },

    /// A raster of codes holds a value that is no whole number, or one too large to be exact.
    #[error("it holds the value {value}, but codes are whole numbers of at most 15 digits")]
    #[non_exhaustive]
    NotACode { value: f64 },

    /// A map of classes holds a code that its legend lacks.
    #[error("the map holds the code {code}, which is not in its legend")]
    #[non_exhaustive]
    NotInLegend { code: u8 },

    /// The file stores another kind of value.
    #[error("its format is \"{found}\", not \"{expected}\"")]
    #[non_exhaustive]
    OtherFormat { expected: &'static str, found: String },

    /// The file was written by a later release.
    #[error("it is version {found} of {format}, but this release reads up to version {known}")]
    #[non_exhaustive]
    LaterVersion { format: &'static str, found: u64, known: u32 },

    /// A file holds another sweep than the one being written or merged.
    #[error("it belongs to another sweep: it has {found}, not {expected}")]
    #[non_exhaustive]
    ForeignSweep { found: String, expected: String },

    /// A sweep lacks its last runs.
    #[error("shard {shard} is unfinished")]
    #[non_exhaustive]
    UnfinishedSweep { shard: Shard },

    /// Two files hold the same shard.
    #[error("shard {shard} is repeated: it is also in {}", other.display())]
    #[non_exhaustive]
    RepeatedShard { shard: Shard, other: PathBuf },

    /// No file holds these shards.
    #[error("of {count} shards, these are missing: {}", spans(.numbers))]
    #[non_exhaustive]
    MissingShards { numbers: Vec<usize>, count: usize },
}

urban_core::into_core_error!(Error);

/// Rising numbers, as in `2,5-9`.
fn spans(numbers: &[usize]) -> String {
    let span = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    numbers
        .chunk_by(|one, next| next.checked_sub(*one) == Some(1))
        .map(span)
        .collect::<Vec<_>>()
        .join(",")
}

impl Error {
    /// The error itself, without the [file](Self::File) that it concerns.
    pub fn root(&self) -> &Self {
        match self {
            Self::File { cause, .. } => cause.root(),
            other => other,
        }
    }

    /// The same error about the file at `path`, unless it names a file already.
    #[must_use]
    pub fn in_file(self, path: impl AsRef<Path>) -> Self {
        match self {
            Self::File { .. } => self,
            _ => Self::File { path: path.as_ref().to_owned(), cause: Box::new(self) },
        }
    }

    pub(crate) fn malformed(format: &'static str, reason: impl ToString) -> Self {
        Self::Malformed { format, reason: reason.to_string(), source: None }
    }

    pub(crate) fn bad_crs(crs: impl ToString, reason: impl ToString) -> Self {
        let crs = crs.to_string().chars().take(120).collect();
        Self::BadCrs { crs, reason: reason.to_string(), source: None }
    }

    /// A file is malformed for the reason that its parser gives.
    pub(crate) fn unparsed(format: &'static str, cause: impl Cause) -> Self {
        Self::malformed(format, &cause).caused_by(cause)
    }

    /// An output is unwritable for the reason that its encoder gives.
    pub(crate) fn unencoded(format: &'static str, cause: impl Cause) -> Self {
        Self::unwritable(format, &cause).caused_by(cause)
    }

    pub(crate) fn caused_by(mut self, cause: impl Cause) -> Self {
        if let Self::Malformed { source, .. }
        | Self::Unwritable { source, .. }
        | Self::BadCrs { source, .. } = &mut self
        {
            *source = Some(Box::new(cause));
        }
        self
    }

    pub(crate) fn unwritable(format: &'static str, reason: impl ToString) -> Self {
        Self::Unwritable { format, reason: reason.to_string(), source: None }
    }
}

/// An error that can be kept as the source of one of ours.
pub(crate) trait Cause: std::error::Error + Send + Sync + 'static {}

impl<E: std::error::Error + Send + Sync + 'static> Cause for E {}

/// Does `work`, and names `path` in an error that names no file yet.
pub(crate) fn in_file<T>(path: &Path, work: impl FnOnce() -> Result<T>) -> Result<T> {
    work().map_err(|error| error.in_file(path))
}

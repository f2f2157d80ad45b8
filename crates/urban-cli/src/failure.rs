//! Errors as the user sees them: the library's message, and the flag or command that mends it.

use std::fmt;
use std::path::Path;

use urban_growth::study::{self, PlacedFile};
use urban_growth::{Error, io, mrf, streets, town};

pub(crate) type Result<T> = std::result::Result<T, Failure>;

const RAISE_LIMIT: &str = "cut the town out with --bounds or --clip, or raise the limit with --max-cells if the memory is there";
const RUN: &str = "run this, and use its output instead:";
const STATE_CRS: &str =
    "state its true system with `urban align FILE --crs`, as in --crs EPSG:4326";
const SHRINK: &str = "cut the town out with --bounds or --clip, or use larger cells";
const AS_VACANT: &str = "if its nodata is open land, add --nodata vacant";

#[derive(Debug)]
pub(crate) struct Failure {
    message: String,
    hint: Option<String>,
}

impl Failure {
    pub(crate) fn new(message: impl ToString) -> Self {
        Self { message: message.to_string(), hint: None }
    }

    pub(crate) fn with_hint(self, hint: &str) -> Self {
        Self { hint: Some(hint.to_owned()), ..self }
    }
}

impl<E: Into<study::Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        let error = error.into();
        Self { message: error.to_string(), hint: hint(&error) }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "error: {}", self.message)?;
        self.hint.iter().try_for_each(|hint| write!(f, "\nhint: {hint}"))
    }
}

fn hint(error: &study::Error) -> Option<String> {
    use study::Error::*;
    let text = match error {
        Io(error) => return file_hint(error),
        Core(Error::TooManyCells { .. })
        | Streets(streets::Error::Core(Error::TooManyCells { .. }))
        | LandUse(mrf::Error::Core(Error::TooManyCells { .. })) => RAISE_LIMIT,
        Core(Error::OutOfMemory { .. }) => SHRINK,
        NoOpenLand { .. } => AS_VACANT,
        OffGrid { map, layers, .. } => {
            let mut commands = Vec::from_iter(layers.iter().map(|layer| mending(layer, map)));
            commands.dedup();
            return Some(format!("add --align, or {RUN}{}", commands.concat()));
        }
        MissingLayer { name, .. } => return Some(format!("add --layer {name}=FILE")),
        RepeatedDriver { .. } => {
            "leave one out, or name it, as in NAME=FILE, or date it, as in NAME@YEAR=FILE"
        }
        NoSuchDriver { .. } => "name the driver, as in --future-driver NAME=FILE",
        AmbiguousZoneField { .. } => "name one with --zone-field",
        IncompleteDistrict { .. } => {
            "if the streets and the buildings are two files, give --like for each"
        }
        Town(town::Error::NoRoom { .. }) => {
            "ask for fewer buildings, take a denser preset such as medieval, or start elsewhere with --from or --within"
        }
        UnusedDrivers => "add multi-factor, random-field or landscape to --model",
        PastYear { .. } => "give a later year with --to",
        UnknownDemand { .. } => "give the demand with --add",
        BadYears { .. } => "give --years in order, as in 1930,1950,1970",
        StepCount { .. } => "give them with --add, as in 300,500",
        AmbiguousClass { .. } => "name one with --class",
        TooManyClasses { .. } | DifferentLegends { .. } => {
            "merge the codes that mean the same, as in --class forest=311-313,41"
        }
        IncomparableTypology => "fit it again with --comparable",
        FailedPoint { .. } => "narrow the range with --vary, and use another --out",
        _ => return None,
    };
    Some(text.to_owned())
}

/// The command that puts `layer` and `map` on one grid.
fn mending(layer: &PlacedFile, map: &PlacedFile) -> String {
    let like = |other: &PlacedFile| format!(" --like {}", quote(other.path.display()));
    let flags = if layer.holds_amounts { " --resampling bilinear" } else { "" };
    match (layer.frame.crs(), map.frame.crs()) {
        (None, Some(crs)) => {
            align_command(&layer.path, &format!("{} --crs {}{flags}", like(map), quote(crs)))
        }
        (Some(crs), None) => {
            align_command(&map.path, &format!("{} --crs {}", like(layer), quote(crs)))
        }
        _ => align_command(&layer.path, &(like(map) + flags)),
    }
}

fn file_hint(error: &io::Error) -> Option<String> {
    let text = match (error.root(), error) {
        (io::Error::Core(Error::NoGroundDistances { reason }), io::Error::File { path, .. }) => {
            return Some(match reason {
                _ if reason.contains("look like degrees") => {
                    RUN.to_owned() + &align_command(path, " --crs EPSG:4326")
                }
                _ if reason.contains("look like metres") => STATE_CRS.to_owned(),
                _ => format!("in a study, add --align; or {RUN}{}", align_command(path, "")),
            });
        }
        (io::Error::Core(Error::TooManyCells { .. }), _) => RAISE_LIMIT,
        (io::Error::Core(Error::OutOfMemory { .. }), _) => SHRINK,
        (io::Error::NoUtmZone { reason, .. }, _) if reason.contains("grid is too wide") => {
            "cut the town out with --bounds or --clip"
        }
        (io::Error::MislabelledCrs { .. }, _) => STATE_CRS,
        (io::Error::NotYears { .. }, _) => {
            "give each code its year, as in --year-codes 3=2014,4=2000, or name the built classes with --built"
        }
        (io::Error::ColourPicture, _) => {
            "export the map's values in place of its rendered colours, or name a band with --band"
        }
        (io::Error::AmbiguousClasses { .. }, _) => {
            "name the built classes, as in --built 2 or --built 21-24; for years of building, use --year"
        }
        (io::Error::NodataIsZero, _) => "if 0 means vacant, add --nodata none",
        (io::Error::NoCrs { .. }, _) => "state it with --crs, as in --crs EPSG:4326",
        (io::Error::LooksLikeDegrees | io::Error::NotDegrees { .. }, _) => {
            "state its system, as in --crs EPSG:4326, or --crs local for plain metres"
        }
        (io::Error::NoUtmZone { .. }, io::Error::File { .. }) => {
            "if its coordinates are not degrees, state their system with --crs, or --crs local for plain metres"
        }
        (io::Error::AmbiguousLayer { .. }, _) => "name one with --layer",
        (io::Error::NoHighways { .. }, _) => {
            "name the classes with --highways, or use --highways all"
        }
        (io::Error::UnfinishedSweep { .. } | io::Error::MissingShards { .. }, _) => {
            "run each such shard's sweep again; it goes on from where it stopped"
        }
        _ => return None,
    };
    Some(text.to_owned())
}

fn align_command(path: &Path, flags: &str) -> String {
    let name = format!("{}_aligned.tif", path.file_stem().unwrap_or_default().display());
    format!("\n  urban align {}{flags} --out {}", quote(path.display()), quote(name))
}

/// `word` as a shell needs it.
fn quote(word: impl ToString) -> String {
    let word = word.to_string();
    match word.chars().all(|c| c.is_alphanumeric() || "/._-:+".contains(c)) {
        true => word,
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}

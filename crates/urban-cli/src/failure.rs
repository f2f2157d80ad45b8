//! Errors as the user sees them: the library's message, and the flag or command that mends it.

use std::fmt;
use std::path::Path;

use urban_growth::{Error, Frame, io, mrf, streets};

pub(crate) type Result<T> = std::result::Result<T, Failure>;

const RAISE_LIMIT: &str = "raise the limit with --max-cells, if the memory is there";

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

    /// `layer` is not on the grid of `map`. `flags` are those that its kind of values needs.
    pub(crate) fn mismatch(error: Error, layer: Placed<'_>, map: Placed<'_>, flags: &str) -> Self {
        let like = |other: Placed<'_>| format!(" --like {}", quote(other.path.display()));
        let command = match (layer.frame.crs(), map.frame.crs()) {
            (None, Some(crs)) => {
                align_command(layer.path, &format!("{} --crs {}{flags}", like(map), quote(crs)))
            }
            (Some(crs), None) => {
                align_command(map.path, &format!("{} --crs {}", like(layer), quote(crs)))
            }
            _ => align_command(layer.path, &(like(map) + flags)),
        };
        let message = format!("{} against {}: {error}", layer.path.display(), map.path.display());
        Self { message, hint: Some(command) }
    }
}

/// A file and its grid.
#[derive(Clone, Copy)]
pub(crate) struct Placed<'a> {
    pub(crate) path: &'a Path,
    pub(crate) frame: &'a Frame,
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        io::Error::from(error).into()
    }
}

impl From<streets::Error> for Failure {
    fn from(error: streets::Error) -> Self {
        match error {
            streets::Error::Core(error) => error.into(),
            other => Self::new(other),
        }
    }
}

impl From<mrf::Error> for Failure {
    fn from(error: mrf::Error) -> Self {
        match error {
            mrf::Error::Core(error) => error.into(),
            other => Self::new(other),
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self { message: error.to_string(), hint: hint(&error) }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "error: {}", self.message)?;
        self.hint.iter().try_for_each(|hint| write!(f, "\nhint: {hint}"))
    }
}

fn hint(error: &io::Error) -> Option<String> {
    let text = match (error.root(), error) {
        (io::Error::Core(Error::NoGroundDistances { reason }), io::Error::File { path, .. }) => {
            let crs = if reason.contains("no coordinate system") { " --crs EPSG:4326" } else { "" };
            return Some(align_command(path, crs));
        }
        (io::Error::Core(Error::TooManyCells { .. }), _) => RAISE_LIMIT,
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
    format!(
        "run this, and use its output instead:\n  urban align {}{flags} --out {}",
        quote(path.display()),
        quote(name)
    )
}

/// `word` as a shell needs it.
fn quote(word: impl ToString) -> String {
    let word = word.to_string();
    match word.chars().all(|c| c.is_alphanumeric() || "/._-:+".contains(c)) {
        true => word,
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}

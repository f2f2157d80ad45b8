//! Inputs that come packed. What is wanted of them is unpacked into a temporary folder, so that
//! the readers see only plain files.

mod stream;
#[cfg(feature = "zip")]
mod zip;

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::error::in_file;
use crate::{Error, Result, text, vector};

/// By default an archive may unpack to this many times its size. Real ones reach about 50.
const GREATEST_RATIO: u64 = 100;
/// How many archives may lie one inside the other.
const DEEPEST_NESTING: usize = 3;
/// The ends of the files that add to the meaning of another, after its name or its stem.
const SIDECARS: [&str; 14] = [
    ".prj", ".dbf", ".shx", ".cpg", ".mid", ".tfw", ".tifw", ".tiffw", ".wld", ".aux.xml", ".msk",
    ".vat.dbf", "-wal", "-journal",
];

/// The kind of file that is looked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Raster,
    Vector,
}

impl Kind {
    /// Whether a file that starts with `head` is beyond doubt of this kind.
    fn is_shown_by(self, head: &[u8]) -> bool {
        match (self, head) {
            (Self::Vector, _) => vector::is_shown_by(head),
            (Self::Raster, [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..]) => true,
            (Self::Raster, _) => {
                let text = text::opening(head);
                ["ncols", "nrows"].iter().any(|key| text.starts_with(key))
            }
        }
    }

    /// The bytes that even the smallest archive may unpack to. An empty raster packs very well.
    fn least_limit(self) -> u64 {
        match self {
            Self::Raster => 512 << 20,
            Self::Vector => 128 << 20,
        }
    }
}

/// What to take from an archive.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Request<'a> {
    kind: Kind,
    /// The most bytes to unpack, in place of the default.
    pub(crate) limit: Option<u64>,
    /// The name of a member, or else of a layer in the only member.
    pub(crate) layer: Option<&'a str>,
    /// What decides between several vector files.
    pub(crate) theme: vector::Theme,
    /// Whether the first bytes of the member are enough.
    is_glance: bool,
}

/// A plain file to read. If it was unpacked, it is removed when this is dropped.
#[derive(Debug)]
pub(crate) struct Input {
    path: PathBuf,
    /// What errors call the file.
    shown: PathBuf,
    folder: Option<TempDir>,
    notes: Vec<String>,
    is_named_layer: bool,
}

/// Whether `path` is an archive, or leads into one.
pub(crate) fn is_packed(path: &Path) -> bool {
    split(path).is_some_and(|(file, _)| matches!(Packing::of_file(file), Ok(Some(_))))
}

/// Whether the archive at `path` holds one or more files of this kind.
pub(crate) fn holds(path: &Path, kind: Kind) -> bool {
    match (Request { is_glance: true, ..Request::new(kind) }).open(path) {
        Ok(input) => text::first_bytes(input.path()).is_ok_and(|head| kind.is_shown_by(&head)),
        Err(error) => matches!(error.root(), Error::AmbiguousMember { .. }),
    }
}

impl Request<'_> {
    pub(crate) fn new(kind: Kind) -> Self {
        Self { kind, limit: None, layer: None, theme: vector::Theme::Everything, is_glance: false }
    }

    /// The file itself if it is plain, or else the one file of this kind that is packed in it. A path
    /// may go on inside a zip archive, as in `a.zip/roads.shp`.
    pub(crate) fn open(self, path: &Path) -> Result<Input> {
        let (shown, notes) = (path.to_owned(), Vec::new());
        let input =
            Input { path: shown.clone(), shown, folder: None, notes, is_named_layer: false };
        let Some((file, member)) = split(path).filter(|_| is_packed(path)) else {
            return Ok(input);
        };
        in_file(file, || {
            let by_size = file.metadata()?.len().saturating_mul(GREATEST_RATIO);
            let limit = self.limit.unwrap_or(by_size.max(self.kind.least_limit()));
            let folder = tempfile::Builder::new().prefix("urban-").tempdir()?;
            let input = Input { path: file.to_owned(), shown: file.to_owned(), ..input };
            let place = PathBuf::new();
            Unpacker { request: self, member, input, place, limit, written: 0 }.run(folder)
        })
    }
}

impl Input {
    /// Where the plain file is. Its sidecars lie beside it.
    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    /// Which member was chosen, if there was a choice.
    pub(crate) fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Whether the layer that was asked for is this file, and not a layer in it.
    pub(crate) fn is_named_layer(&self) -> bool {
        self.is_named_layer
    }

    /// Does `work` on the plain file. An error names the user's path, never the temporary one.
    pub(crate) fn read<T>(&self, work: impl FnOnce(&Path) -> Result<T>) -> Result<T> {
        let is_temporary = |path: &Path| self.folder.iter().any(|it| path.starts_with(it));
        work(&self.path).map_err(|error| match error {
            Error::File { path, cause } if path == self.path => cause.in_file(&self.shown),
            Error::File { path, cause } if is_temporary(&path) => {
                cause.in_file(self.shown.with_file_name(path.file_name().unwrap_or_default()))
            }
            other => other.in_file(&self.shown),
        })
    }
}

/// The ordinary file that `path` is or leads into, and the rest of the path.
fn split(path: &Path) -> Option<(&Path, Option<String>)> {
    let file = path.ancestors().find(|it| it.exists()).filter(|it| it.is_file())?;
    let rest = path.strip_prefix(file).ok()?.to_string_lossy().replace('\\', "/");
    Some((file, Some(rest).filter(|rest| !rest.is_empty())))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Packing {
    Zip,
    Gzip,
    Bzip2,
}

impl Packing {
    fn of(head: &[u8]) -> Option<Self> {
        match head {
            [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => Some(Self::Zip),
            [0x1f, 0x8b, 8, ..] => Some(Self::Gzip),
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, ..] => Some(Self::Bzip2),
            _ => None,
        }
    }

    fn of_file(path: &Path) -> io::Result<Option<Self>> {
        Ok(Self::of(&text::first_bytes(path)?))
    }

    fn name(self) -> &'static str {
        match self {
            Self::Zip => "zip archive",
            Self::Gzip => "gzip file",
            Self::Bzip2 => "bzip2 file",
        }
    }

    fn left_out(self) -> Error {
        Error::malformed(self.name(), "that format is left out of this build; unpack it first")
    }
}

/// Takes off one wrapping after another.
struct Unpacker<'a> {
    request: Request<'a>,
    /// The part of the user's path that is still to be followed.
    member: Option<String>,
    /// The file that has been reached.
    input: Input,
    /// The folder for what comes out of it.
    place: PathBuf,
    limit: u64,
    written: u64,
}

impl Unpacker<'_> {
    fn run(mut self, folder: TempDir) -> Result<Input> {
        for depth in 0..=DEEPEST_NESTING {
            let Some(packing) = Packing::of_file(&self.input.path)? else { break };
            if depth == DEEPEST_NESTING {
                let reason = format!("it nests beyond the limit of {DEEPEST_NESTING} archives");
                return Err(Error::malformed(packing.name(), reason));
            }
            self.place = folder.path().join(depth.to_string());
            std::fs::create_dir(&self.place)?;
            match packing {
                #[cfg(feature = "zip")]
                Packing::Zip => self.unzip()?,
                _ => self.expand(packing)?,
            }
        }
        match self.member {
            Some(name) => Err(Error::NoSuchMember { name, known: Vec::new() }),
            None => Ok(Input { folder: Some(folder), ..self.input }),
        }
    }

    /// Writes `source` to a file in the temporary folder, whatever `name` says of other folders.
    fn write(&mut self, name: &str, mut source: impl Read, packing: Packing) -> Result<PathBuf> {
        let is_unsafe = |c: char| c.is_control() || "/\\:*?\"<>|".contains(c);
        let name = name.replace(is_unsafe, "_");
        let path = self.place.join(if name.trim_matches('.').is_empty() { "_" } else { &name });
        let (mut file, mut piece) = (File::create(&path)?, Vec::new());
        let start = self.written;
        loop {
            piece.clear();
            source.by_ref().take(1 << 18).read_to_end(&mut piece).map_err(|error| {
                let reason = format!("it is cut short or damaged: {error}");
                Error::malformed(packing.name(), reason).caused_by(error)
            })?;
            let is_first = self.written == start;
            self.written += piece.len() as u64;
            self.check_room(0)?;
            file.write_all(&piece)?;
            let is_enough = self.request.is_glance && is_first && Packing::of(&piece).is_none();
            if piece.is_empty() || is_enough {
                return Ok(path);
            }
        }
    }

    fn check_room(&self, bytes: u64) -> Result<()> {
        match self.written.saturating_add(bytes) <= self.limit {
            true => Ok(()),
            false => Err(Error::UnpacksTooLarge { limit: self.limit }),
        }
    }
}

/// If `other` is a sidecar of the file `name`, in any letter case, the name that a reader seeks.
fn sidecar(name: &str, other: &str) -> Option<String> {
    let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem);
    let other = other.to_lowercase();
    [name, stem].into_iter().find_map(|start| {
        let end = other.strip_prefix(&start.to_lowercase())?;
        (SIDECARS.contains(&end) && other != name.to_lowercase()).then(|| format!("{start}{end}"))
    })
}

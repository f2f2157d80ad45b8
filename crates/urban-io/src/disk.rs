//! The one place where files are written.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::Result;
use crate::error::in_file;

/// One file of an output.
pub(crate) struct Part {
    pub(crate) path: PathBuf,
    /// `None` removes a companion file that an earlier output left.
    pub(crate) bytes: Option<Vec<u8>>,
}

impl Part {
    pub(crate) fn new(path: impl Into<PathBuf>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { path: path.into(), bytes: Some(bytes.into()) }
    }

    pub(crate) fn removed(path: PathBuf) -> Self {
        Self { path, bytes: None }
    }
}

/// Writes every part in full beside its place, and only then renames them all into place.
pub(crate) fn write_atomically(parts: &[Part]) -> Result<()> {
    let stage_part = |part: &Part| {
        let staged = part.bytes.as_ref().map(|bytes| stage(&resolve(&part.path), bytes));
        in_file(&part.path, || Ok(staged.transpose()?))
    };
    let staged = parts.iter().map(stage_part).collect::<Result<Vec<_>>>()?;
    parts.iter().zip(staged).try_for_each(|(Part { path, .. }, staged)| {
        let outcome = match staged {
            Some(file) => file.persist(resolve(path)).map(drop).map_err(io::Error::from),
            None if path.exists() => fs::remove_file(path),
            None => Ok(()),
        };
        in_file(path, || Ok(outcome?))
    })
}

fn stage(path: &Path, bytes: &[u8]) -> io::Result<NamedTempFile> {
    check_place(path)?;
    // Opened by hand, since a temporary file would be private to its owner.
    let mut file = tempfile::Builder::new()
        .prefix(".urban-")
        .make_in(folder_of(path), |path| fs::File::create_new(path))?;
    if let Ok(earlier) = fs::metadata(path) {
        file.as_file().set_permissions(earlier.permissions())?;
    }
    file.write_all(bytes)?;
    file.as_file().sync_data()?;
    Ok(file)
}

/// Makes sure that a file can stand at `path`.
pub(crate) fn check_place(path: &Path) -> io::Result<()> {
    let folder = folder_of(path);
    if !folder.is_dir() {
        let message = format!("the folder {} does not exist", folder.display());
        return Err(io::Error::new(ErrorKind::NotFound, message));
    }
    match fs::metadata(path) {
        Ok(found) if !found.is_file() => Err(io::Error::other("it is not an ordinary file")),
        Ok(found) if found.permissions().readonly() => {
            Err(io::Error::new(ErrorKind::PermissionDenied, "the file is read-only"))
        }
        _ => Ok(()),
    }
}

/// Whether both paths lead to one existing file.
pub(crate) fn same_file(one: &Path, other: &Path) -> bool {
    one.exists() && resolve(one) == resolve(other)
}

fn resolve(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

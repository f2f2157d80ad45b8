//! What other programs leave beside a file, and would wrongly apply to a new one of its name.

use std::path::{Path, PathBuf};

use crate::format::Format;
use crate::{Error, Result, raster};

/// The files to remove when `path` is written.
///
/// # Errors
/// If one is a database's log with changes in it. Removing that would damage the earlier file if
/// the write failed, and leaving it would damage the new one.
pub(crate) fn beside(path: &Path, format: Format) -> Result<Vec<PathBuf>> {
    // A link and the file that it leads to can each have companions.
    let target = path.canonicalize().ok().filter(|_| path.is_symlink());
    let names = [path].into_iter().chain(target.as_deref());
    match format {
        Format::GeoTiff | Format::AsciiGrid | Format::Png | Format::Gif => {
            Ok(names.flat_map(raster::companions).collect())
        }
        Format::GeoPackage => {
            let logs: Vec<PathBuf> = names.flat_map(logs).filter(|log| log.is_file()).collect();
            // The index of a log is there for as long as a program has the database open.
            let is_live = |log: &&PathBuf| log.metadata().is_ok_and(|found| found.len() > 0);
            match logs.iter().find(is_live).filter(|_| path.exists()) {
                Some(log) => Err(Error::InUse { log: log.clone() }.in_file(path)),
                None => Ok(logs),
            }
        }
        _ => Ok(Vec::new()),
    }
}

fn logs(database: &Path) -> [PathBuf; 3] {
    ["-wal", "-journal", "-shm"].map(|suffix| {
        let mut name = database.as_os_str().to_owned();
        name.push(suffix);
        name.into()
    })
}

//! Gzip and bzip2, which pack one file. Parallel packers write several streams, end to end.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use super::{Packing, Unpacker, sidecar};
use crate::Result;
use crate::error::in_file;

impl Unpacker<'_> {
    /// Unpacks the file, and brings along the sidecars that lie beside it, packed or not.
    pub(super) fn expand(&mut self, packing: Packing) -> Result<()> {
        let packed = self.input.path.clone();
        let name = plain_name(&packed);
        self.input.path = self.write(&name, decoded(&packed)?, packing)?;
        let folder = packed.parent().filter(|it| !it.as_os_str().is_empty());
        let entries = std::fs::read_dir(folder.unwrap_or(Path::new("."))).into_iter().flatten();
        let beside = entries.flatten().map(|entry| packed.with_file_name(entry.file_name()));
        let sidecars = beside.filter_map(|path| Some((sidecar(&name, &plain_name(&path))?, path)));
        // A log belongs to an unpacked copy, which may have been changed since.
        let mut sidecars: Vec<_> = sidecars
            .filter(|(name, _)| !name.ends_with("-wal") && !name.ends_with("-journal"))
            .collect();
        sidecars.sort();
        for (name, path) in sidecars {
            let shown = self.input.shown.with_file_name(path.file_name().unwrap_or_default());
            in_file(&shown, || self.write(&name, decoded(&path)?, packing))?;
        }
        Ok(())
    }
}

fn plain_name(path: &Path) -> String {
    let is_packed = |end: &std::ffi::OsStr| {
        ["gz", "gzip", "bz2", "bzip2"].iter().any(|known| end.eq_ignore_ascii_case(known))
    };
    let name =
        if path.extension().is_some_and(is_packed) { path.file_stem() } else { path.file_name() };
    name.unwrap_or_default().to_string_lossy().into_owned()
}

fn decoded(path: &Path) -> Result<Box<dyn Read>> {
    let mut file = BufReader::with_capacity(1 << 16, File::open(path)?);
    Ok(match Packing::of(file.fill_buf()?) {
        None => Box::new(file),
        #[cfg(feature = "gzip")]
        Some(Packing::Gzip) => Box::new(flate2::bufread::MultiGzDecoder::new(file)),
        #[cfg(feature = "bzip2")]
        Some(Packing::Bzip2) => Box::new(bzip2::bufread::MultiBzDecoder::new(file)),
        Some(other) => return Err(other.left_out()),
    })
}

use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};

use urban_core::{Shard, SweepDesign, SweepPoint};

use super::sweep_header::Header;
use super::write::{push_row, push_value};
use crate::error::in_file;
use crate::format::Format;
use crate::{Content, Error, Result, SweepReader, disk};

/// Streams a sweep to a CSV file, one row a run, in flat memory.
///
/// The rows go to `NAME.partial`, which [`finish`](Self::finish) renames. Opening the same sweep
/// again goes on from its last whole point, and ends with the bytes of an unbroken run.
///
/// ```
/// use urban_core::{Shard, SweepDesign, SweepPoint};
/// use urban_io::{SweepReader, SweepWriter};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("sweep.csv");
///
/// let design = SweepDesign::new("constant", vec![], vec!["area".into()]).with_size(3, 1)?;
/// let mut file = SweepWriter::open(&path, &design, Shard::WHOLE)?;
/// for index in file.remaining() {
///     file.push(&SweepPoint::new(index, vec![], vec![vec![Some(1.5)]]))?;
/// }
/// file.finish()?;
/// assert_eq!(SweepReader::open(&path)?.collect::<Result<Vec<_>, _>>()?.len(), 3);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct SweepWriter {
    path: PathBuf,
    header: Header,
    remaining: Range<usize>,
    /// `None` if the sweep was already finished, or a write has failed.
    file: Option<BufWriter<File>>,
}

pub(super) fn partial_path(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(".partial");
    name.into()
}

fn unwritable(reason: impl ToString) -> Error {
    Error::unwritable("a sweep", reason)
}

impl SweepWriter {
    /// Begins or resumes one shard of a sweep. If it is already finished, nothing remains.
    ///
    /// # Errors
    /// If `path` is not a `.csv`; if it or its partial file holds anything but this shard of this
    /// design, which is then left as it is; or if another process is writing it.
    pub fn open(path: impl AsRef<Path>, design: &SweepDesign, shard: Shard) -> Result<Self> {
        Self::with_header(path.as_ref(), Header::new(design.clone(), shard))
    }

    pub(super) fn with_header(path: &Path, header: Header) -> Result<Self> {
        in_file(path, || {
            Format::of_output(path, Content::Table)?;
            let mut writer =
                Self { path: path.into(), remaining: header.points(), header, file: None };
            if path.is_file() {
                let earlier = SweepReader::open(path)?;
                earlier.header.check_is(&writer.header)?;
                earlier.verify()?;
                writer.remaining.start = writer.remaining.end;
            } else {
                disk::check_place(path)?;
                let partial = partial_path(path);
                in_file(&partial, || writer.resume(&partial))?;
            }
            Ok(writer)
        })
    }

    fn resume(&mut self, partial: &Path) -> Result<()> {
        let mut options = File::options();
        let mut file = options.read(true).write(true).create(true).truncate(false).open(partial)?;
        // Some cluster file systems have no locks, and the sweep must still run there.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(unwritable("another process is writing it"));
        }
        let (opening, mut found) = (self.header.text(), Vec::new());
        (&file).take(opening.len() as u64 + 1).read_to_end(&mut found)?;
        if opening.as_bytes().starts_with(&found) {
            file.write_all(&opening.as_bytes()[found.len()..])?;
        } else {
            file.rewind()?;
            let mut earlier = SweepReader::from_file(partial, file.try_clone()?)?;
            earlier.header.check_is(&self.header)?;
            // Whatever follows the last whole point is done again.
            let fault = earlier.find_map(Result::err);
            if let Some(error) = fault.filter(|error| matches!(error.root(), Error::Io(_))) {
                return Err(error);
            }
            file.set_len(earlier.sound_bytes)?;
            file.seek(SeekFrom::End(0))?;
            self.remaining = earlier.remaining;
        }
        self.file = Some(BufWriter::with_capacity(1 << 16, file));
        Ok(())
    }

    /// The indices of the points still to be pushed, in order.
    pub fn remaining(&self) -> Range<usize> {
        self.remaining.clone()
    }

    /// Adds the first of the [`remaining`](Self::remaining) points.
    ///
    /// # Errors
    /// If it is another point or does not fit the design, or the disk refuses. After that last, the
    /// sweep must be opened again.
    pub fn push(&mut self, point: &SweepPoint) -> Result<()> {
        let (design, index) = (&self.header.design, point.index);
        let fits = point.values.len() == design.parameters().len()
            && point.values.iter().all(|value| value.is_finite())
            && point.runs.len() == design.repetitions()
            && point.runs.iter().all(|run| run.len() == design.outputs().len());
        in_file(&self.path, || {
            if !fits || self.remaining.clone().next() != Some(index) {
                return Err(unwritable(format!("point {index} is not the next of its design")));
            }
            let mut file = self.file.take().ok_or_else(|| unwritable("an earlier write failed"))?;
            file.write_all(rows(point).as_bytes())?;
            self.file = Some(file);
            self.remaining.start += 1;
            Ok(())
        })
    }

    /// Gives the file its name.
    ///
    /// # Errors
    /// If points remain, or the disk refuses.
    pub fn finish(self) -> Result<()> {
        in_file(&self.path, || {
            if !self.remaining.is_empty() {
                return Err(Error::UnfinishedSweep { shard: self.header.shard });
            }
            let Some(file) = self.file else { return Ok(()) };
            let file = file.into_inner().map_err(io::Error::from)?;
            file.sync_data()?;
            Ok(fs::rename(partial_path(&self.path), &self.path)?)
        })
    }
}

fn rows(point: &SweepPoint) -> String {
    let (mut values, mut text) = (String::new(), String::new());
    for &value in &point.values {
        values.push(',');
        push_value(&mut values, Some(value));
    }
    for (repetition, run) in point.runs.iter().enumerate() {
        text += &format!("{},{repetition}{values}", point.index);
        text.extend((!run.is_empty()).then_some(','));
        push_row(&mut text, run);
    }
    text
}

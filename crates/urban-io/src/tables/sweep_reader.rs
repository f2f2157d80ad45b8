use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};

use urban_core::{Shard, SweepDesign, SweepPoint};

use super::MISSING;
use super::sweep_header::{Header, malformed};
use super::sweep_writer::partial_path;
use crate::error::in_file;
use crate::{Error, Result};

const LONGEST_LINE: u64 = 1 << 24;

/// The points of a sweep file, one at a time. See [`SweepWriter`](crate::SweepWriter) for an
/// example.
///
/// A damaged row, or a file that ends early or late, gives one error and ends the stream.
#[derive(Debug)]
pub struct SweepReader {
    path: PathBuf,
    lines: Lines,
    pub(super) header: Header,
    pub(super) remaining: Range<usize>,
    /// The length of the file up to the end of the last whole point read.
    pub(super) sound_bytes: u64,
    has_ended: bool,
}

#[derive(Debug)]
struct Lines {
    file: BufReader<File>,
    line: Vec<u8>,
    count: u64,
    bytes: u64,
}

impl Lines {
    /// The next line, unless the file ends before the line does.
    fn next(&mut self) -> Result<Option<&str>> {
        self.line.clear();
        self.count += 1;
        self.bytes += (&mut self.file).take(LONGEST_LINE).read_until(b'\n', &mut self.line)? as u64;
        let Some(line) = self.line.strip_suffix(b"\n") else { return Ok(None) };
        let not_text = |_| malformed(format!("line {} is not UTF-8 text", self.count));
        Ok(Some(str::from_utf8(line).map_err(not_text)?.trim_end_matches('\r')))
    }
}

impl SweepReader {
    /// Reads the record at the top of the file.
    ///
    /// # Errors
    /// If it is not a sweep file, is of a later version, or has been begun and not finished.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        if !path.exists() && partial_path(path).exists() {
            let begun = Self::open(partial_path(path))?;
            return in_file(path, || Err(Error::UnfinishedSweep { shard: begun.shard() }));
        }
        in_file(path, || Self::from_file(path, File::open(path)?))
    }

    /// Reads `file` from where it stands.
    pub(super) fn from_file(path: &Path, file: File) -> Result<Self> {
        let file = BufReader::with_capacity(1 << 16, file);
        let mut lines = Lines { file, line: Vec::new(), count: 0, bytes: 0 };
        let header = Header::parse(lines.next()?.unwrap_or_default())?;
        for names in header.names().lines() {
            if lines.next()? != Some(names) {
                return Err(malformed("its columns are not those of its design"));
            }
        }
        let (remaining, sound_bytes) = (header.points(), lines.bytes);
        Ok(Self { path: path.into(), lines, header, remaining, sound_bytes, has_ended: false })
    }

    /// What decided the results.
    pub fn design(&self) -> &SweepDesign {
        &self.header.design
    }

    /// Which part of the sweep the file holds.
    pub fn shard(&self) -> Shard {
        self.header.shard
    }

    /// Reads to the end, to make sure that the file is whole.
    pub(super) fn verify(mut self) -> Result<()> {
        self.try_for_each(|point| point.map(drop))
    }

    fn point(&mut self) -> Result<Option<SweepPoint>> {
        let Header { design, shard, .. } = &self.header;
        let index = self.remaining.start;
        if self.remaining.is_empty() {
            return match self.lines.file.fill_buf()? {
                [] => Ok(None),
                _ => Err(malformed("it goes on after its last run")),
            };
        }
        let mut point = SweepPoint::new(index, Vec::new(), Vec::new());
        for repetition in 0..design.repetitions() {
            let line = self.lines.next()?.ok_or(Error::UnfinishedSweep { shard: *shard })?;
            add_run(&mut point, line, design).ok_or_else(|| {
                let line = self.lines.count;
                malformed(format!("line {line} is not repetition {repetition} of point {index}"))
            })?;
        }
        self.remaining.start += 1;
        self.sound_bytes = self.lines.bytes;
        Ok(Some(point))
    }
}

/// `None` unless `line` is the point's next run.
fn add_run(point: &mut SweepPoint, line: &str, design: &SweepDesign) -> Option<()> {
    let number = |cell: &str| cell.parse().ok().filter(|value: &f64| value.is_finite());
    let mut cells = line.split(',');
    for expected in [point.index, point.runs.len()] {
        (cells.next()?.parse() == Ok(expected)).then_some(())?;
    }
    for position in 0..design.parameters().len() {
        let value = number(cells.next()?)?;
        point.values.extend(point.runs.is_empty().then_some(value));
        (point.values[position] == value).then_some(())?;
    }
    let output = |cell| if cell == MISSING { Some(None) } else { number(cell).map(Some) };
    let run: Vec<_> = cells.map(output).collect::<Option<_>>()?;
    (run.len() == design.outputs().len()).then(|| point.runs.push(run))
}

impl Iterator for SweepReader {
    type Item = Result<SweepPoint>;

    fn next(&mut self) -> Option<Self::Item> {
        if self.has_ended {
            return None;
        }
        let point = self.point();
        self.has_ended = !matches!(point, Ok(Some(_)));
        in_file(&self.path, || point).transpose()
    }
}

//! One band of one open file, from which any window can be read.

use std::fmt;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use urban_core::{Colour, Frame, Transform};

use super::cells::{Cells, RowFiller, Width};
use super::extent::{Extent, Window};
#[cfg(feature = "geotiff")]
use super::geotiff::Band;
use super::sidecars::Statement;
use super::summary::Summary;
use super::{Exclusion, Request, Role};
use crate::error::in_file;
use crate::format::Format;
use crate::{Error, Provenance, Result, archive, foreign, text};

/// Values from here down stand for the lowest `f32`, which tools round in several ways.
const LOWEST_FLOAT: f64 = -3.39e38;

/// What a format's reader finds when it opens a file.
pub(super) struct Header {
    pub(super) format: Format,
    pub(super) rows: usize,
    pub(super) cols: usize,
    pub(super) bands: usize,
    /// Whether the file says that its first bands are the colours of a picture.
    pub(super) is_colour: bool,
    /// The colour of each value, if the file has a table of them.
    pub(super) palette: Vec<Colour>,
    pub(super) stated: Statement,
    pub(super) samples: Samples,
    pub(super) mask: Option<Mask>,
    pub(super) provenance: Option<Provenance>,
    pub(super) exclusion: Option<Exclusion>,
    pub(super) notes: Vec<String>,
}

/// The values as they are stored.
pub(super) enum Samples {
    #[cfg(feature = "geotiff")]
    Tiff(Band),
    /// A text file, which is parsed whole.
    Parsed(Cells),
}

/// A band in which 0 marks nodata.
pub(super) enum Mask {
    Plain(Samples),
    Alpha { band: Samples, opaque: f64 },
}

pub(super) struct Source {
    pub(super) path: PathBuf,
    pub(super) header: Header,
    pub(super) extent: Extent,
    /// As the file or the user states it, before any scale and offset.
    pub(super) nodata: Option<f64>,
    request: Request,
    /// Keeps an unpacked file on the disk.
    _input: archive::Input,
}

impl Source {
    /// Opens a raster in whichever format its first bytes show.
    pub(super) fn open(path: &Path, request: &Request) -> Result<Self> {
        in_file(path, || {
            let mut unpacking = archive::Request::new(archive::Kind::Raster);
            unpacking.limit = request.unpacking_limit;
            let input = unpacking.open(path)?;
            let mut header = input.read(|plain| open_header(plain, request))?;
            header.notes.splice(..0, input.notes().iter().cloned());
            let Header { rows, cols, stated, .. } = &header;
            let unplaced = || Transform::new([1.0, 0.0, 0.0, 0.0, 1.0, 0.0]);
            let extent = Extent {
                rows: *rows,
                cols: *cols,
                transform: stated.transform.map_or_else(unplaced, Ok)?,
                crs: request.crs.clone().or(stated.crs.clone()),
            };
            let (path, nodata) = (path.to_owned(), request.nodata.or(stated.nodata));
            Ok(Self { path, header, extent, nodata, request: request.clone(), _input: input })
        })
    }

    /// The cells of `window`, with nodata, masks, scale and offset applied.
    pub(super) fn read(
        &self,
        window: &Window,
        role: Role,
        notes: &mut Vec<String>,
    ) -> Result<Cells> {
        let mut own = self.header.notes.clone();
        let cells = in_file(&self.path, || self.read_noting(window, role, &mut own))?;
        notes.extend(own.iter().map(|note| format!("{}: {note}", self.path.display())));
        Ok(cells)
    }

    fn read_noting(&self, window: &Window, role: Role, notes: &mut Vec<String>) -> Result<Cells> {
        let Header { samples, stated, .. } = &self.header;
        let frame = self.extent.frame_of(window, self.request.cell_limit)?;
        self.check_bands(window, &frame, role, notes)?;
        let mask = self.mask(window, &frame, role, notes)?;

        let (scale, offset) = (stated.scale.unwrap_or(1.0), stated.offset.unwrap_or(0.0));
        let is_scaled = (scale, offset) != (1.0, 0.0);
        if is_scaled {
            if !(scale.is_normal() && offset.is_finite()) {
                let reason = format!("it has the scale {scale} and the offset {offset}");
                return Err(Error::malformed(self.header.format.name(), reason));
            }
            notes.push(format!("its values were multiplied by its scale, {scale}, and its offset, {offset}, was added"));
        }
        let is_single = samples.width() == Width::F32;
        let nodata =
            self.nodata.map(|value| if is_single { f64::from(value as f32) } else { value });
        let (mark, gap) =
            (nodata.unwrap_or(f64::NAN), if self.request.gaps_are_zero { 0.0 } else { f64::NAN });
        let meaning = |value: f64| match value.is_finite() && value > LOWEST_FLOAT && value != mark
        {
            true if is_scaled => scale * value + offset,
            true => value,
            false => gap,
        };
        let width = if is_scaled { samples.width().for_fractions() } else { samples.width() };
        let mask = mask.as_ref();
        Cells::in_tasks(width, frame, &samples.tasks(window)?, &|rows| {
            let mut stored = samples.decode(window, rows, nodata.unwrap_or(0.0))?;
            let mut marks = vec![0.0; mask.map_or(0, |_| window.cols.len())];
            Ok(Box::new(move |row, values| {
                stored(row, values);
                values.iter_mut().for_each(|value| *value = meaning(*value));
                if let Some(mask) = mask {
                    mask.read_row(row, 0, &mut marks);
                    let masked = values.iter_mut().zip(&marks).filter(|(_, mark)| **mark == 0.0);
                    masked.for_each(|(value, _)| *value = gap);
                }
            }))
        })
    }

    /// A file of several bands may be a picture, whose red band says nothing of the town.
    fn check_bands(
        &self,
        window: &Window,
        frame: &Frame,
        role: Role,
        notes: &mut Vec<String>,
    ) -> Result<()> {
        let Header { bands, is_colour, mask, samples, .. } = &self.header;
        let bands = bands - usize::from(matches!(mask, Some(Mask::Alpha { .. })));
        if self.request.band.is_some() || bands == 1 {
            return Ok(());
        }
        // GDAL calls any three bands of bytes a picture, so their values must say so too.
        if *is_colour && role == Role::PlainTown {
            let red = samples.whole(window, frame)?;
            let differs = |band| Ok::<_, Error>(samples.sibling(band, window, frame)? != red);
            if Summary::of(&red).max() > Some(1.0) && (differs(1)? || differs(2)?) {
                return Err(Error::ColourPicture);
            }
        }
        notes.push(match is_colour {
            true => format!(
                "it is marked as a colour picture, and only the first of its {bands} bands was read"
            ),
            false => format!("only the first of its {bands} bands was read"),
        });
        Ok(())
    }

    fn mask(
        &self,
        window: &Window,
        frame: &Frame,
        role: Role,
        notes: &mut Vec<String>,
    ) -> Result<Option<Cells>> {
        let (band, opaque) = match &self.header.mask {
            None => return Ok(None),
            Some(Mask::Plain(band)) => return band.whole(window, frame).map(Some),
            Some(Mask::Alpha { band, opaque }) => (band, *opaque),
        };
        // GDAL marks the last of any four bands of bytes as alpha, even if it is a fourth date.
        let is_date = role.is_town() && self.header.is_colour && self.request.band.is_some();
        let alpha = band.whole(window, frame)?;
        let highest = Summary::of(&alpha).max().unwrap_or_default();
        if is_date || (highest > 0.0 && highest < opaque.min(255.0)) {
            notes.push("its last band is marked as transparency, but seems to hold data, and hides no cell".into());
            return Ok(None);
        }
        Ok(Some(alpha))
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").field("path", &self.path).finish_non_exhaustive()
    }
}

impl Samples {
    fn width(&self) -> Width {
        match self {
            #[cfg(feature = "geotiff")]
            Self::Tiff(band) => band.width(),
            Self::Parsed(cells) => cells.width(),
        }
    }

    fn tasks(&self, window: &Window) -> Result<Vec<std::ops::Range<usize>>> {
        match self {
            #[cfg(feature = "geotiff")]
            Self::Tiff(band) => band.tasks(window),
            Self::Parsed(_) => Ok(Vec::from_iter(Some(0..window.rows.len()))),
        }
    }

    fn decode<'a>(
        &'a self,
        window: &'a Window,
        rows: std::ops::Range<usize>,
        absent: f64,
    ) -> Result<RowFiller<'a>> {
        match self {
            #[cfg(feature = "geotiff")]
            Self::Tiff(band) => band.decode(window, rows, absent),
            Self::Parsed(cells) => Ok(Box::new(|row, values| {
                cells.read_row(window.rows.start + row, window.cols.start, values);
            })),
        }
    }

    /// The window as it is stored.
    fn whole(&self, window: &Window, frame: &Frame) -> Result<Cells> {
        let open = |rows| self.decode(window, rows, 0.0);
        Cells::in_tasks(self.width(), frame.clone(), &self.tasks(window)?, &open)
    }

    /// The same of another band, counted from 0.
    fn sibling(&self, index: usize, window: &Window, frame: &Frame) -> Result<Cells> {
        match self {
            #[cfg(feature = "geotiff")]
            Self::Tiff(band) => Self::Tiff(band.sibling(index)).whole(window, frame),
            Self::Parsed(_) => self.whole(window, frame),
        }
    }
}

fn open_header(path: &Path, request: &Request) -> Result<Header> {
    let unknown = || {
        foreign::named(path)
            .unwrap_or_else(|| Format::none_of(&[Format::GeoTiff, Format::AsciiGrid]))
    };
    if path.is_dir() {
        return Err(unknown());
    }
    let mut head = Vec::new();
    File::open(path)?.take(1024).read_to_end(&mut head)?;
    match head[..] {
        [] => Err(Error::malformed("raster", "the file is empty")),
        #[cfg(feature = "geotiff")]
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => {
            super::geotiff::open(path, request)
        }
        #[cfg(feature = "ascii-grid")]
        _ if text::decode(&head).to_ascii_lowercase().contains("ncols") => {
            super::ascii::open(path, request).map_err(|error| foreign::named(path).unwrap_or(error))
        }
        _ => Err(unknown()),
    }
}

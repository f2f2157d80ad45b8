//! From open files to cells on the grid that was asked for, with a note of each decision.

use urban_core::{Cell, Frame};

use super::cells::Cells;
use super::extent::Extent;
use super::mosaic::Mosaic;
use super::source::Source;
use super::summary::{Sentinel, Summary};
use super::{Request, Role};
use crate::crs::ground::mislabelling;
use crate::prepare::{Mapping, resample};
use crate::{Error, Region, Resampling, Result};

/// Amounts are averaged once a new cell is as wide as this many old ones, since a blend of the four
/// nearest would then skip some.
const AVERAGE_FROM: f64 = 1.5;

pub(super) struct Loading<'a> {
    request: &'a Request,
    role: Role,
    resampling: Option<Resampling>,
    /// The file that the notes name.
    first: &'a Source,
    /// The file's mark of nodata, once a cell that was read is nodata. NaN stands for no mark.
    pub(super) gaps: Option<f64>,
    pub(super) notes: Vec<String>,
}

impl<'a> Loading<'a> {
    pub(super) fn new(
        request: &'a Request,
        role: Role,
        resampling: Option<Resampling>,
        first: &'a Source,
    ) -> Self {
        Self { request, role, resampling, first, gaps: None, notes: Vec::new() }
    }

    pub(super) fn note(&mut self, note: &str) {
        let note = format!("{}: {note}", self.first.path.display());
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    pub(super) fn load(
        &mut self,
        mosaics: &[Mosaic<'_>],
        frame: &Frame,
        region: Option<&Region>,
    ) -> Result<Cells> {
        let mut layers = Vec::new();
        for mosaic in mosaics {
            layers.extend(self.place(mosaic, frame)?.map(|cells| (Cell::new(0, 0), cells)));
        }
        let mut cells = match layers.len() {
            0 => return Err(Error::NoOverlap),
            1 => layers.remove(0).1,
            _ => Cells::overlay(frame.clone(), &layers)?,
        };
        if let Some(region) = region {
            let inside = region.mask(frame)?;
            cells = cells.keeping(&|cell, _| inside.get(cell) == Some(&true))?;
        }
        // A file may be empty itself, and a mask may mark nothing in this part of the world.
        let is_whole = region.is_none() && mosaics[0].extent == Extent::from(frame);
        match is_whole || self.role == Role::Mask || cells.valid_count() > 0 {
            true => Ok(cells),
            false => Err(Error::NoOverlap),
        }
    }

    /// The cells of `mosaic` on `frame`, unless it lies elsewhere.
    fn place(&mut self, mosaic: &Mosaic<'_>, frame: &Frame) -> Result<Option<Cells>> {
        let (extent, target) = (&mosaic.extent, Extent::from(frame));
        let limit = self.request.cell_limit;
        let doubt = mislabelling(extent.crs.as_ref(), extent.transform, [extent.rows, extent.cols]);
        if *extent == target {
            doubt.into_iter().for_each(|doubt| self.note(doubt));
            let cells = mosaic.read(&extent.whole(), self.role, limit, &mut self.notes)?;
            // The caller may have stated the size of the cells.
            let cells = if cells.frame() == frame {
                cells
            } else {
                Cells::overlay(frame.clone(), &[(Cell::new(0, 0), cells)])?
            };
            return self.without_sentinels(cells, Resampling::Nearest).map(Some);
        }
        if let Some(reason) =
            doubt.filter(|_| extent.crs.is_some() && extent.offset_of(&target).is_none())
        {
            return Err(Error::MislabelledCrs { reason });
        }
        let mapping = Mapping::new(frame, extent)?;
        let Some(window) = mapping.window() else { return Ok(None) };
        let is_copied = extent.offset_of(&target).is_some();
        let method = match (self.resampling, self.role) {
            _ if is_copied => Resampling::Nearest,
            (Some(method), _) => method,
            (None, Role::Amounts) if mapping.coarsening() >= AVERAGE_FROM => Resampling::Average,
            (None, Role::Amounts) => Resampling::Bilinear,
            (None, _) => Resampling::Nearest,
        };
        let cells = mosaic.read(&window, self.role, limit, &mut self.notes)?;
        let cells = self.without_sentinels(cells, method)?;
        if self.resampling.is_none() && !is_copied {
            self.note(&format!("it was put on {} by {}", described(frame), method.described()));
        }
        mapping.caveat().into_iter().for_each(|caveat| self.note(&caveat.to_string()));
        resample(&cells, Cell::new(window.rows.start, window.cols.start), &mapping, method)
            .map(Some)
    }

    /// Looks for nodata that has no tag, before `method` could blend it with real values.
    fn without_sentinels(&mut self, mut cells: Cells, method: Resampling) -> Result<Cells> {
        if cells.has_nodata() {
            self.gaps = Some(self.first.nodata.unwrap_or(f64::NAN));
        }
        let summary = Summary::of(&cells);
        if let Some(codes) =
            summary.codes().filter(|_| method.blends() && self.role != Role::Amounts)
        {
            self.note(&format!("it seems to hold {codes}, which a blend turns into values that mean nothing; resample such a map by nearest or mode"));
        }
        if self.gaps == Some(0.0)
            && self.role == Role::AsStored
            && (summary.is_binary() || summary.min() >= Some(1000.0))
        {
            self.note("its nodata value is 0, so its zeros lie outside the study area; if they are open land, read its nodata as vacant");
        }
        // Whoever states the nodata value has looked at the file, and our own maps have it right.
        if self.request.nodata.is_some() || self.role == Role::Grown {
            return Ok(cells);
        }
        for Sentinel { value, is_certain } in summary.sentinels() {
            let is_named = self.request.built.as_ref().is_some_and(|it| it.contains(value))
                || self.request.year_codes.as_ref().is_some_and(|it| it.year_of(value).is_some());
            let is_nodata = match self.role {
                _ if is_named => continue,
                Role::Amounts => true,
                Role::AsStored => method.blends(),
                _ => is_certain,
            };
            let shown = if value.abs() < 1e15 { value.to_string() } else { format!("{value:e}") };
            let found = format!(
                "it holds {shown}, far from its other values, and does not mark that as nodata"
            );
            if !is_nodata {
                self.note(&format!("{found}; it was read as a real value"));
            } else if self.request.gaps_are_zero {
                self.note(&format!("{found}; it was read as vacant"));
                cells = cells.changing(&|_, found| if found == value { 0.0 } else { found })?;
            } else {
                self.note(&format!("{found}; it was read as nodata"));
                cells = cells.keeping(&|_, found| found != value)?;
                self.gaps = self.gaps.or(Some(value));
            }
        }
        Ok(cells)
    }
}

fn described(frame: &Frame) -> String {
    let cells =
        frame.cell_size().map(|size| format!(" of {:.3} m", size.mean_side()).replace(".000", ""));
    let system = frame.crs().and_then(|crs| crs.epsg()).map(|code| format!(" in EPSG:{code}"));
    format!(
        "a grid of {} cells{}{}",
        frame.shape(),
        cells.unwrap_or_default(),
        system.unwrap_or_default()
    )
}

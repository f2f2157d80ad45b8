//! Decoding a window of one band of one image in a TIFF.

use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use tiff_reader::{Ifd, OpenOptions, RasterLayout, TiffFile};
use urban_core::Shape;
use urban_core::support::{memory, parallel};

use super::{NAME, damaged, malformed};
use crate::raster::cells::{CELLS_A_TASK, RowFiller, Width};
use crate::raster::extent::Window;
use crate::{Error, Result};

const SEPARATE_BANDS: u16 = 2;
const UNSIGNED: u16 = 1;
const SIGNED: u16 = 2;
const FLOAT: u16 = 3;
/// TIFF's readers are told to take samples of an undefined format as unsigned.
const UNDEFINED: u16 = 4;
/// Room for one tile that is larger than the whole image.
const TILE_ALLOWANCE: usize = 64 << 20;

type Widen = fn(&[u8], &mut [f64]);

#[derive(Clone)]
pub(in crate::raster) struct Band {
    file: Arc<TiffFile>,
    image: usize,
    /// Counted from 0.
    band: usize,
    pub(super) layout: RasterLayout,
    blocks: Arc<Blocks>,
    width: Width,
    widen: Widen,
}

impl Band {
    /// The first band of the first image in the file.
    pub(super) fn open(path: &Path, cell_limit: u64) -> Result<Self> {
        let header = TiffFile::open(path).map_err(damaged)?;
        let layout = header.ifd(0).and_then(Ifd::raster_layout).map_err(damaged)?;
        // Only now is the image's size known, and with it what decoding may allocate.
        let cells = layout.width.saturating_mul(layout.height).min(cell_limit as usize);
        let pixel_bytes = layout.bytes_per_sample * layout.samples_per_pixel;
        let options = OpenOptions {
            decode_output_bytes: cells.saturating_mul(pixel_bytes).saturating_add(TILE_ALLOWANCE),
            block_cache_bytes: 0,
            ..OpenOptions::default()
        };
        Self::of(Arc::new(TiffFile::open_with_options(path, options).map_err(damaged)?), 0)
    }

    fn of(file: Arc<TiffFile>, index: usize) -> Result<Self> {
        let image = file.ifd(index).map_err(damaged)?;
        check_compression(image.compression())?;
        let (layout, blocks) = (image.raster_layout().map_err(damaged)?, Blocks::of(image));
        blocks.check(image, &layout, file.source().len())?;
        let (width, widen) = sample_type(&layout)?;
        Ok(Self { file, image: index, band: 0, layout, blocks: Arc::new(blocks), width, widen })
    }

    pub(super) fn images(&self) -> &[Ifd] {
        self.file.ifds()
    }

    /// The first band of another image in the same file.
    pub(super) fn of_image(&self, index: usize) -> Result<Self> {
        Self::of(Arc::clone(&self.file), index)
    }

    /// Another band of the same image, counted from 0.
    pub(in crate::raster) fn sibling(&self, band: usize) -> Self {
        Self { band, ..self.clone() }
    }

    pub(in crate::raster) fn width(&self) -> Width {
        self.width
    }

    /// The rows of `window`, counted from its first, cut where the file's blocks are.
    pub(in crate::raster) fn tasks(&self, window: &Window) -> Result<Vec<Range<usize>>> {
        let Blocks { width, height, .. } = *self.blocks;
        let block_cells = width.saturating_mul(height.min(self.layout.height));
        let pixel_bytes = self.layout.bytes_per_sample * self.layout.samples_per_pixel;
        // Each thread holds a block as it is stored and as it is decoded, and a row of blocks.
        let threads = parallel::threads().min(self.blocks.count_in_band(&self.layout));
        let row_cells = window.cols.len() * height.min(window.rows.len());
        let held = block_cells.saturating_mul(2).saturating_add(row_cells);
        memory::check(held, threads * pixel_bytes)?;

        let step = CELLS_A_TASK.div_ceil(window.cols.len()).next_multiple_of(height);
        let Range { start, end } = window.rows;
        let cuts = (start / step * step..end).step_by(step);
        Ok(cuts.map(|cut| cut.max(start) - start..end.min(cut + step) - start).collect())
    }

    /// Decodes `rows` of `window`. The blocks that a sparse file leaves out get the value `absent`.
    pub(in crate::raster) fn decode(
        &self,
        window: &Window,
        rows: Range<usize>,
        absent: f64,
    ) -> Result<RowFiller<'_>> {
        let (top, cols) = (window.rows.start, window.cols.clone());
        let (first, count) = (top + rows.start, rows.len());
        let bytes = self
            .file
            .read_band_window_bytes(self.image, self.band, first, cols.start, count, cols.len())
            .map_err(damaged)?;
        let length = bytes.len() / count;
        Ok(Box::new(move |row, values| {
            (self.widen)(&bytes[(row - rows.start) * length..], values);
            self.fill_absent(top + row, &cols, values, absent);
        }))
    }

    fn fill_absent(&self, row: usize, cols: &Range<usize>, values: &mut [f64], absent: f64) {
        let (blocks, layout) = (&self.blocks, &self.layout);
        let plane = if layout.planar_configuration == SEPARATE_BANDS { self.band } else { 0 };
        let first = plane * blocks.count_in_band(layout)
            + row / blocks.height * layout.width.div_ceil(blocks.width);
        for block in cols.start / blocks.width..cols.end.div_ceil(blocks.width) {
            if blocks.lengths.get(first + block) == Some(&0) {
                let from = (block * blocks.width).max(cols.start);
                let to = ((block + 1) * blocks.width).min(cols.end);
                values[from - cols.start..to - cols.start].fill(absent);
            }
        }
    }
}

fn check_compression(code: u16) -> Result<()> {
    let name = match code {
        1 | 5 | 8 | 32946 | 32773 | 34887 | 50000 => return Ok(()),
        2..=4 => "CCITT fax coding".to_owned(),
        6 | 7 => "JPEG".to_owned(),
        34712 | 33003..=33005 => "JPEG 2000".to_owned(),
        34925 => "LZMA".to_owned(),
        50001 => "WebP".to_owned(),
        50002 | 52546 => "JPEG XL".to_owned(),
        other => format!("method {other}"),
    };
    let mend = "convert it with `gdal_translate -co COMPRESS=DEFLATE IN OUT.tif`";
    Err(Error::malformed(NAME, format!("it is compressed by {name}, which is not read; {mend}")))
}

fn sample_type(layout: &RasterLayout) -> Result<(Width, Widen)> {
    macro_rules! widen {
        ($type:ty) => {
            widen!(|raw| <$type>::from_ne_bytes(raw) as f64)
        };
        ($convert:expr) => {
            |bytes, values| {
                let wide = bytes.as_chunks().0.iter().copied().map($convert);
                values.iter_mut().zip(wide).for_each(|(value, wide)| *value = wide);
            }
        };
    }
    Ok(match (layout.sample_format, layout.bytes_per_sample) {
        (UNSIGNED | UNDEFINED, 1) => (Width::U8, widen!(u8)),
        (UNSIGNED | UNDEFINED, 2) => (Width::U16, widen!(u16)),
        (UNSIGNED | UNDEFINED, 4) => (Width::F64, widen!(u32)),
        (UNSIGNED | UNDEFINED, 8) => (Width::F64, widen!(u64)),
        (SIGNED, 1) => (Width::I16, widen!(i8)),
        (SIGNED, 2) => (Width::I16, widen!(i16)),
        (SIGNED, 4) => (Width::I32, widen!(i32)),
        (SIGNED, 8) => (Width::F64, widen!(i64)),
        (FLOAT, 2) => (Width::F32, widen!(|raw| half::f16::from_ne_bytes(raw).to_f64())),
        (FLOAT, 4) => (Width::F32, widen!(f32)),
        (FLOAT, 8) => (Width::F64, widen!(f64)),
        (5 | 6, _) => return Err(malformed("its samples are complex numbers")),
        (format, size) => {
            return Err(malformed(format!("its samples have format {format} and {size} bytes")));
        }
    })
}

/// The strips or tiles of an image.
struct Blocks {
    offsets: Vec<u64>,
    lengths: Vec<u64>,
    width: usize,
    height: usize,
}

impl Blocks {
    fn of(image: &Ifd) -> Self {
        let (offsets, lengths, width, height) = match image.tile_width().zip(image.tile_height()) {
            Some((width, height)) => {
                (image.tile_offsets(), image.tile_byte_counts(), width, height)
            }
            None => (
                image.strip_offsets(),
                image.strip_byte_counts(),
                image.width(),
                image.rows_per_strip(),
            ),
        };
        let (offsets, lengths) = (offsets.unwrap_or_default(), lengths.unwrap_or_default());
        Self { offsets, lengths, width: width.max(1) as usize, height: height.max(1) as usize }
    }

    fn count_in_band(&self, layout: &RasterLayout) -> usize {
        layout.width.div_ceil(self.width) * layout.height.div_ceil(self.height)
    }

    /// Refuses, before anything is allocated, blocks that cannot hold the image that is claimed.
    fn check(&self, image: &Ifd, layout: &RasterLayout, file_length: u64) -> Result<()> {
        let (Self { offsets, lengths, .. }, blocks) = (self, self.count_in_band(layout));
        if offsets.len().min(lengths.len()) < blocks {
            return Err(malformed(format!(
                "it lists fewer than the {blocks} blocks that its size needs"
            )));
        }
        let end = offsets
            .iter()
            .zip(lengths)
            .map(|(offset, &length)| offset.saturating_add(length))
            .max();
        if let Some(end) = end.filter(|&end| end > file_length) {
            return Err(malformed(format!("it is truncated: it has {file_length} bytes of {end}")));
        }
        // The most that each codec can expand its input. LERC and sparse files know no such bound.
        let expansion = match image.compression() {
            _ if lengths.contains(&0) => return Ok(()),
            1 => 1.0,
            32773 => 64.0,
            8 | 32946 => 1032.0,
            5 => 4096.0,
            50000 => 65536.0,
            _ => return Ok(()),
        };
        let bits = layout.width as f64 * layout.height as f64 * f64::from(layout.bits_per_sample);
        if lengths.iter().map(|&length| length as f64).sum::<f64>() * expansion < bits / 8.0 {
            let (rows, cols) = (layout.height, layout.width);
            Shape::with_limit(rows, cols, u64::MAX)?;
            return Err(malformed(format!("it holds too little data for {rows} × {cols} cells")));
        }
        Ok(())
    }
}

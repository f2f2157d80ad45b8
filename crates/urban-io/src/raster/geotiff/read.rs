use std::path::Path;

use geotiff_core::GeoKeyDirectory;
use geotiff_core::geokeys::GT_RASTER_TYPE;
use geotiff_core::tags::{
    TAG_GDAL_NODATA, TAG_GEO_ASCII_PARAMS, TAG_GEO_DOUBLE_PARAMS, TAG_GEO_KEY_DIRECTORY,
    TAG_MODEL_PIXEL_SCALE, TAG_MODEL_TIEPOINT, TAG_MODEL_TRANSFORMATION, TAG_NEW_SUBFILE_TYPE,
};
use tiff_reader::{Ifd, OpenOptions, RasterLayout, TiffFile};
use urban_core::{Position, Shape, Transform};

use super::{NAME, TAG_GDAL_METADATA};
use crate::crs::geokeys::KeyTags;
use crate::crs::read::from_keys;
use crate::format::Format;
use crate::raster::{Exclusion, Place, Raster, Request};
use crate::{Error, Provenance, Result};

const PIXEL_IS_POINT: u16 = 2;
const SUBFILE_MASK: u32 = 4;
const SEPARATE_BANDS: u16 = 2;
const UNSIGNED: u16 = 1;
const SIGNED: u16 = 2;
const FLOAT: u16 = 3;
/// Room for one tile that is larger than the whole image.
const TILE_ALLOWANCE: usize = 64 << 20;

fn malformed(reason: impl ToString) -> Error {
    Error::malformed(NAME, reason)
}

fn damaged(error: tiff_reader::TiffError) -> Error {
    malformed(format!("it is truncated, damaged or of an unsupported kind ({error})"))
        .caused_by(error)
}

pub(in crate::raster) fn read(path: &Path, request: &Request) -> Result<Raster> {
    let header = TiffFile::open(path).map_err(damaged)?;
    let image = header.ifd(0).map_err(damaged)?;
    let layout = image.raster_layout().map_err(damaged)?;
    let shape = Shape::with_limit(layout.height, layout.width, request.cell_limit)?;
    let band = request.band_index(layout.samples_per_pixel)?;
    let blocks = Blocks::of(image);
    blocks.check(image, &layout, std::fs::metadata(path)?.len())?;

    let tags = key_tags(image);
    let keys =
        tags.parse().ok_or_else(|| malformed("the keys of its coordinate system are damaged"))?;
    let place = Place { shape, transform: transform(image, &keys)?, crs: from_keys(&tags) };
    let nodata = request.nodata.map_or_else(|| nodata(image), |value| Ok(Some(value)))?;
    let is_single = (layout.sample_format, layout.bits_per_sample) == (FLOAT, 32);
    let stored_nodata = nodata.map(|value| if is_single { f64::from(value as f32) } else { value });
    let metadata = text(image, TAG_GDAL_METADATA).unwrap_or_default();
    let (provenance, exclusion) = (Provenance::find_in(metadata)?, Exclusion::find_in(metadata)?);

    // Only now is the image's size known, and with it what decoding may allocate.
    let pixel_bytes = layout.bytes_per_sample * layout.samples_per_pixel;
    let budget = shape.cell_count().saturating_mul(pixel_bytes).saturating_add(TILE_ALLOWANCE);
    let options =
        OpenOptions { decode_output_bytes: budget, block_cache_bytes: 0, ..OpenOptions::default() };
    let file = TiffFile::open_with_options(path, options).map_err(damaged)?;
    let mut values = values(&file, &layout, band)?;
    if let Some(value) = stored_nodata {
        blocks.fill_absent(&layout, band, &mut values, value);
    }
    apply_mask(&file, image, &mut values)?;

    let grid = request.grid(place, values, stored_nodata)?;
    Ok(Raster {
        grid,
        format: Format::GeoTiff,
        bands: layout.samples_per_pixel,
        nodata,
        provenance,
        exclusion,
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

    /// A sparse file leaves out its blocks of nodata, which the decoder fills with zeros.
    fn fill_absent(&self, layout: &RasterLayout, band: usize, values: &mut [f64], nodata: f64) {
        let first = if layout.planar_configuration == SEPARATE_BANDS {
            band * self.count_in_band(layout)
        } else {
            0
        };
        for (row, values) in values.chunks_mut(layout.width).enumerate() {
            let first = first + row / self.height * layout.width.div_ceil(self.width);
            let parts = values.chunks_mut(self.width).zip(self.lengths.iter().skip(first));
            parts.filter(|(_, length)| **length == 0).for_each(|(part, _)| part.fill(nodata));
        }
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
            return Err(malformed(format!("it holds too little data for {rows} × {cols} cells")));
        }
        Ok(())
    }
}

fn values(file: &TiffFile, layout: &RasterLayout, band: usize) -> Result<Vec<f64>> {
    fn widen<const N: usize>(bytes: &[u8], convert: impl Fn([u8; N]) -> f64) -> Vec<f64> {
        bytes.as_chunks().0.iter().copied().map(convert).collect()
    }
    let bytes = file.read_band_bytes(0, band).map_err(damaged)?;
    Ok(match (layout.sample_format, layout.bytes_per_sample) {
        (UNSIGNED, 1) => widen(&bytes, |raw| u8::from_ne_bytes(raw).into()),
        (UNSIGNED, 2) => widen(&bytes, |raw| u16::from_ne_bytes(raw).into()),
        (UNSIGNED, 4) => widen(&bytes, |raw| u32::from_ne_bytes(raw).into()),
        (UNSIGNED, 8) => widen(&bytes, |raw| u64::from_ne_bytes(raw) as f64),
        (SIGNED, 1) => widen(&bytes, |raw| i8::from_ne_bytes(raw).into()),
        (SIGNED, 2) => widen(&bytes, |raw| i16::from_ne_bytes(raw).into()),
        (SIGNED, 4) => widen(&bytes, |raw| i32::from_ne_bytes(raw).into()),
        (SIGNED, 8) => widen(&bytes, |raw| i64::from_ne_bytes(raw) as f64),
        (FLOAT, 4) => widen(&bytes, |raw| f32::from_ne_bytes(raw).into()),
        (FLOAT, 8) => widen(&bytes, f64::from_ne_bytes),
        (format, size) => {
            return Err(malformed(format!("its samples have format {format} and {size} bytes")));
        }
    })
}

/// GDAL may keep nodata as a one-bit image beside the values.
fn apply_mask(file: &TiffFile, image: &Ifd, values: &mut [f64]) -> Result<()> {
    let is_mask = |other: &Ifd| {
        other.tag(TAG_NEW_SUBFILE_TYPE).and_then(|tag| tag.value.as_u32()) == Some(SUBFILE_MASK)
            && (other.width(), other.height()) == (image.width(), image.height())
    };
    if let Some(index) = file.ifds().iter().position(is_mask) {
        let mask = file.read_band_bytes(index, 0).map_err(damaged)?;
        values
            .iter_mut()
            .zip(mask)
            .filter(|(_, valid)| *valid == 0)
            .for_each(|(value, _)| *value = f64::NAN);
    }
    Ok(())
}

fn key_tags(image: &Ifd) -> KeyTags {
    let shorts = image.tag(TAG_GEO_KEY_DIRECTORY).and_then(|tag| tag.value.as_u16_slice());
    KeyTags {
        shorts: shorts.unwrap_or_default().to_vec(),
        doubles: numbers(image, TAG_GEO_DOUBLE_PARAMS),
        texts: text(image, TAG_GEO_ASCII_PARAMS).unwrap_or_default().to_owned(),
    }
}

fn transform(image: &Ifd, keys: &GeoKeyDirectory) -> Result<Transform> {
    let [matrix, ties, scale] =
        [TAG_MODEL_TRANSFORMATION, TAG_MODEL_TIEPOINT, TAG_MODEL_PIXEL_SCALE]
            .map(|tag| numbers(image, tag));
    let transform = Transform::new(match (&matrix[..], &ties[..], &scale[..]) {
        (_, &[col, row, _, x, y, ..], &[width, height, ..]) => {
            [width, 0.0, x - col * width, 0.0, -height, y + row * height]
        }
        (&[a, b, _, c, d, e, _, f, ..], ..) => [a, b, c, d, e, f],
        ([], [], _) => [1.0, 0.0, 0.0, 0.0, 1.0, 0.0],
        _ => return Err(malformed("it is placed by control points; warp it to a regular grid")),
    })?;
    if keys.get_short(GT_RASTER_TYPE) != Some(PIXEL_IS_POINT) {
        return Ok(transform);
    }
    let ([a, b, _, d, e, _], Position { x, y }) =
        (transform.coefficients(), transform.position(-0.5, -0.5));
    Ok(Transform::new([a, b, x, d, e, y])?)
}

fn nodata(image: &Ifd) -> Result<Option<f64>> {
    let stated = text(image, TAG_GDAL_NODATA).map(str::trim).filter(|text| !text.is_empty());
    let parse = |text: &str| {
        let number = text.replace(',', ".").parse();
        number.map_err(|_| malformed(format!("its nodata value {text:?} is not a number")))
    };
    stated.map(parse).transpose()
}

fn numbers(image: &Ifd, tag: u16) -> Vec<f64> {
    image.tag(tag).and_then(|tag| tag.value.as_f64_vec()).unwrap_or_default()
}

fn text(image: &Ifd, tag: u16) -> Option<&str> {
    image.tag(tag)?.value.as_str()
}

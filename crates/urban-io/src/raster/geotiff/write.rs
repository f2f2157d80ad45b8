use std::io::Cursor;

use geotiff_core::tags::{
    TAG_GDAL_NODATA, TAG_GEO_ASCII_PARAMS, TAG_GEO_DOUBLE_PARAMS, TAG_GEO_KEY_DIRECTORY,
    TAG_MODEL_PIXEL_SCALE, TAG_MODEL_TIEPOINT, TAG_MODEL_TRANSFORMATION,
};
use tiff_core::{ColorMap, Compression, PhotometricInterpretation, Tag, TagValue};
use tiff_writer::{ImageBuilder, TiffWriteSample, TiffWriter, WriteOptions};
use urban_core::{Frame, Grid};

use super::{NAME, TAG_GDAL_METADATA};
use crate::crs::geokeys::KeyTags;
use crate::crs::write::to_keys;
use crate::error::Cause;
use crate::provenance::KEY;
use crate::raster::Metadata;
use crate::raster::classes::whole;
use crate::raster::exclusion::{DOMAIN, EXCLUSION_KEY};
use crate::{Error, Legend, Result};

const CELLS_IN_STRIP: usize = 1 << 18;

fn unwritable(cause: impl Cause) -> Error {
    Error::unencoded(NAME, cause)
}

/// A GeoTIFF in the smallest sample type that holds every value exactly, with one left for nodata.
pub(crate) fn encode<T: Copy + Into<f64>>(
    grid: &Grid<T>,
    metadata: &Metadata<'_>,
) -> Result<Vec<u8>> {
    let all = |holds: &dyn Fn(f64) -> bool| grid.iter().flatten().all(|&value| holds(value.into()));
    let within = |low: i64, end: i64| {
        all(&|value| whole(value).is_some_and(|value| (low..end).contains(&value)))
    };
    let tags = tags(grid.frame(), metadata)?;

    if within(0, u8::MAX.into()) {
        encode_as(grid, tags, None, u8::MAX, |value| value as u8)
    } else if within(0, u16::MAX.into()) {
        encode_as(grid, tags, None, u16::MAX, |value| value as u16)
    } else if within(i64::from(i32::MIN) + 1, i32::MAX.into()) {
        encode_as(grid, tags, None, i32::MIN, |value| value as i32)
    } else if grid.iter().flatten().map(|&value| value.into()).all(fits_single) {
        encode_as(grid, tags, None, f32::NAN, |value| value as f32)
    } else {
        encode_as(grid, tags, None, f64::NAN, |value| value)
    }
}

/// A GeoTIFF of bytes with a palette. Nodata takes the highest code that the legend leaves free.
pub(crate) fn encode_classes(
    codes: &Grid<u8>,
    legend: &Legend,
    metadata: &Metadata<'_>,
) -> Result<Vec<u8>> {
    let free = (0..=u8::MAX).rfind(|code| !legend.entries.contains_key(code));
    let nodata = free
        .or(codes.mask().is_none().then_some(0))
        .ok_or_else(|| Error::unwritable(NAME, "its 256 classes leave no code for nodata"))?;
    let [red, green, blue] = [0, 1, 2].map(|channel| {
        let level = |code| legend.entries.get(&code).map_or(0, |it| it.colour.channels()[channel]);
        (0..=u8::MAX).map(|code| 257 * u16::from(level(code))).collect()
    });
    let palette =
        ColorMap::new(red, green, blue).map_err(|reason| Error::unwritable(NAME, reason))?;
    encode_as(codes, tags(codes.frame(), metadata)?, Some(palette), nodata, |code| code as u8)
}

fn tags(frame: &Frame, metadata: &Metadata<'_>) -> Result<Vec<Tag>> {
    let mut tags = place_tags(frame)?;
    let Metadata { provenance, exclusion } = metadata;
    let exclusion = exclusion.as_ref().map_or(String::new(), |record| {
        format!("<Item domain=\"{DOMAIN}\" name=\"{EXCLUSION_KEY}\">{record}</Item>")
    });
    let metadata =
        format!("<GDALMetadata><Item name=\"{KEY}\">{provenance}</Item>{exclusion}</GDALMetadata>");
    tags.push(Tag::new(TAG_GDAL_METADATA, TagValue::Ascii(metadata)));
    Ok(tags)
}

fn fits_single(value: f64) -> bool {
    f64::from(value as f32) == value || value.is_nan()
}

fn encode_as<T: Copy + Into<f64>, S: TiffWriteSample + ToString>(
    grid: &Grid<T>,
    mut tags: Vec<Tag>,
    palette: Option<ColorMap>,
    nodata: S,
    narrow: impl Fn(f64) -> S,
) -> Result<Vec<u8>> {
    if grid.mask().is_some() {
        tags.push(Tag::new(TAG_GDAL_NODATA, TagValue::Ascii(nodata.to_string().to_lowercase())));
    }
    let [rows, cols] = grid.shape().dim();
    let strip_rows = (CELLS_IN_STRIP / cols).clamp(1, rows);
    // Deflate takes long over fractions, and saves little.
    let is_float = S::SAMPLE_FORMAT == f32::SAMPLE_FORMAT;
    let image = ImageBuilder::new(cols as u32, rows as u32)
        .sample_type::<S>()
        .compression(if is_float { Compression::None } else { Compression::Deflate })
        .strips(strip_rows as u32);
    let image = match palette {
        Some(palette) => image.photometric(PhotometricInterpretation::Palette).color_map(palette),
        None => image,
    };

    let mut writer =
        TiffWriter::new(Cursor::new(Vec::new()), WriteOptions::auto()).map_err(unwritable)?;
    let image =
        writer.add_image(tags.into_iter().fold(image, ImageBuilder::tag)).map_err(unwritable)?;
    let mut samples = grid.iter().map(|value| value.map_or(nodata, |&value| narrow(value.into())));
    for index in 0..rows.div_ceil(strip_rows) {
        let strip: Vec<S> = samples.by_ref().take(strip_rows * cols).collect();
        writer.write_block(&image, index, &strip).map_err(unwritable)?;
    }
    Ok(writer.finish().map_err(unwritable)?.into_inner())
}

fn place_tags(frame: &Frame) -> Result<Vec<Tag>> {
    let numbers = |tag, numbers: &[f64]| Tag::new(tag, TagValue::Double(numbers.to_vec()));
    let [a, b, c, d, e, f] = frame.transform().coefficients();
    let mut tags = if !frame.transform().is_rotated() && a > 0.0 && e < 0.0 {
        vec![
            numbers(TAG_MODEL_PIXEL_SCALE, &[a, -e, 0.0]),
            numbers(TAG_MODEL_TIEPOINT, &[0.0, 0.0, 0.0, c, f, 0.0]),
        ]
    } else {
        let matrix = [[a, b, 0.0, c], [d, e, 0.0, f], [0.0; 4], [0.0, 0.0, 0.0, 1.0]];
        vec![numbers(TAG_MODEL_TRANSFORMATION, matrix.as_flattened())]
    };
    if let Some(crs) = frame.crs() {
        let KeyTags { shorts, doubles, texts } = to_keys(crs)?;
        tags.push(Tag::new(TAG_GEO_KEY_DIRECTORY, TagValue::Short(shorts)));
        tags.extend((!doubles.is_empty()).then(|| numbers(TAG_GEO_DOUBLE_PARAMS, &doubles)));
        tags.extend(
            (!texts.is_empty()).then(|| Tag::new(TAG_GEO_ASCII_PARAMS, TagValue::Ascii(texts))),
        );
    }
    Ok(tags)
}

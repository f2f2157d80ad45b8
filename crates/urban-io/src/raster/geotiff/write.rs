use std::io::Cursor;
use std::ops::Range;

use geotiff_core::tags::{
    TAG_GDAL_NODATA, TAG_GEO_ASCII_PARAMS, TAG_GEO_DOUBLE_PARAMS, TAG_GEO_KEY_DIRECTORY,
    TAG_MODEL_PIXEL_SCALE, TAG_MODEL_TIEPOINT, TAG_MODEL_TRANSFORMATION,
};
use tiff_core::{
    ByteOrder, ColorMap, Compression, ExtraSample, PhotometricInterpretation, PlanarConfiguration,
    Predictor, Tag, TagValue,
};
use tiff_writer::compress::{BlockEncodingOptions, compress_block};
use tiff_writer::{ImageBuilder, TiffWriteSample, TiffWriter, WriteOptions};
use urban_core::support::{memory, parallel};
use urban_core::{Frame, Grid, Shape};

use super::{NAME, TAG_GDAL_METADATA};
use crate::crs::geokeys::KeyTags;
use crate::crs::write::to_keys;
use crate::error::Cause;
use crate::provenance::KEY;
use crate::raster::Metadata;
use crate::raster::classes::whole;
use crate::raster::exclusion::{DOMAIN, EXCLUSION_KEY};
use crate::text::escape;
use crate::{Error, Legend, Provenance, Result};

const CELLS_IN_STRIP: usize = 1 << 18;
/// Bytes set aside for the header and the tags, so that a large file is not copied to add them.
const TAG_ROOM: usize = 1 << 20;

fn unwritable(cause: impl Cause) -> Error {
    Error::unencoded(NAME, cause)
}

/// A GeoTIFF in the smallest sample type that holds every value exactly, with one left for nodata.
pub(crate) fn encode<T: Copy + Into<f64>>(
    grid: &Grid<T>,
    metadata: &Metadata<'_>,
) -> Result<Vec<u8>> {
    let values = || grid.iter().flatten().map(|&value| value.into());
    // The span of the values, if they are all whole. A map of fractions is seen to be so at once.
    let span = values().try_fold(0..=0, |span, value: f64| {
        whole(value).map(|value| value.min(*span.start())..=value.max(*span.end()))
    });
    let within = |from: i32, below: i32| {
        span.as_ref().is_some_and(|it| *it.start() >= from.into() && *it.end() < below.into())
    };
    let is_zero_free = metadata.zero_is_nodata && values().all(|value| value != 0.0);
    let mark = |usual: f64| if is_zero_free { 0.0 } else { usual };
    let tags = tags(grid.frame(), metadata)?;

    if within(0, u8::MAX.into()) {
        encode_as(grid, tags, None, mark(u8::MAX.into()) as u8, |value| value as u8)
    } else if within(0, u16::MAX.into()) {
        encode_as(grid, tags, None, mark(u16::MAX.into()) as u16, |value| value as u16)
    } else if within(i32::MIN + 1, i32::MAX) {
        encode_as(grid, tags, None, mark(i32::MIN.into()) as i32, |value| value as i32)
    } else if values().all(|value| f64::from(value as f32) == value || value.is_nan()) {
        encode_as(grid, tags, None, mark(f64::NAN) as f32, |value| value as f32)
    } else {
        encode_as(grid, tags, None, mark(f64::NAN), |value| value)
    }
}

/// A GeoTIFF with a palette, of bytes if they hold the legend's values. Nodata takes the highest
/// value that the legend leaves free.
pub(crate) fn encode_classes(
    codes: &Grid<u8>,
    legend: &Legend,
    metadata: &Metadata<'_>,
) -> Result<Vec<u8>> {
    let (entries, map_codes) = (legend.by_map_code(), legend.map_codes());
    let holds = |&most: &i64| entries.keys().all(|code| (0..=most).contains(code));
    let Some(most) = [u8::MAX.into(), u16::MAX.into()].into_iter().find(holds) else {
        return encode(&codes.map(|&code| map_codes[usize::from(code)]), metadata);
    };
    let free = (0..=most).rfind(|code| !entries.contains_key(code));
    let nodata = free
        .or(codes.mask().is_none().then_some(0))
        .ok_or_else(|| Error::unwritable(NAME, "its 256 classes leave no code for nodata"))?;
    let [red, green, blue] = [0, 1, 2].map(|channel| {
        let level = |code| entries.get(&code).map_or(0, |it| it.colour.channels()[channel]);
        (0..=most).map(|code| 257 * u16::from(level(code))).collect()
    });
    let palette =
        ColorMap::new(red, green, blue).map_err(|reason| Error::unwritable(NAME, reason))?;
    let (tags, value) = (tags(codes.frame(), metadata)?, |code: f64| map_codes[code as usize]);
    match u8::try_from(most) {
        Ok(_) => encode_as(codes, tags, Some(palette), nodata as u8, |code| value(code) as u8),
        Err(_) => encode_as(codes, tags, Some(palette), nodata as u16, |code| value(code) as u16),
    }
}

/// A GeoTIFF of single precision with a band for each of `names`, which `band` makes in turn.
pub(crate) fn encode_bands(
    frame: &Frame,
    names: &[String],
    band: &dyn Fn(usize) -> Grid<f32>,
    provenance: &Provenance,
) -> Result<Vec<u8>> {
    let count = u16::try_from(names.len()).ok().filter(|&count| count > 0).ok_or_else(|| {
        Error::unwritable(NAME, format!("it has {} bands, and needs 1 to 65535", names.len()))
    })?;
    let described = names.iter().enumerate().map(|(sample, name)| {
        // GDAL undoes the escapes twice, and the tag holds only ASCII.
        let plain = |it: char| match it {
            ' '..='~' => it.to_string(),
            _ if it.is_control() => " ".into(),
            _ => format!("&#{};", u32::from(it)),
        };
        let name = escape(&String::from_iter(escape(name).chars().map(plain)));
        format!("<Item name=\"DESCRIPTION\" sample=\"{sample}\" role=\"description\">{name}</Item>")
    });
    let mut tags = place_tags(frame)?;
    tags.push(metadata_tag(provenance, &String::from_iter(described)));
    tags.push(Tag::new(TAG_GDAL_NODATA, TagValue::Ascii("nan".into())));

    let ([rows, cols], cells) = (frame.shape().dim(), frame.shape().cell_count());
    let strip_rows = (CELLS_IN_STRIP / cols).clamp(1, rows);
    let image = ImageBuilder::new(cols as u32, rows as u32)
        .sample_type::<f32>()
        .samples_per_pixel(count)
        .extra_samples(vec![ExtraSample::Unspecified; names.len() - 1])
        .planar_configuration(PlanarConfiguration::Planar)
        .strips(strip_rows as u32);
    let room = memory::reserved(cells * names.len() * size_of::<f32>() + TAG_ROOM)?;
    let mut writer =
        TiffWriter::new(Cursor::new(room), WriteOptions::auto()).map_err(unwritable)?;
    let image =
        writer.add_image(tags.into_iter().fold(image, ImageBuilder::tag)).map_err(unwritable)?;
    for index in 0..names.len() {
        let band = band(index);
        frame.check_same(band.frame())?;
        let values = Vec::from_iter(band.iter().map(|value| value.copied().unwrap_or(f32::NAN)));
        for (at, strip) in
            (index * rows.div_ceil(strip_rows)..).zip(values.chunks(strip_rows * cols))
        {
            writer.write_block(&image, at, strip).map_err(unwritable)?;
        }
    }
    Ok(writer.finish().map_err(unwritable)?.into_inner())
}

fn metadata_tag(provenance: &Provenance, items: &str) -> Tag {
    let metadata =
        format!("<GDALMetadata><Item name=\"{KEY}\">{provenance}</Item>{items}</GDALMetadata>");
    Tag::new(TAG_GDAL_METADATA, TagValue::Ascii(metadata))
}

fn tags(frame: &Frame, metadata: &Metadata<'_>) -> Result<Vec<Tag>> {
    let mut tags = place_tags(frame)?;
    let Metadata { provenance, exclusion, .. } = metadata;
    let exclusion = exclusion.as_ref().map_or(String::new(), |record| {
        format!("<Item domain=\"{DOMAIN}\" name=\"{EXCLUSION_KEY}\">{record}</Item>")
    });
    tags.push(metadata_tag(provenance, &exclusion));
    Ok(tags)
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
    let (values, valid) = (grid.values(), grid.mask());
    let values = values.to_slice().unwrap_or_default();
    let valid = valid.and_then(|valid| valid.to_slice());
    let samples = |cells: Range<usize>| {
        let mut samples = Vec::from_iter(values[cells.clone()].iter().map(|&it| narrow(it.into())));
        for (sample, &is_valid) in samples.iter_mut().zip(valid.map_or(&[][..], |it| &it[cells])) {
            *sample = if is_valid { *sample } else { nodata };
        }
        samples
    };
    write_strips(grid.shape(), tags, palette, &samples)
}

/// `samples` gives those of a run of cells in row-major order.
fn write_strips<S: TiffWriteSample>(
    shape: Shape,
    tags: Vec<Tag>,
    palette: Option<ColorMap>,
    samples: &dyn Fn(Range<usize>) -> Vec<S>,
) -> Result<Vec<u8>> {
    let ([rows, cols], count) = (shape.dim(), shape.cell_count());
    let strip_rows = (CELLS_IN_STRIP / cols).clamp(1, rows);
    // Deflate takes long over fractions, and saves little.
    let is_float = S::SAMPLE_FORMAT == f32::SAMPLE_FORMAT;
    let compression = if is_float { Compression::None } else { Compression::Deflate };
    let image = ImageBuilder::new(cols as u32, rows as u32)
        .sample_type::<S>()
        .compression(compression)
        .strips(strip_rows as u32);
    let image = match palette {
        Some(palette) => image.photometric(PhotometricInterpretation::Palette).color_map(palette),
        None => image,
    };
    let options = BlockEncodingOptions {
        byte_order: ByteOrder::LittleEndian,
        compression,
        predictor: Predictor::None,
        samples_per_pixel: 1,
        row_width_pixels: cols,
        jpeg_options: None,
        jpeg_sampling: None,
        deflate_level: None,
    };

    memory::check(count, size_of::<S>())?;
    let room =
        if is_float { memory::reserved(count * size_of::<S>() + TAG_ROOM)? } else { Vec::new() };
    let mut writer =
        TiffWriter::new(Cursor::new(room), WriteOptions::auto()).map_err(unwritable)?;
    let image =
        writer.add_image(tags.into_iter().fold(image, ImageBuilder::tag)).map_err(unwritable)?;
    let (strips, length) = (Vec::from_iter(0..rows.div_ceil(strip_rows)), strip_rows * cols);
    for batch in strips.chunks(4 * parallel::threads()) {
        let plain =
            batch.iter().map(|&at| (at, samples(at * length..count.min((at + 1) * length))));
        let packed = parallel::try_map(plain, |(at, strip)| compress_block(&strip, options, at));
        for (&at, strip) in batch.iter().zip(packed.map_err(unwritable)?) {
            writer.write_block_raw(&image, at, &strip).map_err(unwritable)?;
        }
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

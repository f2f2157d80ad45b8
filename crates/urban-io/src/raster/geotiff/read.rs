//! What a GeoTIFF's tags and sidecars say about its cells.

use std::path::Path;

use geotiff_core::geokeys::GT_RASTER_TYPE;
use geotiff_core::tags::{
    TAG_GDAL_NODATA, TAG_GEO_ASCII_PARAMS, TAG_GEO_DOUBLE_PARAMS, TAG_GEO_KEY_DIRECTORY,
    TAG_MODEL_PIXEL_SCALE, TAG_MODEL_TIEPOINT, TAG_MODEL_TRANSFORMATION, TAG_NEW_SUBFILE_TYPE,
};
use tiff_reader::Ifd;
use urban_core::{Colour, Position, Transform};

use super::{Band, NAME, TAG_GDAL_METADATA, malformed};
use crate::crs::geokeys::KeyTags;
use crate::crs::read::from_keys;
use crate::error::in_file;
use crate::format::Format;
use crate::raster::sidecars::{self, Statement};
use crate::raster::source::{Header, Mask, Samples};
use crate::raster::{Exclusion, Request};
use crate::{Provenance, Result};

const PIXEL_IS_POINT: u16 = 2;
const SUBFILE_OVERVIEW: u32 = 1;
const SUBFILE_MASK: u32 = 4;
const TAG_EXTRA_SAMPLES: u16 = 338;
/// RGB, CMYK, YCbCr and CIELab.
const COLOUR_SPACES: [u16; 4] = [2, 5, 6, 8];

pub(in crate::raster) fn open(path: &Path, request: &Request) -> Result<Header> {
    let first = Band::open(path, request.cell_limit)?;
    let (image, bands) = (&first.images()[0], first.layout.samples_per_pixel);
    let (band, mut notes) = (request.band_index(bands)?, Vec::new());
    let pages =
        first.images().iter().filter(|it| kind(it) & (SUBFILE_OVERVIEW | SUBFILE_MASK) == 0);
    if let pages @ 2.. = pages.count() {
        notes.push(format!("it holds {pages} images, and only the first was read"));
    }

    let tags = key_tags(image);
    let keys =
        tags.parse().ok_or_else(|| malformed("the keys of its coordinate system are damaged"))?;
    let is_point = keys.get_short(GT_RASTER_TYPE) == Some(PIXEL_IS_POINT);
    let metadata = text(image, TAG_GDAL_METADATA).unwrap_or_default();
    let nodata = text(image, TAG_GDAL_NODATA).filter(|text| !text.trim().is_empty());
    let nodata = nodata.filter(|_| request.nodata.is_none());
    let own = Statement {
        transform: transform(image, is_point, &mut notes)?,
        crs: from_keys(&tags),
        nodata: nodata.map(|text| sidecars::number("nodata value", text)).transpose()?,
        // GDAL reads the cells even if it cannot parse this tag.
        ..Statement::of_xml(metadata, band, false).unwrap_or_else(|_| {
            notes.push("its metadata is damaged, so any scale or offset in it is lost".into());
            Statement::default()
        })
    };
    let beside = Statement::beside(path, band, request.crs.is_none())?;
    let mut stated = beside.clone().or(own.clone());
    if stated != own.or(beside) {
        notes.push("its .aux.xml contradicts its own tags, and was believed, as GDAL does".into());
    }
    if stated.transform.is_none() {
        stated.transform = Some(place_elsewhere(path, image, &mut notes)?);
    }
    if stated.crs.is_none() && request.crs.is_none() && sidecars::replaced(path, "prj").is_some() {
        notes.push(format!("it has no coordinate system, since GDAL and these libraries read no .prj file for a {NAME}"));
    }

    let colours = image.photometric_interpretation().unwrap_or_default();
    Ok(Header {
        format: Format::GeoTiff,
        rows: first.layout.height,
        cols: first.layout.width,
        bands,
        is_colour: bands >= 3 && COLOUR_SPACES.contains(&colours),
        palette: palette(image),
        mask: mask(path, &first, band, request, &stated, &mut notes)?,
        stated,
        provenance: Provenance::find_in(metadata)?,
        exclusion: Exclusion::find_in(metadata)?,
        samples: Samples::Tiff(first.sibling(band)),
        notes,
    })
}

/// As in GDAL, a mask inside the file comes first, then one beside it, and then an alpha band,
/// which a nodata value overrides.
fn mask(
    path: &Path,
    first: &Band,
    band: usize,
    request: &Request,
    stated: &Statement,
    notes: &mut Vec<String>,
) -> Result<Option<Mask>> {
    let (image, bands) = (&first.images()[0], first.layout.samples_per_pixel);
    let fits = |other: &Ifd| (other.width(), other.height()) == (image.width(), image.height());
    let own = first.images().iter().position(|other| kind(other) == SUBFILE_MASK && fits(other));
    let beside = sidecars::appended(path, "msk").filter(|_| own.is_none());
    let beside = beside.map(|path| in_file(&path, || Band::open(&path, request.cell_limit)));
    let found = match (own, beside.transpose()?) {
        (Some(index), _) => Some(first.of_image(index)?),
        (None, Some(mask)) if !fits(&mask.images()[0]) => {
            notes.push("the .msk file beside it has another size, and was ignored".into());
            None
        }
        (None, mask) => mask,
    };
    if let Some(mask) = found {
        let is_by_band = mask.layout.samples_per_pixel == bands;
        return Ok(Some(Mask::Plain(Samples::Tiff(mask.sibling(if is_by_band {
            band
        } else {
            0
        })))));
    }
    let extra = image.tag(TAG_EXTRA_SAMPLES).and_then(|tag| tag.value.as_u16_slice());
    let ends_in_alpha = matches!(extra.and_then(<[u16]>::last), Some(1 | 2));
    let is_alpha = ends_in_alpha && matches!(bands, 2 | 4) && band + 1 < bands;
    let opaque = (1_u64 << first.layout.bits_per_sample.min(16)) as f64 - 1.0;
    let alpha = || Mask::Alpha { band: Samples::Tiff(first.sibling(bands - 1)), opaque };
    Ok((is_alpha && first.layout.bits_per_sample <= 16 && stated.nodata.is_none()).then(alpha))
}

/// A damaged table of colours is no reason to refuse the cells.
fn palette(image: &Ifd) -> Vec<Colour> {
    let Ok(Some(table)) = image.color_map() else { return Vec::new() };
    let planes = [table.red(), table.green(), table.blue()];
    // Some programs write levels up to 255, where the format has 65,535.
    let shift = if planes.iter().copied().flatten().all(|&level| level < 256) { 0 } else { 8 };
    let colour = |value: usize| {
        let [red, green, blue] = planes.map(|plane| (plane[value] >> shift) as u8);
        Colour::new(red, green, blue)
    };
    (0..table.len()).map(colour).collect()
}

fn kind(image: &Ifd) -> u32 {
    image.tag(TAG_NEW_SUBFILE_TYPE).and_then(|tag| tag.value.as_u32()).unwrap_or_default()
}

fn key_tags(image: &Ifd) -> KeyTags {
    let shorts = image.tag(TAG_GEO_KEY_DIRECTORY).and_then(|tag| tag.value.as_u16_slice());
    KeyTags {
        shorts: shorts.unwrap_or_default().to_vec(),
        doubles: numbers(image, TAG_GEO_DOUBLE_PARAMS),
        texts: text(image, TAG_GEO_ASCII_PARAMS).unwrap_or_default().to_owned(),
    }
}

fn transform(image: &Ifd, is_point: bool, notes: &mut Vec<String>) -> Result<Option<Transform>> {
    let [matrix, ties, scale] =
        [TAG_MODEL_TRANSFORMATION, TAG_MODEL_TIEPOINT, TAG_MODEL_PIXEL_SCALE]
            .map(|tag| numbers(image, tag));
    let transform = Transform::new(match (&matrix[..], &ties[..], &scale[..]) {
        (_, &[col, row, _, x, y, ..], &[width, height, ..]) if width * height != 0.0 => {
            if height < 0.0 {
                notes.push("its cells have a negative height, and it was taken to be north up, as GDAL does".into());
            }
            [width, 0.0, x - col * width, 0.0, -height.abs(), y + row * height.abs()]
        }
        (&[a, b, _, c, d, e, _, f, ..], ..) => [a, b, c, d, e, f],
        _ => return Ok(None),
    })?;
    let ([a, b, _, d, e, _], Position { x, y }) =
        (transform.coefficients(), transform.position(-0.5, -0.5));
    Ok(Some(if is_point { Transform::new([a, b, x, d, e, y])? } else { transform }))
}

/// The place of an image that has no transform of its own.
fn place_elsewhere(path: &Path, image: &Ifd, notes: &mut Vec<String>) -> Result<Transform> {
    if let Some(transform) = sidecars::world_file(path)? {
        return Ok(transform);
    }
    if !numbers(image, TAG_MODEL_TIEPOINT).is_empty() {
        let mend = "put it on a regular grid with `gdalwarp IN OUT.tif`";
        return Err(malformed(format!("it is placed by control points; {mend}")));
    }
    if sidecars::replaced(path, "tab").is_some() {
        let mend = "convert it with `gdal_translate IN OUT.tif`";
        return Err(malformed(format!("it is placed by a MapInfo .tab file; {mend}")));
    }
    notes.push("nothing says where it lies, so its cells were taken to be 1 m wide".into());
    Ok(Transform::new([1.0, 0.0, 0.0, 0.0, 1.0, 0.0])?)
}

fn numbers(image: &Ifd, tag: u16) -> Vec<f64> {
    image.tag(tag).and_then(|tag| tag.value.as_f64_vec()).unwrap_or_default()
}

fn text(image: &Ifd, tag: u16) -> Option<&str> {
    image.tag(tag)?.value.as_str()
}

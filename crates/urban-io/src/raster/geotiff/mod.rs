//! GeoTIFF and BigTIFF.

mod band;
mod read;
mod write;

pub(super) use band::Band;
pub(super) use read::open;
pub(crate) use write::{encode, encode_bands, encode_classes};

use crate::Error;

const NAME: &str = crate::format::Format::GeoTiff.name();
const TAG_GDAL_METADATA: u16 = 42112;

fn malformed(reason: impl ToString) -> Error {
    Error::malformed(NAME, reason)
}

fn damaged(error: tiff_reader::TiffError) -> Error {
    let reason = format!("it is truncated, damaged or of an unsupported kind ({error})");
    malformed(reason).caused_by(error)
}

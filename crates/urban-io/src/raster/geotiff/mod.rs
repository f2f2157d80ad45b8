//! GeoTIFF and BigTIFF.

mod read;
mod write;

pub(super) use read::read;
pub(crate) use write::{encode, encode_classes};

const NAME: &str = crate::format::Format::GeoTiff.name();
const TAG_GDAL_METADATA: u16 = 42112;

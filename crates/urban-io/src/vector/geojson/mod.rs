//! GeoJSON, by RFC 7946 or with the older `crs` member.

mod nan;
mod read;
mod write;

pub(super) use read::read;
pub(crate) use write::encode;

const NAME: &str = crate::format::Format::GeoJson.name();

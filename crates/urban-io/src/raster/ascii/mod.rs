//! ESRI's ASCII grid, with its coordinate system in `.prj` and its provenance in `.aux.xml`.

mod read;
mod write;

pub(super) use read::open;
pub(crate) use write::encode;

const NAME: &str = crate::format::Format::AsciiGrid.name();
/// The format's nodata value where the header states none.
const DEFAULT_NODATA: f64 = -9999.0;

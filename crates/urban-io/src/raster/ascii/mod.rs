//! ESRI's ASCII grid, with its coordinate system in `.prj` and its provenance in `.aux.xml`.

mod read;
mod write;

pub(super) use read::read;
pub(crate) use write::encode;

const NAME: &str = crate::format::Format::AsciiGrid.name();
/// The format's nodata value where the header states none.
const DEFAULT_NODATA: f64 = -9999.0;

/// Ties a provenance file to its grid, so that one left by an earlier grid is not believed.
fn fingerprint(values: impl Iterator<Item = f64>) -> String {
    let mix = |hash: u64, value: f64| {
        (hash.rotate_left(23) ^ value.to_bits()).wrapping_mul(0x0100_0000_01b3)
    };
    format!("{:016x}", values.fold(0xcbf2_9ce4_8422_2325, mix))
}

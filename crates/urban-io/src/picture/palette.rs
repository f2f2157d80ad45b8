//! Palettes of 256 colours: four for kinds of land, and then a ramp.

use colorous::Color;

pub(super) const NODATA: u8 = 0;
pub(super) const VACANT: u8 = 1;
pub(super) const EXCLUDED: u8 = 2;
pub(super) const START: u8 = 3;
const LAND: [[u8; 3]; 4] = [[255, 255, 255], [245, 242, 234], [198, 221, 192], [30, 27, 46]];
/// The opacity of the first colours; the rest are solid.
pub(super) const OPACITY: &[u8] = &[0];

const RAMP_START: u8 = LAND.len() as u8;
const RAMP_SPAN: u8 = u8::MAX - RAMP_START;

/// The index of the colour `share` of the way along the ramp. NaN gives the first.
pub(super) fn on_ramp(share: f64) -> u8 {
    RAMP_START + (share.clamp(0.0, 1.0) * f64::from(RAMP_SPAN)).round() as u8
}

/// Plasma without its ends, which would be lost beside the start and the vacant land.
pub(crate) fn warm(share: f64) -> Color {
    colorous::PLASMA.eval_continuous(0.12 + 0.73 * share)
}

pub(crate) struct Palette(pub(crate) Vec<[u8; 3]>);

impl Palette {
    pub(super) fn ages() -> Self {
        let ramp =
            (0..=RAMP_SPAN).map(|index| warm(f64::from(index) / f64::from(RAMP_SPAN)).into_array());
        Self(LAND.into_iter().chain(ramp).collect())
    }

    pub(super) fn bytes(&self) -> &[u8] {
        self.0.as_flattened()
    }
}

//! Layers and lines with a place on the Earth, for property tests. Needs the `proptest` feature.
//!
//! ```
//! use proptest::prelude::*;
//! use urban_io::strategies::placed_grids;
//! use urban_io::{Resampling, align};
//!
//! proptest!(ProptestConfig::with_cases(16), |(layer in placed_grids(6, 0.0..1.0))| {
//!     prop_assume!(layer.valid_count() > 0);
//!     prop_assert_eq!(align(&layer, layer.frame(), Resampling::Nearest)?, layer);
//! });
//! ```

use geo::{Coord, LineString};
use proptest::collection::vec;
use proptest::prelude::*;
#[doc(no_inline)]
pub use urban_core::strategies::*;
use urban_core::{Crs, Frame, Grid, Position, Transform};

use crate::{Features, measure_cells, parse_crs};

/// A UTM zone of either hemisphere, and a point in it in whole metres.
fn places() -> impl Strategy<Value = (Crs, Position)> + Clone {
    let hemisphere = prop_oneof![Just(32_600), Just(32_700)];
    (hemisphere, 1..=60u32, 400_000..600_000u32, 3_000_000..7_000_000u32).prop_filter_map(
        "a place",
        |(base, zone, east, north)| {
            let crs = parse_crs(&format!("EPSG:{}", base + zone)).ok()?;
            Some((crs, Position::new(east.into(), north.into())))
        },
    )
}

/// [`grids`] that lie north-up in a UTM zone.
pub fn placed_grids<T: Clone + Default + std::fmt::Debug>(
    max_side: usize,
    values: impl Strategy<Value = T>,
) -> impl Strategy<Value = Grid<T>> {
    (grids(max_side, values), places()).prop_filter_map("a grid", |(grid, (crs, corner))| {
        let size = grid.frame().cell_size().ok()?;
        let transform = Transform::north_up(corner, size.width(), size.height()).ok()?;
        let frame = measure_cells(Frame::new(grid.shape(), transform, Some(crs)));
        let values = Grid::from_fn(frame, |cell| grid.get(cell).cloned());
        Some(values.masked(Option::is_none).map(|value| value.clone().unwrap_or_default()))
    })
}

/// One to `max_lines` polylines within a kilometre of a point in a UTM zone.
pub fn placed_lines(max_lines: usize) -> impl Strategy<Value = Features<LineString>> + Clone {
    let lines = vec(vec((0.0..1e3, 0.0..1e3), 2..=5), 1..=max_lines.max(1));
    (lines, places()).prop_map(|(lines, (crs, origin))| {
        let point = |(x, y): (f64, f64)| Coord { x: origin.x + x, y: origin.y + y };
        Features::new(
            lines.into_iter().map(|line| line.into_iter().map(point).collect()),
            Some(crs),
        )
    })
}

//! Cells, where they lie on the Earth, and what they hold.

mod built_map;
mod conversions;
mod crs;
mod frame;
mod grid;
mod length;
mod lot_grid;
mod shape;
mod transform;
mod zone_code;
mod zones;

pub use built_map::{BuiltMap, Land};
pub use crs::{Crs, Unit};
pub use frame::{Difference, Frame};
pub use grid::Grid;
pub use length::{CellSize, Length};
pub use lot_grid::LotGrid;
pub use shape::{Cell, Shape};
pub use transform::{Position, Transform};
pub use zone_code::ZoneCode;
pub use zones::Zones;

//! Coordinate systems: naming them, projecting between them, and measuring cells on the ground.
//!
//! Each module uses only those before it in this list: `terms` and `wkt` pick text apart,
//! `register` looks codes up, `geokeys` puts GeoTIFF's keys into WKT, `helmert` and `datum` shift
//! datums, `new_zealand` and `plane` flatten the Earth, `system` joins a plane to a datum,
//! `identify` finds a system's code, `read` and `write` serve the file formats, and `projection`
//! and `ground` serve everyone.

mod datum;
pub(crate) mod geokeys;
pub(crate) mod ground;
mod helmert;
mod identify;
mod new_zealand;
mod plane;
mod projection;
pub(crate) mod read;
mod register;
mod system;
mod terms;
pub(crate) mod wkt;
pub(crate) mod write;

pub use datum::DatumCaveat;
pub use ground::measure_cells;
pub use projection::{Projection, true_north, utm_zone};
pub use read::parse_crs;
pub(crate) use register::WEB_MERCATOR;

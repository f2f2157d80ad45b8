//! Making a raster fit for a study: cutting it, putting it on another grid, deriving a slope.

mod align;
mod mapping;
mod region;
mod resample;
mod slope;
pub(crate) mod utm;

pub use align::align;
pub(crate) use mapping::Mapping;
pub use region::Region;
pub use resample::Resampling;
pub(crate) use resample::resample;
pub use slope::slope;
pub use utm::utm_frame;

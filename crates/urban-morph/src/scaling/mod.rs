//! How one measure of a town grows with another.

mod boxes;
mod line;
mod perimeter;
mod radial;

pub use boxes::box_dimension;
pub use line::Scaling;
pub use perimeter::area_perimeter_exponent;
pub use radial::RadialProfile;

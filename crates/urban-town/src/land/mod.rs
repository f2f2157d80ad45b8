//! The geometry: streets with their widths, the lots along them, and a footprint for each lot.
//!
//! Every lot is convex, and is cut clear of all that is already there by straight lines alone. That
//! is why no lot can be invalid or overlap another, however awkward its block.

mod convex;
mod footprint;
mod plots;
mod roads;
mod strip;

pub(crate) use plots::{Plot, PlotId, Plots};
pub(crate) use roads::{Frontage, FrontageId, Road, Roads};
pub(crate) use strip::Strip;

//! Valid models and sites, for property tests. Needs the `proptest` feature.
//!
//! ```
//! use proptest::prelude::*;
//! use urban_town::strategies::{seeds, town_models};
//!
//! proptest!(ProptestConfig::with_cases(4), |(model in town_models(), seed in seeds())| {
//!     if let Ok(town) = model.grow(&urban_town::Site::open(), 20, seed) {
//!         prop_assert_eq!(town.buildings().len(), 20);
//!     }
//! });
//! ```

use geo::{Coord, MapCoords, MultiPolygon, Triangle};
use proptest::collection::vec;
use proptest::prelude::*;
#[doc(no_inline)]
pub use urban_core::strategies::seeds;
use urban_streets::strategies::polylines;
use urban_streets::{Network, Rules};

use crate::{Era, Fabric, Site, Siting, TownGrowth};

/// [`Fabric`]s from narrow terraces to large detached buildings.
pub fn fabrics() -> impl Strategy<Value = Fabric> + Clone {
    let share = || prop_oneof![Just(0.0), Just(1.0), 0.0..1.0];
    let sizes = (5.0..40.0, 10.0..50.0, 0.0..1.0, 6.0..30.0, 2.0..15.0);
    let forms = (prop_oneof![Just(0.0), 0.0..6.0], share(), 0.5..5.0, share());
    (sizes, forms).prop_filter_map("a fabric", |(sizes, forms)| {
        let (frontage, lot_depth, variety, building_depth, street_width) = sizes;
        let (setback, detached_share, side_gap, courtyard_share) = forms;
        let fabric = Fabric {
            frontage,
            lot_depth,
            variety,
            building_depth,
            setback,
            detached_share,
            side_gap,
            courtyard_share,
            storeys: [1, 6],
            street_width,
        };
        fabric.checked().ok()
    })
}

/// [`Era`]s of [`fabrics`], on organic or planned streets, some with a ring road or a boulevard.
pub fn eras() -> impl Strategy<Value = Era> + Clone {
    let streets = (0.1..0.99, 0.0..1.0, 20.0..60.0, prop_oneof![Just(0.0), Just(1.0), 0.0..1.0]);
    let works = (proptest::bool::weighted(0.3), 0..2usize);
    (streets, fabrics(), works).prop_filter_map("an era", |(streets, fabric, works)| {
        let (organization, construction, radius, planning) = streets;
        let streets = Rules::new(organization, construction).ok()?.with_planning(planning).ok()?;
        let era = Era::new(streets.with_rejection_radius(radius).ok()?, fabric).ok()?;
        Some(Era { ring_road: works.0, boulevards: works.1, ..era })
    })
}

/// [`TownGrowth`] models of one to three [`eras`].
pub fn town_models() -> impl Strategy<Value = TownGrowth> + Clone {
    let siting = (0.0..2.0, 0.0..5.0, 0.0..0.6);
    (vec(eras(), 1..=3), siting).prop_filter_map("a model", |(eras, (density, access, vacancy))| {
        let siting = Siting::new(density, access).and_then(|it| it.with_vacancy(vacancy));
        Some(TownGrowth { siting: siting.ok()?, eras })
    })
}

/// Up to three triangles, which may overlap, within 200 m of the origin.
pub fn barred_land() -> impl Strategy<Value = MultiPolygon> + Clone {
    let point = || (-200.0..200.0, -200.0..200.0).prop_map(Coord::from);
    let triangle = (point(), point(), point()).prop_map(|(a, b, c)| Triangle::new(a, b, c));
    vec(triangle.prop_map(|it| it.to_polygon()), 0..=3).prop_map(MultiPolygon)
}

/// Awkward starting streets within 150 m of the origin. Slivers, dead ends, rings within rings and
/// rings that touch are all common.
pub fn starts() -> impl Strategy<Value = Network> + Clone {
    polylines(6).prop_filter_map("a network", |lines| {
        let widened = |point: Coord| point * 3.0 - Coord { x: 150.0, y: 150.0 };
        let lines = Vec::from_iter(lines.iter().map(|line| line.map_coords(widened)));
        Network::from_lines(&lines).ok().filter(|network| network.segment_count() > 0)
    })
}

/// [`Site`]s that are open or have [`starts`], with water and excluded land from [`barred_land`].
pub fn sites() -> impl Strategy<Value = Site> + Clone {
    let parts = (proptest::option::of(starts()), barred_land(), barred_land());
    parts.prop_filter_map("a site", |(start, water, excluded)| {
        let site = start.map_or_else(Site::open, Site::with_streets);
        site.with_water(&water).and_then(|site| site.with_excluded_land(&excluded)).ok()
    })
}

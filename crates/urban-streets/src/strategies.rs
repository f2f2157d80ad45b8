//! Networks and valid parameters, for property tests. Needs the `proptest` feature.
//!
//! ```
//! use proptest::prelude::*;
//! use urban_streets::strategies::planar_networks;
//!
//! proptest!(|(network in planar_networks(8))| {
//!     let euler = network.vertex_count() + network.blocks().len() - network.segment_count();
//!     prop_assert_eq!(euler, network.component_count());
//! });
//! ```

use geo::{Coord, LineString};
use proptest::collection::vec;
use proptest::prelude::*;
#[doc(no_inline)]
pub use urban_core::strategies::seeds;

use crate::{
    Boulevard, Crossings, GridPlan, Joining, Network, NetworkBuilder, Population, Rules,
    StreetGrowth, Window,
};

/// One to `max_lines` polylines within 100 m of the origin, shrinking to fewer and shorter ones.
///
/// Most points lie on a 20 m lattice, so shared vertices, overlaps, repeated points and three
/// lines through one point are all common.
pub fn polylines(max_lines: usize) -> impl Strategy<Value = Vec<LineString>> + Clone {
    let ordinate =
        prop_oneof![4 => (0..=5u8).prop_map(|step| 20.0 * f64::from(step)), 1 => 0.0..100.0];
    let point = (ordinate.clone(), ordinate).prop_map(Coord::from);
    vec(vec(point, 2..=4).prop_map(LineString::new), 1..=max_lines.max(1))
}

/// The planar graphs of [`polylines`]. They are never empty, and may be disconnected.
pub fn planar_networks(max_lines: usize) -> impl Strategy<Value = Network> + Clone {
    polylines(max_lines).prop_filter_map("a network", |lines| {
        NetworkBuilder::new()
            .with_crossings(Crossings::Node)
            .build(&lines)
            .ok()
            .filter(|network| network.segment_count() > 0)
    })
}

/// Both kinds of [`Joining`], at up to a right angle.
pub fn joinings() -> impl Strategy<Value = Joining> + Clone {
    (any::<bool>(), 0.0..1.57).prop_filter_map("a joining", |(best_fit, angle)| {
        if best_fit { Joining::best_fit(angle) } else { Joining::transitive(angle) }.ok()
    })
}

/// [`Rules`] with and without organization, sprawl and a maximum length.
pub fn rules() -> impl Strategy<Value = Rules> + Clone {
    let or_zero = |most: f64| prop_oneof![1 => Just(0.0), 3 => 0.0..most];
    (
        or_zero(0.999),
        or_zero(1.0),
        2.0..30.0,
        proptest::option::of(10.0..200.0),
        or_zero(0.5),
        1.0..10.0,
    )
        .prop_filter_map(
            "rules",
            |(organization, construction, radius, max_length, share, factor)| {
                let rules = Rules::new(organization, construction)
                    .ok()?
                    .with_rejection_radius(radius)
                    .ok()?
                    .with_sprawl(share, factor)
                    .ok()?;
                max_length.map_or(Some(rules), |metres| rules.with_max_length(metres).ok())
            },
        )
}

/// [`StreetGrowth`] models of [`rules`] in a following window, some with a second period within
/// twenty steps or a ring road within eighty.
pub fn street_growth_models() -> impl Strategy<Value = StreetGrowth> + Clone {
    let (change, ring) =
        (proptest::option::of((2..20usize, rules())), proptest::option::of(1..80usize));
    (rules(), 2.0..5.0, change, ring).prop_filter_map("a model", |(rules, margin, change, ring)| {
        let model = StreetGrowth::new(rules).with_window(Window::following(margin).ok()?);
        let model = change
            .into_iter()
            .try_fold(model, |model, (step, rules)| model.changing_at(step, rules));
        ring.into_iter().try_fold(model.ok()?, StreetGrowth::with_ring_road_at).ok()
    })
}

/// [`rules`] with some planning, on exact or uneven grids of any bearing, with and without quarters.
pub fn planned_rules() -> impl Strategy<Value = Rules> + Clone {
    use proptest::option::of;
    let plan = (of(0.0..3.2), of((10.0..90.0, 10.0..90.0)), of((50.0..400.0, 0.0..0.78)));
    let planning = prop_oneof![Just(1.0), 0.0..1.0];
    (rules(), planning, plan, prop_oneof![Just(0.0), 0.0..=1.0]).prop_filter_map(
        "rules",
        |(rules, planning, (bearing, blocks, quarters), unevenness)| {
            let plan =
                bearing.into_iter().try_fold(GridPlan::new(), GridPlan::with_bearing).ok()?;
            let plan =
                blocks.map_or(Ok(plan), |(width, length)| plan.with_blocks(width, length)).ok()?;
            let plan =
                quarters.map_or(Ok(plan), |(size, turn)| plan.with_quarters(size, turn)).ok()?;
            rules.with_plan(plan.with_unevenness(unevenness).ok()?).with_planning(planning).ok()
        },
    )
}

/// [`street_growth_models`] with a period of [`planned_rules`], some with the best boulevard
/// within forty steps, and some with two populations that attract or repel each other.
pub fn extended_street_growth_models() -> impl Strategy<Value = StreetGrowth> + Clone {
    use proptest::option::of;
    let (period, groups) = ((2..20usize, planned_rules()), (rules(), planned_rules(), -5.0..5.0));
    (street_growth_models(), period, of(1..40usize), of(groups)).prop_filter_map(
        "a model",
        |(model, (step, planned), boulevard, groups)| {
            let mut model = model.changing_at(step, planned).ok()?;
            if let Some(step) = boulevard {
                model = model.with_boulevard_at(step, Boulevard::best()).ok()?;
            }
            let Some((first, second, strength)) = groups else { return Some(model) };
            let first =
                Population::new("first", 1.0, first).ok()?.with_attraction("second", strength);
            let second =
                Population::new("second", 2.0, second).ok()?.with_attraction("first", strength);
            model.with_populations([first.ok()?, second.ok()?]).ok()
        },
    )
}

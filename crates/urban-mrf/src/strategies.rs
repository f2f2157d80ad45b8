//! Valid models, scenarios and landscapes, for property tests. Needs the `proptest` feature.
//!
//! ```
//! use proptest::prelude::*;
//! use urban_mrf::strategies::{landscapes, scenarios, seeds};
//! use urban_mrf::{Demand, LandUseModel};
//!
//! proptest!(|(scenario in scenarios(), landscape in landscapes(8), seed in seeds())| {
//!     let model = LandUseModel::new(&scenario, &landscape)?;
//!     let history = model.grow_classes(Demand::cells(model.map().vacant_count()), seed)?;
//!     prop_assert_eq!(history.built().last().vacant_count(), 0);
//! });
//! ```

use proptest::collection::vec;
use proptest::prelude::*;
#[doc(no_inline)]
pub use urban_core::strategies::*;

use crate::{LandUse, Landscape, Length, LocalField, MeanField, Scenario};

const NAMES: [&str; 5] = ["field", "forest", "housing", "industry", "road"];

fn selectivities() -> impl Strategy<Value = f64> + Clone {
    prop_oneof![3 => 0.0..20.0, 1 => 100.0..1e4]
}

fn isolations() -> impl Strategy<Value = f64> + Clone {
    prop_oneof![Just(1e-9), 0.001..0.999]
}

fn inhibitions() -> impl Strategy<Value = Vec<f64>> + Clone {
    vec(-5.0..5.0, 1..=4)
}

/// [`MeanField`] models of one to four levels and either sign, some with a very high β.
pub fn mean_field_models() -> impl Strategy<Value = MeanField> + Clone {
    (selectivities(), inhibitions(), isolations())
        .prop_filter_map("a model", |(beta, xi, epsilon)| {
            MeanField::new(beta, xi).ok()?.with_isolation(epsilon).ok()
        })
}

/// Scenarios of two open classes (codes 0 and 1), two growing ones (2 and 3) and a static one (4).
pub fn scenarios() -> impl Strategy<Value = Scenario> + Clone {
    let growing = |code: u8| {
        (1..100usize, isolations(), vec(inhibitions(), NAMES.len())).prop_filter_map(
            "a class",
            move |(demand, epsilon, influences)| {
                let class = LandUse::growing(NAMES[usize::from(code)], code, demand)
                    .with_isolation(epsilon)
                    .ok()?;
                NAMES
                    .into_iter()
                    .zip(influences)
                    .try_fold(class, |class, (source, xi)| class.with_inhibition(source, xi))
                    .ok()
            },
        )
    };
    (selectivities(), growing(2), growing(3), any::<bool>()).prop_filter_map(
        "a scenario",
        |(beta, housing, industry, edge)| {
            let road = LandUse::fixed(NAMES[4], 4).with_edge(edge).ok()?;
            Scenario::new(
                beta,
                [LandUse::open(NAMES[0], 0), LandUse::open(NAMES[1], 1), housing, industry, road],
            )
            .ok()
        },
    )
}

/// Landscapes for [`scenarios`], of up to `max_side` rows and columns, with some nodata.
pub fn landscapes(max_side: usize) -> impl Strategy<Value = Landscape> {
    grids(max_side, prop_oneof![4 => 0..2u8, 1 => 2..5u8]).prop_map(Landscape::new)
}

/// [`LocalField`]s over the codes of [`landscapes`], in which like attracts or repels like.
pub fn local_fields() -> impl Strategy<Value = LocalField<'static>> + Clone {
    (selectivities(), 1.0..3.0, -2.0..2.0).prop_filter_map("a field", |(beta, radius, coupling)| {
        let influence = move |a: u8, b: u8, _| if a == b { coupling } else { 0.0 };
        LocalField::new(beta, [0, 1, 2, 3, 4], Length::Cells(radius), influence).ok()
    })
}

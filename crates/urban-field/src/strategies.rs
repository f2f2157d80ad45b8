//! Valid parameters of every model, for property tests. Needs the `proptest` feature.
//!
//! ```
//! use proptest::prelude::*;
//! use urban_field::strategies::{gravitation_models, seeds, towns};
//! use urban_field::{Demand, GrowthModel};
//!
//! proptest!(|(town in towns(8), model in gravitation_models(), seed in seeds())| {
//!     let history = model.grow(&town, Demand::cells(town.vacant_count()), seed)?;
//!     prop_assert_eq!(history.last().vacant_count(), 0);
//! });
//! ```

use proptest::prelude::*;
#[doc(no_inline)]
pub use urban_core::strategies::*;

use crate::{
    Centre, CorrelatedField, Density, DiffusionLimitedGravitation, Factor, Gradient, Gravitation,
    Harmonious, Marginal, MultiFactor, Noise,
};

/// Fields with α from 0.001 to 3, shrinking to the uncorrelated one.
pub fn fields() -> impl Strategy<Value = CorrelatedField> + Clone {
    let correlated =
        (0.001..3.0).prop_filter_map("a field", |decay| CorrelatedField::new(decay).ok());
    prop_oneof![1 => Just(CorrelatedField::uncorrelated()), 4 => correlated]
}

/// Every kind of [`Noise`].
pub fn noises() -> impl Strategy<Value = Noise> + Clone {
    let marginal = prop_oneof![Just(Marginal::Normal), Just(Marginal::Ranks)];
    (fields(), marginal, any::<bool>()).prop_map(|(field, marginal, redrawn)| {
        Noise::new(field).with_marginal(marginal).with_redraw(redrawn)
    })
}

/// [`Gradient`] models about the centroid.
pub fn gradient_models() -> impl Strategy<Value = Gradient> + Clone {
    (lengths(), noises()).prop_filter_map("a model", |(range, noise)| {
        Some(Gradient::new(range).ok()?.with_noise(noise))
    })
}

/// [`Density`] models.
pub fn density_models() -> impl Strategy<Value = Density> + Clone {
    (lengths(), noises()).prop_filter_map("a model", |(range, noise)| {
        Some(Density::new(range).ok()?.with_noise(noise))
    })
}

/// [`Harmonious`] models.
pub fn harmonious_models() -> impl Strategy<Value = Harmonious> + Clone {
    (lengths(), 0.0..0.99, noises()).prop_filter_map("a model", |(range, time, noise)| {
        Some(Harmonious::new(range, time).ok()?.with_noise(noise))
    })
}

/// [`MultiFactor`] models of a density and the distance to the centroid.
pub fn multi_factor_models() -> impl Strategy<Value = MultiFactor> + Clone {
    (lengths(), 0.0..3.0, -20.0..20.0, noises()).prop_filter_map(
        "a model",
        |(range, exponent, pull, noise)| {
            let factors = [
                Factor::density(range, exponent).ok()?,
                Factor::centres([Centre::Centroid], pull).ok()?,
            ];
            Some(MultiFactor::from_factors(factors).with_noise(noise))
        },
    )
}

/// [`Gravitation`] models over the whole range of γ.
pub fn gravitation_models() -> impl Strategy<Value = Gravitation> + Clone {
    (0.0..=12.0, 1.0..20.0).prop_filter_map("a model", |(decay, cells)| {
        Gravitation::new(decay).ok()?.with_cells_per_iteration(cells).ok()
    })
}

/// [`DiffusionLimitedGravitation`] models over the whole range of γ.
pub fn diffusion_limited_gravitation_models()
-> impl Strategy<Value = DiffusionLimitedGravitation> + Clone {
    (0.0..=12.0).prop_filter_map("a model", |decay| DiffusionLimitedGravitation::new(decay).ok())
}

/// Towns of up to `max_side` rows and columns of square lots, dated from 1900 to 2000 or vacant.
/// The first lot is built in 1900.
#[cfg(feature = "lots")]
pub fn land_lots(max_side: usize) -> impl Strategy<Value = crate::LandLots> {
    grids(max_side, proptest::option::of(1900..=2000)).prop_filter_map("lots", |years| {
        let lots = years.shape().cells().map(|cell| {
            let corner = geo::Coord { x: cell.col as f64, y: cell.row as f64 } * 20.0;
            let outline = geo::Rect::new(corner, corner + [20.0, 20.0].into()).to_polygon();
            let is_first = cell == crate::Cell::new(0, 0);
            crate::Lot::new(
                outline,
                if is_first { Some(1900) } else { years.get(cell).copied().flatten() },
            )
        });
        crate::LandLots::new(lots.collect(), None).ok()
    })
}

/// Growth on lots under [`density_models`], with and without division.
#[cfg(feature = "lots")]
pub fn lot_growth_models() -> impl Strategy<Value = crate::LotGrowth<Density>> + Clone {
    let areas = proptest::option::of(1e3..1e4);
    (density_models(), noises(), areas).prop_filter_map("a model", |(model, noise, area)| {
        let growth = crate::LotGrowth::new(model).with_noise(noise);
        area.into_iter().try_fold(growth, crate::LotGrowth::with_division).ok()
    })
}

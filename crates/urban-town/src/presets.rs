use urban_streets::{GridPlan, Rules};

use crate::{Era, Fabric, Result, TownGrowth};

/// A ready-made kind of town.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Preset {
    /// Narrow terraced houses on lanes that meet at any angle.
    Medieval,
    /// Tall buildings around courtyards, on a grid of wide streets.
    Grid,
    /// Detached houses in gardens, on streets with many dead ends.
    Suburb,
    /// Each of those in turn, with a ring road around the old town and two boulevards.
    #[default]
    City,
}

impl Preset {
    /// Every preset.
    pub const ALL: &[Self] = &[Self::Medieval, Self::Grid, Self::Suburb, Self::City];

    fn model(self) -> Result<TownGrowth> {
        let blocks = GridPlan::new().with_blocks(72.0, 112.0)?;
        Ok(match self {
            Self::Medieval => TownGrowth::new(medieval()?),
            Self::Grid => TownGrowth::new(planned(blocks)?),
            Self::Suburb => TownGrowth::new(suburban()?),
            Self::City => TownGrowth::new(medieval()?.with_ring_road())
                .then(planned(blocks.with_quarters(650.0, 0.6)?)?.with_boulevards(2)?)
                .then(suburban()?),
        })
    }
}

fn medieval() -> Result<Era> {
    let fabric = Fabric::new(8.0, 22.0)?.with_variety(0.3)?.with_building_depth(11.0)?;
    let fabric = fabric.with_courtyards(0.4)?.with_storeys(1..=4)?.with_street_width(5.0)?;
    Era::new(Rules::new(0.9, 0.8)?.with_rejection_radius(26.0)?, fabric)
}

fn planned(plan: GridPlan) -> Result<Era> {
    let fabric = Fabric::new(20.0, 28.0)?.with_variety(0.2)?.with_building_depth(12.0)?;
    let fabric = fabric.with_courtyards(0.45)?.with_storeys(3..=8)?.with_street_width(13.0)?;
    let streets = Rules::new(0.6, 0.9)?.with_rejection_radius(32.0)?;
    Era::new(streets.with_planning(1.0)?.with_plan(plan), fabric)
}

fn suburban() -> Result<Era> {
    let fabric = Fabric::new(19.0, 26.0)?.with_variety(0.12)?.with_building_depth(10.0)?;
    let fabric = fabric.with_setback(5.0)?.with_detached(1.0, 3.0)?.with_storeys(1..=3)?;
    Era::new(Rules::new(0.9, 0.25)?.with_rejection_radius(52.0)?, fabric)
}

impl TownGrowth {
    /// The model of a ready-made kind of town.
    pub fn preset(preset: Preset) -> Self {
        preset.model().expect("the values of a preset are in range")
    }
}

impl Default for TownGrowth {
    /// [`Preset::City`].
    fn default() -> Self {
        Self::preset(Preset::default())
    }
}

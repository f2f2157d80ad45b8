//! How models and histories are stored, and what is checked when they are read back.

use geo::{Coord, Rect};
use serde::{Deserialize, Serialize};
use urban_core::support::check;

use super::window::Kind;
use super::{Rules, Settlement, StreetGrowth, StreetHistory, Window};
use crate::form::{Rings, polygons, rings};
use crate::{Error, Network, Result};

#[derive(Serialize, Deserialize)]
#[serde(rename = "Window", rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum WindowForm {
    Following { margin: f64 },
    Square { side: f64 },
    Fixed { corners: [[f64; 2]; 2] },
}

impl From<Window> for WindowForm {
    fn from(Window(kind): Window) -> Self {
        match kind {
            Kind::Following { margin } => Self::Following { margin },
            Kind::Square { side } => Self::Square { side },
            Kind::Fixed(area) => Self::Fixed { corners: [area.min().into(), area.max().into()] },
        }
    }
}

impl TryFrom<WindowForm> for Window {
    type Error = Error;

    fn try_from(form: WindowForm) -> Result<Self> {
        match form {
            WindowForm::Following { margin } => Self::following(margin),
            WindowForm::Square { side } => Self::square(side),
            WindowForm::Fixed { corners: [a, b] } => Self::fixed(Rect::new(a, b)),
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "StreetGrowth", deny_unknown_fields)]
pub(super) struct StreetGrowthForm {
    rules: Rules,
    #[serde(default)]
    changes: Vec<Change>,
    #[serde(default)]
    window: Window,
    #[serde(default)]
    ring_roads: Vec<usize>,
    #[serde(default)]
    excluded_land: Vec<Rings>,
    #[serde(default)]
    barriers: Vec<Rings>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Change {
    step: usize,
    rules: Rules,
}

impl From<StreetGrowth> for StreetGrowthForm {
    fn from(model: StreetGrowth) -> Self {
        Self {
            rules: model.rules,
            changes: model
                .changes
                .into_iter()
                .map(|(step, rules)| Change { step, rules })
                .collect(),
            window: model.window,
            ring_roads: model.ring_roads.into_iter().collect(),
            excluded_land: model.excluded.polygons.iter().map(rings).collect(),
            barriers: model.barriers.polygons.iter().map(rings).collect(),
        }
    }
}

impl TryFrom<StreetGrowthForm> for StreetGrowth {
    type Error = Error;

    fn try_from(form: StreetGrowthForm) -> Result<Self> {
        let mut model = Self::new(form.rules)
            .with_window(form.window)
            .with_excluded_land(&polygons(form.excluded_land)?)?
            .with_barriers(&polygons(form.barriers)?)?;
        for Change { step, rules } in form.changes {
            let is_new = !model.changes.contains_key(&step);
            check::that("the step of a change", step as f64, is_new, "given only once")?;
            model = model.changing_at(step, rules)?;
        }
        form.ring_roads.into_iter().try_fold(model, Self::with_ring_road_at)
    }
}

urban_core::checked_deserialize!(Settlement {
    #[serde(with = "crate::form::point")]
    place: Coord,
    sprawls: bool,
    links: usize,
});

impl Settlement {
    fn checked(self) -> urban_core::Result<Self> {
        check::at_least("the number of a settlement's links", self.links, 1).map(|_| self)
    }
}

urban_core::checked_deserialize!(StreetHistory { network: Network, settlements: Vec<Settlement> });

impl StreetHistory {
    fn checked(self) -> Result<Self> {
        let (steps, mut built) = (self.step_count(), vec![0; self.step_count() + 1]);
        for segment in self.network.segments() {
            built[check::count("the step of a segment", segment.built_at(), 0..=steps)?] += 1;
        }
        if built[0] == 0 {
            return Err(Error::Empty { what: "street to grow from" });
        }
        // Later junctions split links, and a ring road adds to them, so a step may have more.
        for (settlement, &segments) in self.settlements.iter().zip(&built[1..]) {
            let allowed = format!("at most the {segments} segments of its step");
            let (links, holds) = (settlement.links as f64, settlement.links <= segments);
            check::that("the number of a settlement's links", links, holds, &allowed)?;
        }
        Ok(self)
    }
}

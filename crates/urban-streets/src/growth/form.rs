//! How models and histories are stored, and what is checked when they are read back.

use std::collections::BTreeMap;

use geo::{Coord, Line, Rect};
use serde::{Deserialize, Serialize};
use urban_core::support::check;

use super::window::Kind;
use super::{Boulevard, Population, Rules, Settlement, StreetGrowth, StreetHistory, Window};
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
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    boulevards: Vec<Cut>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    populations: Vec<Population>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Cut {
    step: usize,
    boulevard: Boulevard,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Boulevard", rename_all = "snake_case")]
pub(super) enum BoulevardForm {
    Best,
    Along(#[serde(with = "crate::form::line")] Line),
}

impl From<Boulevard> for BoulevardForm {
    fn from(Boulevard(line): Boulevard) -> Self {
        line.map_or(Self::Best, Self::Along)
    }
}

impl TryFrom<BoulevardForm> for Boulevard {
    type Error = Error;

    fn try_from(form: BoulevardForm) -> Result<Self> {
        match form {
            BoulevardForm::Best => Ok(Self::best()),
            BoulevardForm::Along(line) => Self::along(line),
        }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Population", deny_unknown_fields)]
pub(super) struct PopulationForm {
    name: String,
    share: f64,
    rules: Rules,
    #[serde(default)]
    changes: Vec<Change>,
    #[serde(default)]
    attractions: BTreeMap<String, f64>,
}

impl From<Population> for PopulationForm {
    fn from(Population { name, share, rules, changes, attractions }: Population) -> Self {
        let changes = changes.into_iter().map(|(step, rules)| Change { step, rules }).collect();
        Self { name, share, rules, changes, attractions }
    }
}

impl TryFrom<PopulationForm> for Population {
    type Error = Error;

    fn try_from(form: PopulationForm) -> Result<Self> {
        let mut population = Self::new(form.name, form.share, form.rules)?;
        for Change { step, rules } in form.changes {
            let is_new = !population.changes.contains_key(&step);
            check::that("the step of a change", step as f64, is_new, "given only once")?;
            population = population.changing_at(step, rules)?;
        }
        let mut attractions = form.attractions.into_iter();
        attractions
            .try_fold(population, |it, (other, strength)| it.with_attraction(other, strength))
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Change {
    step: usize,
    rules: Rules,
}

impl From<StreetGrowth> for StreetGrowthForm {
    fn from(model: StreetGrowth) -> Self {
        let cuts = |(step, all): (usize, Vec<_>)| {
            all.into_iter().map(move |boulevard| Cut { step, boulevard })
        };
        Self {
            boulevards: model.boulevards.into_iter().flat_map(cuts).collect(),
            populations: model.populations,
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
            .with_populations(form.populations)?
            .with_excluded_land(&polygons(form.excluded_land)?)?
            .with_barriers(&polygons(form.barriers)?)?;
        for Change { step, rules } in form.changes {
            let is_new = !model.changes.contains_key(&step);
            check::that("the step of a change", step as f64, is_new, "given only once")?;
            model = model.changing_at(step, rules)?;
        }
        for Cut { step, boulevard } in form.boulevards {
            model = model.with_boulevard_at(step, boulevard)?;
        }
        form.ring_roads.into_iter().try_fold(model, Self::with_ring_road_at)
    }
}

urban_core::checked_deserialize!(Settlement {
    #[serde(with = "crate::form::point")]
    place: Coord,
    sprawls: bool,
    links: usize,
    #[serde(default)]
    is_planned: bool,
    population: Option<usize>,
});

impl Settlement {
    fn checked(self) -> urban_core::Result<Self> {
        check::at_least("the number of a settlement's links", self.links, 1).map(|_| self)
    }
}

urban_core::checked_deserialize!(StreetHistory {
    network: Network,
    settlements: Vec<Settlement>,
    #[serde(default)]
    populations: Vec<String>,
});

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
            if let Some(place) = settlement.population {
                let is_known = place < self.populations.len();
                check::that(
                    "a settlement's population",
                    place as f64,
                    is_known,
                    "one of the history's",
                )?;
            }
        }
        Ok(self)
    }
}

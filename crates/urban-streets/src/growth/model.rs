use std::collections::{BTreeMap, BTreeSet};

use geo::MultiPolygon;
use urban_core::support::check;
use urban_core::{Parameter, Seed, Tunable};

use super::{Boulevard, Population, Rules, StreetHistory, StreetRun, Window};
use crate::geometry::Area;
use crate::{Error, Network, Result};

/// A model that grows a street network: settlers arrive one by one, choose a place, and link it to
/// the streets around them.
///
/// A settler inside the town divides a block, and one outside extends the town, so the paper calls
/// this growth by division and extension. The [`Rules`] say how carefully settlers choose and how
/// many links they build, and the [`Window`] says where they look. Each step adds one settlement:
///
/// 1. The settler looks at some random points in the window, and takes the one of least
///    [`Potential`](crate::Potential), which is near the town but not too near a street. The higher
///    the *organization* Pₑ, the more points are looked at. If none is further from the streets
///    than the *rejection radius* λ₀, drawing goes on until one is.
/// 2. The settler finds the points at which the streets in view come nearest (eqs. 17 and 18).
///    Those within 0.3λ₀ of a visible vertex move to that vertex.
/// 3. A point is dropped if another lies between it and the settler, that is, nearer to each of
///    them than they are to each other. The m points that remain are the *relative neighbourhood*
///    (eq. 19).
/// 4. The shortest of the m links is built. So are the next Binomial(m − 1, ω) by length, where ω
///    is the *construction*.
///
/// The number of points in the first stage is n = −ln(1 − Pₑ)·W / (3vπλ₀²), where W is the window's
/// area and v the number of junctions and dead ends. That is eq. 22, with λ₀ in place of the e that
/// the paper does not give. It is rounded at random and held from 1 to 100,000, so in a dense town
/// all small values of Pₑ act alike.
///
/// Three extensions go beyond the paper: [planning](Rules::with_planning), [`Boulevard`] and
/// [`Population`].
///
/// Crossings in the starting network become junctions. In a town of N segments a step takes about
/// O(n log N) time, and n is small unless the window is vast beside λ₀. Streets that are packed far
/// closer than λ₀ cost more.
///
/// Source: Courtat, Gloaguen and Douady (2011).
///
/// ```
/// use urban_streets::{Network, Rules, Seed, StreetGrowth};
///
/// // A tree-like old town, a ring road, and then a well-connected crown.
/// let model = StreetGrowth::new(Rules::new(0.8, 0.2)?)
///     .with_ring_road_at(60)?
///     .changing_at(61, Rules::new(0.8, 0.8)?.with_sprawl(0.15, 10.0)?)?;
/// let history = model.grow(&Network::single_street(200.0)?, 120, Seed::new(1))?;
/// assert_eq!(history.last().component_count(), 1);
/// # Ok::<(), urban_streets::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(into = "super::form::StreetGrowthForm", try_from = "super::form::StreetGrowthForm")
)]
pub struct StreetGrowth {
    pub(super) rules: Rules,
    /// Later rules, by the step from which they hold.
    pub(super) changes: BTreeMap<usize, Rules>,
    pub(super) window: Window,
    pub(super) ring_roads: BTreeSet<usize>,
    pub(super) boulevards: BTreeMap<usize, Vec<Boulevard>>,
    pub(super) populations: Vec<Population>,
    pub(super) excluded: Area,
    pub(super) barriers: Area,
}

impl StreetGrowth {
    /// One set of `rules` for the whole history, in a window that follows the town.
    pub fn new(rules: Rules) -> Self {
        Self { rules, ..Self::default() }
    }

    /// Starts a new period: from `step` on, `rules` hold.
    ///
    /// # Errors
    /// If `step` is below 2.
    pub fn changing_at(mut self, step: usize, rules: Rules) -> Result<Self> {
        self.changes.insert(check::at_least("the step of a change", step, 2)?, rules);
        Ok(self)
    }

    /// Sets where settlers look.
    #[must_use]
    pub fn with_window(self, window: Window) -> Self {
        Self { window, ..self }
    }

    /// Builds a ring road at the end of `step`, along the town's convex hull: the shortest loop
    /// that encloses it. Sides that would cross a barrier are left out. It may be called for
    /// several steps.
    ///
    /// # Errors
    /// If `step` is 0.
    pub fn with_ring_road_at(mut self, step: usize) -> Result<Self> {
        self.ring_roads.insert(check::at_least("the step of a ring road", step, 1)?);
        Ok(self)
    }

    /// Cuts a boulevard at the end of `step`, after any ring road. It may be called several times,
    /// also for one step.
    ///
    /// # Errors
    /// If `step` is 0.
    pub fn with_boulevard_at(mut self, step: usize, boulevard: Boulevard) -> Result<Self> {
        let step = check::at_least("the step of a boulevard", step, 1)?;
        self.boulevards.entry(step).or_default().push(boulevard);
        Ok(self)
    }

    /// Shares the settlers out among `populations`. Their rules and periods then hold, in place of
    /// the model's own.
    ///
    /// # Errors
    /// If two have the same name, or an attraction names one that is not among them.
    pub fn with_populations(
        self,
        populations: impl IntoIterator<Item = Population>,
    ) -> Result<Self> {
        let populations: Vec<Population> = populations.into_iter().collect();
        let known: Vec<String> = populations.iter().map(|it| it.name.clone()).collect();
        for (place, Population { name, attractions, .. }) in populations.iter().enumerate() {
            if known[..place].contains(name) {
                return Err(Error::BadPopulation { name: name.clone(), problem: "is there twice" });
            }
            if let Some(name) = attractions.keys().find(|&other| !known.contains(other)) {
                return Err(Error::NoSuchPopulation { name: name.clone(), known });
            }
        }
        Ok(Self { populations, ..self })
    }

    /// Sets land on which nobody settles, but which streets may cross: a park, a flood plain.
    ///
    /// # Errors
    /// If a coordinate is not within ±10⁹.
    pub fn with_excluded_land(self, land: &MultiPolygon) -> Result<Self> {
        Ok(Self { excluded: Area::new(land)?, ..self })
    }

    /// Sets land on which nobody settles and which no new street crosses: a lake, a railway yard.
    ///
    /// # Errors
    /// If a coordinate is not within ±10⁹.
    pub fn with_barriers(self, land: &MultiPolygon) -> Result<Self> {
        Ok(Self { barriers: Area::new(land)?, ..self })
    }

    /// The rules in `step`, counted from 1.
    pub fn rules_at(&self, step: usize) -> Rules {
        self.changes.range(..=step).next_back().map_or(self.rules, |(_, &later)| later)
    }

    /// A run of `settlements` steps that has not yet taken one.
    ///
    /// # Errors
    /// If `start` is empty, the settlements are over 100 million, or the line of a boulevard
    /// crosses a barrier.
    pub fn run(&self, start: &Network, settlements: usize, seed: Seed) -> Result<StreetRun<'_>> {
        StreetRun::new(
            self,
            start,
            check::count("the number of settlements", settlements, 0..=100_000_000)?,
            seed,
        )
    }

    /// Adds `settlements` to `start`.
    ///
    /// # Errors
    /// As for [`run`](Self::run) and [`StreetRun::step`]. To keep what was built until an error,
    /// use `run`.
    pub fn grow(&self, start: &Network, settlements: usize, seed: Seed) -> Result<StreetHistory> {
        self.run(start, settlements, seed)?.complete()
    }

    /// The step of each boulevard, in order.
    pub fn boulevard_steps(&self) -> impl Iterator<Item = usize> {
        self.boulevards.iter().flat_map(|(&step, cuts)| cuts.iter().map(move |_| step))
    }

    /// Where settlers look.
    pub fn window(&self) -> Window {
        self.window
    }
}

/// The parameters are the first period's organization, construction and share of sprawl.
impl Tunable for StreetGrowth {
    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::linear("organization", self.rules.organization(), 0.0..=0.999),
            Parameter::linear("construction", self.rules.construction(), 0.0..=1.0),
            Parameter::linear("sprawl_share", self.rules.sprawl_share(), 0.0..=0.5),
        ]
    }

    fn with_values(&self, values: &[f64]) -> urban_core::Result<Self> {
        let [organization, construction, sprawl_share] = check::values(values)?;
        Ok(Self {
            rules: self.rules.with_shape(organization, construction, sprawl_share)?,
            ..self.clone()
        })
    }
}

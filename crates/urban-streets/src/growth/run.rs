use std::f64::consts::PI;
use std::fmt;

use geo::{Coord, Rect};
use rand::RngExt;
use urban_core::{Observer, Progress, Seed, Stream, Unobserved};

use super::links::{CLEARANCE, View};
use super::town::{Target, Town};
use super::window::Region;
use super::{Rules, Settlement, StreetGrowth, StreetHistory, Window};
use crate::geometry::point_along;
use crate::{Error, Network, Origin, Result};

/// Feet within this many rejection radii of a vertex move to it: the paper's c.
const SNAP: f64 = 0.3;
const MOST_SAMPLES: usize = 100_000;
/// The window is full once this many points in a row are refused.
const MOST_REFUSALS: usize = 50_000;
/// A point that sees no street costs a search of the whole town, so it counts as this many.
const CUT_OFF_REFUSALS: usize = 50;

/// A run of [`StreetGrowth`] in progress. After an error it has ended, and keeps what it built.
///
/// ```
/// use urban_streets::{Error, Network, Seed, StreetGrowth, Window};
///
/// let cramped = StreetGrowth::default().with_window(Window::square(60.0)?);
/// let mut run = cramped.run(&Network::single_street(20.0)?, 1_000, Seed::new(1))?;
/// assert!(matches!(run.run_to_end(), Err(Error::NoRoom { .. })));
/// assert!(run.to_history().step_count() > 3);
/// # Ok::<(), Error>(())
/// ```
pub struct StreetRun<'a> {
    model: &'a StreetGrowth,
    observer: &'a dyn Observer,
    seed: Seed,
    requested: usize,
    has_failed: bool,
    /// An empty network that carries the start's system and repairs.
    template: Network,
    start_bounds: Rect,
    town: Town,
    settlements: Vec<Settlement>,
    /// A fixed window is known to have no room at this distance from the streets, or more.
    full_at: f64,
}

/// A place, and the links that it could have.
struct Site {
    place: Coord,
    targets: Vec<Target>,
}

impl<'a> StreetRun<'a> {
    pub(super) fn new(
        model: &'a StreetGrowth,
        start: &Network,
        requested: usize,
        seed: Seed,
    ) -> Result<Self> {
        let mut start = start.noded();
        // The steps of an earlier run would be taken for this one's.
        for origin in start.graph.edge_weights_mut() {
            if matches!(origin, Origin::Step(_)) {
                *origin = Origin::EarlierGrowth;
            }
        }
        let start_bounds = start.bounds().ok_or(Error::Empty { what: "street to grow from" })?;
        Ok(Self {
            model,
            observer: &Unobserved,
            seed,
            requested,
            has_failed: false,
            template: Network { cut_arms: start.cut_arms.clone(), ..start.filter(|_| false) },
            start_bounds,
            town: Town::new(&start),
            settlements: Vec::new(),
            full_at: f64::INFINITY,
        })
    }

    /// Reports settlements to `observer`.
    #[must_use]
    pub fn observed_by(self, observer: &'a dyn Observer) -> Self {
        Self { observer, ..self }
    }

    /// Adds the next settlement. Returns `false`, having done nothing, if the run has ended.
    ///
    /// A sprawling settler who finds no room settles as the others do.
    ///
    /// # Errors
    /// [`Error::NoRoom`], or if the observer cancels.
    pub fn step(&mut self) -> Result<bool> {
        if self.has_failed || self.settlements.len() == self.requested {
            return Ok(false);
        }
        self.settle().inspect_err(|_| self.has_failed = true).map(|()| true)
    }

    /// Takes all the steps that are left.
    ///
    /// # Errors
    /// As for [`step`](Self::step).
    pub fn run_to_end(&mut self) -> Result<()> {
        while self.step()? {}
        Ok(())
    }

    /// Takes all the steps that are left, and gives the history.
    ///
    /// # Errors
    /// As for [`step`](Self::step).
    pub fn complete(mut self) -> Result<StreetHistory> {
        self.run_to_end()?;
        Ok(self.to_history())
    }

    /// A copy of the history so far, made in time linear in the segments.
    pub fn to_history(&self) -> StreetHistory {
        StreetHistory {
            network: self.template.derived(self.town.draft()),
            settlements: self.settlements.clone(),
        }
    }

    fn settle(&mut self) -> Result<()> {
        let step = self.settlements.len() + 1;
        let (rules, seed) = (self.model.rules_at(step), self.seed.child(step));
        let (mut places, mut choices) = (seed.child(0).stream(), seed.child(1).stream());
        let (radius, wide) =
            (rules.rejection_radius(), rules.rejection_radius() * rules.sprawl_factor());

        let mut site = None;
        if choices.random::<f64>() < rules.sprawl_share() && wide < self.full_at {
            site = self.find_site(&rules, wide, wide, &mut places);
            if site.is_none() && self.model.window.is_fixed() {
                self.full_at = wide;
            }
        }
        let sprawls = site.is_some();
        let keep_off = if rules.organization() > 0.0 { radius } else { 10.0 * CLEARANCE };
        let Site { place, targets } = site
            .or_else(|| self.find_site(&rules, radius, keep_off, &mut places))
            .ok_or(Error::NoRoom {
                settled: step - 1,
                requested: self.requested,

                rejection_radius: radius,
            })?;

        let links = 1
            + (1..targets.len()).filter(|_| choices.random::<f64>() < rules.construction()).count();
        self.town.settle(place, &targets[..links], Origin::Step(step));
        self.settlements.push(Settlement { place, sprawls, links });
        if self.model.ring_roads.contains(&step) {
            self.build_ring_road(step);
        }
        Ok(self.observer.report(Progress::new(step, self.requested))?)
    }

    fn find_site(
        &self,
        rules: &Rules,
        radius: f64,
        keep_off: f64,
        stream: &mut Stream,
    ) -> Option<Site> {
        let (model, town) = (self.model, &self.town);
        let mut window = model.window.region(self.start_bounds, &town.hull, radius);
        let minima = 3.0 * town.node_count.max(1) as f64;
        let share_near_minima = minima * PI * rules.rejection_radius().powi(2) / window.area;
        let expected = -(1.0 - rules.organization()).ln() / share_near_minima;
        let draws = if expected > 1.0 { expected * window.draws_a_point() } else { 0.0 }
            + stream.random::<f64>();
        let mut count = (draws as usize).clamp(1, MOST_SAMPLES);

        let mut draw = |window: Region<'_>| {
            let place = window.draw(stream)?;
            let is_free = !town.has_street_within(place, keep_off)
                && !model.excluded.contains(place, 0.0)
                && !model.barriers.contains(place, 0.0);
            is_free.then_some(place)
        };
        let mut refusals = 0;
        while refusals < MOST_REFUSALS {
            let mut samples: Vec<Coord> = (0..count).filter_map(|_| draw(window)).collect();
            refusals += count - samples.len();
            if samples.len() > 1 {
                town.mass.rank(&mut samples, |place| town.distance_to_streets(place), radius);
            }
            for place in samples {
                let view = View {
                    town,
                    barriers: &model.barriers,
                    place,
                    snap: SNAP * rules.rejection_radius(),
                };
                let targets = view.targets(rules.max_length().unwrap_or(f64::INFINITY));
                if !targets.is_empty() {
                    return Some(Site { place, targets });
                }
                refusals += CUT_OFF_REFUSALS;
            }
            count = 1;
            if refusals >= MOST_REFUSALS / 2 {
                // Barriers may cut off most of a wide window, while there is still room near the town.
                window = window
                    .within(&Window::default().region(self.start_bounds, &town.hull, radius))
                    .unwrap_or(window);
            }
        }
        None
    }

    fn build_ring_road(&mut self, step: usize) {
        let (mut draft, barriers) = (self.town.draft(), &self.model.barriers);
        for side in self.town.hull.exterior().lines().filter(|side| side.start != side.end) {
            if barriers.outline_at(side, 0.0).next().is_none()
                && !barriers.contains(point_along(side, 0.5), 0.0)
            {
                draft.add(side, Origin::Step(step));
            }
        }
        self.town = Town::new(&Network { is_noded: false, ..self.template.derived(draft) }.noded());
    }
}

impl fmt::Debug for StreetRun<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StreetRun")
            .field("settled", &self.settlements.len())
            .field("requested", &self.requested)
            .finish_non_exhaustive()
    }
}

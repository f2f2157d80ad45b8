use std::f64::consts::PI;
use std::fmt;

use geo::{Coord, Line, Rect};
use rand::RngExt;
use urban_core::{Observer, Progress, Seed, Stream, Unobserved};

use super::links::{CLEARANCE, View};
use super::planner::Planner;
use super::population::Census;
use super::quarters::Peg;
use super::town::{Target, Town};
use super::window::Region;
use super::{Boulevard, Rules, Settlement, StreetGrowth, StreetHistory, Window};
use crate::geometry::{dot, point_along};
use crate::{Error, Network, Orientations, Origin, Result};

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
    /// The bearing of a plan that has none of its own.
    start_bearing: f64,
    town: Town,
    /// One for each plan that has been used so far.
    planners: Vec<Planner<'a>>,
    census: Census<'a>,
    settlements: Vec<Settlement>,
    /// A fixed window is known to have no room at this distance from the streets, or more.
    full_at: f64,
}

/// What a caller decides about one settler, in place of the model.
#[derive(Clone, Copy)]
struct Guidance<'a> {
    rules: Rules,
    sites: usize,
    merit: &'a dyn Fn(Coord) -> f64,
}

/// A place, and what could be built from it.
struct Site {
    place: Coord,
    layout: Layout,
}

enum Layout {
    /// The links of the paper's model.
    Organic(Vec<Target>),
    Planned {
        planner: usize,
        peg: Peg,
    },
}

impl<'a> StreetRun<'a> {
    pub(super) fn new(
        model: &'a StreetGrowth,
        start: &Network,
        requested: usize,
        seed: Seed,
    ) -> Result<Self> {
        model.boulevards.values().flatten().try_for_each(|it| it.check_against(&model.barriers))?;
        let mut start = start.noded();
        // The steps of an earlier run would be taken for this one's.
        for origin in start.graph.edge_weights_mut() {
            if !matches!(origin, Origin::Line(_)) {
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
            start_bearing: main_bearing(&start),
            town: Town::new(&start),
            planners: Vec::new(),
            census: Census::new(&model.populations),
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
    /// [`Error::NoRoom`], if the line of a boulevard meets no street, or if the observer cancels.
    pub fn step(&mut self) -> Result<bool> {
        if self.has_failed || self.settlements.len() == self.requested {
            return Ok(false);
        }
        self.settle(None).inspect_err(|_| self.has_failed = true).map(|()| true)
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

    /// The number of steps taken so far.
    pub fn step_count(&self) -> usize {
        self.settlements.len()
    }

    /// The settlements so far, in order.
    pub fn settlements(&self) -> &[Settlement] {
        &self.settlements
    }

    /// A copy of the network so far, made in time linear in the segments. Its
    /// [`blocks`](Network::blocks) are the land that is enclosed at this step.
    pub fn to_network(&self) -> Network {
        self.template.derived(self.town.draft())
    }

    /// A copy of the history so far, made in time linear in the segments.
    pub fn to_history(&self) -> StreetHistory {
        StreetHistory {
            network: self.to_network(),
            populations: self.model.populations.iter().map(|it| it.name.clone()).collect(),
            settlements: self.settlements.clone(),
        }
    }

    /// For `urban-town`: one settler, who follows `rules`, finds some `sites` and takes the one of
    /// most `merit`. It gives the lines that were built.
    #[doc(hidden)]
    pub fn step_guided(
        &mut self,
        rules: Rules,
        sites: usize,
        merit: &dyn Fn(Coord) -> f64,
    ) -> Result<Vec<Line>> {
        self.settle(Some(Guidance { rules, sites, merit }))?;
        Ok(std::mem::take(&mut self.town.fresh))
    }

    fn settle(&mut self, guidance: Option<Guidance<'_>>) -> Result<()> {
        self.town.fresh.clear();
        let step = self.settlements.len() + 1;
        // The extensions have a stream of their own, so that they leave the paper's draws alone.
        let [mut places, mut choices, mut extensions] =
            [0, 1, 2].map(|purpose| self.seed.child(step).child(purpose).stream());
        let population = self.census.draw(&mut extensions);
        let rules = population
            .map_or(self.model.rules_at(step), |it| self.model.populations[it].rules_at(step));
        let rules = guidance.map_or(rules, |it| it.rules);
        let (radius, wide) =
            (rules.rejection_radius(), rules.rejection_radius() * rules.sprawl_factor());

        let wanted = guidance.map_or(self.census.sites_wanted(population), |it| it.sites);
        let mut sites = Vec::new();
        if choices.random::<f64>() < rules.sprawl_share() && wide < self.full_at {
            sites
                .extend((0..wanted).map_while(|_| self.find_site(&rules, wide, wide, &mut places)));
            if sites.is_empty() && self.model.window.is_fixed() {
                self.full_at = wide;
            }
        }
        let sprawls = !sites.is_empty();
        if !sprawls && extensions.random::<f64>() < rules.planning() {
            sites.extend((0..wanted).map_while(|_| self.planned_site(&rules, &mut places)));
        }
        if sites.is_empty() {
            let keep_off = if rules.organization() > 0.0 { radius } else { 10.0 * CLEARANCE };
            sites.extend(
                (0..wanted).map_while(|_| self.find_site(&rules, radius, keep_off, &mut places)),
            );
        }
        let offered = sites.iter().map(|site| site.place);
        let chosen =
            population.and_then(|it| self.census.choose(it, offered, radius, &mut extensions));
        let chosen = guidance.map_or(chosen, |it| {
            let merit = |site: usize| (it.merit)(sites[site].place);
            (0..sites.len()).min_by(|&a, &b| merit(b).total_cmp(&merit(a)))
        });
        let Site { place, layout } =
            sites.into_iter().nth(chosen.unwrap_or(0)).ok_or(Error::NoRoom {
                settled: step - 1,
                requested: self.requested,
                rejection_radius: radius,
            })?;

        let is_planned = matches!(layout, Layout::Planned { .. });
        let links = match layout {
            Layout::Organic(targets) => {
                let is_built = |_: &usize| choices.random::<f64>() < rules.construction();
                let links = 1 + (1..targets.len()).filter(is_built).count();
                self.town.settle(place, &targets[..links], Origin::Step(step));
                links
            }
            Layout::Planned { planner, peg } => {
                self.planners[planner].build(peg, &rules, &mut self.town, Origin::Step(step))
            }
        };
        self.settlements.push(Settlement { place, sprawls, links, is_planned, population });
        population.into_iter().for_each(|it| self.census.add(it, place));
        self.planners.iter_mut().for_each(|planner| planner.look_around(place, &self.town));
        self.build_public_works(step)?;
        Ok(self.observer.report(Progress::new(step, self.requested))?)
    }

    fn planned_site(&mut self, rules: &Rules, stream: &mut Stream) -> Option<Site> {
        let planner = self.planners.iter().position(|it| it.serves(rules)).unwrap_or_else(|| {
            let (start, bearing, seed) =
                (self.start_bounds, self.start_bearing, self.seed.named("quarters"));
            self.planners.push(Planner::new(self.model, rules, &self.town, start, bearing, seed));
            self.planners.len() - 1
        });
        let peg = self.planners[planner].choose(rules, &self.town, stream)?;
        Some(Site {
            place: self.planners[planner].place(peg),
            layout: Layout::Planned { planner, peg },
        })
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
                    return Some(Site { place, layout: Layout::Organic(targets) });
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

    fn build_public_works(&mut self, step: usize) -> Result<()> {
        let model = self.model;
        if model.ring_roads.contains(&step) {
            self.build_ring_road();
        }
        let mut boulevards = model.boulevards.get(&step).into_iter().flatten();
        boulevards.try_for_each(|&boulevard| self.cut(boulevard).map(drop))
    }

    /// Builds a ring road as part of the latest step, and gives its sides.
    #[doc(hidden)]
    pub fn build_ring_road(&mut self) -> Vec<Line> {
        let barriers = &self.model.barriers;
        let is_dry = |side: &Line| {
            side.start != side.end
                && barriers.outline_at(*side, 0.0).next().is_none()
                && !barriers.contains(point_along(*side, 0.5), 0.0)
        };
        let sides: Vec<Line> = self.town.hull.exterior().lines().filter(is_dry).collect();
        let origin =
            if self.model.populations.is_empty() { Origin::Step } else { Origin::RingRoad };
        self.build_across(&sides, origin(self.step_count()));
        sides
    }

    /// Cuts a boulevard as part of the latest step, and gives its line if it was built.
    #[doc(hidden)]
    pub fn cut(&mut self, boulevard: Boulevard) -> Result<Option<Line>> {
        let step = self.step_count();
        let mut stream = self.seed.named("boulevard").child(step).stream();
        let line = boulevard.line_in(&self.to_network(), &self.model.barriers, &mut stream)?;
        line.into_iter().for_each(|line| self.build_across(&[line], Origin::Boulevard(step)));
        Ok(line)
    }

    /// Adds streets that make a junction with each one that they meet.
    fn build_across(&mut self, lines: &[Line], origin: Origin) {
        let mut draft = self.town.draft();
        lines.iter().for_each(|&line| _ = draft.add(line, origin));
        self.town = Town::new(&Network { is_noded: false, ..self.template.derived(draft) }.noded());
    }
}

/// The direction of the grid that `network` comes nearest to, along which more of its length runs.
fn main_bearing(network: &Network) -> f64 {
    let bearing = Orientations::of(network).grid_bearing().unwrap_or_default();
    let length_along = |bearing: f64| -> f64 {
        network.segments().map(|it| dot(it.line.delta(), bearing.sin_cos().into()).abs()).sum()
    };
    let across = bearing + PI / 2.0;
    if length_along(across) > length_along(bearing) { across } else { bearing }
}

impl fmt::Debug for StreetRun<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StreetRun")
            .field("settled", &self.settlements.len())
            .field("requested", &self.requested)
            .finish_non_exhaustive()
    }
}

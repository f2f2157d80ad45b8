//! The search for the rules of street growth whose towns resemble a real one.

use std::f64::consts::FRAC_PI_4;
use std::ops::RangeInclusive;

use urban_core::support::{check, parallel};
use urban_core::{Observer, Parameter, Progress, Seed, Tunable};
use urban_morph::{Experiment, Optimiser};
use urban_streets::{GridPlan, Network, Orientations, Rules, StreetGrowth, Texture};

use super::FittedStreets;
use super::fabric::Fabric;
use crate::Result;

/// The measures that do not depend on scale: the texture, and then the orientation order.
pub(super) const SHAPE: [&str; 5] =
    ["organic_ratio", "meshedness", "dead_end_share", "length_spread", "orientation_order"];
/// The gap in each of them that adds 1 to the loss.
const SCALES: [f64; 5] = [0.03, 0.03, 0.1, 0.3, 0.12];
/// The search runs at this rejection radius in metres. The scale is set afterwards.
pub(super) const RADIUS: f64 = 10.0;
/// In rejection radii.
const WIDEST_BLOCK: f64 = 6.0;
/// In widths of a block.
const QUARTER_SIZES: RangeInclusive<f64> = 7.0..=30.0;
/// The order is pursued only while the organic ratio and the meshedness are this near.
const NEAR: f64 = 0.035;
const TRIMMING_ROUNDS: usize = 8;
const TOWNS_A_ROUND: usize = 12;

pub(super) fn shape_of(network: &Network) -> Vec<Option<f64>> {
    Texture::of(network).values().into_iter().chain([Orientations::of(network).order()]).collect()
}

/// The mean of each column, over the rows that have a value there.
pub(super) fn means(rows: &[Vec<Option<f64>>]) -> Vec<Option<f64>> {
    let mean = |column: usize| {
        let values: Vec<f64> = rows.iter().filter_map(|row| row[column]).collect();
        (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
    };
    (0..rows.first().map_or(0, Vec::len)).map(mean).collect()
}

/// A point of the search. A block's width is in rejection radii, and a quarter's size in widths
/// of a block.
#[derive(Clone, Copy, Debug)]
pub(super) struct Guess {
    organization: f64,
    construction: f64,
    sprawl_share: f64,
    planning: f64,
    block_width: f64,
    quarter_size: f64,
    quarter_turn: f64,
    fabric: Fabric,
    most_planning: f64,
    most_turn: f64,
}

impl Guess {
    /// The middle of the search for a town with these values of [`SHAPE`].
    fn new([organic_ratio, .., order]: [f64; 5], fabric: Fabric) -> Self {
        Self {
            organization: 0.8,
            construction: 0.7,
            sprawl_share: 0.0,
            planning: 0.0,
            block_width: 3.0,
            quarter_size: 15.0,
            quarter_turn: 0.0,
            fabric,
            // Planning makes crossroads, so a town that has few cannot have had much.
            most_planning: (4.0 * (0.97 - organic_ratio)).clamp(0.05, 1.0),
            // Nor can a town that keeps to two directions have quarters that turn far.
            most_turn: FRAC_PI_4 * (5.0 * (1.0 - order)).min(1.0),
        }
    }

    /// The rules at a rejection radius of `metres`.
    pub(super) fn rules(&self, metres: f64) -> urban_streets::Result<Rules> {
        let width = self.block_width * metres;
        let plan = GridPlan::new()
            .with_bearing(self.fabric.bearing)?
            .with_unevenness(self.fabric.unevenness)?
            .with_blocks(width, self.fabric.elongation * width)?
            .with_quarters(self.quarter_size * width, self.quarter_turn)?;
        Rules::new(self.organization, self.construction)?
            .with_rejection_radius(metres)?
            .with_sprawl(self.sprawl_share, Rules::default().sprawl_factor())?
            .with_plan(plan)
            .with_planning(self.planning)
    }

    /// The parameters at a rejection radius of `metres`, in the units of the flags.
    pub(super) fn parameters_at(&self, metres: f64) -> Vec<Parameter> {
        let scaled = |it: &Parameter, factor: f64, unit: &str| {
            let mut it = it.clone().in_unit(unit);
            it.range = it.range.start() * factor..=it.range.end() * factor;
            it.value *= factor;
            it
        };
        let in_units = self.parameters().into_iter().map(|it| match it.name.as_str() {
            "block_width" => scaled(&it, metres, "m"),
            "quarter_size" => scaled(&it, self.block_width * metres, "m"),
            "quarter_turn" => scaled(&it, 1_f64.to_degrees(), "°"),
            _ => it,
        });
        let Fabric { bearing, elongation, unevenness } = self.fabric;
        let block_length = elongation * self.block_width * metres;
        let measured = [
            Parameter::logarithmic("block_length", block_length, 0.1..=1e6).in_unit("m"),
            Parameter::linear("unevenness", unevenness, 0.0..=1.0),
            Parameter::linear("bearing", bearing.to_degrees(), 0.0..=180.0).in_unit("°"),
            Parameter::logarithmic("rejection_radius", metres, 0.1..=1e5).in_unit("m"),
        ];
        in_units.chain(measured).collect()
    }

    /// A guess whose towns should have that much less organic ratio, and that much more meshedness.
    fn steered(self, too_organic: f64, too_sparse: f64) -> Self {
        // Rough slopes, as seen in towns of 300 settlers.
        let organic_by_planning = 0.5 + 1.4 * self.planning.powi(2);
        let (mesh_by_planning, mesh_by_construction) =
            (0.5, (0.5 * (1.0 - self.planning)).max(0.15));
        let step = (too_organic / organic_by_planning)
            .clamp(-self.planning, self.most_planning - self.planning);
        let wanted =
            self.construction + (too_sparse - mesh_by_planning * step) / mesh_by_construction;
        let construction = wanted.clamp(0.0, 1.0);
        // What the construction cannot give is shared between the two measures.
        let lacking = (wanted - construction) * mesh_by_construction;
        let planning = self.planning + step + lacking / (organic_by_planning + mesh_by_planning);
        // Wider blocks hold more dead ends, and so make fewer loops for each node.
        let widening = 1.0 + (-5.0 * lacking).clamp(0.0, 0.3);
        Self {
            construction,
            planning: planning.clamp(0.0, self.most_planning),
            block_width: (self.block_width * widening).min(WIDEST_BLOCK),
            ..self
        }
    }

    /// A guess whose towns should have that much less orientation order, by smaller quarters that
    /// turn further.
    fn turned(self, too_ordered: f64) -> Self {
        let size = self.quarter_size * (-1.2 * too_ordered).exp();
        Self {
            quarter_size: size.clamp(*QUARTER_SIZES.start(), *QUARTER_SIZES.end()),
            quarter_turn: (self.quarter_turn + 0.4 * too_ordered).clamp(0.0, self.most_turn),
            ..self
        }
    }

    pub(super) fn town(&self, settlements: usize, seed: Seed) -> urban_streets::Result<Network> {
        let fitted = FittedStreets::new(self.rules(RADIUS)?);
        Ok(StreetGrowth::new(fitted.rules())
            .grow(&fitted.start(), settlements, seed)?
            .last()
            .clone())
    }
}

impl Tunable for Guess {
    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::linear("organization", self.organization, 0.0..=0.999),
            Parameter::linear("construction", self.construction, 0.0..=1.0),
            Parameter::linear(
                "sprawl_share",
                self.sprawl_share,
                0.0..=0.5 * (1.0 - self.most_planning).powi(2),
            ),
            Parameter::linear("planning", self.planning, 0.0..=self.most_planning),
            Parameter::linear("block_width", self.block_width, 2.0..=WIDEST_BLOCK),
            Parameter::logarithmic("quarter_size", self.quarter_size, QUARTER_SIZES),
            Parameter::linear("quarter_turn", self.quarter_turn, 0.0..=self.most_turn),
        ]
    }

    fn with_values(&self, values: &[f64]) -> urban_core::Result<Self> {
        let [
            organization,
            construction,
            sprawl_share,
            planning,
            block_width,
            quarter_size,
            quarter_turn,
        ] = check::values(values)?;
        Ok(Self {
            organization,
            construction,
            sprawl_share,
            planning,
            block_width,
            quarter_size,
            quarter_turn,
            ..*self
        })
    }
}

/// What is searched for, and with what effort.
pub(super) struct Search<'a> {
    /// The values of [`SHAPE`].
    pub(super) real: [f64; 5],
    pub(super) fabric: Fabric,
    pub(super) settlements: usize,
    pub(super) runs: usize,
    pub(super) observer: &'a dyn Observer,
}

impl Search<'_> {
    pub(super) fn run(&self, seed: Seed) -> Result<Guess> {
        let (first, settlements) = (Guess::new(self.real, self.fabric), self.settlements);
        let experiment = Experiment::of_model("streets", first, SHAPE, |guess, seed| {
            Ok(shape_of(&guess.town(settlements, seed)?))
        })?;
        let optimiser = Optimiser::new(self.runs)?.with_scoring_runs(2)?.observed_by(self.observer);
        let best = optimiser.minimise(&experiment, |shape| self.loss(shape), seed)?;
        self.trimmed(first.with_values(&best.values)?, seed.named("trimming"))
    }

    fn loss(&self, shape: &[Option<f64>]) -> Option<f64> {
        let square = |it: usize| Some(((shape[it]? - self.real[it]) / SCALES[it]).powi(2));
        (0..shape.len()).map(square).sum::<Option<f64>>().map(f64::sqrt)
    }

    /// Steers the planning by the organic ratio, the construction by the meshedness and the quarters
    /// by the orientation order, which each mostly decides. Means over several towns do that more
    /// finely than a search on single ones.
    fn trimmed(&self, mut guess: Guess, seed: Seed) -> Result<Guess> {
        let (mut best, mut least) = (guess, f64::INFINITY);
        for round in 0..TRIMMING_ROUNDS {
            let shapes = parallel::try_map(0..TOWNS_A_ROUND, |town| {
                guess.town(self.settlements, seed.child(round).child(town)).map(|it| shape_of(&it))
            })?;
            self.observer.report(Progress::new(round + 1, TRIMMING_ROUNDS))?;
            let [Some(organic_ratio), Some(meshedness), .., Some(order)] = means(&shapes)[..]
            else {
                break;
            };
            let (too_organic, too_sparse) =
                (organic_ratio - self.real[0], self.real[1] - meshedness);
            let too_ordered = order - self.real[4];
            let worst = too_organic.abs().max(too_sparse.abs());
            let gap = worst + 10.0 * (worst - NEAR).max(0.0) + 0.1 * too_ordered.abs();
            if gap < least {
                (best, least) = (guess, gap);
            }
            // The seams between quarters add three-way junctions, which nothing else may make up for.
            let is_at_a_limit = guess.construction == 0.0 || guess.planning == guess.most_planning;
            let has_many_seams = is_at_a_limit && worst > NEAR && too_organic > 0.0;
            let turn = if has_many_seams { -0.25 } else { too_ordered };
            guess = guess.steered(too_organic, too_sparse).turned(turn);
        }
        Ok(best)
    }
}

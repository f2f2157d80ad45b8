//! A point in the search for a town like a real one.

use urban_core::{Parameter, Tunable, check};
use urban_field::CorrelatedField;
use urban_streets::Rules;
use urban_town::{Era, Fabric, Siting, TownGrowth};

use super::TownForm;

/// The limits of a building's depth over its width.
const ASPECTS: [f64; 2] = [0.3, 12.0];
const WIDEST_STREET: f64 = 24.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Guess {
    /// The rules that were fitted to the streets alone.
    streets: Rules,
    /// What their lengths are multiplied by.
    scale: f64,
    planning: f64,
    construction: f64,
    /// The real width between the house fronts, and what it is multiplied by.
    street_width: f64,
    widening: f64,
    /// A building's width times its depth, in square metres.
    size: f64,
    aspect: f64,
    variety: f64,
    detached_share: f64,
    courtyard_share: f64,
    vacancy: f64,
    /// The strength of density and accessibility, as a share of the usual.
    cohesion: f64,
    correlation_decay: f64,
}

impl Guess {
    pub(super) fn new(streets: Rules, real: &TownForm) -> Self {
        Self {
            streets,
            scale: 1.0,
            planning: streets.planning(),
            construction: streets.construction(),
            street_width: real.street_width_m.unwrap_or(8.0).clamp(3.0, 60.0),
            widening: 1.0,
            size: real.median_footprint_m2.unwrap_or(100.0),
            aspect: 1.5,
            variety: (real.footprint_spread.unwrap_or_default() / 1.5).min(1.5),
            detached_share: 0.0,
            courtyard_share: 0.3,
            vacancy: 0.15,
            cohesion: 1.0,
            correlation_decay: 0.6,
        }
    }

    pub(super) fn model(&self) -> urban_town::Result<TownGrowth> {
        let side_gap = (0.2 * self.size.sqrt()).clamp(1.0, 10.0);
        let frontage = (self.size / self.aspect).sqrt().max(4.0);
        let depth = (self.size / frontage).clamp(4.0, 150.0);
        let streets = self.rules()?;
        let fabric = Fabric::new(
            (frontage + 2.0 * side_gap * self.detached_share).min(200.0),
            (1.3 * depth + side_gap).max((0.8 * streets.rejection_radius()).min(40.0)).min(200.0),
        )?
        .with_building_depth(depth)?
        .with_variety(self.variety)?
        .with_setback((self.front_to_front() - self.paved_width()) / 2.0)?
        .with_detached(self.detached_share, side_gap)?
        .with_courtyards(self.courtyard_share)?
        .with_street_width(self.paved_width())?;
        let usual = Siting::default();
        let siting =
            Siting::new(self.cohesion * usual.density(), self.cohesion * usual.accessibility())?
                .with_vacancy(self.vacancy)?
                .with_field(CorrelatedField::new(self.correlation_decay)?);
        Ok(TownGrowth::new(Era::new(streets, fabric)?).with_siting(siting))
    }

    fn front_to_front(&self) -> f64 {
        (self.widening * self.street_width).max(2.0)
    }

    /// The rest is front gardens.
    fn paved_width(&self) -> f64 {
        self.front_to_front().min(WIDEST_STREET)
    }

    fn rules(&self) -> urban_streets::Result<Rules> {
        let (fitted, mut plan) = (self.streets, self.streets.plan());
        let radius =
            (self.scale * fitted.rejection_radius()).clamp(self.front_to_front().max(10.0), 500.0);
        let scale = radius / fitted.rejection_radius();
        if let Some([width, length]) = plan.block_sides() {
            plan = plan.with_blocks(scale * width, scale * length)?;
        }
        if let Some(size) = plan.quarter_size() {
            plan = plan.with_quarters(scale * size, plan.quarter_turn())?;
        }
        let rules = Rules::new(fitted.organization(), self.construction)?
            .with_rejection_radius(radius)?
            .with_sprawl(fitted.sprawl_share(), fitted.sprawl_factor())?
            .with_plan(plan)
            .with_planning(self.planning)?;
        fitted.max_length().map_or(Ok(rules), |metres| rules.with_max_length(scale * metres))
    }

    /// A guess whose footprints should have the real median, given those of its `towns`.
    pub(super) fn resized(self, real: &TownForm, towns: &[TownForm]) -> Self {
        let too_small = gap(real, towns, |it| Some(it.median_footprint_m2?.ln()));
        // Beyond these, the blocks limit the footprints whatever is asked of them.
        let median = real.median_footprint_m2.unwrap_or(self.size);
        Self { size: (self.size * too_small.exp()).clamp(median / 4.0, median * 4.0), ..self }
    }

    /// A guess whose towns should be nearer to the real streets, built share and footprints. Each of
    /// those is mostly decided by its own few parameters, and the slopes are rough.
    pub(super) fn steered(self, real: &TownForm, towns: &[TownForm]) -> Self {
        let too_planned = gap(real, towns, |it| it.organic_ratio);
        let too_few_loops = gap(real, towns, |it| it.meshedness);
        let too_even = gap(real, towns, |it| it.footprint_spread);
        let denser = gap(real, towns, |it| Some(it.built_share?.ln())).clamp(-0.7, 0.7).exp();
        Self {
            planning: (self.planning - too_planned).clamp(0.0, 1.0),
            construction: (self.construction + too_few_loops).clamp(0.0, 1.0),
            variety: (self.variety + 0.5 * too_even).clamp(0.0, 1.5),
            aspect: (self.aspect * denser.powf(0.7)).clamp(ASPECTS[0], ASPECTS[1]),
            scale: (self.scale / denser.powf(0.25)).clamp(0.3, 5.0),
            widening: (self.widening / denser.powf(0.3)).clamp(0.3, 1.5),
            detached_share: (self.detached_share / denser.powf(0.3)).min(1.0),
            vacancy: (1.0 - (1.0 - self.vacancy) * denser.powf(0.5)).clamp(0.02, 0.9),
            cohesion: (self.cohesion * denser).min(1.0),
            ..self.resized(real, towns)
        }
    }
}

/// The real value of a measure less its mean over `towns`, or 0 if either is lacking.
fn gap(real: &TownForm, towns: &[TownForm], measure: impl Fn(&TownForm) -> Option<f64>) -> f64 {
    let ours = urban_morph::Spread::of(towns.iter().filter_map(&measure));
    measure(real).zip(ours).map_or(0.0, |(real, ours)| real - ours.mean)
}

impl Tunable for Guess {
    fn parameters(&self) -> Vec<Parameter> {
        vec![
            Parameter::logarithmic("scale", self.scale, 0.85..=1.2),
            Parameter::linear("widening", self.widening, 0.8..=1.1),
            Parameter::logarithmic("aspect", self.aspect, 0.6..=6.0),
            Parameter::linear("detached_share", self.detached_share, -0.3..=1.2),
            Parameter::linear("courtyard_share", self.courtyard_share, 0.0..=1.0),
            Parameter::linear("vacancy", self.vacancy, 0.02..=0.6),
            Parameter::linear("cohesion", self.cohesion, -0.2..=1.0),
            Parameter::logarithmic("correlation_decay", self.correlation_decay, 0.2..=4.0),
        ]
    }

    /// Some ranges reach past what is allowed, so that the search often tries the limit itself.
    fn with_values(&self, values: &[f64]) -> urban_core::Result<Self> {
        let [
            scale,
            widening,
            aspect,
            detached,
            courtyard_share,
            vacancy,
            cohesion,
            correlation_decay,
        ] = check::values(values)?;
        Ok(Self {
            scale,
            widening,
            aspect,
            detached_share: detached.clamp(0.0, 1.0),
            courtyard_share,
            vacancy,
            cohesion: cohesion.max(0.0),
            correlation_decay,
            ..*self
        })
    }
}

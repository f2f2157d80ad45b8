use urban_core::Colour;
use urban_io::Legend;
use urban_morph::Outcome;
use urban_mrf::Scenario;

/// The names and colours of a scenario's land uses, for writing or drawing its maps.
///
/// ```
/// use urban_core::{Seed, Shape};
/// use urban_io::{Picture, Provenance};
/// use urban_mrf::{Landscape, Scenario};
///
/// let valley = Landscape::valley(Shape::square(40)?, Seed::new(1));
/// let legend = urban_study::scenario_legend(&Scenario::city());
/// Picture::of_classes(valley.codes(), &legend, &Provenance::new("valley"))?;
/// # Ok::<(), urban_study::Error>(())
/// ```
pub fn scenario_legend(scenario: &Scenario) -> Legend {
    scenario.classes().iter().fold(Legend::new(), |legend, class| {
        legend
            .with_class(class.code(), class.name(), class.colour())
            .with_map_code(class.code(), class.map_codes()[0])
    })
}

/// The colours of hits, misses and false alarms.
pub(crate) fn overlay_legend(has_start: bool) -> Legend {
    let occurs = |outcome: &Outcome| has_start || *outcome != Outcome::BuiltBefore;
    Outcome::ALL.iter().copied().filter(occurs).fold(Legend::new(), |legend, outcome| {
        let colour = match outcome {
            Outcome::Open => Colour::new(245, 242, 234),
            Outcome::Hit => Colour::new(30, 27, 46),
            Outcome::Miss => Colour::new(0, 134, 208),
            Outcome::FalseAlarm => Colour::new(230, 129, 0),
            _ => Colour::new(184, 182, 188),
        };
        legend.with_class(outcome.code(), outcome.label(), colour)
    })
}

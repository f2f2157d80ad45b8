//! A hindcast's scores, in words.

use super::Hindcast;

/// Under this many gained sites, a figure of merit is mostly luck.
const FEW_SITES: usize = 200;
/// Probabilities that are out by more than this factor get a sentence.
const FAIR_CALIBRATION: f64 = 1.25;

impl Hindcast {
    /// How far to trust the model, in a few plain sentences.
    ///
    /// They quote the share of the predicted sites that were really built, which is 2F / (1 + F) for
    /// a figure of merit F. They claim skill only if the [`skill_interval`](Self::skill_interval)
    /// lies above 0, and a lead over building next to the town only if the
    /// [`lead_interval`](Self::lead_interval) does. A figure of merit says little by itself, since
    /// it is higher wherever more of the open land is built: compare it with the baselines'.
    pub fn verdict(&self) -> Vec<String> {
        let right = |merit: f64| (200.0 * merit / (1.0 + merit)).round();
        let mut sentences = vec![format!(
            "Of every 100 new sites in the consensus map, {} were really built, against {} for building next to the town and {} by chance.",
            right(self.figure_of_merit),
            right(self.nearest_figure_of_merit),
            right(self.random_figure_of_merit),
        )];
        let has_skill = *self.skill_interval.start() > 0.0;
        sentences.push(String::from(match &self.lead_interval {
            _ if !has_skill => "Allowing for luck, the model did no better than chance; do not rely on it here.",
            lead if *lead.start() > 0.0 => "The model knows clearly more than that the town grows at its edge.",
            lead if *lead.end() < 0.0 => "The model did worse than building next to the town; do not rely on it here.",
            _ => "The model beats chance, but is too close to building next to the town to be sure that it does better or worse.",
        }));
        let fair = FAIR_CALIBRATION.recip()..=FAIR_CALIBRATION;
        if let Some(ratio) = self.calibration.filter(|ratio| has_skill && !fair.contains(ratio)) {
            let fault = if ratio > 1.0 { "bold" } else { "timid" };
            sentences.push(format!(
                "Its probabilities were too {fault}: for the likeliest sites they were {ratio:.1} times the share that was built."
            ));
        }
        if right(self.figure_of_merit) < 50.0 {
            sentences.push(
                "Most single sites are wrong: read the probability map by district, not by cell."
                    .into(),
            );
        }
        if self.forecast.demand < FEW_SITES {
            sentences.push(format!(
                "Only {} sites were gained, so these scores owe much to luck.",
                self.forecast.demand
            ));
        }
        sentences.push("In this test the amount of growth was given, and it covers one period. A forecast must also guess the amount, and supposes that the town goes on as it has.".into());
        sentences
    }
}

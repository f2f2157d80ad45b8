//! Scoring a ranking of sites against what was really gained. Tied sites share their luck.

use urban_core::support::parallel;

/// What comes of building from the top of a ranking as many sites as were gained.
pub(super) struct Ranking {
    /// The lowest score that is built, and the share of the sites with that score that are.
    least: f64,
    share_of_least: f64,
    gained: f64,
    hits: f64,
    /// The sum of the scores that are built.
    promised: f64,
}

impl Ranking {
    /// `score` gives that of each place of `is_gained`.
    pub(super) fn new(score: impl Fn(usize) -> f64 + Sync, is_gained: &[bool]) -> Self {
        let gained = is_gained.iter().filter(|&&it| it).count();
        let mut scores = parallel::collect(is_gained.len(), &score);
        let least = match gained.checked_sub(1) {
            Some(last) => *scores.select_nth_unstable_by(last, |a, b| b.total_cmp(a)).1,
            None => f64::INFINITY,
        };
        let above = || scores[..gained].iter().filter(|&&score| score > least);
        let tied = scores.iter().filter(|&&score| score == least).count();
        let left = (gained - above().count()) as f64;
        let ranking = Self {
            least,
            share_of_least: left / tied.max(1) as f64,
            gained: gained as f64,
            hits: 0.0,
            promised: above().sum::<f64>() + left * least,
        };
        let gains = (0..is_gained.len()).filter(|&place| is_gained[place]);
        Self { hits: gains.map(|it| ranking.chance_of_building(score(it))).sum(), ..ranking }
    }

    /// The figure of merit of building so.
    pub(super) fn figure_of_merit(&self) -> Option<f64> {
        (self.gained > 0.0).then(|| self.hits / (2.0 * self.gained - self.hits))
    }

    /// The chance that a site with this score is built.
    pub(super) fn chance_of_building(&self, score: f64) -> f64 {
        if score == self.least { self.share_of_least } else { f64::from(score > self.least) }
    }

    /// If the scores are probabilities, the hits that they promise over the real hits.
    pub(super) fn calibration(&self) -> Option<f64> {
        Some(self.promised / self.hits).filter(|ratio| ratio.is_finite())
    }
}

/// The chance that a gained site scores above one that was not.
pub(super) fn roc_area(score: impl Fn(usize) -> f64 + Sync, is_gained: &[bool]) -> Option<f64> {
    let places = (0..is_gained.len()).filter(|&place| is_gained[place]);
    let mut gains = Vec::from_iter(places.map(&score));
    gains.sort_unstable_by(|a, b| b.total_cmp(a));
    let half_wins = parallel::collect(is_gained.len(), |place| {
        let other = score(place);
        let above = gains.partition_point(|&gain| gain > other);
        let is_tied = gains.get(above) == Some(&other);
        let level = if is_tied { gains.partition_point(|&gain| gain >= other) } else { above };
        if is_gained[place] { 0 } else { (above + level) as u64 }
    });
    let pairs = gains.len() as f64 * (is_gained.len() - gains.len()) as f64;
    (pairs > 0.0).then(|| half_wins.iter().sum::<u64>() as f64 / (2.0 * pairs))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ties_count_by_their_share() {
        let score = |place: usize| [3.0, 2.0, 2.0, 1.0, 0.0][place];
        let is_gained = [true, true, false, false, false];
        let ranking = Ranking::new(score, &is_gained);
        assert_eq!(
            (ranking.figure_of_merit(), ranking.calibration()),
            (Some(0.6), Some(5.0 / 1.5))
        );
        assert_eq!(roc_area(score, &is_gained), Some(5.5 / 6.0));
    }
}

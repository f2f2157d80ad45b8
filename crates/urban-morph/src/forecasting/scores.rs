//! Scoring a ranking of sites against what was really gained. Tied sites share their luck.

/// Sites of one score.
struct Tie {
    score: f64,
    sites: f64,
    gained: f64,
}

pub(super) struct Ranking {
    /// Highest first.
    ties: Vec<Tie>,
    sites: f64,
    gained: f64,
}

impl Ranking {
    pub(super) fn new(scores: impl Iterator<Item = f64>, is_gained: &[bool]) -> Self {
        let mut ranked: Vec<(f64, bool)> = scores.zip(is_gained.iter().copied()).collect();
        ranked.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let tie = |sites: &[(f64, bool)]| Tie {
            score: sites[0].0,
            sites: sites.len() as f64,
            gained: sites.iter().filter(|site| site.1).count() as f64,
        };
        let ties: Vec<Tie> = ranked.chunk_by(|a, b| a.0 == b.0).map(tie).collect();
        Self { sites: ranked.len() as f64, gained: ties.iter().map(|tie| tie.gained).sum(), ties }
    }

    /// Each tie with the share of it that is built, when as many sites as were gained are built
    /// from the top.
    fn built(&self) -> impl Iterator<Item = (&Tie, f64)> {
        self.ties.iter().scan(self.gained, |left, tie| {
            let share = left.min(tie.sites) / tie.sites;
            *left -= left.min(tie.sites);
            (share > 0.0).then_some((tie, share))
        })
    }

    fn hits(&self) -> f64 {
        self.built().map(|(tie, share)| tie.gained * share).sum()
    }

    /// The figure of merit of building so.
    pub(super) fn figure_of_merit(&self) -> Option<f64> {
        let hits = self.hits();
        (self.gained > 0.0).then(|| hits / (2.0 * self.gained - hits))
    }

    /// For a site's score, the chance that it is built so.
    pub(super) fn chance_of_building(&self) -> impl Fn(f64) -> f64 + use<> {
        let last = self.built().last().map(|(tie, share)| (tie.score, share));
        move |score| match last {
            Some((least, share)) if score == least => share,
            Some((least, _)) if score > least => 1.0,
            _ => 0.0,
        }
    }

    /// If the scores are probabilities, the hits that they promise over the real hits.
    pub(super) fn calibration(&self) -> Option<f64> {
        let promised: f64 = self.built().map(|(tie, share)| tie.score * tie.sites * share).sum();
        Some(promised / self.hits()).filter(|ratio| ratio.is_finite())
    }

    /// The chance that a gained site ranks above one that was not.
    pub(super) fn roc_area(&self) -> Option<f64> {
        let (others, mut above, mut wins) = (self.sites - self.gained, 0.0, 0.0);
        for tie in &self.ties {
            wins += (tie.sites - tie.gained) * (above + tie.gained / 2.0);
            above += tie.gained;
        }
        (self.gained > 0.0 && others > 0.0).then(|| wins / (self.gained * others))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ties_count_by_their_share() {
        let ranking =
            Ranking::new([3.0, 2.0, 2.0, 1.0, 0.0].into_iter(), &[true, true, false, false, false]);
        assert_eq!(
            (ranking.figure_of_merit(), ranking.roc_area()),
            (Some(1.5 / 2.5), Some(5.5 / 6.0))
        );
    }
}

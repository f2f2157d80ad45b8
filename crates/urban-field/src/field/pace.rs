//! The steps that a town may have taken between the dates at which it was seen.

use urban_core::Demand;

/// When the steps are unknown, a history is simulated in about these numbers of steps in all.
const UNKNOWN_STEPS: [usize; 4] = [1, 3, 9, 27];

/// The ways to simulate a history whose periods added these numbers of cells. Each passes through
/// the real number of cells at every date.
pub(super) fn demands(periods: &[usize], steps_a_period: Option<usize>) -> Vec<Demand> {
    let all = periods.iter().sum::<usize>().max(1) as f64;
    let about = |steps: usize| {
        divided(periods, |cells| (steps as f64 * cells as f64 / all).round() as usize)
    };
    match steps_a_period {
        Some(steps) => vec![divided(periods, |_| steps)],
        None => UNKNOWN_STEPS.map(about).into(),
    }
}

/// Each period's cells, spread evenly over the number of `steps` that they are given.
fn divided(periods: &[usize], steps: impl Fn(usize) -> usize) -> Demand {
    Demand::schedule(periods.iter().flat_map(|&cells| {
        let period = Demand::cells(cells).in_steps(steps(cells).min(cells).max(1));
        (1..=period.step_count()).filter_map(move |step| period.quota(step))
    }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_period_gets_its_share_of_the_steps_and_keeps_its_cells() {
        let found = demands(&[60, 0, 30], None);
        assert_eq!(found[0], Demand::schedule([60, 0, 30]));
        assert_eq!(found[1], Demand::schedule([30, 30, 0, 30]));
        assert_eq!(found[2], Demand::schedule([10, 10, 10, 10, 10, 10, 0, 10, 10, 10]));
        assert_eq!((found[3].step_count(), found[3].cell_count()), (28, Some(90)));
        assert_eq!(demands(&[7, 2], Some(3)), [Demand::schedule([2, 2, 3, 1, 1])]);
    }
}

//! Sharing the cells of one class out among the classes that they may become.

use std::collections::BinaryHeap;

/// Chances are scaled until each transition's sum is this near its count.
const TOLERANCE: f64 = 1e-3;
const MOST_SCALINGS: usize = 60;
/// A log weight this far below the best counts as no lower, which keeps weights within `f32`.
const DEEPEST: f32 = -50.0;

/// One transition out of a class.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Exit {
    /// A position among the classes.
    pub(super) to: usize,
    pub(super) count: usize,
    /// For each site of the class, a log weight or a chance.
    pub(super) values: Vec<f32>,
}

/// Turns log weights into chances, such that each exit's chances add up to its count, and a site's
/// add up to at most 1. This is iterative proportional fitting, with staying as one more exit.
pub(super) fn into_chances(exits: &mut [Exit]) {
    let Some(sites) = exits.first().map(|exit| exit.values.len()) else { return };
    let staying = (sites - exits.iter().map(|exit| exit.count).sum::<usize>()) as f64;
    for Exit { values, count, .. } in exits.iter_mut() {
        let top = values.iter().copied().fold(f32::MIN, f32::max);
        values.iter_mut().for_each(|value| *value = (*value - top).max(DEEPEST).exp());
        let scale = (*count as f64 / sum(values)) as f32;
        values.iter_mut().for_each(|value| *value *= scale);
    }
    let mut stays = vec![(staying / sites as f64) as f32; sites];
    let mut factors = vec![0.0; sites];
    for round in 1.. {
        factors.copy_from_slice(&stays);
        for exit in exits.iter() {
            factors.iter_mut().zip(&exit.values).for_each(|(total, value)| *total += value);
        }
        factors.iter_mut().for_each(|total| *total = total.max(f32::MIN_POSITIVE).recip());
        let wanted = Vec::from_iter(exits.iter().map(|exit| exit.count as f64).chain([staying]));
        let mut columns =
            Vec::from_iter(exits.iter_mut().map(|it| &mut it.values).chain([&mut stays]));
        let scales = columns.iter_mut().zip(&wanted).map(|(values, &wanted)| {
            values.iter_mut().zip(&factors).for_each(|(value, factor)| *value *= factor);
            if wanted > 0.0 { wanted / sum(values).max(1e-20) } else { 1.0 }
        });
        let scales = Vec::from_iter(scales);
        if round == MOST_SCALINGS || scales.iter().all(|scale| (scale - 1.0).abs() < TOLERANCE) {
            return;
        }
        for ((values, scale), wanted) in columns.into_iter().zip(scales).zip(wanted) {
            // The floor keeps clear of the subnormal numbers, which are slow.
            let floor = if wanted > 0.0 { 1e-30 } else { 0.0 };
            values.iter_mut().for_each(|value| *value = (*value * scale as f32).max(floor));
        }
    }
}

/// In lanes, which is quick, and in short runs, which is exact enough.
fn sum(values: &[f32]) -> f64 {
    values.chunks(1024).map(|run| f64::from(ndarray::aview1(run).sum())).sum()
}

/// Takes the pairs of a site and an exit in falling order of `key`, which must not be negative,
/// until each exit has its count. It tells `take` of each.
pub(super) fn allocate(
    exits: &[Exit],
    sites: usize,
    key: impl Fn(&Exit, usize) -> f32,
    mut take: impl FnMut(&Exit, usize),
) {
    let mut is_taken = vec![false; sites];
    // Only the best few sites of an exit are sorted, and more are fetched if others take those.
    let best = |exit: &Exit, wanted: usize, is_taken: &[bool]| {
        let (mut found, mut floor, keep) = (Vec::new(), 0, 2 * wanted + 16);
        let cut = |found: &mut Vec<u64>| {
            let surplus = found.len().saturating_sub(keep);
            let floor = *found.select_nth_unstable(surplus).1;
            found.drain(..surplus);
            floor
        };
        for site in (0..sites).filter(|&site| !is_taken[site]) {
            let entry = u64::from(key(exit, site).to_bits()) << 32 | site as u64;
            if entry >= floor {
                found.push(entry);
                if found.len() == 3 * keep {
                    floor = cut(&mut found);
                }
            }
        }
        cut(&mut found);
        found.sort_unstable();
        found
    };
    let mut left = Vec::from_iter(exits.iter().map(|exit| exit.count));
    let mut queues = Vec::from_iter(exits.iter().map(|exit| best(exit, exit.count, &is_taken)));
    let heads = queues.iter_mut().enumerate().filter_map(|(exit, it)| Some((it.pop()?, exit)));
    let mut heads = BinaryHeap::from_iter(heads);
    while let Some((entry, exit)) = heads.pop() {
        let site = entry as u32 as usize;
        if !std::mem::replace(&mut is_taken[site], true) {
            take(&exits[exit], site);
            left[exit] -= 1;
        }
        if left[exit] > 0 {
            if queues[exit].is_empty() {
                queues[exit] = best(&exits[exit], exits[exit].count, &is_taken);
            }
            heads.extend(queues[exit].pop().map(|entry| (entry, exit)));
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use urban_core::support::testing::seeded;

    use super::*;

    fn exits() -> impl Strategy<Value = Vec<Exit>> {
        let columns =
            prop::collection::vec((1..50usize, prop::collection::vec(0f32..6.0, 200)), 1..=4);
        columns.prop_map(|columns| {
            let exit = |(to, (count, values))| Exit { to, count, values };
            columns.into_iter().enumerate().map(exit).collect()
        })
    }

    proptest! {
        #![proptest_config(seeded(64))]

        #[test]
        fn allocation_is_that_of_sorting_all_the_pairs(exits in exits(), is_alike: bool) {
            let key = |exit: &Exit, site: usize| match is_alike {
                true => exits[0].values[site] + 10.0 * exit.to as f32,
                false => exit.values[site],
            };
            let (mut found, mut literal) = ([None; 200], [None; 200]);
            allocate(&exits, 200, key, |exit, site| found[site] = Some(exit.to));
            let mut pairs = Vec::from_iter(exits.iter().flat_map(|it| (0..200).map(move |site| (it, site))));
            pairs.sort_by(|a, b| key(b.0, b.1).total_cmp(&key(a.0, a.1)).then(b.1.cmp(&a.1)));
            for (exit, site) in pairs {
                if literal.iter().filter(|&&to| to == Some(exit.to)).count() < exit.count {
                    literal[site].get_or_insert(exit.to);
                }
            }
            prop_assert_eq!(found, literal);
        }

        #[test]
        fn chances_add_up_to_the_counts(mut exits in exits(), do_all_leave: bool) {
            if do_all_leave {
                exits[0].count += 200 - exits.iter().map(|exit| exit.count).sum::<usize>();
            }
            into_chances(&mut exits);
            for exit in &exits {
                prop_assert!((sum(&exit.values) / exit.count as f64 - 1.0).abs() < 0.01);
            }
            for site in 0..200 {
                prop_assert!(exits.iter().map(|exit| exit.values[site]).sum::<f32>() < 1.0001);
            }
        }
    }
}

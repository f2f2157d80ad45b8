//! Erosion and dilation to the end, which are the largest taxicab distances.

use urban_core::{BuiltMap, Land};

/// Further than any cell, with room to add to it.
const FAR: u32 = u32::MAX - 1;

pub(super) fn erosion_steps(map: &BuiltMap) -> usize {
    furthest(map, |land| land != Land::Built, 0) as usize
}

pub(super) fn dilation_steps(map: &BuiltMap) -> Option<usize> {
    (map.built_count() > 0).then(|| furthest(map, |land| land == Land::Built, FAR) as usize)
}

/// The most side steps from any valid cell to a source, with all beyond the edge at `outside`.
fn furthest(map: &BuiltMap, is_source: impl Fn(Land) -> bool, outside: u32) -> u32 {
    let cols = map.shape().cols();
    let mut steps: Vec<u32> =
        map.as_slice().iter().map(|&land| if is_source(land) { 0 } else { FAR }).collect();
    let relax = |before: u32, steps: &mut u32| {
        *steps = (before + 1).min(*steps);
        *steps
    };
    for row in steps.chunks_exact_mut(cols) {
        row.iter_mut().fold(outside, relax);
        row.iter_mut().rev().fold(outside, relax);
    }
    let sweep = |rows: &mut dyn Iterator<Item = &mut [u32]>| {
        let edge = vec![outside; cols];
        rows.fold(&edge[..], |before, row| {
            row.iter_mut().zip(before).for_each(|(steps, &before)| _ = relax(before, steps));
            row
        });
    };
    sweep(&mut steps.chunks_exact_mut(cols));
    sweep(&mut steps.chunks_exact_mut(cols).rev());
    steps
        .iter()
        .zip(map.as_slice())
        .map(|(&steps, &land)| if land == Land::NoData { 0 } else { steps })
        .max()
        .unwrap_or(0)
}

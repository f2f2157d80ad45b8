//! Erosion and dilation to the end, which are the largest taxicab distances.

use urban_core::{BuiltMap, Land};

use super::{WORD_SIDE, fits_words};
use crate::bitmap::Bitmap;

/// Further than any cell, with room to add to it.
const FAR: u32 = u32::MAX - 1;

pub(super) fn erosion_steps(map: &BuiltMap, built: &Bitmap) -> usize {
    if !fits_words(map.shape()) {
        return furthest(map, |land| land != Land::Built, 0) as usize;
    }
    let erode = |above, here: u64, below| here & here << 1 & here >> 1 & above & below;
    steps_until(&built.words, erode, |rows| rows.iter().all(|&row| row == 0))
}

pub(super) fn dilation_steps(map: &BuiltMap, built: &Bitmap, open: &Bitmap) -> Option<usize> {
    let dilate = |above, here: u64, below| here | here << 1 | here >> 1 | above | below;
    let is_full = |rows: &[u64]| rows.iter().zip(&open.words).all(|(row, open)| open & !row == 0);
    (map.built_count() > 0).then(|| match fits_words(map.shape()) {
        true => steps_until(&built.words, dilate, is_full),
        false => furthest(map, |land| land == Land::Built, FAR) as usize,
    })
}

/// How often each of `rows` must be remade from itself and its two neighbours until `is_done`.
fn steps_until(
    rows: &[u64],
    remake: impl Fn(u64, u64, u64) -> u64,
    is_done: impl Fn(&[u64]) -> bool,
) -> usize {
    // Between two empty rows.
    let (mut now, inside, mut steps) = ([0; WORD_SIDE + 2], 1..rows.len() + 1, 0);
    now[inside.clone()].copy_from_slice(rows);
    while !is_done(&now[inside.clone()]) {
        let before = now;
        for row in inside.clone() {
            now[row] = remake(before[row - 1], before[row], before[row + 1]);
        }
        steps += 1;
    }
    steps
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

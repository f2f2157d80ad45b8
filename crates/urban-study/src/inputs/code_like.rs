//! Telling codes, such as kinds of soil, from amounts that happen to be whole numbers.

use std::collections::BTreeMap;

use urban_core::Grid;

/// With fewer values, any numbering gives the same fit.
const LEAST_CODES: usize = 3;
const MOST_CODES: usize = 256;
/// A layer is in patches if this share of neighbouring cells are equal.
const PATCHY: f64 = 0.6;
/// How far neighbours jump over other values, against how far values picked at random would: enough
/// to be codes in a patchy layer, and in any.
const JUMPY_IN_PATCHES: f64 = 0.35;
const JUMPY: f64 = 0.85;

/// A layer of few whole numbers.
struct Ranked {
    /// Its values, in rising order.
    codes: Vec<i64>,
    /// Each cell's position among them, row by row.
    ranks: Vec<Option<u8>>,
}

impl Ranked {
    fn of(layer: &Grid<f64>) -> Option<Self> {
        // Values are numbered as they are met, and most cells repeat the one before.
        let (mut numbers, mut last) = (BTreeMap::new(), (f64::NAN, 0));
        let mut ranks = Vec::with_capacity(layer.shape().cell_count());
        for value in layer.iter() {
            if let Some(&value) = value.filter(|&&value| value != last.0) {
                let next = numbers.len();
                last = (value, *numbers.entry(value as i64).or_insert(next as u8));
                if value.fract() != 0.0 || numbers.len() > MOST_CODES {
                    return None;
                }
            }
            ranks.push(value.and(Some(last.1)));
        }
        let mut by_number = [0; MOST_CODES];
        for (&number, rank) in numbers.values().zip(0..=u8::MAX) {
            by_number[usize::from(number)] = rank;
        }
        ranks.iter_mut().flatten().for_each(|number| *number = by_number[usize::from(*number)]);
        Some(Self { codes: numbers.into_keys().collect(), ranks })
    }
}

/// Whether `layer` looks like codes. Amounts pass through the values between two that they take, and
/// in even steps. Codes lie beside each other in any order, or are numbered with gaps.
pub(crate) fn looks_like_codes(layer: &Grid<f64>) -> bool {
    let Some(Ranked { codes, ranks }) = Ranked::of(layer) else { return false };
    if codes.len() < LEAST_CODES {
        return false;
    }
    let least_gap = codes.windows(2).map(|pair| pair[1].abs_diff(pair[0])).min();

    let (mut pairs, mut borders, mut jumped, mut gapped) = (0.0, 0.0, 0.0, 0.0);
    let mut on_borders = vec![0.0; codes.len()];
    let cols = layer.shape().cols();
    let beside = ranks.chunks(cols).map(|row| (row, &row[1..]));
    for (these, next) in beside.chain([(&ranks[..], &ranks[cols..])]) {
        for index in 0..next.len() {
            let (Some(one), Some(other)) = (these[index], next[index]) else { continue };
            pairs += 1.0;
            if one != other {
                let (one, other) = (usize::from(one), usize::from(other));
                let steps = one.abs_diff(other);
                borders += 1.0;
                jumped += (steps - 1) as f64;
                gapped +=
                    f64::from(steps == 1 && Some(codes[one].abs_diff(codes[other])) > least_gap);
                on_borders[one] += 1.0;
                on_borders[other] += 1.0;
            }
        }
    }
    let (mut at_random, mut draws) = (0.0, 0.0);
    for (one, count) in on_borders.iter().enumerate() {
        for (between, other) in on_borders[one + 1..].iter().enumerate() {
            (at_random, draws) =
                (at_random + count * other * between as f64, draws + count * other);
        }
    }
    let jumpiness = (jumped / borders) / (at_random / draws);
    let is_patchy = borders < (1.0 - PATCHY) * pairs;
    jumpiness > JUMPY || is_patchy && (jumpiness > JUMPY_IN_PATCHES || gapped > 0.3 * borders)
}

#[cfg(test)]
mod tests {
    use urban_core::{Seed, Shape};

    use super::*;

    #[test]
    fn codes_are_told_from_whole_amounts() {
        let is_codes = |value: &dyn Fn(usize, usize) -> usize| {
            let shape = Shape::square(60).unwrap();
            looks_like_codes(&Grid::from_fn(shape, |cell| value(cell.row, cell.col) as f64))
        };
        let random =
            |index: usize, count: usize| Seed::new(1).child(index).number() as usize % count;
        for count in [3, 5, 30] {
            assert!(is_codes(&|row, col| random(row / 6 * 10 + col / 6, count)), "{count} soils");
        }
        assert!(is_codes(&|row, col| random(row * 60 + col, 8)), "speckled classes");
        assert!(is_codes(&|row, _| [111, 112, 211, 231, 312][row / 12]), "classes in belts");
        assert!(!is_codes(&|row, col| (row + col) / 4), "a slope");
        assert!(!is_codes(&|row, col| (row + col) / 4 * 10), "contours");
        assert!(!is_codes(&|row, col| row / 3 + random(row * 60 + col, 6)), "a rough slope");
        assert!(!is_codes(&|row, _| row / 30 * 255), "a mask");
    }
}

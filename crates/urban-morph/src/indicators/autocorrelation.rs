//! Counting pairs of cells at every lag, by shifting and masking whole rows.

use std::array::from_fn;

use ndarray::Array2;
use pulp::{Arch, Simd, WithSimd};

use super::{LANES, Lanes, WORD_SIDE};
use crate::bitmap::Bitmap;

/// Words whose bits are added before any are counted.
const GROUP: usize = 8;
const HALF: usize = WORD_SIDE / 2;

/// The ordered pairs of set cells at each number of rows and columns apart. The map fits words.
pub(super) fn pair_counts(cells: &Bitmap) -> Array2<f64> {
    Arch::new().dispatch(PairCounts(cells))
}

struct PairCounts<'a>(&'a Bitmap);

impl WithSimd for PairCounts<'_> {
    type Output = Array2<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Array2<f64> {
        let (rows, cols) = (self.0.shape.rows(), self.0.shape.cols());
        let mut counts = vec![0.0; rows * cols + LANES];
        let [mut uppers, mut lowers] = [[Lanes::default(); 2 * WORD_SIDE + GROUP]; 2];
        // Lags along a row are counted side by side, one in each lane. The longest come first: their
        // spare lanes spill into the next row's counts, and they leave no stale words behind.
        for first in (0..cols).step_by(LANES).rev() {
            // Of two rows, each is shifted against the other. What is left of a row after a long
            // shift fits half a word, and then both ways share one.
            let words_a_row = if cols - first <= HALF { 1 } else { 2 };
            for (row, &word) in self.0.words.iter().enumerate() {
                let shifted = Lanes(from_fn(|lane| word >> first >> lane));
                if words_a_row == 1 {
                    uppers[row] = Lanes(shifted.0.map(|shifted| shifted | word << HALF));
                    lowers[row] = Lanes(uppers[row].0.map(|both| both.rotate_left(HALF as u32)));
                } else {
                    let plain = Lanes([word; LANES]);
                    (uppers[2 * row], uppers[2 * row + 1]) = (shifted, plain);
                    (lowers[2 * row], lowers[2 * row + 1]) = (plain, shifted);
                }
            }
            for down in 0..rows {
                let groups = (words_a_row * (rows - down)).div_ceil(GROUP);
                let lowers = &lowers[words_a_row * down..].as_chunks().0[..groups];
                let mut counter = Counter::default();
                for (uppers, lowers) in uppers.as_chunks().0.iter().zip(lowers) {
                    counter.add(uppers, lowers);
                }
                let totals = counter.totals().map(|count| 2.0 * count as f64);
                counts[down * cols + first..][..LANES].copy_from_slice(&totals);
            }
        }
        counts.truncate(rows * cols);
        let mut counts = Array2::from_shape_vec([rows, cols], counts).expect("it has every lag");
        // Off the axes a pair is seen in one order only; on them, in both.
        counts.row_mut(0).mapv_inplace(|count| count / 2.0);
        counts.column_mut(0).iter_mut().skip(1).for_each(|count| *count /= 2.0);
        counts
    }
}

/// Harley and Seal's counter: each bit position keeps its own sum in binary, and only the carries
/// out of the fours are counted as they come.
#[derive(Default)]
struct Counter {
    ones: [u64; LANES],
    twos: [u64; LANES],
    fours: [u64; LANES],
    eights: [u64; LANES],
}

impl Counter {
    #[inline(always)]
    fn add(&mut self, uppers: &[Lanes; GROUP], lowers: &[Lanes; GROUP]) {
        for lane in 0..LANES {
            let both = |word: usize| uppers[word].0[lane] & lowers[word].0[lane];
            let mut two = |word: usize| carry(&mut self.ones[lane], both(word), both(word + 1));
            let twos = [two(0), two(2), two(4), two(6)];
            let fours = [
                carry(&mut self.twos[lane], twos[0], twos[1]),
                carry(&mut self.twos[lane], twos[2], twos[3]),
            ];
            self.eights[lane] +=
                u64::from(carry(&mut self.fours[lane], fours[0], fours[1]).count_ones());
        }
    }

    #[inline(always)]
    fn totals(&self) -> [u64; LANES] {
        from_fn(|lane| {
            let count = |words: &[u64; LANES]| u64::from(words[lane].count_ones());
            8 * self.eights[lane]
                + 4 * count(&self.fours)
                + 2 * count(&self.twos)
                + count(&self.ones)
        })
    }
}

/// Adds two words to `sum`, bit by bit, and returns the carries.
#[inline(always)]
fn carry(sum: &mut u64, a: u64, b: u64) -> u64 {
    let (either, before) = (a ^ b, *sum);
    *sum ^= either;
    (a & b) | (either & before)
}

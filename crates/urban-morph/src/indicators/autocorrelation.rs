//! Counting pairs of cells at every lag, by shifting and masking whole rows.

use std::array::from_fn;

use ndarray::Array2;
use pulp::{Arch, Simd, WithSimd};

use super::WORD_SIDE;
use crate::bitmap::Bitmap;

/// Lags along a row that are counted side by side, one in each lane of a vector.
const LANES: usize = 8;
/// Rows whose bits are added before any are counted.
const GROUP: usize = 4;

type Lanes = [u64; LANES];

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
        let mut words = [0; WORD_SIDE + GROUP];
        words[..rows].copy_from_slice(&self.0.words);
        let mut counts = Array2::zeros([rows, cols]);
        let mut shifted = [[[0; LANES]; 2]; WORD_SIDE];
        for first in (0..cols).step_by(LANES) {
            for (shifted, &word) in shifted.iter_mut().zip(&words[..rows]) {
                *shifted =
                    [from_fn(|lane| word << first << lane), from_fn(|lane| word >> first >> lane)];
            }
            for down in 0..rows {
                let others =
                    words[down..].as_chunks::<GROUP>().0.iter().take((rows - down).div_ceil(GROUP));
                let mut counter = Counter::default();
                for (shifted, others) in shifted.as_chunks().0.iter().zip(others) {
                    counter.add(shifted, others);
                }
                for (across, count) in (first..cols).zip(counter.totals()) {
                    // Off the axes a pair is seen in one order only; on them, in both.
                    counts[[down, across]] =
                        count as f64 * if down == 0 || across == 0 { 1.0 } else { 2.0 };
                }
            }
        }
        counts
    }
}

/// Harley and Seal's counter: each bit position keeps its own sum in binary, and only the carries
/// out of the fours are counted as they come.
#[derive(Default)]
struct Counter {
    ones: Lanes,
    twos: Lanes,
    fours: Lanes,
    eights: Lanes,
}

impl Counter {
    #[inline(always)]
    fn add(&mut self, shifted: &[[Lanes; 2]; GROUP], others: &[u64; GROUP]) {
        for lane in 0..LANES {
            let mut row = |row: usize| {
                let [left, right] = &shifted[row];
                carry(&mut self.ones[lane], left[lane] & others[row], right[lane] & others[row])
            };
            let twos = [row(0), row(1), row(2), row(3)];
            let fours = [
                carry(&mut self.twos[lane], twos[0], twos[1]),
                carry(&mut self.twos[lane], twos[2], twos[3]),
            ];
            self.eights[lane] +=
                u64::from(carry(&mut self.fours[lane], fours[0], fours[1]).count_ones());
        }
    }

    #[inline(always)]
    fn totals(&self) -> Lanes {
        from_fn(|lane| {
            8 * self.eights[lane]
                + u64::from(
                    4 * self.fours[lane].count_ones()
                        + 2 * self.twos[lane].count_ones()
                        + self.ones[lane].count_ones(),
                )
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

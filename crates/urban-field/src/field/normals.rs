//! The numbers that `rand_distr`'s `StandardNormal` gives, made in bulk.
//!
//! It uses the *ziggurat*, which covers the bell curve with 256 layers of equal area. A random word
//! picks a layer and a point across it, and 99 times in 100 that point lies under the next layer
//! too, and is the result. Only those cases are handled here, in a loop that calls nothing.

use std::convert::Infallible;
use std::sync::LazyLock;

use rand::{Rng, RngExt, TryRng};
use rand_distr::StandardNormal;
use urban_core::Stream;

const LAYERS: usize = 256;
/// The words that are drawn at a time.
const BATCH: usize = 512;

/// Half the width of each layer, from the bottom up, and then 0 for the peak.
static WIDTHS: LazyLock<[f64; LAYERS + 1]> = LazyLock::new(|| {
    // Where the tail starts, and the area of a layer (Marsaglia and Tsang, 2000).
    const TAIL: f64 = 3.654_152_885_361_009;
    const AREA: f64 = 0.004_928_673_233_99;
    let bell = |x: f64| libm::exp(-x * x / 2.0);
    let mut widths = [0.0; LAYERS + 1];
    (widths[0], widths[1]) = (AREA / bell(TAIL), TAIL);
    for layer in 2..LAYERS {
        let below = widths[layer - 1];
        widths[layer] = (-2.0 * libm::log(AREA / below + bell(below))).sqrt();
    }
    widths
});

pub(super) struct Normals {
    stream: Stream,
    words: [[u8; 8]; BATCH],
    used: usize,
}

impl Normals {
    pub(super) fn new(stream: Stream) -> Self {
        Self { stream, words: [[0; 8]; BATCH], used: BATCH }
    }

    pub(super) fn fill(&mut self, mut values: &mut [f32]) {
        let widths = &*WIDTHS;
        while !values.is_empty() {
            let mut count = 0;
            for (value, &word) in values.iter_mut().zip(&self.words[self.used..]) {
                let word = u64::from_le_bytes(word);
                let (layer, from_two_to_four) = (usize::from(word as u8), 1 << 62 | word >> 12);
                let point = (f64::from_bits(from_two_to_four) - 3.0) * widths[layer];
                if point.abs() >= widths[layer + 1] {
                    break;
                }
                *value = point as f32;
                count += 1;
            }
            self.used += count;
            values = &mut values[count..];
            if let Some(value) = values.split_off_first_mut() {
                *value = self.sample(StandardNormal);
            }
        }
    }
}

/// The stream's words in their order, for the cases that are left to `StandardNormal`.
impl TryRng for Normals {
    type Error = Infallible;

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        if self.used == BATCH {
            self.stream.fill_bytes(self.words.as_flattened_mut());
            self.used = 0;
        }
        self.used += 1;
        Ok(u64::from_le_bytes(self.words[self.used - 1]))
    }

    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok(self.next_u64() as u32)
    }

    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        bytes.fill_with(|| self.next_u64() as u8);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use urban_core::Seed;

    use super::*;

    #[test]
    fn they_are_the_numbers_that_single_draws_give() {
        let (mut normals, mut stream) =
            (Normals::new(Seed::new(3).stream()), Seed::new(3).stream());
        for length in [0, 1, 511, 513, 2, 1_000_000] {
            let mut values = vec![0.0; length];
            normals.fill(&mut values);
            assert!(
                values.into_iter().all(|value| value == stream.sample::<f32, _>(StandardNormal))
            );
        }
    }
}

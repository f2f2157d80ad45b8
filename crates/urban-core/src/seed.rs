use std::convert::Infallible;
use std::fmt;

use rand::{Rng, SeedableRng, TryRng};
use rand_chacha::ChaCha8Rng;

/// The source of all randomness in a run.
///
/// A seed branches into independent seeds by [name](Self::named) or by [number](Self::child), so
/// each piece of work owns its random numbers and the order of the work does not matter.
///
/// # What is reproducible
///
/// The same seed, parameters and input give the same output with any number of threads, on one
/// build and one machine. Streams are the same everywhere, but the last bits of an FFT or a power
/// differ between processors, and can move a cell that lies on a threshold.
///
/// ```
/// use urban_core::{Seed, rand::RngExt};
///
/// let draw = |seed: Seed| seed.stream().random::<u64>();
/// assert_eq!(draw(Seed::new(7).child(3)), draw(Seed::new(7).child(3)));
/// assert_ne!(draw(Seed::new(7).child(3)), draw(Seed::new(7).child(4)));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(transparent))]
pub struct Seed(u64);

impl Seed {
    /// The seed with this number. Neighbouring numbers give unrelated results.
    pub const fn new(number: u64) -> Self {
        Self(number)
    }

    /// The number that [`Seed::new`] turns back into this seed.
    pub const fn number(self) -> u64 {
        self.0
    }

    /// The seed of work item `index`: a row, a step, a member of an ensemble.
    pub fn child(self, index: usize) -> Self {
        self.branch(index as u64)
    }

    /// The seed for one purpose, such as `"noise"`.
    pub fn named(self, purpose: &str) -> Self {
        // Names start from a branch that no index reaches.
        purpose.bytes().fold(self.branch(u64::MAX), |seed, byte| seed.branch(byte.into()))
    }

    /// This seed's random numbers, from the start.
    pub fn stream(self) -> Stream {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&self.0.to_le_bytes());
        Stream(ChaCha8Rng::from_seed(key))
    }

    fn branch(self, key: u64) -> Self {
        Self(scramble(scramble(self.0).wrapping_add(key)))
    }
}

/// One round of SplitMix64, a bijection.
fn scramble(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}

impl fmt::Display for Seed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The ChaCha8 random numbers of a [`Seed`], for use with the `rand` crate.
#[derive(Clone, Debug)]
pub struct Stream(ChaCha8Rng);

impl TryRng for Stream {
    type Error = Infallible;

    #[inline]
    fn try_next_u32(&mut self) -> Result<u32, Infallible> {
        Ok(self.0.next_u32())
    }

    #[inline]
    fn try_next_u64(&mut self) -> Result<u64, Infallible> {
        Ok(self.0.next_u64())
    }

    #[inline]
    fn try_fill_bytes(&mut self, bytes: &mut [u8]) -> Result<(), Infallible> {
        self.0.fill_bytes(bytes);
        Ok(())
    }
}

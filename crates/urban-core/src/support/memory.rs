//! Refusing work that the process may not have the memory for, before an allocation aborts it.

use crate::{Error, Result};

/// Smaller needs are not worth asking about, and this much is kept spare for threads and buffers.
const HEADROOM: usize = 128 << 20;
/// More than any machine has.
const MOST: u64 = 1 << 44;

/// Makes sure that the process is allowed `bytes_each` for each of `cells`.
///
/// It reserves that much in pieces, touches none of it, and gives it back. So it finds a hard cap,
/// such as `ulimit -v` sets, and never refuses work that might fit on a machine without one.
///
/// # Errors
/// [`Error::OutOfMemory`] if it is not.
pub fn check(cells: usize, bytes_each: usize) -> Result<()> {
    let bytes = cells.saturating_mul(bytes_each);
    let reserve = |_| {
        let mut piece = Vec::<u8>::new();
        piece.try_reserve_exact(HEADROOM).ok().map(|()| std::hint::black_box(piece))
    };
    let fits = || (0..=bytes.div_ceil(HEADROOM)).map(reserve).collect::<Option<Vec<_>>>().is_some();
    match bytes < HEADROOM / 2 || (bytes as u64 <= MOST && fits()) {
        true => Ok(()),
        false => Err(Error::OutOfMemory { cells, bytes }),
    }
}

/// An empty vector with room for `cells` values.
///
/// # Errors
/// [`Error::OutOfMemory`] if the system refuses it.
pub fn reserved<T>(cells: usize) -> Result<Vec<T>> {
    let (mut values, bytes) = (Vec::new(), cells.saturating_mul(size_of::<T>()));
    values.try_reserve_exact(cells).map_err(|_| Error::OutOfMemory { cells, bytes })?;
    Ok(values)
}

/// A vector of `cells` copies of `value`.
///
/// # Errors
/// As for [`reserved`].
pub fn filled<T: Clone>(cells: usize, value: T) -> Result<Vec<T>> {
    // Asked for a second time, zeros come as untouched pages, which each thread then fills itself.
    drop(std::hint::black_box(reserved::<T>(cells)?));
    Ok(vec![value; cells])
}

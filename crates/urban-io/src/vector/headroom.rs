//! Stopping a layer that outgrows a cap on memory, since no header says how large it will be.

use std::io;

use urban_core::support::memory;

/// The memory is looked at once in this many items, such as numbers or features.
const INTERVAL: usize = 1 << 16;
/// Room is kept for this much of each item so far, since a list doubles when it grows.
const BYTES_AN_ITEM: usize = 256;
/// No list is so long that it needs room for more items than this.
const MOST_ITEMS: usize = 1 << 21;

/// Call it for each item, with their number so far.
#[inline]
pub(super) fn check(items: usize) -> io::Result<()> {
    let is_due = items.is_multiple_of(INTERVAL);
    if is_due && memory::check(items.min(MOST_ITEMS), BYTES_AN_ITEM).is_err() {
        let reason = "it is too large for the memory that is available";
        return Err(io::Error::new(io::ErrorKind::OutOfMemory, reason));
    }
    Ok(())
}

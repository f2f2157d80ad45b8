//! Loops that run on rayon's threads when the `rayon` feature is on, and in order otherwise.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

#[cfg(feature = "rayon")]
use rayon::prelude::*;

/// Jobs that each hold layers of a map run side by side until their maps have so many cells in all.
const CELLS_AT_ONCE: usize = 1 << 23;
const ITEMS_A_TASK: usize = 1 << 14;

/// `work` applied to each item, with the results in the items' order.
pub fn map<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> R + Sync + Send,
) -> Vec<R> {
    map_with(items, || (), |(), item| work(item))
}

/// Like [`map`], with scratch space that is reused between items and must not affect results.
pub fn map_with<T: Send, S, R: Send>(
    items: impl IntoIterator<Item = T>,
    scratch: impl Fn() -> S + Sync + Send,
    work: impl Fn(&mut S, T) -> R + Sync + Send,
) -> Vec<R> {
    let items: Vec<T> = items.into_iter().collect();
    #[cfg(feature = "rayon")]
    if items.len() > 1 {
        return items.into_par_iter().map_init(scratch, work).collect();
    }
    let mut scratch = scratch();
    items.into_iter().map(|item| work(&mut scratch, item)).collect()
}

/// Like [`map`], but starts no later item once one has failed.
///
/// # Errors
/// The error of the first item that fails, whatever the number of threads.
pub fn try_map<T: Send, R: Send, E: Send>(
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> Result<R, E> + Sync + Send,
) -> Result<Vec<R>, E> {
    let first_failure = AtomicUsize::new(usize::MAX);
    let results = map(items.into_iter().enumerate(), |(index, item)| {
        (index < first_failure.load(Relaxed))
            .then(|| work(item).inspect_err(|_| _ = first_failure.fetch_min(index, Relaxed)))
    });
    results.into_iter().flatten().collect()
}

/// How many jobs may run side by side, if each holds layers of a map of so many `cells`.
pub fn at_once(cells: usize) -> usize {
    (CELLS_AT_ONCE / cells.max(1)).max(1)
}

/// Like [`try_map`] for such jobs, so that their memory does not grow with the threads.
///
/// # Errors
/// As for [`try_map`].
pub fn try_map_layers<T: Send, R: Send, E: Send>(
    cells: usize,
    items: impl IntoIterator<Item = T>,
    work: impl Fn(T) -> Result<R, E> + Sync + Send,
) -> Result<Vec<R>, E> {
    let (mut items, mut results) = (items.into_iter().peekable(), Vec::new());
    while items.peek().is_some() {
        results.extend(try_map(items.by_ref().take(at_once(cells)), &work)?);
    }
    Ok(results)
}

/// Does two such jobs, side by side if their maps allow it.
pub fn join_layers<A: Send, B: Send>(
    cells: usize,
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    match at_once(cells) {
        #[cfg(feature = "rayon")]
        2.. => rayon::join(first, second),
        _ => (first(), second()),
    }
}

/// Calls `change` with the place of each of many `values`, and that value.
pub fn update<T: Send>(values: &mut [T], change: impl Fn(usize, &mut T) + Sync) {
    map(values.chunks_mut(ITEMS_A_TASK).enumerate(), |(task, values)| {
        (task * ITEMS_A_TASK..).zip(values).for_each(|(place, value)| change(place, value));
    });
}

/// `value` of each place up to `count`, where there are many and each is quick.
pub fn collect<T: Clone + Default + Send>(
    count: usize,
    value: impl Fn(usize) -> T + Sync,
) -> Vec<T> {
    let mut values = vec![T::default(); count];
    update(&mut values, |place, to| *to = value(place));
    values
}

/// The number of threads that [`map`] uses.
pub fn threads() -> usize {
    #[cfg(feature = "rayon")]
    return rayon::current_num_threads();
    #[cfg(not(feature = "rayon"))]
    1
}

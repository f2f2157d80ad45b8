//! The mean detour between open cells.

use rand::RngExt;
use urban_core::{BuiltMap, Cell, Seed};

use super::paths::{Trip, path_lengths};
use crate::bitmap::{Bitmap, Parts};

const PAIRS: usize = 50;

pub(super) fn mean_detour(map: &BuiltMap, open: &Bitmap, parts: &Parts, seed: Seed) -> Option<f64> {
    let (trips, cell) = (draw_trips(parts, seed)?, map.cell_size().normalised());
    let detours = path_lengths(map, open, &trips)
        .into_iter()
        .zip(&trips)
        .map(|(path, trip)| path / cell.distance(trip.from, trip.to));
    Some(detours.sum::<f64>() / PAIRS as f64)
}

/// Evenly from all the ordered pairs of distinct cells that share a part.
fn draw_trips(parts: &Parts, seed: Seed) -> Option<Vec<Trip>> {
    let running = |of: fn(u64) -> u64| -> Vec<u64> {
        let sums = parts.sizes.iter().scan(0, |sum, &size| {
            Some(std::mem::replace(sum, *sum + of(size as u64)) + of(size as u64))
        });
        sums.collect()
    };
    let (pairs_until, cells_until) = (running(|size| size * (size - 1)), running(|size| size));
    let pairs = pairs_until.last().copied().filter(|&pairs| pairs > 0)?;

    // Cells are numbered part by part; each run gets the number of its first.
    let mut next: Vec<u64> =
        cells_until.iter().zip(&parts.sizes).map(|(until, &size)| until - size as u64).collect();
    let mut numbered: Vec<u64> = (0..)
        .zip(&parts.runs)
        .map(|(index, run)| {
            let first = &mut next[run.part as usize];
            std::mem::replace(first, *first + u64::from(run.end - run.start)) << 32 | index
        })
        .collect();
    numbered.sort_unstable();
    let cell = |number: u64| {
        let key = numbered[numbered.partition_point(|key| key >> 32 <= number) - 1];
        let run = parts.runs[key as u32 as usize];
        Cell::new(run.row as usize, run.start as usize + (number - (key >> 32)) as usize)
    };

    let mut stream = seed.named("detour").stream();
    let trip = |_| {
        let pair = stream.random_range(0..pairs);
        let part = pairs_until.partition_point(|&until| until <= pair);
        let size = parts.sizes[part] as u64;
        let (first, from) = (cells_until[part] - size, stream.random_range(0..size));
        Trip {
            from: cell(first + from),
            to: cell(first + (from + stream.random_range(1..size)) % size),
        }
    };
    Some((0..PAIRS).map(trip).collect())
}

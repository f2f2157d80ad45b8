//! A set of cells as rows of bits, and its connected parts.

use urban_core::{BuiltMap, Land, Shape};

use crate::Neighbours;

pub(crate) fn is_open(land: Land) -> bool {
    land != Land::Built && land != Land::NoData
}

pub(crate) struct Bitmap {
    pub(crate) shape: Shape,
    /// Each row starts a new word; bit `i` of a word is its `i`th column.
    pub(crate) words: Vec<u64>,
}

impl Bitmap {
    pub(crate) fn of(map: &BuiltMap, is_set: impl Fn(Land) -> bool) -> Self {
        let word = |cells: &[Land]| {
            let mut bytes = [0u8; 64];
            bytes.iter_mut().zip(cells).for_each(|(byte, &land)| *byte = is_set(land).into());
            // The product gathers the lowest bit of each of eight bytes in the top one.
            let gather = |bytes: &[u8; 8]| {
                u64::from_le_bytes(*bytes).wrapping_mul(0x0102_0408_1020_4080) >> 56
            };
            bytes.as_chunks().0.iter().rev().fold(0, |word, bytes| word << 8 | gather(bytes))
        };
        let rows = map.as_slice().chunks_exact(map.shape().cols());
        Self { shape: map.shape(), words: rows.flat_map(|row| row.chunks(64).map(word)).collect() }
    }

    /// The unbroken stretches of each row, in row-major order.
    fn runs(&self) -> Vec<Run> {
        let mut runs: Vec<Run> = Vec::with_capacity(
            self.words.iter().map(|word| (word & !(word << 1)).count_ones() as usize).sum(),
        );
        for (row, words) in (0..).zip(self.words.chunks_exact(self.shape.cols().div_ceil(64))) {
            for (offset, &word) in (0..).step_by(64).zip(words) {
                let (mut firsts, mut lasts) = (word & !(word << 1), word & !(word >> 1));
                while firsts != 0 {
                    let (start, end) =
                        (offset + firsts.trailing_zeros(), offset + lasts.trailing_zeros() + 1);
                    match runs
                        .last_mut()
                        .filter(|last| start == offset && last.row == row && last.end == start)
                    {
                        Some(last) => last.end = end,
                        None => runs.push(Run { row, start, end, part: runs.len() as u32 }),
                    }
                    (firsts, lasts) = (firsts & (firsts - 1), lasts & (lasts - 1));
                }
            }
        }
        runs
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Run {
    pub(crate) row: u32,
    pub(crate) start: u32,
    pub(crate) end: u32,
    /// The number of its part; while labelling, an earlier run of that part.
    pub(crate) part: u32,
}

/// Connected parts, numbered in the order of their first cells.
#[derive(Clone, Debug)]
pub(crate) struct Parts {
    pub(crate) runs: Vec<Run>,
    pub(crate) sizes: Vec<usize>,
}

impl Parts {
    pub(crate) fn of(cells: &Bitmap, neighbours: Neighbours) -> Self {
        let mut runs = cells.runs();
        let slack = u64::from(neighbours == Neighbours::Eight);
        // Positions along all the rows laid end to end, with a gap so that rows never touch.
        let pitch = cells.shape.cols() as u64 + 2;
        let place = |row: u32, col: u32| u64::from(row) * pitch + u64::from(col);
        let (mut upper, mut lower) = (0, 0);
        while lower < runs.len() {
            let (above, below) = (runs[upper], runs[lower]);
            let (above_end, below_end) =
                (place(above.row, above.end) + pitch, place(below.row, below.end));
            if place(above.row, above.start) + pitch < below_end + slack
                && place(below.row, below.start) < above_end + slack
            {
                let (a, b) = (root(&mut runs, upper), root(&mut runs, lower));
                runs[a.max(b)].part = a.min(b) as u32;
            }
            upper += usize::from(above_end < below_end);
            lower += usize::from(above_end >= below_end);
        }

        let mut sizes = Vec::new();
        for index in 0..runs.len() {
            let earlier = runs[index].part as usize;
            runs[index].part =
                if earlier == index { sizes.len() as u32 } else { runs[earlier].part };
            sizes.extend((earlier == index).then_some(0));
            sizes[runs[index].part as usize] += (runs[index].end - runs[index].start) as usize;
        }
        Self { runs, sizes }
    }
}

fn root(runs: &mut [Run], mut run: usize) -> usize {
    while runs[run].part as usize != run {
        runs[run].part = runs[runs[run].part as usize].part;
        run = runs[run].part as usize;
    }
    run
}

//! The shape of the town around each site.

use ndarray::ArrayView2;
use urban_core::support::parallel;
use urban_core::{BuiltMap, Cell, Error, Land, Result, distance_transform};

use super::Blur;
use crate::Neighbours;
use crate::bitmap::{Bitmap, Parts, Run};
use crate::fitting::ResponseKind;
use crate::fitting::readings::Reading;

/// Added to a density, so that its logarithm levels off far from the town.
const BACKGROUND: f32 = 1e-4;
/// A built cell is in a core if the density at one cell is above this.
const CORE_DENSITY: f32 = 0.6;

/// A piece of work, which gives one reading or a few.
#[derive(Clone, Copy)]
enum Measure {
    Distance,
    Density(f64),
    Contact,
    Closed(f64),
    Patch,
    Cluster,
    Core,
    Raggedness(f64),
}

const MEASURES: [Measure; 14] = {
    use Measure::*;
    [
        Distance,
        Density(0.5),
        Density(1.0),
        Density(3.0),
        Density(9.0),
        Density(27.0),
        Contact,
        Closed(1.0),
        Closed(3.0),
        Patch,
        Cluster,
        Core,
        Raggedness(3.0),
        Raggedness(9.0),
    ]
};

pub(in crate::fitting) fn visit_shape_readings(
    map: &BuiltMap,
    sites: &[usize],
    visit: &mut dyn FnMut(Reading),
) -> Result<()> {
    if map.built_count() == 0 {
        return Err(Error::NothingBuilt { model: "the landscape model" });
    }
    let survey = Survey { map, sites };
    // A measure holds half as much as a model does, and most of them use one thread.
    for batch in MEASURES.chunks(2 * parallel::at_once(map.shape().cell_count())) {
        parallel::map(batch, |&it| survey.take(it)).into_iter().flatten().for_each(&mut *visit);
    }
    Ok(())
}

/// The logarithm of the distance in cells from each of `sites` to built land.
pub(crate) fn log_distances(map: &BuiltMap, sites: &[usize]) -> Vec<f64> {
    let distances = distances(map, map.as_slice().iter().map(|&land| land == Land::Built));
    parallel::collect(sites.len(), |place| f64::from(distances[sites[place]].max(1.0).ln()))
}

/// Cells to the nearest target, or 0 if there is none.
fn distances(map: &BuiltMap, targets: impl Iterator<Item = bool>) -> Vec<f32> {
    let targets = Vec::from_iter(targets);
    let view = ArrayView2::from_shape(map.shape().dim(), &targets).expect("one item a cell");
    match distance_transform(view, map.cell_size().normalised()) {
        Some(distances) => distances.iter().map(|&cells| cells as f32).collect(),
        None => vec![0.0; targets.len()],
    }
}

struct Survey<'a> {
    map: &'a BuiltMap,
    sites: &'a [usize],
}

impl Survey<'_> {
    fn take(&self, measure: Measure) -> Vec<Reading> {
        let plain = |reading| Reading { is_plain: true, ..reading };
        match measure {
            Measure::Distance => {
                let distances = distances(self.map, self.is(Land::Built));
                let room = |reach: usize| {
                    let room = self.greatest_within(&distances, reach);
                    self.log(format!("room at {reach}"), |site| room[site].max(1.0))
                };
                let distance = self.log("distance".into(), |site| distances[site].max(1.0));
                vec![plain(distance), room(2), room(6)]
            }
            Measure::Density(range) => {
                let density = self.share(range, self.is(Land::Built));
                let name = format!("density at {range}");
                vec![plain(self.log(name, |site| density[site] + BACKGROUND))]
            }
            Measure::Contact => {
                let count = |offsets| move |site| self.count(site, offsets, Land::Built) as f32;
                let sides = self.reading("built sides".into(), count(&AROUND[..4]));
                vec![sides, self.reading("built neighbours".into(), count(&AROUND))]
            }
            Measure::Closed(range) => {
                let lands = self.map.as_slice().iter();
                let usable =
                    self.share(range, lands.map(|it| matches!(it, Land::Vacant | Land::Built)));
                vec![
                    self.log(format!("closed land at {range}"), |site| {
                        1.01 - usable[site].min(1.0)
                    }),
                ]
            }
            Measure::Patch => self.patches(),
            Measure::Cluster => {
                let sizes = self.nearest_cluster_sizes();
                vec![self.log("cluster size".into(), |site| sizes[site])]
            }
            Measure::Core => {
                let density = self.share(1.0, self.is(Land::Built));
                let cores =
                    self.is(Land::Built).zip(density).map(|(is, it)| is && it > CORE_DENSITY);
                let distances = distances(self.map, cores);
                vec![self.log("distance to a core".into(), |site| distances[site].max(1.0))]
            }
            Measure::Raggedness(range) => {
                let [edge, built] =
                    [self.share(range, self.is_edge()), self.share(range, self.is(Land::Built))];
                let ratio =
                    |site: usize| (edge[site] + BACKGROUND) / (built[site] + 2.0 * BACKGROUND);
                vec![self.log(format!("raggedness at {range}"), ratio)]
            }
        }
    }

    fn reading(&self, name: String, value: impl Fn(usize) -> f32 + Sync) -> Reading {
        let values = parallel::collect(self.sites.len(), |place| value(self.sites[place]).into());
        Reading { name, kind: ResponseKind::Shape, values, is_plain: false }
    }

    fn log(&self, name: String, value: impl Fn(usize) -> f32 + Sync) -> Reading {
        self.reading(name, |site| value(site).ln())
    }

    fn is(&self, wanted: Land) -> impl Iterator<Item = bool> {
        self.map.as_slice().iter().map(move |&land| land == wanted)
    }

    /// Built cells with a side on the map that is not built.
    fn is_edge(&self) -> impl Iterator<Item = bool> {
        let (lands, cols) = (self.map.as_slice(), self.map.shape().cols());
        let is_open = |land: Option<&Land>| land.is_some_and(|&land| land != Land::Built);
        lands.chunks_exact(cols).enumerate().flat_map(move |(row, line)| {
            line.iter().enumerate().map(move |(col, &land)| {
                let index = row * cols + col;
                land == Land::Built
                    && (is_open(line.get(col.wrapping_sub(1)))
                        || is_open(line.get(col + 1))
                        || is_open(lands.get(index.wrapping_sub(cols)))
                        || is_open(lands.get(index + cols)))
            })
        })
    }

    fn share(&self, range: f64, marks: impl Iterator<Item = bool>) -> Vec<f32> {
        Blur::new(self.map, range).of(marks.map(f32::from))
    }

    fn count(&self, site: usize, offsets: &[[isize; 2]], wanted: Land) -> usize {
        let Cell { row, col } = self.map.shape().cell_at(site);
        let beside = |&[down, across]: &[isize; 2]| {
            Cell::new(row.wrapping_add_signed(down), col.wrapping_add_signed(across))
        };
        offsets.iter().filter(|offset| self.map.get(beside(offset)) == wanted).count()
    }

    /// The greatest of `values` in the square that reaches so many cells from each cell.
    fn greatest_within(&self, values: &[f32], reach: usize) -> Vec<f32> {
        let widen = |from: &[f32], to: &mut [f32], step: usize| {
            for shift in (1..=reach).map(|lag| lag * step).take_while(|&it| it < from.len()) {
                let raise =
                    |(to, &from): (&mut f32, &f32)| *to = if from > *to { from } else { *to };
                to.iter_mut().zip(&from[shift..]).for_each(raise);
                to[shift..].iter_mut().zip(from).for_each(raise);
            }
        };
        let (cols, mut across) = (self.map.shape().cols(), values.to_vec());
        let rows = values.chunks_exact(cols).zip(across.chunks_exact_mut(cols));
        rows.for_each(|(from, to)| widen(from, to, 1));
        let mut square = across.clone();
        widen(&across, &mut square, cols);
        square
    }

    fn cells_of(&self, run: &Run) -> std::ops::Range<usize> {
        let first = run.row as usize * self.map.shape().cols();
        first + run.start as usize..first + run.end as usize
    }

    fn patches(&self) -> Vec<Reading> {
        let parts = Parts::of(&Bitmap::of(self.map, |land| land == Land::Vacant), Neighbours::Four);
        let depths = distances(self.map, self.is(Land::Vacant).map(|is_vacant| !is_vacant));
        let (mut labels, mut widths) = (vec![0; depths.len()], vec![1.0; parts.sizes.len()]);
        for run in &parts.runs {
            let width = &mut widths[run.part as usize];
            *width = depths[self.cells_of(run)].iter().copied().fold(*width, f32::max);
            labels[self.cells_of(run)].fill(run.part);
        }
        vec![
            self.log("patch size".into(), |site| parts.sizes[labels[site] as usize] as f32),
            self.log("patch width".into(), |site| widths[labels[site] as usize]),
        ]
    }

    /// Nearness is by steps of 2 along a side and 3 across a corner. Of two clusters that are
    /// equally near, the larger counts.
    fn nearest_cluster_sizes(&self) -> Vec<f32> {
        let parts = Parts::of(&Bitmap::of(self.map, |land| land == Land::Built), Neighbours::Eight);
        // Each key holds the distance above the size's complement, so the least is the one wanted.
        let (cols, step) = (self.map.shape().cols(), 1 << 32);
        let mut keys = vec![u64::MAX / 2; self.map.shape().cell_count()];
        for run in &parts.runs {
            let size = u32::try_from(parts.sizes[run.part as usize]).unwrap_or(u32::MAX);
            keys[self.cells_of(run)].fill(u64::from(!size));
        }
        for _ in 0..2 {
            let mut above = vec![u64::MAX / 2; cols + 2];
            for line in keys.chunks_exact_mut(cols) {
                let mut left = u64::MAX / 2;
                for (key, above) in line.iter_mut().zip(above.windows(3)) {
                    let nearest =
                        (left.min(above[1]) + 2 * step).min(above[0].min(above[2]) + 3 * step);
                    *key = nearest.min(*key);
                    left = *key;
                }
                above[1..=cols].copy_from_slice(line);
            }
            keys.reverse();
        }
        keys.into_iter().map(|key| !(key as u32) as f32).collect()
    }
}

/// The four sides, and then the four corners.
const AROUND: [[isize; 2]; 8] =
    [[-1, 0], [0, -1], [0, 1], [1, 0], [-1, -1], [-1, 1], [1, -1], [1, 1]];

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use urban_core::{Seed, Shape};

    use super::*;
    use crate::Clusters;

    #[test]
    fn the_measures_of_shape_equal_their_definitions() {
        let mut stream = Seed::new(3).stream();
        let kinds = [Land::Built, Land::Built, Land::Excluded, Land::Vacant, Land::Vacant];
        let map = BuiltMap::from_fn(Shape::new(19, 23).unwrap(), |cell| {
            if cell.col > 12 { Land::Vacant } else { kinds[stream.random_range(0..kinds.len())] }
        })
        .unwrap();
        let (shape, sites) = (map.shape(), Vec::from_iter(map.cells(Land::Vacant)));
        let indices = Vec::from_iter(sites.iter().filter_map(|&cell| shape.index_of(cell)));
        let mut readings = Vec::new();
        visit_shape_readings(&map, &indices, &mut |reading| readings.push(reading)).unwrap();

        let apart = |a: Cell, b: Cell| [a.row.abs_diff(b.row), a.col.abs_diff(b.col)];
        let reach = |a, b| apart(a, b).into_iter().max().unwrap();
        let distance = |from: Cell, accepts: fn(Land) -> bool| {
            let targets = shape.cells().filter(|&cell| accepts(map.get(cell)));
            targets.map(|cell| map.cell_size().distance(from, cell)).fold(f64::MAX, f64::min)
        };
        let to_built = |cell| distance(cell, |land| land == Land::Built);
        let swapped = map.map(|land| if land == Land::Vacant { Land::Built } else { Land::Vacant });
        let patches = Clusters::of(&swapped, Neighbours::Four).labels();
        let patch = |site| {
            sites
                .iter()
                .filter(|&&it| patches.get(it) == patches.get(site))
                .copied()
                .collect::<Vec<_>>()
        };
        let clusters = Clusters::of(&map, Neighbours::Eight);
        let labels = clusters.labels();
        let check = |name: &str, literal: &dyn Fn(Cell) -> f64| {
            let reading = readings.iter().find(|reading| reading.name == name).unwrap();
            for (&site, found) in sites.iter().zip(&reading.values) {
                assert!((found - literal(site)).abs() < 1e-5, "{name} at {site}");
            }
        };
        check("distance", &|site| to_built(site).ln());
        check("built neighbours", &|site| {
            map.cells(Land::Built).filter(|&cell| reach(site, cell) == 1).count() as f64
        });
        check("room at 2", &|site| {
            let square = shape.cells().filter(|&cell| reach(site, cell) <= 2);
            square.map(to_built).fold(1.0, f64::max).ln()
        });
        check("patch size", &|site| (patch(site).len() as f64).ln());
        let depths = ndarray::Array2::from_shape_fn(shape.dim(), |at| {
            distance(at.into(), |land| land != Land::Vacant)
        });
        check("patch width", &|site| {
            patch(site).into_iter().map(|it| depths[[it.row, it.col]]).fold(1.0, f64::max).ln()
        });
        check("cluster size", &|site| {
            let key = |cell| {
                let [down, across] = apart(site, cell);
                (2 * down.max(across) + down.min(across), *labels.get(cell).unwrap())
            };
            let (_, label) = map.cells(Land::Built).map(key).min().unwrap();
            (clusters.sizes()[label as usize - 1] as f64).ln()
        });
    }
}

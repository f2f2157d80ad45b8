use ndarray::Array2;
use urban_core::{BuiltMap, Cell, Land};

/// λ is sought between e to these powers, per cell.
const LOG_GRADIENTS: [f64; 2] = [-12.0, 2.0];
const BISECTIONS: usize = 10;

/// A cell that could be built.
#[derive(Clone, Copy)]
struct Site {
    cell: Cell,
    /// From the real centroid, in cells.
    distance: f32,
    log_ratio: f32,
}

/// Draws towns of the gradient model with the size and the spread of a real one.
pub(super) struct Lookalike<'a> {
    map: &'a BuiltMap,
    sites: Vec<Site>,
    spread: f64,
}

impl<'a> Lookalike<'a> {
    pub(super) fn new(map: &'a BuiltMap) -> Self {
        let (centre, size) =
            (map.centroid().unwrap_or(map.shape().centre()), map.cell_size().normalised());
        let sites = map.cells(Land::Built).chain(map.cells(Land::Vacant));
        let sites: Vec<Site> = sites
            .map(|cell| Site { cell, distance: size.distance(centre, cell) as f32, log_ratio: 0.0 })
            .collect();
        Self { map, spread: spread(&sites[..map.built_count()], map), sites }
    }

    /// Every cell's state under this noise. The map must have built and vacant cells.
    pub(super) fn draw(&self, log_noise: &Array2<f32>) -> Vec<Land> {
        let ([mut low, mut high], count) = (LOG_GRADIENTS, self.map.built_count());
        let mut sites = self.sites.clone();
        for _ in 0..BISECTIONS {
            let middle = (low + high) / 2.0;
            let gradient = middle.exp() as f32;
            sites.iter_mut().for_each(|site| {
                site.log_ratio =
                    log_noise[[site.cell.row, site.cell.col]] + gradient * site.distance
            });
            sites.select_nth_unstable_by(count, |a, b| a.log_ratio.total_cmp(&b.log_ratio));
            *if spread(&sites[..count], self.map) > self.spread { &mut low } else { &mut high } =
                middle;
        }
        let mut land = self.map.as_slice().to_vec();
        for (rank, Site { cell, .. }) in sites.into_iter().enumerate() {
            land[cell.row * self.map.shape().cols() + cell.col] =
                if rank < count { Land::Built } else { Land::Vacant };
        }
        land
    }
}

/// The mean squared distance of `sites` from their own centroid.
fn spread(sites: &[Site], map: &BuiltMap) -> f64 {
    let variance = |along: fn(Cell) -> usize, side: f64| {
        let mean = |power: i32| {
            sites.iter().map(|site| (along(site.cell) as f64 * side).powi(power)).sum::<f64>()
                / sites.len() as f64
        };
        mean(2) - mean(1).powi(2)
    };
    variance(|cell| cell.row, map.cell_size().height())
        + variance(|cell| cell.col, map.cell_size().width())
}

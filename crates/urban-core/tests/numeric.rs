//! The fast whole-grid algorithms against slow, literal ones.

use ndarray::Array2;
use proptest::prelude::*;
use rand::RngExt;
use urban_core::{CellSize, Convolution, Seed, Shape, distance_transform};

fn speckle(shape: Shape, share: f64, seed: u64) -> Array2<bool> {
    let mut stream = Seed::new(seed).stream();
    Array2::from_shape_simple_fn(shape.dim(), || stream.random_bool(share))
}

fn assert_literal_sums(layer: &Array2<bool>, size: CellSize, reach: f64) {
    let shape = Shape::of(layer).unwrap();
    let weight = |distance: f64| 1.0 / (1.0 + distance);
    let convolution = Convolution::radial(shape, size, reach, weight).unwrap();
    let sums = convolution.apply(layer.view(), |&on| f64::from(u8::from(on))).unwrap();
    let sources: Vec<_> = shape.cells().filter(|cell| layer[[cell.row, cell.col]]).collect();
    for cell in shape.cells() {
        let distances = sources.iter().map(|&source| size.distance(cell, source));
        let literal: f64 = distances.filter(|&distance| distance <= reach).map(weight).sum();
        assert!((sums[[cell.row, cell.col]] - literal).abs() < 1e-11, "{cell}");
    }
    let over_pairs = convolution.over_pairs(layer.view(), |&on| f64::from(u8::from(on))).unwrap();
    assert!((over_pairs - sources.iter().map(|&cell| sums[cell]).sum::<f64>()).abs() < 1e-9);
}

#[test]
fn tiled_convolution_has_no_seams() {
    let layer = speckle(Shape::new(600, 730).unwrap(), 0.001, 1);
    assert_literal_sums(&layer, CellSize::new(1.0, 1.5).unwrap(), 25.0);
}

#[test]
fn distances_are_right_on_a_tall_map_of_few_targets() {
    let (shape, size) = (Shape::new(330, 21).unwrap(), CellSize::new(30.0, 4.0).unwrap());
    for share in [0.0004, 0.003, 0.05] {
        let targets = speckle(shape, share, 2);
        let all = Vec::from_iter(shape.cells().filter(|&target| targets[target]));
        let distances = distance_transform(targets.view(), size).unwrap();
        for cell in shape.cells() {
            let each = all.iter().map(|&target| size.distance(cell, target));
            assert!((distances[cell] - each.fold(f64::INFINITY, f64::min)).abs() < 1e-9, "{cell}");
        }
    }
}

#[test]
fn convolution_refuses_bad_kernels_and_shapes() {
    let shape = Shape::square(4).unwrap();
    assert!(Convolution::radial(shape, CellSize::UNIT, f64::NAN, |_| 1.0).is_err());
    assert!(Convolution::radial(shape, CellSize::UNIT, 2.0, |distance| 1.0 / distance).is_err());
    let convolution = Convolution::radial(shape, CellSize::UNIT, 2.0, |_| 1.0).unwrap();
    assert!(convolution.apply(Array2::zeros([3, 4]).view(), |&value| value).is_err());
}

proptest! {
    #![proptest_config(urban_core::support::testing::seeded(256))]

    #[test]
    fn convolution_is_the_literal_sum(
        rows in 1..20usize, cols in 1..20usize, height in 0.3..3.0, reach in 0.0..40.0, seed: u64,
    ) {
        let layer = speckle(Shape::new(rows, cols).unwrap(), 0.3, seed);
        assert_literal_sums(&layer, CellSize::new(1.0, height).unwrap(), reach);
    }

    #[test]
    fn distance_transform_finds_the_nearest_target(
        rows in 1..24usize, cols in 1..24usize, height in 3.0..90.0, share in prop_oneof![0.0..0.2, 0.2..1.0], seed: u64,
    ) {
        let (shape, size) = (Shape::new(rows, cols).unwrap(), CellSize::new(30.0, height).unwrap());
        let targets = speckle(shape, share, seed);
        let distances = distance_transform(targets.view(), size);
        for cell in shape.cells() {
            let all = shape.cells().filter(|target| targets[[target.row, target.col]]);
            let nearest = all.map(|target| size.distance(cell, target)).reduce(f64::min);
            prop_assert_eq!(nearest.is_some(), distances.is_some());
            if let (Some(nearest), Some(distances)) = (nearest, &distances) {
                prop_assert!((distances[[cell.row, cell.col]] - nearest).abs() < 1e-9);
            }
        }
    }
}

use proptest::prelude::*;
use rand::RngExt;
use urban_core::Position;
use urban_core::support::testing::{assert_drawn_from, seeded};
use urban_morph::strategies::*;

use super::*;

/// The open cells of 11 × 11 at width 1, by playing the rounds one by one on its 3 × 3 lattice.
fn literal_percolation(probability: f64, exits: usize, seed: u64) -> usize {
    let (mut stream, mut open) = (Seed::new(seed).stream(), BTreeSet::new());
    let is_node = |cell: &Cell| cell.row.is_multiple_of(2) && cell.col.is_multiple_of(2);
    let lattice = Shape::square(5).unwrap();
    open.extend(lattice.cells().filter(is_node));
    loop {
        open.extend(
            lattice
                .cells()
                .filter(|link| (link.row + link.col) % 2 == 1 && stream.random_bool(probability)),
        );
        let largest = parts(open.clone(), &SIDES)
            .into_iter()
            .max_by_key(|part| part.iter().filter(|cell| is_node(cell)).count())
            .unwrap();
        let nodes: Vec<&Cell> = largest.iter().filter(|cell| is_node(cell)).collect();
        if nodes.iter().filter(|node| ***node != lattice.centre()).count() >= exits {
            return nodes.len() + 4 * (largest.len() - nodes.len());
        }
    }
}

#[test]
fn percolation_is_that_of_playing_each_round() {
    let (generator, mut counts, mut literal) =
        (NetworkPercolation::new(0.3, 5, 1.0).unwrap(), [0; 122], [0.0; 122]);
    (0..40_000).for_each(|seed| literal[literal_percolation(0.3, 5, seed)] += 1.0);
    (0..4_000).for_each(|seed| {
        counts[generator
            .generate(Shape::square(11).unwrap(), Seed::new(seed))
            .unwrap()
            .vacant_count()] += 1
    });
    assert_drawn_from(&counts, &literal);
}

#[test]
fn what_could_never_finish_is_refused() {
    assert!(NetworkPercolation::new(0.0, 5, 3.0).is_err());
    let grow = |probability, exits| {
        NetworkPercolation::new(probability, exits, 3.0)
            .unwrap()
            .generate(Shape::square(50).unwrap(), Seed::new(1))
    };
    assert!(grow(1e-12, 40).is_ok() && grow(0.5, 41).is_err());
}

#[test]
fn one_kernel_is_a_disc_and_one_block_a_rectangle() {
    let shape = Shape::square(400).unwrap();
    let disc = KernelMixture::new(1, 10.0, (-1.05f64).exp())
        .unwrap()
        .generate(shape, Seed::new(2))
        .unwrap();
    let centre = disc.centroid().unwrap();
    assert_eq!(disc, drawn(400, 400, |cell| disc.cell_size().distance(cell, centre) <= 10.5));
    assert_eq!(
        Blocks::new(1, 7..=7).unwrap().generate(shape, Seed::new(2)).unwrap().built_count(),
        49
    );
}

#[test]
fn tiles_cover_the_area_once() {
    let windows =
        DistrictWindows::over(Position::new(100.0, 200.0), Position::new(1300.0, 900.0), None)
            .unwrap();
    for corner in
        [Position::new(100.1, 200.1), Position::new(1299.9, 899.9), Position::new(700.0, 555.0)]
    {
        assert_eq!(
            windows.tiles().unwrap().filter(|frame| frame.cell_at(corner).is_some()).count(),
            1
        );
    }
    assert!(
        windows
            .sample(50, Seed::new(1))
            .unwrap()
            .all(|frame| (100.0..1300.0).contains(&frame.transform().position(25.0, 25.0).x))
    );
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn percolation_leaves_one_connected_street_network(generator in network_percolations(), shape in shapes(40), seed in seeds()) {
        prop_assume!(shape.rows() > 1 && shape.cols() > 1);
        prop_assert!(parts(generator.generate(shape, seed).unwrap().cells(Land::Vacant).collect(), &SIDES).len() <= 1);
    }

    #[test]
    fn a_lower_threshold_only_adds_cells(generator in kernel_mixtures(), shape in shapes(30), seed in seeds()) {
        let lower = KernelMixture::new(generator.count(), generator.range(), generator.threshold() / 2.0).unwrap();
        prop_assert_eq!(Comparison::of(&generator.generate(shape, seed).unwrap(), &lower.generate(shape, seed).unwrap()).unwrap().misses, 0);
    }
}

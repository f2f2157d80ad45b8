use urban_core::ndarray::{Array2, array};
use urban_mrf::*;

fn scenario(demand: usize) -> Scenario {
    Scenario::new(1.0, [LandUse::open("field", 0), LandUse::growing("town", 1, demand)]).unwrap()
}

#[test]
fn a_landscape_converts_to_and_from_arrays() {
    let codes = array![[0, 1, 2], [3, 4, 5]];
    let turned = Landscape::try_from(codes.t().to_owned()).unwrap();
    assert_eq!(turned.to_array(9), codes.t());
    let holed = Grid::from_array(codes).unwrap().masked(|&code| code == 4);
    let landscape = Landscape::from(holed.clone());
    assert_eq!(landscape.to_array(9), array![[0, 1, 2], [3, 9, 5]]);
    assert_eq!(Grid::from(landscape.clone()), holed);

    let slope = array![[1.0, f64::NAN, 3.0], [4.0, 5.0, 6.0]];
    assert!(turned.with_layer_array("slope", slope.clone()).is_err());
    let landscape = landscape.with_layer_array("slope", slope).unwrap();
    assert_eq!(landscape.layer_names(), ["slope"]);
    assert_eq!(landscape.layer("slope").unwrap().iter().flatten().sum::<f64>(), 19.0);
    assert!(Landscape::try_from(Array2::<u8>::zeros([0, 3])).is_err());
}

#[test]
fn every_exclusion_keeps_its_land_open() {
    let shape = Shape::square(3).unwrap();
    let landscape = Landscape::new(Grid::from_fn(shape, |_| 0))
        .excluding(&Grid::from_fn(shape, |cell| cell.row == 0))
        .and_then(|landscape| landscape.excluding(&Grid::from_fn(shape, |cell| cell.col == 0)))
        .unwrap();
    assert_eq!(landscape.excluded(), Grid::from_fn(shape, |cell| cell.row == 0 || cell.col == 0));
    let model = LandUseModel::new(&scenario(4), &landscape).unwrap();
    assert_eq!(model.map().vacant_count(), 4);
    let history = model.grow_classes(Demand::cells(4), Seed::new(1)).unwrap();
    assert_eq!(history.last().values(), array![[0, 0, 0], [0, 1, 1], [0, 1, 1]]);
}

#[test]
fn the_codes_at_each_step_are_the_built_land_of_that_step() {
    let landscape = Landscape::try_from(Array2::<u8>::zeros([5, 5])).unwrap();
    let model = LandUseModel::new(&scenario(9), &landscape).unwrap();
    let history = model.grow_classes(Demand::schedule([2, 3, 4]), Seed::new(1)).unwrap();
    for (step, map) in history.built().maps().enumerate() {
        assert_eq!(history.at(step).unwrap().map(|&code| code == 1), map.to_grid());
    }
    assert_eq!(history.at(4), None);
}
